//! Cells of weighted counts, and their reweighting to another state.

use std::{borrow::Cow, sync::Arc};

use super::profile::Profile;
use crate::{
    Activities, Cell, OrderAxis, RareCount,
    math::{add_scaled, dot, exp, largest, ln, ln_sum_exp, quadratic_form, smallest},
};

/// The noise of a cell's mean relative to that of its covariance, which enters with distance².
const MEAN_NOISE: f64 = 0.05;
/// How much further than the nearest a layer may be, in standard deviations. A long run far
/// away would win on variance, but second order is biased there.
const MAX_EXTRA_DISTANCE: f64 = 0.6;
/// A layer with under e⁻³ of the best one's weight is not worth the time to evaluate it.
const MAX_LN_MERIT_GAP: f64 = 3.0;

/// Cells whose weights refer to one state.
///
/// A cell with a covariance stands for many samples, and is reweighted to second order in
/// their spread; one without is a point, and is reweighted exactly.
#[derive(Clone, Debug)]
pub struct Layer {
    origin: Activities,
    cells: Vec<Cell>,
    /// Counts and energy of each cell; shared between jackknife samples of point data.
    means: Arc<Vec<f64>>,
    covariances: Vec<f64>,
    /// The cells' mean covariance, which sets how far the layer can be reweighted.
    spread: Vec<f64>,
    samples: f64,
    /// ln weight of the empty box, which is the same at every state.
    ln_empty: Option<f64>,
    /// In the order of their cells.
    rare: Vec<RareCount>,
}

impl Layer {
    pub fn new(origin: Activities, cells: Vec<Cell>, means: Arc<Vec<f64>>, covariances: Vec<f64>) -> Self {
        let area = origin.observables() * origin.observables();
        let samples: f64 = cells.iter().map(|cell| cell.samples).sum();
        let mut spread = vec![0.0; area];
        for (cell, covariance) in cells.iter().zip(covariances.chunks(area)) {
            add_scaled(&mut spread, cell.samples / samples, covariance);
        }
        Self { origin, cells, means, covariances, spread, samples, ln_empty: None, rare: Vec::new() }
    }

    #[must_use]
    pub fn with_rare_counts(self, rare: Vec<RareCount>) -> Self {
        Self { rare, ..self }
    }

    /// For an axis whose first bin is the empty box alone.
    #[must_use]
    pub fn starting_empty(self) -> Self {
        Self { ln_empty: self.cells.first().filter(|cell| cell.bin == 0).map(|cell| cell.ln_weight), ..self }
    }

    /// How far `activities` is from the layer's state, in standard deviations within a cell.
    pub fn distance(&self, activities: &Activities) -> f64 {
        let step = self.step_to(activities);
        let of_rare = |rare: &RareCount| 2.0 * rare.ln_weight(&step) * self.cells[rare.cell].samples;
        let beyond_second_order = self.rare.iter().map(|rare| of_rare(rare) / self.samples).sum::<f64>();
        (quadratic_form(&self.spread, &step) + beyond_second_order).max(0.0).sqrt()
    }

    fn step_to(&self, activities: &Activities) -> Vec<f64> {
        activities.displacement_from(&self.origin).to_vector()
    }

    fn covariance(&self, cell: usize) -> Option<&[f64]> {
        let area = self.spread.len();
        self.covariances.get(cell * area..(cell + 1) * area)
    }

    /// Each cell's ln weight at `activities`, by the paper's Eq. (4): P(μ) = P + ρ·μ + ½ μ·χμ.
    ///
    /// The paper expands the pressure of a phase; here the same holds for V P/T of one cell.
    fn ln_weights(&self, activities: &Activities) -> Vec<f64> {
        let step = self.step_to(activities);
        let cells = self.cells.iter().zip(self.means.chunks(step.len())).enumerate();
        let mut weights: Vec<f64> = cells
            .map(|(index, (cell, mean))| {
                let second_order = self.covariance(index).map_or(0.0, |c| quadratic_form(c, &step));
                cell.ln_weight + dot(mean, &step) + second_order / 2.0
            })
            .collect();
        self.rare.iter().for_each(|rare| weights[rare.cell] += rare.ln_weight(&step));
        weights
    }

