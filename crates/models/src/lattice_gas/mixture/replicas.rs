//! Replicas of a mixture under a bias on the number of particles of the counted species.

use cloudpoint_core::{
    PairMatrix,
    math::{add_scaled, exp},
};
use cloudpoint_sampling::{Generator, Measurement, Replicas, Scheme, Setting, Visit};

use crate::lattice_gas::{
    kernel::{
        groups::{Group, Groups, Loaded, Vectorised},
        matrix::{BondTable, Draw, around},
    },
    many_phases::Attractions,
    single_phase::{SiteWeights, neighbours},
};

struct Replica {
    sites: Vec<u8>,
    /// N.
    count: usize,
    /// For each N of the other sites: which of the biased weights a site has.
    biases: Vec<u32>,
}

pub(super) struct MixtureReplicas<'a> {
    side: usize,
    attractions: &'a PairMatrix,
    neighbours: Vec<[u32; 6]>,
    /// For each state, 1 if N counts it.
    counted: Vec<usize>,
    /// It observes whether a site is counted.
    table: BondTable,
    weights: SiteWeights,
    /// A site's weights without any bond: below the window, above it, and in each segment of the bias.
    biased: Vec<Vec<Group>>,
    replicas: Vec<Replica>,
    scheme: Scheme,
}

/// A lattice of another size, stretched to this `side`.
fn stretched(sites: &[u8], side: usize) -> Vec<u8> {
    let from = libm::cbrt(sites.len() as f64).round() as usize;
    let source = |site: usize| {
        (0..3).map(|axis| site / side.pow(axis) % side * from / side * from.pow(axis)).sum::<usize>()
    };
    (0..side.pow(3)).map(|site| sites[source(site)]).collect()
}

impl<'a> MixtureReplicas<'a> {
    /// `is_counted` has an entry for each species. Without a `start`, the lattice is full of the state `background`.
    pub fn new(
        (side, attractions): (usize, &'a PairMatrix),
        (is_counted, background): (&[bool], u8),
        Setting { basis, activities, bias, scheme, .. }: Setting,
        start: &[Vec<u8>],
    ) -> Self {
        let couplings =
            Attractions::Matrix(attractions.clone()).couplings(basis.species(), activities.temperature());
        let counted: Vec<usize> = [false].iter().chain(is_counted).map(|&is| usize::from(is)).collect();
        let alone: Vec<f64> = [0.0].iter().chain(activities.ln_activities()).map(|&ln_z| exp(ln_z)).collect();
        let biased =
            |factors: [f64; 2]| Group::all(alone.iter().zip(&counted).map(|(z, &is)| z * factors[is]));
        let factors =
            [[0.0, 1.0], [1.0, 0.0]].into_iter().chain(bias.slopes.iter().map(|&slope| [1.0, exp(slope)]));
        let replica = |index: usize| {
            let stored = start.get(index * start.len() / bias.replicas());
            let sites = stored.map_or_else(|| vec![background; side.pow(3)], |sites| stretched(sites, side));
            let of_count = |count: usize| match bias.step(index, count) {
                f64::INFINITY => 0,
                f64::NEG_INFINITY => 1,
                _ => (2 + count / bias.spacing) as u32,
            };
            let count = sites.iter().map(|&state| counted[usize::from(state)]).sum();
            Replica { count, biases: (0..sites.len()).map(of_count).collect(), sites }
        };
        let coupling = |own: usize, other: usize| couplings[own][other];
        Self {
            table: BondTable::new(alone.len(), coupling, |own, _| counted[own] as f64 / 6.0),
            weights: SiteWeights::new(&alone, coupling),
            biased: factors.map(biased).collect(),
            replicas: (0..bias.replicas()).map(replica).collect(),
            neighbours: neighbours(side),
            side,
            attractions,
            counted,
            scheme,
        }
    }

    /// Each site adds its distribution given its neighbours and whether it is counted, which leaves N as it is.
    fn expected_counts(&self, sites: &[u8]) -> Vec<f64> {
        let of_kind = |kind: usize| -> Vec<f64> {
            self.counted
                .iter()
                .zip(&self.weights.independent)
                .map(|(&own, z)| f64::from(own == kind) * z)
                .collect()
        };
        let (alone, mut counts) = ([of_kind(0), of_kind(1)], vec![0.0; self.counted.len()]);
        let mut weights = counts.clone();
        for (&state, beside) in sites.iter().zip(&self.neighbours) {
            weights.copy_from_slice(&alone[self.counted[usize::from(state)]]);
            for other in around(sites, beside) {
                weights
                    .iter_mut()
                    .zip(&self.weights.bonds[usize::from(other)])
                    .for_each(|(weight, bond)| *weight *= bond);
            }
            add_scaled(&mut counts, 1.0 / weights.iter().sum::<f64>(), &weights);
        }
        counts.split_off(1)
    }

    fn energy(&self, sites: &[u8]) -> f64 {
        let bond = |own: u8, other: u8| match own.checked_sub(1).zip(other.checked_sub(1)) {
            Some((i, j)) => -self.attractions.rows()[usize::from(i)][usize::from(j)],
            None => 0.0,
        };
        let of_site = |(&own, beside): (&u8, &[u32; 6])| {
            beside[..3].iter().map(|&other| bond(own, sites[other as usize])).sum::<f64>()
        };
        sites.iter().zip(&self.neighbours).map(of_site).sum()
    }
}

/// One plane of every replica. They take turns at each site, so that no update waits for the one before.
struct Plane<'a> {
    first: usize,
    neighbours: &'a [[u32; 6]],
    counted: &'a [usize],
    table: &'a BondTable,
    biased: &'a [Vec<Group>],
    replicas: &'a mut [Replica],
    rng: &'a mut Generator,
}

