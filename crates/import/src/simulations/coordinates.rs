//! From imported counts to the solvers' coordinates and the order parameter.

use cloudpoint_core::{
    Activities, Basis, OrderAxis,
    math::{dot, largest, smallest},
    note,
};

const MAX_BINS: usize = 100_000;

/// The greatest step that leads from any of some whole numbers to all others.
pub(super) fn step_of(mut values: impl Iterator<Item = f64>) -> f64 {
    let first = values.next().unwrap_or(0.0);
    let divisor = |mut a: f64, mut b: f64| {
        while b > 0.0 {
            (a, b) = (b, a % b);
        }
        a
    };
    values.map(|value| (value - first).abs()).fold(0.0, divisor).max(1.0)
}

#[derive(Clone)]
pub(crate) struct Reduction {
    /// Present when many species are described by a smooth μ(σ).
    basis: Option<Basis>,
    order: Vec<f64>,
    pub(super) volume: f64,
    pub(super) origin: Activities,
    origin_per_species: Vec<f64>,
}

impl Reduction {
    /// Weights will refer to the nearest state to `ln_activities` that the basis can express.
    pub fn new(
        basis: Option<Basis>,
        order: Vec<f64>,
        volume: f64,
        ln_activities: &[f64],
        temperature: f64,
    ) -> Self {
        let mut coordinates = Self {
            basis,
            order,
            volume,
            origin: Activities::new(&[], temperature),
            origin_per_species: ln_activities.to_vec(),
        };
        coordinates.origin = coordinates.activities(ln_activities, temperature);
        if let Some(basis) = &coordinates.basis {
            coordinates.origin_per_species = basis.ln_activities(coordinates.origin.ln_activities());
        }
        coordinates
    }

    pub fn activities(&self, ln_activities: &[f64], temperature: f64) -> Activities {
        Activities::new(
            &self
                .basis
                .as_ref()
                .map_or_else(|| ln_activities.to_vec(), |basis| basis.fit_ln_activities(ln_activities)),
            temperature,
        )
    }

    /// Imports are brought to one temperature first, so the energy's entry is unused.
    pub(super) fn project(&self, counts: &[f64]) -> Vec<f64> {
        let mut projected = self
            .basis
            .as_ref()
            .map_or_else(|| counts.to_vec(), |basis| basis.project(counts.iter().copied()));
        projected.push(0.0);
        projected
    }

    pub(super) fn ln_weight(&self, counts: &[f64]) -> f64 {
        dot(counts, &self.origin_per_species)
    }

    /// The order parameter of each row of `counts`.
    pub(super) fn order_values(&self, counts: &[f64]) -> Vec<f64> {
        counts.chunks(self.order.len()).map(|counts| dot(counts, &self.order)).collect()
    }

    /// An axis of about `bins` whole-number bins or fewer, and the bin of each row of `counts`.
    pub(super) fn bin(&self, counts: &[f64], bins: usize, notes: &mut Vec<String>) -> (OrderAxis, Vec<u32>) {
        let values = self.order_values(counts);
        let (low, high) = (smallest(values.iter().copied()), largest(values.iter().copied()));
        let is_whole = self.order.iter().all(|coefficient| coefficient.fract() == 0.0);
        let unit = if is_whole {
            step_of(values.iter().copied())
        } else {
            largest(self.order.iter().map(|coefficient| coefficient.abs()))
        };
        let step = step_of(counts.chunks(self.order.len()).map(|counts| counts.iter().sum()));
        notes.extend((step > 1.0).then(|| {
            note::warning(format!("the counts move in steps of {step}; if they count the atoms of molecules, so do the densities, and `ln_activity` must be per atom"))
        }));
        let width = unit * ((high - low) / unit / bins.min(MAX_BINS) as f64).floor().max(1.0);
        let start = low - unit / 2.0;
        let coefficients =
            self.basis.as_ref().map_or_else(|| self.order.clone(), |basis| basis.fit(&self.order));
        let bin = |value: f64| ((value - start) / width) as u32;
        (
            OrderAxis { coefficients, start, width, bins: bin(high) as usize + 1 },
            values.into_iter().map(bin).collect(),
        )
    }
}
