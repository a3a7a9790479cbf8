//! The pair loop in AVX2. It does what the portable one does, with the same roundings.

use std::{arch::x86_64::*, mem::transmute};

use super::{
    PairPotential,
    cells::{LANES, Packet},
    crowd::{Bonds, Crowd},
    interaction::{Fixed, Interaction},
    particle::{Outline, Particle, Probe},
};

/// Pairs whose energies are worked out together.
const BATCH: usize = 8;
/// Packets between two looks at whether an overlap was found. Each look risks a mispredicted branch.
const PACKETS_PER_LOOK: usize = 32;

/// For each set of eight lanes, the byte shuffle that moves them to the front.
static PACK_LEFT: [[u8; 16]; 256] = {
    let mut table = [[0; 16]; 256];
    let mut set = 0;
    while set < 256 {
        let (mut lane, mut kept) = (0, 0);
        while lane < 8 {
            if set >> lane & 1 == 1 {
                (table[set][2 * kept], table[set][2 * kept + 1]) = (2 * lane, 2 * lane + 1);
                kept += 1;
            }
            lane += 1;
        }
        set += 1;
    }
    table
};

/// Proof that the CPU has AVX2 and POPCNT.
#[derive(Clone, Copy, Debug)]
pub(super) struct Avx2(());

impl Avx2 {
    pub fn detect() -> Option<Self> {
        (is_x86_feature_detected!("avx2") && is_x86_feature_detected!("popcnt")).then_some(Self(()))
    }

    /// `bonds` must have been reset for `crowd`.
    #[inline(always)]
    pub fn energy<P: PairPotential>(
        self,
        interaction: &Interaction<P>,
        crowd: &Crowd,
        (probe, except): (&Probe, usize),
        bonds: &mut Bonds,
    ) -> Fixed {
        // SAFETY: `self` proves the features.
        unsafe { energy(interaction, crowd, probe, except, bonds) }
    }

    #[inline(always)]
    pub fn surely_overlaps(self, crowd: &Crowd, outline: &Outline) -> bool {
        // SAFETY: `self` proves the features.
        unsafe { surely_overlaps(crowd, outline) }
    }
}

#[inline(always)]
fn vector(lanes: [u16; LANES]) -> __m256i {
    // SAFETY: both are 32 bytes, and any bits are valid in either.
    unsafe { transmute(lanes) }
}

#[inline(always)]
fn record(particle: Particle) -> __m128i {
    // SAFETY: a particle is 16 bytes without padding, and any bits are a valid vector.
    unsafe { transmute(particle) }
}

#[inline(always)]
fn floats(vector: __m256) -> [f32; BATCH] {
    // SAFETY: both are 32 bytes, and any bits are valid in either.
    unsafe { transmute(vector) }
}

#[inline]
#[target_feature(enable = "avx2")]
fn squared_distances(packet: &Packet, from: &[__m256i; 3]) -> __m256i {
    let along = |axis: usize| {
        let step = _mm256_sub_epi16(vector(packet.position[axis]), from[axis]);
        _mm256_mulhi_epi16(step, step)
    };
    _mm256_adds_epi16(
        _mm256_adds_epi16(along(0), along(1)),
        _mm256_adds_epi16(along(2), vector(packet.vacancy)),
    )
}

#[inline]
#[target_feature(enable = "avx2")]
fn high_square_of_sum(lengths: [u16; LANES], own: __m256i) -> __m256i {
    let sum = _mm256_add_epi16(vector(lengths), own);
    _mm256_mulhi_epu16(sum, sum)
}

#[target_feature(enable = "avx2")]
fn surely_overlaps(crowd: &Crowd, outline: &Outline) -> bool {
    let (from, core) = (outline.position.map(|x| vector([x; LANES])), vector([outline.core; LANES]));
    crowd.cells.search(outline, outline.core + crowd.cells.largest.1, |packets| {
        for packets in packets.chunks(PACKETS_PER_LOOK) {
            let mut deepest = _mm256_setzero_si256();
            for packet in packets {
                let depth =
                    _mm256_sub_epi16(high_square_of_sum(packet.core, core), squared_distances(packet, &from));
                deepest = _mm256_max_epi16(deepest, depth);
            }
            if _mm256_movemask_epi8(_mm256_cmpgt_epi16(deepest, _mm256_set1_epi16(2))) != 0 {
                return true;
            }
        }
        false
    })
}

