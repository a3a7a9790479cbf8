//! Cells of weighted counts, and their reweighting to another state.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Profile;
use crate::math::{add_scaled, difference, dot, exp, largest, ln, ln_sum_exp, quadratic_form, smallest};

/// A thermodynamic state as the variables conjugate to the counts and the energy:
/// ln z of each species, then −1/T.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Activities(Vec<f64>);

impl Activities {
    pub fn new(ln_activities: &[f64], temperature: f64) -> Self {
        Self([ln_activities, &[-1.0 / temperature]].concat())
    }

    pub fn ln_activities(&self) -> &[f64] {
        &self.0[..self.0.len() - 1]
    }

    pub fn temperature(&self) -> f64 {
        -1.0 / self.0[self.0.len() - 1]
    }

    /// The same chemical potentials at another temperature.
    pub fn at_temperature(&self, temperature: f64) -> Self {
        Self::new(
            &self.ln_activities().iter().map(|z| z * self.temperature() / temperature).collect::<Vec<_>>(),
            temperature,
        )
    }

    /// `self + factor * step`; a step without a last entry leaves T alone.
    #[must_use]
    pub fn moved(&self, factor: f64, step: &[f64]) -> Self {
        let mut values = self.0.clone();
        add_scaled(&mut values, factor, step);
        Self(values)
    }
}

/// The order parameter Σ cᵢNᵢ that tells the phases apart, and its bins.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct OrderAxis {
    pub coefficients: Vec<f64>,
    /// Lower edge of the first bin.
    pub start: f64,
    pub width: f64,
    pub bins: usize,
}

impl OrderAxis {
    pub fn centre(&self, bin: usize) -> f64 {
        self.start + (bin as f64 + 0.5) * self.width
    }
}

/// One sample, one entry of a table, or a whole bin of samples.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cell {
    pub bin: u32,
    /// At the layer's own state, with any bias removed.
    pub ln_weight: f64,
    /// Samples behind the cell; infinite for the entries of a table.
    pub samples: f64,
    /// Whether the data end here although the physics does not.
    pub on_rim: bool,
}

/// Cells whose weights refer to one state.
///
/// A cell with a covariance stands for many samples, and is reweighted to second order in
/// their spread; one without is a point, and is reweighted exactly.
#[derive(Clone, Debug)]
pub(crate) struct Layer {
    origin: Activities,
    cells: Vec<Cell>,
    /// Counts and energy of each cell; shared between jackknife samples of point data.
    means: Arc<Vec<f64>>,
    covariances: Vec<f64>,
    /// The cells' mean covariance, which sets how far the layer can be reweighted.
    spread: Vec<f64>,
    samples: f64,
}

impl Layer {
    pub fn new(origin: Activities, cells: Vec<Cell>, means: Arc<Vec<f64>>, covariances: Vec<f64>) -> Self {
        let area = origin.0.len() * origin.0.len();
        let samples: f64 = cells.iter().map(|cell| cell.samples).sum();
        let mut spread = vec![0.0; area];
        for (cell, covariance) in cells.iter().zip(covariances.chunks(area)) {
            add_scaled(&mut spread, cell.samples / samples, covariance);
        }
        Self { origin, cells, means, covariances, spread, samples }
    }

    /// How far `activities` is from the layer's state, in standard deviations within a cell.
    pub fn distance(&self, activities: &Activities) -> f64 {
        quadratic_form(&self.spread, &difference(&activities.0, &self.origin.0)).max(0.0).sqrt()
    }

    fn covariance(&self, cell: usize) -> Option<&[f64]> {
        let area = self.spread.len();
        self.covariances.get(cell * area..(cell + 1) * area)
    }

    /// Each cell's ln weight at `activities`.
    fn ln_weights(&self, activities: &Activities) -> Vec<f64> {
        let step = difference(&activities.0, &self.origin.0);
        let cells = self.cells.iter().zip(self.means.chunks(step.len())).enumerate();
        cells
            .map(|(index, (cell, mean))| {
                let second_order = self.covariance(index).map_or(0.0, |c| quadratic_form(c, &step));
                cell.ln_weight + dot(mean, &step) + second_order / 2.0
            })
            .collect()
    }

