//! Heat-bath updates for any matrix of attractions.
//!
//! A site's states lie side by side in groups of four, which the compiler turns into vectors, and an update has no
//! branch. Every processor does the same arithmetic, and so gives the same bits.

use cloudpoint_core::math::exp;
use cloudpoint_sampling::Generator;
use rand::RngExt;

const WIDTH: usize = 4;

/// A number for each of four states.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(32))]
pub(crate) struct Group([f64; WIDTH]);

impl Group {
    /// Padded with zeros.
    pub fn all(values: impl IntoIterator<Item = f64>) -> Vec<Self> {
        let values: Vec<f64> = values.into_iter().collect();
        values
            .chunks(WIDTH)
            .map(|own| Self(std::array::from_fn(|k| own.get(k).copied().unwrap_or(0.0))))
            .collect()
    }

    #[inline(always)]
    fn times(self, other: Self) -> Self {
        Self([self.0[0] * other.0[0], self.0[1] * other.0[1], self.0[2] * other.0[2], self.0[3] * other.0[3]])
    }

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        Self([self.0[0] + other.0[0], self.0[1] + other.0[1], self.0[2] + other.0[2], self.0[3] + other.0[3]])
    }
}

/// What a neighbour in each state does to a site.
pub(crate) struct BondTable {
    states: usize,
    /// For each state of the neighbour and each group: the bond's weight, and its term in what is observed.
    rows: Vec<[Group; 2]>,
}

/// A site, and those beside it.
pub(crate) type Place = (u32, [u32; 6]);

/// Work whose loops are compiled for the number of groups, and for this processor.
pub(crate) trait Updates {
    type Output;

    /// It must be inlined. `sums` has a place for each group.
    fn run(self, sums: &mut [Group]) -> Self::Output;
}

impl BondTable {
    /// From ln of the weight and the observed term, both of (the site's state, the neighbour's).
    pub fn new(
        states: usize,
        ln_weight: impl Fn(usize, usize) -> f64,
        term: impl Fn(usize, usize) -> f64,
    ) -> Self {
        let row = |other: usize| {
            let weights = Group::all((0..states).map(|own| exp(ln_weight(own, other))));
            weights
                .into_iter()
                .zip(Group::all((0..states).map(|own| term(own, other))))
                .map(<[Group; 2]>::from)
        };
        Self { states, rows: (0..states).flat_map(row).collect() }
    }

    /// A site's new state, and the mean over its states of the six terms. `alone` has its weights without any bond.
    #[inline(always)]
    pub fn redraw(
        &self,
        alone: &[Group],
        around: [u8; 6],
        rng: &mut Generator,
        sums: &mut [Group],
    ) -> (u8, f64) {
        let groups = sums.len();
        let row = |side: usize| &self.rows[usize::from(around[side]) * groups..][..groups];
        let (a, b, c, d, e, f, alone) = (row(0), row(1), row(2), row(3), row(4), row(5), &alone[..groups]);
        let (mut total, mut moment) = (Group::default(), Group::default());
        for k in 0..groups {
            let weights = alone[k]
                .times(a[k][0].times(b[k][0]).times(c[k][0]))
                .times(d[k][0].times(e[k][0]).times(f[k][0]));
            let terms = a[k][1].plus(b[k][1]).plus(c[k][1]).plus(d[k][1].plus(e[k][1]).plus(f[k][1]));
            (total, moment) = (total.plus(weights), moment.plus(weights.times(terms)));
            sums[k] = total;
        }
        // First the place within a group, and then the group.
        let ([first, second, third, fourth], Group(moment)) = (total.0, moment);
        let below = [0.0, first, first + second, first + second + third];
        let whole = below[3] + fourth;
        let drawn = rng.random::<f64>() * whole;
        let lane =
            usize::from(drawn >= below[1]) + usize::from(drawn >= below[2]) + usize::from(drawn >= below[3]);
        let left = drawn - below[lane];
        let group: usize = sums[..groups - 1].iter().map(|sum| usize::from(left >= sum.0[lane])).sum();
        // Rounding can reach the padding, about once in 1e15 draws.
        let state = (WIDTH * group + lane).min(self.states - 1);
        (state as u8, ((moment[0] + moment[2]) + (moment[1] + moment[3])) / whole)
    }

    /// Redraws the sites at `places`, and gives the sum of their mean terms.
    pub fn sweep(&self, alone: &[Group], places: &[Place], sites: &mut [u8], rng: &mut Generator) -> f64 {
        self.run(Sweep { table: self, alone, places, sites, rng })
    }

    pub fn run<U: Updates>(&self, updates: U) -> U::Output {
        let groups = self.states.div_ceil(WIDTH);
        #[cfg(target_arch = "x86_64")]
        if let Some(cpu) = super::avx2::Cpu::detect() {
            return cpu.run(groups, updates);
        }
        unrolled(groups, updates)
    }
}

#[inline(always)]
pub(super) fn unrolled<U: Updates>(groups: usize, updates: U) -> U::Output {
    match groups {
        1 => updates.run(&mut [Group::default(); 1]),
        2 => updates.run(&mut [Group::default(); 2]),
        3 => updates.run(&mut [Group::default(); 3]),
        _ => updates.run(&mut vec![Group::default(); groups]),
    }
}

/// The states beside a site.
#[inline(always)]
pub(crate) fn around(sites: &[u8], beside: &[u32; 6]) -> [u8; 6] {
    let state = |side: usize| sites[beside[side] as usize];
    [state(0), state(1), state(2), state(3), state(4), state(5)]
}

struct Sweep<'a> {
    table: &'a BondTable,
    alone: &'a [Group],
    places: &'a [Place],
    sites: &'a mut [u8],
    rng: &'a mut Generator,
}

impl Updates for Sweep<'_> {
    type Output = f64;

    #[inline(always)]
    fn run(self, sums: &mut [Group]) -> f64 {
        let (mut rng, mut total) = (self.rng.clone(), 0.0);
        for (site, beside) in self.places {
            let (state, term) = self.table.redraw(self.alone, around(self.sites, beside), &mut rng, sums);
            self.sites[*site as usize] = state;
            total += term;
        }
        *self.rng = rng;
        total
    }
}

#[cfg(test)]
#[test]
fn every_processor_draws_the_same_states() {
    use rand::SeedableRng;

    let places: Vec<Place> = (0..).zip(crate::lattice_gas::single_phase::neighbours(4)).collect();
    for states in [2, 7, 9, 21] {
        let coupling = |i: usize, j: usize| libm::sin((i * j) as f64) / 3.0;
        let (table, alone) = (BondTable::new(states, coupling, coupling), Group::all(vec![1.0; states]));
        let [mut fast, mut plain] = [0; 2].map(|_| (vec![0; 64], Generator::seed_from_u64(1)));
        let found = table.sweep(&alone, &places, &mut fast.0, &mut fast.1);
        let sweep =
            Sweep { table: &table, alone: &alone, places: &places, sites: &mut plain.0, rng: &mut plain.1 };
        assert_eq!(found, sweep.run(&mut vec![Group::default(); states.div_ceil(WIDTH)]));
        assert!(fast == plain && fast.0.iter().any(|&state| usize::from(state) >= states / 2));
    }
}
