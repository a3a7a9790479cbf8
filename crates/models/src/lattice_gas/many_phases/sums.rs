//! What the sampler of one phase adds up, and the corrections that follow from it.

use cloudpoint_core::math::{add_scaled, dot, square};

use super::walls::{WALL, overall};
use crate::lattice_gas::single_phase::Stars;

/// The part of a cell that moving its wall by a tenth of the way to the next phase would cut off.
const RIM: f64 = WALL - 0.1;

/// What one sweep shows. All but the first two are of the lattice at λ = 1.
pub(super) struct Sample<'a> {
    /// P/T.
    pub pressure: f64,
    /// Whether the lattice of the lowest λ met a wall.
    pub has_early_wall: bool,
    pub layout: &'a [f64],
    pub luck: &'a [f64],
    /// Towards each wall.
    pub progress: &'a [f64],
    pub stars: &'a Stars,
}

/// Of samples, in their stored order.
pub(super) struct Sums<'a> {
    pub sweeps: f64,
    pub pressure: f64,
    pub early_walls: f64,
    /// Sweeps that ended on the rim, and their layouts.
    on_rim: f64,
    rim_layout: &'a [f64],
    pub layout: &'a [f64],
    luck: &'a [f64],
    /// Towards each wall, and its square.
    pub progress: &'a [f64],
    /// For each state: its probability by the stars, times the layout.
    products: &'a [f64],
    pub stars: &'a [f64],
}

impl Sample<'_> {
    pub fn add_to(&self, sums: &mut Vec<f64>) {
        let on_rim = f64::from(self.progress.iter().any(|&progress| progress > RIM));
        let mut values = vec![1.0, self.pressure, f64::from(self.has_early_wall), on_rim];
        values.extend(self.layout.iter().map(|share| on_rim * share));
        values.extend(self.layout.iter().chain(self.luck));
        values.extend(self.progress.iter().flat_map(|&progress| [progress, square(progress)]));
        for chance in &self.stars.probabilities {
            values.extend(self.layout.iter().map(|share| chance * share));
        }
        values.extend(self.stars.values());
        sums.resize(values.len(), 0.0);
        add_scaled(sums, 1.0, &values);
    }
}

impl<'a> Sums<'a> {
    pub fn of(sums: &'a [f64], states: usize, walls: usize) -> Self {
        let mut rest = &sums[4..];
        let [rim_layout, layout, luck, progress, products] =
            [2 * states, 2 * states, 2 * states, 2 * walls, 2 * states * states]
                .map(|count| rest.split_off(..count).unwrap_or_default());
        let [sweeps, pressure, early_walls, on_rim] = [0, 1, 2, 3].map(|index| sums[index]);
        Self {
            sweeps,
            pressure,
            early_walls,
            on_rim,
            rim_layout,
            layout,
            luck,
            progress,
            products,
            stars: rest,
        }
    }

    /// The change of each state's ln probability that undoes the luck of the draws.
    ///
    /// Over a run, luck acts as a change of each ln z by the surplus of that state's draws over their number. The slow
    /// fluctuations, which are most of the noise, are the response to it. Its mean is zero, so taking it off changes no mean.
    pub fn without_luck(&self, sites: f64) -> Vec<f64> {
        let force = |(luck, share): (&f64, &f64)| if *share > 0.0 { luck / share } else { 0.0 };
        let forces: Vec<f64> = self.luck.iter().zip(self.layout).map(force).collect();
        let mean = dot(self.layout, &forces) / self.sweeps;
        let change = |(products, chance): (&[f64], &f64)| {
            sites / 2.0 * (mean - dot(products, &forces) / chance.max(f64::MIN_POSITIVE))
        };
        self.products.chunks(self.layout.len()).zip(self.stars).map(change).collect()
    }

    /// The same that cutting off the rim would make.
    pub fn without_rim(&self) -> Vec<f64> {
        let inner = (self.sweeps - self.on_rim).max(1.0);
        let change = |(all, rim): (f64, f64)| {
            if all > 0.0 { (all - rim) / all * self.sweeps / inner - 1.0 } else { 0.0 }
        };
        overall(self.layout).into_iter().zip(overall(self.rim_layout)).map(change).collect()
    }
}
