//! What a station adds up, and where in a phase's list of sums.

use cloudpoint_core::math::{add_scaled, triangle};

use super::design::{Design, Leg};

/// The plain sums of every station.
#[derive(Clone, Copy)]
pub(super) enum Sum {
    /// Insertions that were tried, the sum of their chances, and that of their chances under the estimator's bias.
    Insertions,
    Acceptances,
    InsertionChances,
    /// Snapshots at N + 1, their energy, and the sum of the mean chance of a deletion under that bias.
    FullSnapshots,
    FullEnergy,
    DeletionChances,
    Snapshots,
    Energy,
    /// Σ of the station's slope over the particles: in all snapshots, and in those at N + 1.
    Slope,
    FullSlope,
    /// Sweeps, with the order parameter before and after each, and their squared difference.
    Sweeps,
    Order,
    SquaredOrder,
    SquaredStep,
    /// Probes of empty places, and of particles.
    EmptyProbes,
    FullProbes,
}

const PLAIN: usize = Sum::FullProbes as usize + 1;

/// The sums of the peak's stations that have an entry for each species.
#[derive(Clone, Copy)]
pub(super) enum List {
    /// Of each kind of probe, and the squares of its terms.
    Empty,
    SquaredEmpty,
    Full,
    SquaredFull,
    Counts,
    CountsTimesEnergy,
}

const LISTS: usize = List::CountsTimesEnergy as usize + 1;

/// One station's sums. The products of counts come last, as a lower triangle.
pub(super) struct Sums<S> {
    values: S,
    species: usize,
}

fn length(leg: Leg, species: usize) -> usize {
    PLAIN + if leg == Leg::Peak { LISTS * species + species * (species + 1) / 2 } else { 0 }
}

/// Those of each station, which `all` gets room for.
pub(super) fn split_mut<'a>(design: &Design, all: &'a mut Vec<f64>) -> Vec<Sums<&'a mut [f64]>> {
    let species = design.composition.len();
    all.resize(design.stations.iter().map(|own| length(own.leg, species)).sum(), 0.0);
    let mut rest = &mut all[..];
    design
        .stations
        .iter()
        .filter_map(|own| Some(Sums { values: rest.split_off_mut(..length(own.leg, species))?, species }))
        .collect()
}

pub(super) fn split<'a>(design: &Design, mut all: &'a [f64]) -> Vec<Sums<&'a [f64]>> {
    let species = design.composition.len();
    design
        .stations
        .iter()
        .filter_map(|own| Some(Sums { values: all.split_off(..length(own.leg, species))?, species }))
        .collect()
}

impl Sums<&[f64]> {
    pub fn get(&self, sum: Sum) -> f64 {
        self.values[sum as usize]
    }

    /// Over the snapshots.
    pub fn mean(&self, sum: Sum) -> f64 {
        self.get(sum) / self.get(Sum::Snapshots)
    }

    pub fn list(&self, list: List) -> &[f64] {
        &self.values[PLAIN + list as usize * self.species..][..self.species]
    }

    /// Of the counts of two species.
    pub fn covariance(&self, a: usize, b: usize) -> f64 {
        let (snapshots, counts) = (self.get(Sum::Snapshots), self.list(List::Counts));
        (self.values[PLAIN + LISTS * self.species + triangle(a, b)] - counts[a] * counts[b] / snapshots)
            / snapshots
    }
}

impl Sums<&mut [f64]> {
    pub fn add(&mut self, sum: Sum, value: f64) {
        self.values[sum as usize] += value;
    }

    pub fn list(&mut self, list: List) -> &mut [f64] {
        &mut self.values[PLAIN + list as usize * self.species..][..self.species]
    }

    pub fn add_counts(&mut self, counts: &[f64], energy: f64) {
        add_scaled(self.list(List::Counts), 1.0, counts);
        add_scaled(self.list(List::CountsTimesEnergy), energy, counts);
        for (row, &count) in counts.iter().enumerate().filter(|own| *own.1 > 0.0) {
            add_scaled(
                &mut self.values[PLAIN + LISTS * self.species + triangle(row, 0)..],
                count,
                &counts[..=row],
            );
        }
    }
}
