//! The pair loop in AVX-512, with the same roundings as the others.
//!
//! It makes no list. With sixteen lanes, every pair of a small box costs less than finding and gathering the near ones.
//! Packing those that are in range, before their energies, gains nothing.

use std::{arch::x86_64::*, mem::transmute_copy};

use super::{
    columns::{BondLanes, COARSE_LANES, CoarseLanes, FINE_LANES, FineLanes},
    interaction::{FORBIDDEN, Fixed, Interaction},
    particle::{Coarse, Probe},
    particle_list::ParticleList,
};
use crate::PairPotential;

/// Proof that the CPU has AVX-512, with its 16-bit instructions.
#[derive(Clone, Copy, Debug)]
pub struct Avx512(());

impl Avx512 {
    pub fn detect() -> Option<Self> {
        (is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512bw")).then_some(Self(()))
    }

    #[inline(always)]
    pub fn surely_overlaps(self, list: &ParticleList, coarse: &Coarse) -> bool {
        // SAFETY: `self` proves the features, here and below.
        unsafe { surely_overlaps(&list.columns.coarse, list.count(), coarse) }
    }

    /// Writes the bond of `probe` with every particle, and zero for number `except`. Gives their sum, and the highest.
    #[inline(always)]
    pub fn energy<P: PairPotential>(
        self,
        interaction: &Interaction<P>,
        probe: &Probe,
        (list, except): (&ParticleList, Option<usize>),
        bonds: &mut [BondLanes],
    ) -> (Fixed, Fixed) {
        let &Probe { particle, strength } = probe;
        let among = (&list.columns.fine[..], list.count(), except.unwrap_or(usize::MAX));
        // SAFETY: as above.
        unsafe {
            match (interaction.has_sizes, interaction.has_strengths) {
                (_, true) => {
                    energy(interaction, probe, among, bonds, |sigma, other| (sigma, strength * other))
                }
                (true, false) => energy(interaction, probe, among, bonds, |sigma, _| (sigma, 1.0)),
                (false, false) => energy(interaction, probe, among, bonds, |_, _| (particle.sigma, 1.0)),
            }
        }
    }

    /// Adds `change` of each particle's two bonds to its entry of `energies`.
    #[inline(always)]
    pub fn pass_on(
        self,
        bonds: &[Vec<BondLanes>; 2],
        energies: &mut [Fixed],
        change: impl Fn(Fixed, Fixed) -> Fixed,
    ) {
        // SAFETY: as above.
        unsafe { pass_on(bonds, energies, change) }
    }
}

/// A vector, or its lanes.
trait PlainBits: Copy {}

impl PlainBits for __m512i {}
impl PlainBits for __m512 {}
impl PlainBits for BondLanes {}
impl PlainBits for [u16; COARSE_LANES] {}
impl PlainBits for [u32; FINE_LANES] {}
impl PlainBits for [i32; FINE_LANES] {}
impl PlainBits for [f32; FINE_LANES] {}

#[inline(always)]
fn cast<From: PlainBits, To: PlainBits>(lanes: From) -> To {
    // SAFETY: all such types are 64 bytes, and any bits are valid in each.
    unsafe { transmute_copy(&lanes) }
}

/// A bit for each of the first `count` lanes, of at most 32.
#[inline(always)]
fn first_lanes(count: usize) -> u32 {
    ((1_u64 << count.min(32)) - 1) as u32
}

#[target_feature(enable = "avx512f,avx512bw")]
fn surely_overlaps(outlines: &[CoarseLanes], count: usize, coarse: &Coarse) -> bool {
    let each = |value: u16| _mm512_set1_epi16(value.cast_signed());
    let (from, core, mut deepest) = (coarse.position.map(each), each(coarse.core), _mm512_setzero_si512());
    for (first, lanes) in (0..count).step_by(COARSE_LANES).zip(outlines) {
        let along = |axis: usize| {
            let step = _mm512_sub_epi16(from[axis], cast(lanes.position[axis]));
            _mm512_mulhi_epi16(step, step)
        };
        let distances = _mm512_adds_epi16(_mm512_adds_epi16(along(0), along(1)), along(2));
        let contact = _mm512_add_epi16(cast(lanes.core), core);
        let depth = _mm512_sub_epi16(_mm512_mulhi_epu16(contact, contact), distances);
        deepest = _mm512_mask_max_epi16(deepest, first_lanes(count - first), deepest, depth);
    }
    _mm512_cmpgt_epi16_mask(deepest, _mm512_set1_epi16(2)) != 0
}

/// `of_pair` turns a partner's σ and strength into its σ and the pair's strength, so that what is constant leaves the loop.
///
/// The compiler vectorises the potential across the lanes. Each step waits in `bonds` for the next, since one long
/// loop would fill the CPU's queues with instructions that wait for each other.
#[inline(never)]
#[target_feature(enable = "avx512f,avx512bw")]
fn energy<P: PairPotential>(
    interaction: &Interaction<P>,
    &Probe { particle, .. }: &Probe,
    (particles, count, except): (&[FineLanes], usize, usize),
    bonds: &mut [BondLanes],
    of_pair: impl Fn(f32, f32) -> (f32, f32),
) -> (Fixed, Fixed) {
    let from = particle.position.map(|x| _mm512_set1_epi32(x.cast_signed()));
    let vectors = count.div_ceil(FINE_LANES);
    let (particles, bonds) = (&particles[..vectors], &mut bonds[..vectors]);
    for (lanes, squared_steps) in particles.iter().zip(bonds.iter_mut()) {
        let along = |axis: usize| {
            let steps = _mm512_cvtepi32_ps(_mm512_sub_epi32(from[axis], cast(lanes.position[axis])));
            _mm512_mul_ps(steps, steps)
        };
        *squared_steps = cast(_mm512_add_ps(_mm512_add_ps(along(0), along(1)), along(2)));
    }
    for (lanes, energies) in particles.iter().zip(bonds.iter_mut()) {
        let mut values: [f32; FINE_LANES] = cast(*energies);
        for ((value, &sigma), &other) in values.iter_mut().zip(&lanes.sigma).zip(&lanes.strength) {
            let (sigma, strength) = of_pair(sigma, other);
            *value = interaction.energy(*value, [particle.sigma, sigma], strength);
        }
        *energies = cast(values);
    }
    let mut keep = |vector: usize, lanes: u32| {
        if let Some(energies) = bonds.get_mut(vector) {
            *energies = cast(_mm512_maskz_mov_epi32(lanes as u16, cast(*energies)));
        }
    };
    keep(except / FINE_LANES, !(1 << (except % FINE_LANES)));
    keep(count / FINE_LANES, first_lanes(count % FINE_LANES));
    let (mut totals, mut highest) = (_mm512_setzero_si512(), _mm512_setzero_si512());
    for bonds in bonds {
        // In this order, the minimum turns NaN into the bound.
        let rounded = _mm512_cvtps_epi32(_mm512_min_ps(cast(*bonds), _mm512_set1_ps(FORBIDDEN as f32)));
        (totals, highest) = (_mm512_add_epi32(totals, rounded), _mm512_max_epi32(highest, rounded));
        *bonds = cast(rounded);
    }
    (_mm512_reduce_add_epi32(totals), _mm512_reduce_max_epi32(highest))
}

#[target_feature(enable = "avx512f,avx512bw")]
fn pass_on(bonds: &[Vec<BondLanes>; 2], energies: &mut [Fixed], change: impl Fn(Fixed, Fixed) -> Fixed) {
    let [coming, going] = bonds;
    for ((energies, coming), going) in energies.chunks_mut(FINE_LANES).zip(coming).zip(going) {
        let changes: [Fixed; FINE_LANES] = std::array::from_fn(|lane| change(coming.0[lane], going.0[lane]));
        let (present, place) = (first_lanes(energies.len()) as u16, energies.as_mut_ptr());
        // SAFETY: the mask keeps both accesses to the entries of this chunk.
        unsafe {
            let sums = _mm512_add_epi32(_mm512_maskz_loadu_epi32(present, place), cast(changes));
            _mm512_mask_storeu_epi32(place, present, sums);
        }
    }
}
