//! Counting species. One implementation serves every kernel; the compiler vectorises it.

use super::{LANES, Pack, Rules, pack::planes};
use crate::math::exp;

/// Species whose weights are multiplied together.
const GROUP: usize = 8;

type Group = [f64; GROUP];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Counting {
    /// `Census::expected` repeats the plain counts.
    Plain,
    Expected,
}

/// A snapshot of each replica, indexed by species and then lane.
#[derive(Debug, PartialEq)]
pub(crate) struct Census {
    pub counts: Vec<[f64; LANES]>,
    /// The counts with each particle replaced by its species' probabilities, given its
    /// neighbours: the same mean at every N, and far less noise.
    pub expected: Vec<[f64; LANES]>,
    /// From the fixed-point σ, so good to 2e-4. It only steers small changes of T.
    pub energy: [f64; LANES],
}

#[inline(always)]
pub(super) fn take(pack: &Pack, rules: &Rules, counting: Counting) -> Census {
    let mut counts = vec![[0.0; LANES]; rules.particles.len() - 1];
    for (counts, particle) in counts.iter_mut().zip(&rules.particles[1..]) {
        for sites in pack.codes.chunks(usize::from(u16::MAX)) {
            let mut found = [0_u16; LANES];
            for site in sites {
                for (found, code) in found.iter_mut().zip(&site.0) {
                    *found += u16::from(*code == particle.code);
                }
            }
            counts.iter_mut().zip(found).for_each(|(count, found)| *count += f64::from(found));
        }
    }
    let expected = if counting == Counting::Plain { counts.clone() } else { expected_counts(pack, rules) };
    Census { counts, expected, energy: energies(pack, rules) }
}

#[inline(always)]
fn energies(pack: &Pack, rules: &Rules) -> [f64; LANES] {
    let mut total = [0_u64; LANES];
    for z in 0..rules.size {
        let sites = planes(&pack.codes, rules.size, z);
        for place in rules.batches.iter().flatten() {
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
#[inline(always)]
fn expected_counts(pack: &Pack, rules: &Rules) -> Vec<[f64; LANES]> {
    let species = &rules.particles[1..];
    let group = |members: &[super::rules::Particle],
                 weight: &dyn Fn(&super::rules::Particle) -> f64|
     -> Group { std::array::from_fn(|k| members.get(k).map_or(0.0, weight)) };
    // For each group: its activities, and its bond factors with every label.
    let tables: Vec<(Group, Vec<Group>)> = species
        .chunks(GROUP)
        .map(|members| {
            let bonds = rules
                .particles
                .iter()
                .map(|other| group(members, &|own| exp(own.sigma * other.sigma / rules.temperature)));
            (group(members, &|own| own.proposal * exp(own.offset)), bonds.collect())
        })
        .collect();
    let mut labels = vec![[0_u8; LANES]; pack.codes.len()];
    for (labels, site) in labels.iter_mut().zip(&pack.codes) {
        labels.iter_mut().zip(&site.0).for_each(|(label, code)| *label = rules.label(*code));
    }
    let mut sums = vec![[0.0; GROUP]; LANES * tables.len()];
    let mut weights = vec![[0.0; GROUP]; tables.len()];
    for z in 0..rules.size {
        let sites = planes(&labels, rules.size, z);
        for place in rules.batches.iter().flatten() {
            let around = place.surroundings(sites);
            let mut occupied = sites[0][place.site()]
                .iter()
                .enumerate()
                .fold(0_u32, |bits, (lane, label)| bits | u32::from(*label != 0) << lane);
            while occupied != 0 {
                let lane = occupied.trailing_zeros() as usize % LANES;
                occupied &= occupied - 1;
                let mut total = 0.0;
                for (weights, (activities, bonds)) in weights.iter_mut().zip(&tables) {
                    let mut w = *activities;
                    for neighbour in around {
                        w.iter_mut()
                            .zip(&bonds[usize::from(neighbour[lane])])
                            .for_each(|(w, bond)| *w *= bond);
                    }
                    total += ((w[0] + w[4]) + (w[2] + w[6])) + ((w[1] + w[5]) + (w[3] + w[7]));
                    *weights = w;
                }
                let normaliser = 1.0 / total;
                for (sums, weights) in sums[lane * tables.len()..].iter_mut().zip(&weights) {
                    *sums = std::array::from_fn(|k| sums[k] + weights[k] * normaliser);
                }
            }
        }
    }
    (0..species.len())
        .map(|k| std::array::from_fn(|lane| sums[lane * tables.len() + k / GROUP][k % GROUP]))
        .collect()
}