impl Vectorised for Plane<'_> {
    /// For each replica, the change of N less its expectation, and the number of changes.
    type Output = Vec<(f64, usize)>;

    #[inline(always)]
    fn with<L: Loaded, G: Groups>(self, mut sums: G) -> Self::Output {
        let (mut rng, mut records) = (self.rng.clone(), vec![(0.0, 0); self.replicas.len()]);
        for (site, beside) in (self.first..).zip(self.neighbours) {
            for (Replica { sites, count, biases }, (excess, flips)) in
                self.replicas.iter_mut().zip(&mut records)
            {
                let before = self.counted[usize::from(sites[site])];
                let alone = &self.biased[biases[*count - before] as usize];
                let Draw { state, term: chance, .. } =
                    self.table.redraw::<L>(alone, around(sites, beside), &mut rng, sums.as_mut());
                let after = self.counted[usize::from(state)];
                (sites[site], *count) = (state, *count - before + after);
                (*excess, *flips) = (*excess + after as f64 - chance, *flips + (before ^ after));
            }
        }
        *self.rng = rng;
        records
    }
}

impl Replicas for MixtureReplicas<'_> {
    type Configuration = Vec<Vec<u8>>;

    /// Each plane is one visit.
    fn sweep(&mut self, rng: &mut Generator, mut record: impl FnMut(usize, Visit)) {
        let Self { side, neighbours, counted, table, biased, replicas, .. } = self;
        let area = *side * *side;
        for (plane, neighbours) in neighbours.chunks(area).enumerate() {
            let before: Vec<usize> = replicas.iter().map(|replica| replica.count).collect();
            let records = Plane { first: plane * area, neighbours, counted, table, biased, replicas, rng }
                .run(counted.len());
            for (index, (count, (excess, flips))) in before.into_iter().zip(records).enumerate() {
                record(index, Visit::at(count).with_control_variate(excess, flips as f64));
            }
        }
    }

    fn count(&self, replica: usize) -> usize {
        self.replicas[replica].count
    }

    fn measure(&self) -> Vec<Measurement> {
        let measure = |Replica { sites, .. }: &Replica| {
            let mut counts = vec![0.0; self.counted.len()];
            sites.iter().for_each(|&state| counts[usize::from(state)] += 1.0);
            let plain = Measurement::new(counts.split_off(1), self.energy(sites));
            if self.scheme == Scheme::Windows {
                plain.with_expected_counts(self.expected_counts(sites))
            } else {
                plain
            }
        };
        self.replicas.iter().map(measure).collect()
    }

    fn configuration(&self) -> Vec<Vec<u8>> {
        self.replicas.iter().map(|replica| replica.sites.clone()).collect()
    }
}
