//! The pair loop in AVX2. It does what the portable one does, with the same roundings.

use std::{
    arch::x86_64::*,
    mem::{transmute, transmute_copy},
};

use super::{
    cells::Vicinity,
    interaction::{FORBIDDEN, Fixed, Interaction},
    packet::{LANES, Packet},
    particle::{Coarse, Particle, Probe},
    partners::{BATCH, Lists, Partners, to_energies},
};
use crate::PairPotential;

/// For each set of eight lanes that are far: the byte shuffle that moves the others to the front.
static PACK_LEFT: [[u8; 16]; 256] = {
    let mut table = [[0; 16]; 256];
    let mut set = 0;
    while set < 256 {
        let (mut lane, mut kept) = (0, 0);
        while lane < 8 {
            if set >> lane & 1 == 0 {
                (table[set][2 * kept], table[set][2 * kept + 1]) = (2 * lane, 2 * lane + 1);
                kept += 1;
            }
            lane += 1;
        }
        set += 1;
    }
    table
};

/// And the number of those others.
static KEPT: [usize; 256] = {
    let (mut table, mut set) = ([0; 256], 0);
    while set < 256 {
        table[set] = (set as u8).count_zeros() as usize;
        set += 1;
    }
    table
};

/// Proof that the CPU has AVX2.
#[derive(Clone, Copy, Debug)]
pub struct Avx2(());

impl Avx2 {
    pub fn detect() -> Option<Self> {
        is_x86_feature_detected!("avx2").then_some(Self(()))
    }

    #[inline(always)]
    pub fn surely_overlaps(self, vicinity: Vicinity, coarse: &Coarse) -> bool {
        // SAFETY: `self` proves the feature, here and below.
        unsafe { surely_overlaps(vicinity, coarse) }
    }

    #[inline(always)]
    pub fn list_near(self, vicinity: Vicinity, coarse: &Coarse, partners: &mut Partners) -> usize {
        // SAFETY: as above.
        unsafe { list_near(vicinity, coarse, partners) }
    }

    #[inline(always)]
    pub fn gather(self, particles: &[Particle], partners: &mut Partners) {
        // SAFETY: as above.
        unsafe { gather(particles, partners) }
    }

    #[inline(always)]
    pub fn scatter(self, indices: &[[u16; BATCH]], changes: &[[Fixed; BATCH]], energies: &mut [Fixed]) {
        // SAFETY: as above.
        unsafe { scatter(indices, changes, energies) }
    }

    #[inline(always)]
    pub fn energy<P: PairPotential>(
        self,
        interaction: &Interaction<P>,
        probe: &Probe,
        lists: Lists,
        workspace: &mut [[f32; BATCH]],
        bonds: &mut [[Fixed; BATCH]],
    ) -> (Fixed, Fixed) {
        // SAFETY: as above.
        unsafe { energy(interaction, probe, lists, workspace, bonds) }
    }
}

/// A vector, or its lanes.
trait PlainBits: Copy {}
impl PlainBits for __m256i {}
impl PlainBits for __m256 {}
impl PlainBits for [u16; LANES] {}
impl PlainBits for [u32; BATCH] {}
impl PlainBits for [i32; BATCH] {}
impl PlainBits for [f32; BATCH] {}

#[inline(always)]
fn cast<From: PlainBits, To: PlainBits>(lanes: From) -> To {
    // SAFETY: all such types are 32 bytes, and any bits are valid in each.
    unsafe { transmute_copy(&lanes) }
}

#[inline(always)]
fn record(particle: Particle) -> __m128i {
    // SAFETY: a particle is 16 bytes without padding, and any bits are a valid vector.
    unsafe { transmute(particle) }
}

#[inline]
#[target_feature(enable = "avx2")]
fn squared_distances(packet: &Packet, from: &[__m256i; 3]) -> __m256i {
    let along = |axis: usize| {
        let step = _mm256_sub_epi16(from[axis], cast(packet.position[axis]));
        _mm256_mulhi_epi16(step, step)
    };
    _mm256_adds_epi16(
        _mm256_adds_epi16(along(0), along(1)),
        _mm256_adds_epi16(along(2), cast(packet.vacancy)),
    )
}

#[inline]
#[target_feature(enable = "avx2")]
fn high_square_of_sum(lengths: [u16; LANES], own: __m256i) -> __m256i {
    let sum = _mm256_add_epi16(cast(lengths), own);
    _mm256_mulhi_epu16(sum, sum)
}

/// To stop at the first overlap would cost more in mispredicted branches than it saves.
#[target_feature(enable = "avx2")]
fn surely_overlaps(vicinity: Vicinity, coarse: &Coarse) -> bool {
    let (from, core) = (coarse.position.map(|x| cast([x; LANES])), cast([coarse.core; LANES]));
    let mut deepest = _mm256_setzero_si256();
    vicinity.for_each(|packet| {
        let depth = _mm256_sub_epi16(high_square_of_sum(packet.core, core), squared_distances(packet, &from));
        deepest = _mm256_max_epi16(deepest, depth);
    });
    _mm256_movemask_epi8(_mm256_cmpgt_epi16(deepest, _mm256_set1_epi16(2))) != 0
}

