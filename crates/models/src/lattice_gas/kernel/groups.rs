//! A site's states side by side in groups of four, which the compiler turns into vectors.
//!
//! Every processor does the same arithmetic on them, and so gives the same bits.

use std::ops::{Add, Mul};

pub(crate) const WIDTH: usize = 4;

/// A number for each of four states.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(32))]
pub(crate) struct Group(pub [f64; WIDTH]);

impl Group {
    /// Padded with zeros.
    pub fn all(values: impl IntoIterator<Item = f64>) -> Vec<Self> {
        let values: Vec<f64> = values.into_iter().collect();
        values
            .chunks(WIDTH)
            .map(|own| Self(std::array::from_fn(|k| own.get(k).copied().unwrap_or(0.0))))
            .collect()
    }

    /// The inverse, with the padding.
    #[inline(always)]
    pub fn values(groups: &[Self]) -> impl Iterator<Item = f64> {
        groups.iter().flat_map(|group| group.0)
    }

    #[inline(always)]
    pub fn zip(self, Self(b): Self, operation: impl Fn(f64, f64) -> f64) -> Self {
        let Self(a) = self;
        Self([operation(a[0], b[0]), operation(a[1], b[1]), operation(a[2], b[2]), operation(a[3], b[3])])
    }
}

impl Add for Group {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.zip(other, |a, b| a + b)
    }
}

impl Mul for Group {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        self.zip(other, |a, b| a * b)
    }
}

impl Mul<f64> for Group {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        self * Self([factor; WIDTH])
    }
}

/// A group in registers. The compiler would split a plain one in halves.
pub(crate) trait Loaded: Copy + Add<Output = Self> + Mul<Output = Self> {
    fn load(group: Group) -> Self;
    fn group(self) -> Group;
}

impl Loaded for Group {
    #[inline(always)]
    fn load(group: Group) -> Self {
        group
    }

    #[inline(always)]
    fn group(self) -> Group {
        self
    }
}

/// A group for each four states: an array where they are few, so that it stays in registers.
pub(crate) trait Groups: AsRef<[Group]> + AsMut<[Group]> + Clone {}

impl<G: AsRef<[Group]> + AsMut<[Group]> + Clone> Groups for G {}

/// Work whose loops are compiled for the number of groups, and for this processor.
pub(crate) trait Vectorised: Sized {
    type Output;

    /// It must be inlined.
    fn with<L: Loaded, G: Groups>(self, zeros: G) -> Self::Output;

    fn run(self, states: usize) -> Self::Output {
        #[cfg(target_arch = "x86_64")]
        if let Some(cpu) = super::avx2::Cpu::detect() {
            return cpu.run(states, self);
        }
        unrolled::<Group, _>(states, self)
    }
}

#[inline(always)]
pub(super) fn unrolled<L: Loaded, V: Vectorised>(states: usize, work: V) -> V::Output {
    let zero = Group::default();
    match states.div_ceil(WIDTH) {
        1 => work.with::<L, _>([zero; 1]),
        2 => work.with::<L, _>([zero; 2]),
        3 => work.with::<L, _>([zero; 3]),
        4 => work.with::<L, _>([zero; 4]),
        5 => work.with::<L, _>([zero; 5]),
        6 => work.with::<L, _>([zero; 6]),
        groups => work.with::<L, _>(vec![zero; groups]),
    }
}