/// Writes the indices of the particles that may be in range to the front of `partners`, and counts them.
#[inline]
#[target_feature(enable = "avx2,popcnt")]
fn list_near(crowd: &Crowd, outline: &Outline, partners: &mut [u16]) -> usize {
    let (from, reach) = (outline.position.map(|x| vector([x; LANES])), vector([outline.reach; LANES]));
    let mut count = 0;
    crowd.cells.search(outline, outline.reach + crowd.cells.largest.0, |packets| {
        for packet in packets {
            let is_far =
                _mm256_cmpgt_epi16(squared_distances(packet, &from), high_square_of_sum(packet.reach, reach));
            let [low, _, high, _] = (!_mm256_movemask_epi8(_mm256_packs_epi16(is_far, is_far))).to_le_bytes();
            let (indices, room) = (vector(packet.index), partners[count..count + LANES].as_mut_ptr());
            // SAFETY: both loads are of a whole array of 16 bytes. `room` has 16 entries, and each
            // store writes 8 of them, starting at most 8 in.
            unsafe {
                let pack = |half, set: u8| {
                    _mm_shuffle_epi8(half, _mm_loadu_si128(PACK_LEFT[usize::from(set)].as_ptr().cast()))
                };
                _mm_storeu_si128(room.cast(), pack(_mm256_castsi256_si128(indices), low));
                let rest = room.add(low.count_ones() as usize);
                _mm_storeu_si128(rest.cast(), pack(_mm256_extracti128_si256::<1>(indices), high));
            }
            count += (low.count_ones() + high.count_ones()) as usize;
        }
        false
    });
    count
}

/// The squared steps to eight particles, and their σ.
#[inline]
#[target_feature(enable = "avx2")]
fn gather(particles: &[Particle], indices: &[u16; BATCH], from: __m256i) -> (__m256, __m256) {
    let two = |first: usize| {
        let [low, high] = [first, first + 4].map(|lane| record(particles[usize::from(indices[lane])]));
        _mm256_castsi256_ps(_mm256_sub_epi32(_mm256_set_m128i(high, low), from))
    };
    let rows = [two(0), two(1), two(2), two(3)];
    let xy = [_mm256_unpacklo_ps(rows[0], rows[1]), _mm256_unpacklo_ps(rows[2], rows[3])];
    let z_sigma = [_mm256_unpackhi_ps(rows[0], rows[1]), _mm256_unpackhi_ps(rows[2], rows[3])];
    let firsts = |[a, b]: [__m256; 2]| _mm256_shuffle_ps::<0x44>(a, b);
    let seconds = |[a, b]: [__m256; 2]| _mm256_shuffle_ps::<0xee>(a, b);
    let squared = |steps: __m256| {
        let steps = _mm256_cvtepi32_ps(_mm256_castps_si256(steps));
        _mm256_mul_ps(steps, steps)
    };
    let in_plane = _mm256_add_ps(squared(firsts(xy)), squared(seconds(xy)));
    (_mm256_add_ps(in_plane, squared(firsts(z_sigma))), seconds(z_sigma))
}

#[target_feature(enable = "avx2,popcnt")]
fn energy<P: PairPotential>(
    interaction: &Interaction<P>,
    crowd: &Crowd,
    probe: &Probe,
    except: usize,
    bonds: &mut Bonds,
) -> Fixed {
    let count = list_near(crowd, &probe.outline, &mut bonds.partners);
    // The last batch is filled up with the first particle, at no energy.
    bonds.partners[count..count + BATCH].fill(0);
    bonds.count = count;
    let batches = count.div_ceil(BATCH);
    let from = _mm256_broadcastsi128_si256(record(Particle { sigma: 0.0, ..probe.particle }));
    let (partners, pairs) = (&bonds.partners.as_chunks::<BATCH>().0[..batches], &mut bonds.pairs);
    let outputs = pairs.squared_steps.as_chunks_mut().0.iter_mut().zip(pairs.sigma.as_chunks_mut().0);
    for (batch, (indices, (steps_out, sigma_out))) in partners.iter().zip(outputs).enumerate() {
        let (steps, sigma) = gather(&crowd.particles, indices, from);
        let [a, b, c, d, e, f, g, h] = indices.map(i32::from);
        let is_self =
            _mm256_cmpeq_epi32(_mm256_setr_epi32(a, b, c, d, e, f, g, h), _mm256_set1_epi32(except as i32));
        let last = _mm256_set1_epi32((count - 1 - batch * BATCH) as i32);
        let is_filler = _mm256_cmpgt_epi32(_mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7), last);
        let is_left_out = _mm256_castsi256_ps(_mm256_or_si256(is_self, is_filler));
        *steps_out = floats(_mm256_blendv_ps(steps, _mm256_set1_ps(f32::MAX), is_left_out));
        *sigma_out = floats(sigma);
    }
    if interaction.has_strengths {
        for (strength, &partner) in pairs.strengths.iter_mut().zip(&bonds.partners[..count]) {
            *strength = crowd.strengths[usize::from(partner)];
        }
    }
    let length = batches * BATCH;
    let inputs = [&pairs.squared_steps[..length], &pairs.sigma[..length], &pairs.strengths[..length]];
    energies(interaction, probe, inputs, &mut bonds.energies[..length])
}

/// The compiler vectorises this loop, whatever the potential. It stays a function of its own so
/// that the slices are known not to overlap.
#[inline(never)]
#[target_feature(enable = "avx2")]
fn energies<P: PairPotential>(
    interaction: &Interaction<P>,
    probe: &Probe,
    [squared_steps, sigma, strengths]: [&[f32]; 3],
    energies: &mut [Fixed],
) -> Fixed {
    let mut total = 0;
    for (((&steps, &sigma), &strength), energy) in
        squared_steps.iter().zip(sigma).zip(strengths).zip(energies)
    {
        *energy = interaction.energy(probe, steps, sigma, strength);
        total += *energy;
    }
    total
}
