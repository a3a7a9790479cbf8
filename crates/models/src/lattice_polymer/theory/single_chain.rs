//! The partition function of one chain in the empty box, by Grassberger's pruned and enriched Rosenbluth method.

use std::{
    collections::BTreeMap,
    sync::{Mutex, PoisonError},
};

use cloudpoint_core::{
    Species,
    math::{exp, ln},
};
use cloudpoint_sampling::Generator;
use rand::{RngExt, SeedableRng};

use crate::lattice_polymer::state::{Site, Sites};

/// For each monomer of the longest chain. They give its ln Q to a few hundredths.
const STEPS_PER_MONOMER: usize = 30_000;
/// A chain whose weight is above the mean by this factor is doubled, and one below it is thinned out.
const SPREAD: f64 = 2.0;

struct Tours {
    sites: Sites,
    rng: Generator,
    /// Of the weights at each length, from 1. Each step is divided by `usual`, lest they overflow.
    sums: Vec<f64>,
    usual: f64,
    count: f64,
    steps: usize,
}

impl Tours {
    fn grow(&mut self, head: Site, bonds: usize, weight: f64) {
        self.sums[bonds] += weight;
        self.steps += 1;
        self.sites.fill(head);
        let (growth, ratio) = (self.sites.growth(head), weight * self.count / self.sums[bonds]);
        let copies = if ratio > SPREAD {
            2.0
        } else if ratio < 1.0 / SPREAD {
            0.5
        } else {
            1.0
        };
        let goes_on = bonds + 1 < self.sums.len() && growth.weight() > 0.0;
        for _ in 0..if goes_on { (copies + self.rng.random::<f64>()) as usize } else { 0 } {
            let next = growth.choose(self.rng.random());
            self.grow(next, bonds + 1, weight * growth.weight() / self.usual / copies);
        }
        self.sites.clear(head);
    }
}

/// ln Q of the walks from one site, for each of these `lengths`.
pub(crate) fn ln_partition_functions(side: usize, temperature: f64, lengths: &Species) -> Vec<f64> {
    // Every round of planning asks again.
    static KNOWN: Mutex<BTreeMap<(usize, u64, usize), Vec<f64>>> = Mutex::new(BTreeMap::new());
    let (longest, mut known) =
        (lengths.range().1 as usize, KNOWN.lock().unwrap_or_else(PoisonError::into_inner));
    let all = known
        .entry((side, temperature.to_bits(), longest))
        .or_insert_with(|| up_to(longest, side, temperature));
    lengths.sigma().iter().map(|&sigma| all[sigma as usize - 1]).collect()
}

fn up_to(longest: usize, side: usize, temperature: f64) -> Vec<f64> {
    let (sites, usual) = (Sites::new(side, temperature), 4.3 * exp(1.5 / temperature));
    let mut tours = Tours {
        sites,
        rng: Generator::seed_from_u64(0),
        sums: vec![0.0; longest],
        usual,
        count: 0.0,
        steps: 0,
    };
    while tours.steps < STEPS_PER_MONOMER * longest {
        tours.count += 1.0;
        tours.grow(0, 0, 1.0);
    }
    (0..longest)
        .map(|bonds| ln(tours.sums[bonds].max(f64::MIN_POSITIVE) / tours.count) + bonds as f64 * ln(usual))
        .collect()
}
