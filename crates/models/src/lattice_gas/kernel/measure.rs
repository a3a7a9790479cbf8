//! Counting species. One implementation serves every kernel.

use cloudpoint_core::math::exp;

use super::{
    batch::{ReplicaBatch, planes},
    lanes::{LANES, Lanes},
    rules::{MAX_SUBLATTICE, Rules, SpeciesRule},
    sublattice::SiteOffsets,
};

/// Species whose weights are multiplied together.
const GROUP: usize = 8;

/// Sites times lanes in a sublattice, rounded up so that a mask keeps an index in bounds.
const SLOTS: usize = (MAX_SUBLATTICE * LANES).next_power_of_two();

/// One number per species, filling one cache line.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Group([f64; GROUP]);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Counting {
    /// `LaneCounts::expected` repeats the plain counts.
    Plain,
    ConditionalExpectation,
}

/// A snapshot of each replica, indexed by species and then lane.
#[derive(Debug, PartialEq)]
pub(super) struct LaneCounts {
    pub counts: Vec<[f64; LANES]>,
    /// The counts with each particle replaced by its species' probabilities, given its
    /// neighbours: the same mean at every N, and far less noise.
    pub expected: Vec<[f64; LANES]>,
    /// From the fixed-point σ, so good to 2e-4. It only steers small changes of T.
    pub energy: [f64; LANES],
}

#[inline(always)]
pub(super) fn take<V: Lanes>(batch: &ReplicaBatch, rules: &Rules, counting: Counting) -> LaneCounts {
    let mut counts = vec![[0.0; LANES]; rules.particles.len() - 1];
    for (counts, particle) in counts.iter_mut().zip(&rules.particles[1..]) {
        for sites in batch.codes.chunks(i16::MAX as usize) {
            let mut found = V::splat(0);
            for site in sites {
                found = found.sub(V::load(&site.0).equal(V::splat(particle.code)));
            }
            counts.iter_mut().zip(found.values()).for_each(|(count, found)| *count += f64::from(found));
        }
    }
    let expected = if counting == Counting::Plain { counts.clone() } else { expected_counts(batch, rules) };
    LaneCounts { counts, expected, energy: energies(batch, rules) }
}

/// The interaction term of the paper's Eq. (21), H = −Σ σᵢσⱼ − Σ μ(σᵢ), with each bond taken once.
#[inline(always)]
fn energies(batch: &ReplicaBatch, rules: &Rules) -> [f64; LANES] {
    let mut total = [0_u64; LANES];
    for z in 0..rules.size {
        let sites = planes(&batch.codes, rules.size, z);
        for place in rules.sublattices.iter().flatten() {
            // One neighbour along each axis counts every bond once.
            let ([a, _, b, _, c, _], own) = (place.surroundings(sites), &sites[0][place.site()]);
            for (lane, total) in total.iter_mut().enumerate() {
                *total += u64::from(
                    u32::from(own.0[lane] as u16) * u32::from((a.0[lane] + b.0[lane] + c.0[lane]) as u16),
                );
            }
        }
    }
    total.map(|total| -(total as f64) * rules.temperature / (1 << 24) as f64)
}

/// A species' weight on a site is its activity times one Boltzmann factor per neighbour.
struct Factors {
    activities: Group,
    /// By the neighbour's label; full length, so that look-ups need no bounds check.
    bonds: Box<[Group; 256]>,
}

impl Factors {
    fn new(members: &[SpeciesRule], rules: &Rules) -> Self {
        let group = |weight: &dyn Fn(&SpeciesRule) -> f64| {
            Group(std::array::from_fn(|k| members.get(k).map_or(0.0, weight)))
        };
        let mut bonds = Box::new([Group::default(); 256]);
        for (bonds, other) in bonds.iter_mut().zip(&rules.particles) {
            *bonds = group(&|own| exp(own.sigma * other.sigma / rules.temperature));
        }
        Self { activities: group(&|own| own.proposal * exp(own.offset)), bonds }
    }

    #[inline(always)]
    fn weights(&self, sublattice: &Sublattice, slot: u16) -> Group {
        let mut weights = self.activities.0;
        for labels in &sublattice.neighbours {
            let bonds = &self.bonds[usize::from(labels[usize::from(slot) % SLOTS])].0;
            weights = std::array::from_fn(|k| weights[k] * bonds[k]);
        }
        Group(weights)
    }
}

/// The particles of one sublattice. A slot is a site's place in the sublattice times `LANES`, plus the lane.
struct Sublattice {
    neighbours: [[u8; SLOTS]; 6],
    occupied: [u16; SLOTS],
    particles: usize,
}

impl Sublattice {
    #[inline(always)]
    fn fill(&mut self, places: &[SiteOffsets], labels: [&[[u8; LANES]]; 3]) {
        let mut particles = 0;
        for (place, first) in places.iter().zip((0..SLOTS).step_by(LANES)) {
            for (copy, labels) in self.neighbours.iter_mut().zip(place.surroundings(labels)) {
                copy[first..first + LANES].copy_from_slice(labels);
            }
            // Without a branch, which would be mispredicted at every site.
            for (lane, &label) in labels[0][place.site()].iter().enumerate() {
                self.occupied[particles % SLOTS] = (first + lane) as u16;
                particles += usize::from(label != 0);
            }
        }
        self.particles = particles;
    }
}

/// Each step runs over a whole sublattice. Fused into one loop, the steps wait on each other.
#[inline(always)]
fn expected_counts(batch: &ReplicaBatch, rules: &Rules) -> Vec<[f64; LANES]> {
    let species = &rules.particles[1..];
    let groups: Vec<Factors> = species.chunks(GROUP).map(|members| Factors::new(members, rules)).collect();
    let mut labels = vec![[0_u8; LANES]; batch.codes.len()];
    for (labels, site) in labels.iter_mut().zip(&batch.codes) {
        labels.iter_mut().zip(&site.0).for_each(|(label, code)| *label = rules.label(*code));
    }
    let mut sublattice = Sublattice { neighbours: [[0; SLOTS]; 6], occupied: [0; SLOTS], particles: 0 };
    let mut sums = vec![[Group::default(); LANES]; groups.len()];
    let mut weights = vec![vec![Group::default(); rules.sublattice_length * LANES]; groups.len()];
    let mut totals = [0.0; SLOTS];
    for z in 0..rules.size {
        for places in &rules.sublattices {
            sublattice.fill(places, planes(&labels, rules.size, z));
            let (occupied, totals) =
                (&sublattice.occupied[..sublattice.particles], &mut totals[..sublattice.particles]);
            totals.fill(0.0);
            for (weights, factors) in weights.iter_mut().zip(&groups) {
                for (weights, &slot) in weights.iter_mut().zip(occupied) {
                    *weights = factors.weights(&sublattice, slot);
                }
                for (total, Group(w)) in totals.iter_mut().zip(&*weights) {
                    *total += ((w[0] + w[4]) + (w[2] + w[6])) + ((w[1] + w[5]) + (w[3] + w[7]));
                }
            }
            totals.iter_mut().for_each(|total| *total = 1.0 / *total);
            for (sums, weights) in sums.iter_mut().zip(&weights) {
                for ((&slot, Group(weights)), normaliser) in occupied.iter().zip(weights).zip(&*totals) {
                    let Group(sums) = &mut sums[usize::from(slot) % LANES];
                    *sums = std::array::from_fn(|k| sums[k] + weights[k] * normaliser);
                }
            }
        }
    }
    (0..species.len()).map(|k| std::array::from_fn(|lane| sums[k / GROUP][lane].0[k % GROUP])).collect()
}