    fn add_to(&self, profile: &mut Profile, activities: &Activities, ln_weights: &[f64]) {
        let step = self.step_to(activities);
        let (mut moved, mut rare) = (vec![0.0; step.len()], self.rare.iter().peekable());
        for (index, (cell, mean)) in self.cells.iter().zip(self.means.chunks(step.len())).enumerate() {
            let Some(covariance) = self.covariance(index) else {
                profile.add(cell, ln_weights[index], mean, None);
                continue;
            };
            for ((moved, mean), row) in moved.iter_mut().zip(mean).zip(covariance.chunks(step.len())) {
                *moved = mean + dot(row, &step);
            }
            let mut covariance = Cow::Borrowed(covariance);
            while let Some(rare) = rare.next_if(|rare| rare.cell == index) {
                rare.add_to(&step, &mut moved, covariance.to_mut());
            }
            let efficiency = exp((dot(mean, &step) - dot(&moved, &step)).min(0.0));
            profile.add(
                &Cell { samples: cell.samples * efficiency, ..*cell },
                ln_weights[index],
                &moved,
                Some(&covariance),
            );
        }
    }
}

/// Everything that is known about one system, ready to be evaluated at any state.
#[derive(Clone, Debug)]
pub struct Ensemble {
    pub axis: OrderAxis,
    pub volume: f64,
    /// ln weight of the empty box, where it was sampled: the zero of the pressure.
    pub ln_empty: Option<f64>,
    /// Each layer with the ln of the factor that its weights carry.
    layers: Vec<(Arc<Layer>, f64)>,
}

impl Ensemble {
    pub fn new(axis: OrderAxis, volume: f64, layers: Vec<Layer>) -> Self {
        Self::mixed(axis, volume, layers.into_iter().map(|layer| (Arc::new(layer), 0.0)).collect())
    }

    fn mixed(axis: OrderAxis, volume: f64, layers: Vec<(Arc<Layer>, f64)>) -> Self {
        let ln_empty: Option<Vec<f64>> =
            layers.iter().map(|(layer, share)| Some(layer.ln_empty? + share)).collect();
        Self { axis, volume, ln_empty: ln_empty.map(|weights| ln_sum_exp(&weights)), layers }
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

    /// How far `activities` lie from the nearest layer in the ln z of one species, against the mean
    /// by `fractions`. It is zero if that species is reweighted exactly.
    pub fn linear_step(&self, activities: &Activities, species: usize, fractions: &[f64]) -> f64 {
        let of_layer = |layer: &Layer| {
            let step = layer.step_to(activities);
            let is_exact = layer.rare.iter().any(|rare| rare.species == species);
            if is_exact { 0.0 } else { (step[species] - dot(fractions, &step)).abs() }
        };
        smallest(self.layers.iter().map(|(layer, _)| of_layer(layer)))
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
        let merit = |layer: &Layer| {
            let squared = layer.distance(activities) * layer.distance(activities);
            ln(layer.samples / (MEAN_NOISE + squared)) - squared
        };
        let nearest = self.distance(activities);
        let near = || {
            self.layers.iter().filter(|(layer, _)| layer.distance(activities) < nearest + MAX_EXTRA_DISTANCE)
        };
        let best = largest(near().map(|(layer, _)| merit(layer)));
        let useful = near().filter(|(layer, _)| merit(layer) > best - MAX_LN_MERIT_GAP);
        let layers = useful
            .map(|(layer, _)| (Arc::clone(layer), merit(layer) - ln_sum_exp(&layer.ln_weights(activities))))
            .collect();
        Self::mixed(self.axis.clone(), self.volume, layers)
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
        let mut profile = Profile::new(self.axis.clone(), activities.observables(), scales);
        for ((layer, _), weights) in self.layers.iter().zip(&weights) {
            layer.add_to(&mut profile, activities, weights);
        }
        profile
    }
}