/// Writes the indices of the particles that may be in range to the front of their list, and counts them.
#[target_feature(enable = "avx2")]
fn list_near(vicinity: Vicinity, coarse: &Coarse, partners: &mut Partners) -> usize {
    let (from, reach) = (coarse.position.map(|x| cast([x; LANES])), cast([coarse.reach; LANES]));
    let (indices, masks) = (partners.indices.as_flattened_mut(), &mut partners.masks[..]);
    vicinity.zip(&mut *masks, |packet, mask| {
        let is_far =
            _mm256_cmpgt_epi16(squared_distances(packet, &from), high_square_of_sum(packet.reach, reach));
        *mask = _mm256_movemask_epi8(_mm256_packs_epi16(is_far, is_far)).to_le_bytes();
    });
    // In one loop, each packet's loads would wait until the place of the last store was known.
    let (room, mut count) = (indices[..vicinity.lanes()].as_mut_ptr(), 0);
    vicinity.zip(&*masks, |packet, mask| {
        for (half, indices) in packet.index.as_chunks::<BATCH>().0.iter().enumerate() {
            let set = usize::from(mask[2 * half]);
            // SAFETY: each load is of a whole array of 16 bytes. `room` has an entry for every lane,
            // and `count` is at most the number of lanes before the eight that are stored here.
            unsafe {
                let shuffle = _mm_loadu_si128(PACK_LEFT[set].as_ptr().cast());
                let packed = _mm_shuffle_epi8(_mm_loadu_si128(indices.as_ptr().cast()), shuffle);
                _mm_storeu_si128(room.add(count).cast(), packed);
            }
            count += KEPT[set];
        }
    });
    count
}

/// Panics unless all `indices` are within a list of this `length`. One check serves eight look-ups.
#[inline]
#[target_feature(enable = "avx2")]
fn check_bounds(indices: &[[u16; BATCH]], length: usize) {
    // SAFETY: both are 16 bytes, and any bits are valid in either.
    let vector = |indices: &[u16; BATCH]| unsafe { transmute::<[u16; BATCH], __m128i>(*indices) };
    let highest =
        indices.iter().fold(_mm_setzero_si128(), |highest, indices| _mm_max_epu16(highest, vector(indices)));
    let complement = _mm_cvtsi128_si32(_mm_minpos_epu16(_mm_xor_si128(highest, _mm_set1_epi16(-1)))) as u16;
    assert!(usize::from(!complement) < length);
}

#[target_feature(enable = "avx2")]
fn gather(particles: &[Particle], Partners { length, indices, positions, sigma, .. }: &mut Partners) {
    let indices = &indices[..*length];
    check_bounds(indices, particles.len());
    for ((indices, position), sigma) in indices.iter().zip(positions).zip(sigma) {
        // SAFETY: the bounds were checked above.
        let particle = |lane: usize| record(unsafe { *particles.get_unchecked(usize::from(indices[lane])) });
        let two = |first: usize| _mm256_set_m128i(particle(first + 4), particle(first));
        let rows = [two(0), two(1), two(2), two(3)];
        let xy = [_mm256_unpacklo_epi32(rows[0], rows[1]), _mm256_unpacklo_epi32(rows[2], rows[3])];
        let z_sigma = [_mm256_unpackhi_epi32(rows[0], rows[1]), _mm256_unpackhi_epi32(rows[2], rows[3])];
        let firsts = |[a, b]: [__m256i; 2]| _mm256_unpacklo_epi64(a, b);
        let seconds = |[a, b]: [__m256i; 2]| _mm256_unpackhi_epi64(a, b);
        *position = [cast(firsts(xy)), cast(seconds(xy)), cast(firsts(z_sigma))];
        *sigma = cast(seconds(z_sigma));
    }
}

#[target_feature(enable = "avx2")]
fn scatter(indices: &[[u16; BATCH]], changes: &[[Fixed; BATCH]], energies: &mut [Fixed]) {
    check_bounds(indices, energies.len());
    for (indices, changes) in indices.iter().zip(changes) {
        for (&index, &change) in indices.iter().zip(changes) {
            // SAFETY: the bounds were checked above.
            let energy = unsafe { energies.get_unchecked_mut(usize::from(index)) };
            *energy = energy.wrapping_add(change);
        }
    }
}

/// The sum of the bonds, and the highest. The compiler vectorises the energies, whatever the potential.
/// Three short loops run faster than one long one, whose steps would all wait for each other.
#[inline(never)]
#[target_feature(enable = "avx2")]
fn energy<P: PairPotential>(
    interaction: &Interaction<P>,
    probe: &Probe,
    lists: Lists,
    workspace: &mut [[f32; BATCH]],
    bonds: &mut [[Fixed; BATCH]],
) -> (Fixed, Fixed) {
    let (positions, workspace) = (lists.0, &mut workspace[..lists.0.len()]);
    let from = probe.particle.position.map(|x| _mm256_set1_epi32(x.cast_signed()));
    for (position, squared_steps) in positions.iter().zip(workspace.iter_mut()) {
        let along = |axis: usize| {
            let steps = _mm256_cvtepi32_ps(_mm256_sub_epi32(from[axis], cast(position[axis])));
            _mm256_mul_ps(steps, steps)
        };
        *squared_steps = cast(_mm256_add_ps(_mm256_add_ps(along(0), along(1)), along(2)));
    }
    to_energies(interaction, probe, lists, workspace);
    let (mut totals, mut highest) = (_mm256_setzero_si256(), _mm256_setzero_si256());
    let lanes = cast::<__m256i, [Fixed; BATCH]>;
    for (&energies, bonds) in workspace.iter().zip(bonds) {
        // In this order, the minimum turns NaN into the bound.
        let bounded = _mm256_min_ps(cast(energies), _mm256_set1_ps(FORBIDDEN as f32));
        let rounded = _mm256_cvtps_epi32(bounded);
        (totals, highest) = (_mm256_add_epi32(totals, rounded), _mm256_max_epi32(highest, rounded));
        *bonds = lanes(rounded);
    }
    (lanes(totals).into_iter().fold(0, Fixed::wrapping_add), lanes(highest).into_iter().fold(0, Fixed::max))
}
