//! Sixteen lanes, or a group of four states, in one AVX2 register.
//!
//! The intrinsics need AVX2 and nothing else: `Register` and `Doubles`
//! are private, and are only used through `Cpu`, which only exists once AVX2 has been detected.

use std::arch::x86_64::*;
use std::mem::transmute;
use std::ops::{Add, Mul};

use rand_xoshiro::Xoshiro256PlusPlus;

use super::{
    batch::{PlaneRecord, ReplicaBatch},
    groups::{Group, Loaded, Vectorised, unrolled},
    lanes::{LANES, Lanes},
    measure::{self, Counting, LaneCounts},
    rules::Rules,
    vector,
};

/// Proof that the CPU has AVX2.
pub(super) struct Cpu(());

impl Cpu {
    pub fn detect() -> Option<Self> {
        is_x86_feature_detected!("avx2").then_some(Self(()))
    }

    pub fn update_plane(
        self,
        batch: &mut ReplicaBatch,
        rules: &Rules,
        z: usize,
        rng: &mut Xoshiro256PlusPlus,
    ) -> PlaneRecord {
        #[target_feature(enable = "avx2")]
        fn compiled(
            batch: &mut ReplicaBatch,
            rules: &Rules,
            z: usize,
            rng: &mut Xoshiro256PlusPlus,
        ) -> PlaneRecord {
            vector::update_plane::<Register>(batch, rules, z, rng)
        }
        // SAFETY: `self` proves that AVX2 is present.
        unsafe { compiled(batch, rules, z, rng) }
    }

    pub fn run<V: Vectorised>(self, states: usize, work: V) -> V::Output {
        #[target_feature(enable = "avx2")]
        fn compiled<V: Vectorised>(states: usize, work: V) -> V::Output {
            unrolled::<Doubles, _>(states, work)
        }
        // SAFETY: `self` proves that AVX2 is present.
        unsafe { compiled(states, work) }
    }

    pub fn snapshot(self, batch: &ReplicaBatch, rules: &Rules, counting: Counting) -> LaneCounts {
        #[target_feature(enable = "avx2")]
        fn compiled(batch: &ReplicaBatch, rules: &Rules, counting: Counting) -> LaneCounts {
            measure::take::<Register>(batch, rules, counting)
        }
        // SAFETY: `self` proves that AVX2 is present.
        unsafe { compiled(batch, rules, counting) }
    }
}

#[derive(Clone, Copy)]
#[repr(transparent)]
struct Register(__m256i);

macro_rules! intrinsics {
    ($($name:ident: $intrinsic:expr;)*) => {$(
        #[inline(always)]
        fn $name(self, other: Self) -> Self {
            // SAFETY: AVX2 is present; see the module's note.
            unsafe { Self($intrinsic(self.0, other.0)) }
        }
    )*};
}

impl Lanes for Register {
    intrinsics! {
        add: _mm256_add_epi16;
        sub: _mm256_sub_epi16;
        saturating_add: _mm256_adds_epi16;
        equal: _mm256_cmpeq_epi16;
        multiply_high: _mm256_mulhi_epu16;
        multiply_fractions: _mm256_mulhrs_epi16;
        times_sign: _mm256_sign_epi16;
        max: _mm256_max_epi16;
        greater: _mm256_cmpgt_epi16;
        and: _mm256_and_si256;
        and_not: _mm256_andnot_si256;
        or: _mm256_or_si256;
        xor: _mm256_xor_si256;
    }

    #[inline(always)]
    fn load(values: &[i16; LANES]) -> Self {
        // SAFETY: both types are 32 bytes for which every bit pattern is valid.
        unsafe { transmute(*values) }
    }

    #[inline(always)]
    fn values(self) -> [i16; LANES] {
        // SAFETY: as in `load`.
        unsafe { transmute(self) }
    }

    #[inline(always)]
    fn splat(value: i16) -> Self {
        // SAFETY: AVX2 is present.
        unsafe { Self(_mm256_set1_epi16(value)) }
    }

    #[inline(always)]
    fn bits(self) -> u32 {
        // SAFETY: AVX2 is present.
        unsafe { _mm256_movemask_epi8(self.0) as u32 }
    }

    #[inline(always)]
    fn shift_left<const BITS: i32>(self) -> Self {
        // SAFETY: AVX2 is present.
        unsafe { Self(_mm256_slli_epi16::<BITS>(self.0)) }
    }

    #[inline(always)]
    fn shift_right<const BITS: i32>(self) -> Self {
        // SAFETY: AVX2 is present.
        unsafe { Self(_mm256_srli_epi16::<BITS>(self.0)) }
    }
}

#[derive(Clone, Copy)]
#[repr(transparent)]
struct Doubles(__m256d);

impl Loaded for Doubles {
    #[inline(always)]
    fn load(group: Group) -> Self {
        // SAFETY: both types are four `f64`.
        unsafe { transmute(group) }
    }

    #[inline(always)]
    fn group(self) -> Group {
        // SAFETY: as in `load`.
        unsafe { transmute(self) }
    }
}

impl Add for Doubles {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        // SAFETY: AVX2 is present.
        unsafe { Self(_mm256_add_pd(self.0, other.0)) }
    }
}

impl Mul for Doubles {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        // SAFETY: AVX2 is present.
        unsafe { Self(_mm256_mul_pd(self.0, other.0)) }
    }
}