    fn add_to(&self, profile: &mut Profile, activities: &Activities, ln_weights: &[f64]) {
        let step = difference(&activities.0, &self.origin.0);
        let mut moved = vec![0.0; step.len()];
        for (index, (cell, mean)) in self.cells.iter().zip(self.means.chunks(step.len())).enumerate() {
            let Some(covariance) = self.covariance(index) else {
                profile.add(cell, ln_weights[index], mean, None);
                continue;
            };
            for ((moved, mean), row) in moved.iter_mut().zip(mean).zip(covariance.chunks(step.len())) {
                *moved = mean + dot(row, &step);
            }
            let efficiency = exp((dot(mean, &step) - dot(&moved, &step)).min(0.0));
            profile.add(
                &Cell { samples: cell.samples * efficiency, ..*cell },
                ln_weights[index],
                &moved,
                Some(covariance),
            );
        }
    }
}

/// Everything that is known about one system, ready to be evaluated at any state.
#[derive(Clone, Debug)]
pub(crate) struct Ensemble {
    pub axis: OrderAxis,
    pub volume: f64,
    /// ln weight of the empty box, where it was sampled: the zero of the pressure.
    pub ln_empty: Option<f64>,
    /// Each layer with the ln of the factor that its weights carry.
    layers: Vec<(Arc<Layer>, f64)>,
}

impl Ensemble {
    pub fn new(axis: OrderAxis, volume: f64, layers: Vec<Layer>) -> Self {
        Self {
            axis,
            volume,
            ln_empty: None,
            layers: layers.into_iter().map(|layer| (Arc::new(layer), 0.0)).collect(),
        }
    }

    #[must_use]
    pub fn with_empty_box(self, ln_empty: Option<f64>) -> Self {
        Self { ln_empty, ..self }
    }

    /// Whether cells stand for whole bins of samples.
    pub fn is_binned(&self) -> bool {
        self.layers.iter().any(|(layer, _)| !layer.covariances.is_empty())
    }

    /// The states that the layers refer to.
    pub fn origins(&self) -> impl Iterator<Item = &Activities> {
        self.layers.iter().map(|(layer, _)| &layer.origin)
    }

    /// Distance from `activities` to the nearest layer; 0 for point data.
    pub fn distance(&self, activities: &Activities) -> f64 {
        smallest(self.layers.iter().map(|(layer, _)| layer.distance(activities)))
    }

    /// Combines the layers for use near `activities`.
    ///
    /// Each layer spans both phases, so each alone estimates the normalised distribution.
    /// They are mixed in inverse proportion to their variance there. The mixture is then
    /// held fixed, so that results are smooth and analytic derivatives hold.
    #[must_use]
    pub fn combined_near(&self, activities: &Activities) -> Self {
        if self.layers.len() < 2 {
            return self.clone();
        }
        // A cell's mean is about twenty times less noisy than its covariance.
        let merit = |layer: &Layer| {
            let squared = layer.distance(activities) * layer.distance(activities);
            ln(layer.samples / (0.05 + squared)) - squared
        };
        // A long run far away would win on variance, but second order is biased there.
        let nearest = self.distance(activities);
        let near = || self.layers.iter().filter(|(layer, _)| layer.distance(activities) < nearest + 0.6);
        let best = largest(near().map(|(layer, _)| merit(layer)));
        let useful = near().filter(|(layer, _)| merit(layer) > best - 3.0);
        let layers = useful
            .map(|(layer, _)| (Arc::clone(layer), merit(layer) - ln_sum_exp(&layer.ln_weights(activities))))
            .collect();
        Self { axis: self.axis.clone(), volume: self.volume, ln_empty: None, layers }
    }

    /// The distribution of the order parameter at `activities`, with moments in each bin.
    pub fn at(&self, activities: &Activities) -> Profile {
        let weights: Vec<Vec<f64>> = self
            .layers
            .iter()
            .map(|(layer, share)| {
                layer.ln_weights(activities).into_iter().map(|weight| weight + share).collect()
            })
            .collect();
        let mut scales = vec![f64::NEG_INFINITY; self.axis.bins];
        for ((layer, _), weights) in self.layers.iter().zip(&weights) {
            for (cell, weight) in layer.cells.iter().zip(weights) {
                scales[cell.bin as usize] = scales[cell.bin as usize].max(*weight);
            }
        }
        let mut profile = Profile::new(self.axis.clone(), activities.0.len(), scales);
        for ((layer, _), weights) in self.layers.iter().zip(&weights) {
            layer.add_to(&mut profile, activities, weights);
        }
        profile
    }
}
