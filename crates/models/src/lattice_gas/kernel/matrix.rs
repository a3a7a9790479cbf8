//! Heat-bath updates for any matrix of attractions. An update has no branch.

use cloudpoint_core::math::exp;
use cloudpoint_sampling::Generator;
use rand::RngExt;

use super::groups::{Group, Groups, Loaded, Vectorised, WIDTH};

/// What a neighbour in each state does to a site.
pub(crate) struct BondTable {
    pub states: usize,
    /// For each state of the neighbour and each group: the bond's weight, and its term in what is observed.
    rows: Vec<[Group; 2]>,
}

/// A site, and those beside it.
pub(crate) type Place = (u32, [u32; 6]);

/// One update of a site.
pub(crate) struct Draw {
    pub state: u8,
    /// The mean over its states of the six terms.
    pub term: f64,
    /// One over the sum of its weights.
    scale: f64,
}

/// What the updates of some sites add up to.
pub(crate) struct Drawn {
    pub terms: f64,
    /// Of each state.
    pub counts: Vec<u32>,
    /// The same on average, given the neighbours.
    pub expected: Vec<f64>,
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

    /// `alone` has a site's weights without any bond. `sums` are left with the running sums of its weights, group by group.
    #[inline(always)]
    pub fn redraw<L: Loaded>(
        &self,
        alone: &[Group],
        around: [u8; 6],
        rng: &mut Generator,
        sums: &mut [Group],
    ) -> Draw {
        let groups = sums.len();
        let row = |side: usize| &self.rows[usize::from(around[side]) * groups..][..groups];
        let (a, b, c, d, e, f, alone) = (row(0), row(1), row(2), row(3), row(4), row(5), &alone[..groups]);
        let [mut total, mut moment] = [L::load(Group::default()); 2];
        for k in 0..groups {
            let (weight, term) =
                (|row: &[[Group; 2]]| L::load(row[k][0]), |row: &[[Group; 2]]| L::load(row[k][1]));
            let weights =
                L::load(alone[k]) * (weight(a) * weight(b) * weight(c)) * (weight(d) * weight(e) * weight(f));
            let terms = (term(a) + term(b) + term(c)) + (term(d) + term(e) + term(f));
            (total, moment) = (total + weights, moment + weights * terms);
            sums[k] = total.group();
        }
        // First the place within a group, and then the group.
        let ([first, second, third, fourth], Group(moment)) = (total.group().0, moment.group());
        let below = [0.0, first, first + second, first + second + third];
        let whole = below[3] + fourth;
        let drawn = rng.random::<f64>() * whole;
        let lane =
            usize::from(drawn >= below[1]) + usize::from(drawn >= below[2]) + usize::from(drawn >= below[3]);
        let left = drawn - below[lane];
        let group: usize = sums[..groups - 1].iter().map(|sum| usize::from(left >= sum.0[lane])).sum();
        // Rounding can reach the padding, about once in 1e15 draws.
        let (state, scale) = ((WIDTH * group + lane).min(self.states - 1) as u8, 1.0 / whole);
        Draw { state, term: scale * ((moment[0] + moment[2]) + (moment[1] + moment[3])), scale }
    }

    /// Redraws the sites at `places`.
    pub fn sweep(&self, alone: &[Group], places: &[Place], sites: &mut [u8], rng: &mut Generator) -> Drawn {
        Sweep { table: self, alone, places, sites, rng }.run(self.states)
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

impl Vectorised for Sweep<'_> {
    type Output = Drawn;

    #[inline(always)]
    fn with<L: Loaded, G: Groups>(self, zeros: G) -> Drawn {
        let Self { table, alone, places, sites, .. } = self;
        let (mut rng, mut terms, mut counts) = (self.rng.clone(), 0.0, [0; 256]);
        let (mut sums, mut expected) = (zeros.clone(), zeros);
        for (site, beside) in places {
            let Draw { state, term, scale } =
                table.redraw::<L>(alone, around(sites, beside), &mut rng, sums.as_mut());
            (sites[*site as usize], terms) = (state, terms + term);
            counts[usize::from(state)] += 1;
            for (all, &own) in expected.as_mut().iter_mut().zip(sums.as_ref()) {
                *all = (L::load(*all) + L::load(own) * L::load(Group([scale; WIDTH]))).group();
            }
        }
        *self.rng = rng;
        let running: Vec<f64> = Group::values(expected.as_ref()).collect();
        let own =
            |state: usize| running[state] - state.checked_sub(WIDTH).map_or(0.0, |before| running[before]);
        Drawn {
            terms,
            counts: counts[..self.table.states].to_vec(),
            expected: (0..self.table.states).map(own).collect(),
        }
    }
}

#[cfg(test)]
#[test]
fn every_processor_draws_the_same_states() {
    use rand::SeedableRng;

    let places: Vec<Place> = (0..).zip(crate::lattice_gas::single_phase::neighbours(4)).collect();
    for states in [2, 7, 9, 21, 30] {
        let coupling = |i: usize, j: usize| libm::sin((i * j) as f64) / 3.0;
        let (table, alone) = (BondTable::new(states, coupling, coupling), Group::all(vec![1.0; states]));
        let [mut fast, mut plain] = [0; 2].map(|_| (vec![0; 64], Generator::seed_from_u64(1)));
        let found = table.sweep(&alone, &places, &mut fast.0, &mut fast.1);
        let sweep =
            Sweep { table: &table, alone: &alone, places: &places, sites: &mut plain.0, rng: &mut plain.1 };
        let wanted = sweep.with::<Group, _>(vec![Group::default(); states.div_ceil(WIDTH)]);
        assert_eq!((found.terms, &found.expected), (wanted.terms, &wanted.expected));
        assert!((found.expected.iter().sum::<f64>() - 64.0).abs() < 1e-12);
        assert!(fast == plain && fast.0.iter().any(|&state| usize::from(state) >= states / 2));
    }
}
