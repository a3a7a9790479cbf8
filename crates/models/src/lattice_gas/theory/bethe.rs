//! The Bethe approximation: the lattice as a tree, which leaves out only closed loops of bonds.
//!
//! With B = exp(σσ′/T), a site's distribution m in the absence of one neighbour obeys
//! m ∝ z (Bm)⁵. Then ρ ∝ z (Bm)⁶, and P/T = ln Σ z (Bm)⁶ − 3 ln(m·Bm).

use std::sync::Arc;

use cloudpoint_core::{
    EquationOfState, PhaseState, Species,
    math::{add_scaled, difference, dot, exp, largest, ln, ln_normalised, ln_sum_exp},
};
use cloudpoint_sampling::PhaseGuess;
use nalgebra::DMatrix;

use crate::lattice_gas::kernel::NEIGHBOURS;

/// The iterations end when no ln m changes by more, which is just above its rounding.
const TOLERANCE: f64 = 1e-12;
/// A phase that takes longer is at its spinodal.
const MAX_ITERATIONS: usize = 3000;
/// Rounds of the power method for the slowest mode; the next one is far faster.
const POWER_ITERATIONS: usize = 12;
/// Phases whose order parameters differ by less than this share of the largest σ are one.
const SAME_ORDER: f64 = 1e-6;

pub(crate) struct Bethe {
    pub temperature: f64,
    pub sigma: Vec<f64>,
    /// Of the species alone.
    pub fractions: Vec<f64>,
    bonds: Vec<Vec<f64>>,
}

/// A solution of the equations.
#[derive(Clone)]
pub struct FixedPoint {
    /// ln z of each state.
    pub ln_weights: Vec<f64>,
    /// ln m, with m summing to 1.
    pub message: Vec<f64>,
    /// ln Bm.
    field: Vec<f64>,
    ln_densities: Vec<f64>,
    /// P/T.
    pub pressure: f64,
    pub order: f64,
}

fn combined(base: &[f64], factor: f64, other: &[f64]) -> Vec<f64> {
    let mut sum = base.to_vec();
    add_scaled(&mut sum, factor, other);
    sum
}

/// Applies `step` until nothing changes.
fn iterate(mut message: Vec<f64>, step: impl Fn(&[f64]) -> Vec<f64>) -> Option<Vec<f64>> {
    for _ in 0..MAX_ITERATIONS {
        let next = ln_normalised(&step(&message));
        if largest(difference(&next, &message).into_iter().map(f64::abs)) < TOLERANCE {
            return Some(next);
        }
        message = next;
    }
    None
}

impl Bethe {
    pub fn new(species: &Species, temperature: f64) -> Self {
        let sigma = [&[0.0], species.sigma()].concat();
        let bonds = sigma.iter().map(|a| sigma.iter().map(|b| exp(a * b / temperature)).collect()).collect();
        Self { temperature, sigma, fractions: species.fractions().to_vec(), bonds }
    }

    fn field(&self, message: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; message.len()];
        self.bonds.iter().zip(message).for_each(|(bonds, &m)| add_scaled(&mut sums, exp(m), bonds));
        sums.into_iter().map(ln).collect()
    }

    fn fixed_point(&self, ln_weights: Vec<f64>, message: Vec<f64>) -> FixedPoint {
        let field = self.field(&message);
        let site = combined(&ln_weights, NEIGHBOURS, &field);
        let (bond, ln_densities) = (ln_sum_exp(&combined(&message, 1.0, &field)), ln_normalised(&site));
        FixedPoint {
            pressure: ln_sum_exp(&site) - NEIGHBOURS / 2.0 * bond,
            order: ln_densities.iter().zip(&self.sigma).map(|(&x, sigma)| exp(x) * sigma).sum(),
            ln_weights,
            message,
            field,
            ln_densities,
        }
    }

    /// The phase that `start` relaxes to.
    pub fn phase(&self, ln_weights: &[f64], start: &[f64]) -> Option<FixedPoint> {
        let message = iterate(start.to_vec(), |m| combined(ln_weights, NEIGHBOURS - 1.0, &self.field(m)))?;
        Some(self.fixed_point(ln_weights.to_vec(), message))
    }

    /// The uniform state with these densities of the species and vacancies, stable or not.
    pub fn with_densities(&self, ln_densities: &[f64]) -> Option<FixedPoint> {
        // ρ ∝ m (Bm). Going only half the way makes the iteration converge at any temperature.
        let halfway = |m: &[f64]| -> Vec<f64> {
            let wanted = difference(ln_densities, &self.field(m));
            m.iter().zip(wanted).map(|(m, wanted)| (m + wanted) / 2.0).collect()
        };
        let message = iterate(ln_densities.to_vec(), halfway)?;
        let weights = combined(ln_densities, -NEIGHBOURS, &self.field(&message));
        Some(self.fixed_point(weights.iter().map(|w| w - weights[0]).collect(), message))
    }

    pub fn are_one(&self, a: &FixedPoint, b: &FixedPoint) -> bool {
        (a.order - b.order).abs() < SAME_ORDER * self.sigma[self.sigma.len() - 1]
    }

    /// Every phase that a lattice filled with one state relaxes to.
    ///
    /// All bonds attract, so a start between two others ends between their ends. Where those
    /// agree, the starts between need not be tried.
    pub fn phases(&self, ln_weights: &[f64]) -> Vec<FixedPoint> {
        let states = self.sigma.len();
        let from = |state: usize| {
            let filled: Vec<f64> =
                (0..states).map(|k| if k == state { 0.0 } else { f64::NEG_INFINITY }).collect();
            self.phase(ln_weights, &filled)
        };
        let mut ends = vec![None; states];
        (ends[0], ends[states - 1]) = (from(0), from(states - 1));
        let mut open = vec![(0, states - 1)];
        while let Some((low, high)) = open.pop() {
            if high > low + 1
                && !matches!((&ends[low], &ends[high]), (Some(a), Some(b)) if self.are_one(a, b))
            {
                let middle = (low + high) / 2;
                ends[middle] = from(middle);
                open.extend([(low, middle), (middle, high)]);
            }
        }
        let mut phases: Vec<FixedPoint> = ends.into_iter().flatten().collect();
        phases.dedup_by(|a, b| self.are_one(a, b));
        phases
    }

    /// The chance of each state beside a site in state `k`.
    fn beside(&self, point: &FixedPoint, k: usize) -> Vec<f64> {
        self.bonds[k].iter().zip(&point.message).map(|(bond, m)| bond * exp(m - point.field[k])).collect()
    }

    /// The factor by which the slowest disturbance shrinks in one iteration.
    pub fn softness(&self, point: &FixedPoint) -> f64 {
        let densities: Vec<f64> = point.ln_densities.iter().map(|&x| exp(x)).collect();
        let beside: Vec<Vec<f64>> = (0..self.sigma.len()).map(|k| self.beside(point, k)).collect();
        let (mut mode, mut factor) = (self.sigma.clone(), 0.0);
        for _ in 0..POWER_ITERATIONS {
            let mean = dot(&densities, &mode);
            mode.iter_mut().for_each(|x| *x -= mean);
            factor = densities.iter().zip(&mode).map(|(density, x)| density * x * x).sum::<f64>().sqrt();
            if factor < f64::EPSILON {
                return 0.0;
            }
            mode = beside.iter().map(|chances| dot(chances, &mode) / factor).collect();
        }
        (NEIGHBOURS - 1.0) * factor
    }

    /// Of a flat, sharp interface, over T and per site.
    pub fn tension(&self, a: &FixedPoint, b: &FixedPoint) -> f64 {
        let bond = |a: &FixedPoint, b: &FixedPoint| ln_sum_exp(&combined(&a.message, 1.0, &b.field));
        (bond(a, a) + bond(b, b)) / 2.0 - bond(a, b)
    }

    pub fn guess(&self, point: &FixedPoint) -> PhaseGuess {
        PhaseGuess {
            ln_densities: point.ln_densities[1..].to_vec(),
            order: point.order,
            softness: self.softness(point),
        }
    }
}

/// The phase that continues a known one.
pub(super) struct BethePhase {
    pub theory: Arc<Bethe>,
    pub message: Vec<f64>,
}

impl BethePhase {
    pub fn fixed_point(&self, ln_activities: &[f64]) -> Option<FixedPoint> {
        self.theory.phase(&[&[0.0], ln_activities].concat(), &self.message)
    }
}

impl EquationOfState for BethePhase {
    /// With C the chances beside each state, δ ln ρ = (1 − 5C)⁻¹(1 + C) δ ln z, less its mean.
    fn at(&self, ln_activities: &[f64]) -> Option<PhaseState> {
        let (point, states) = (self.fixed_point(ln_activities)?, ln_activities.len() + 1);
        let beside: Vec<Vec<f64>> = (0..states).map(|k| self.theory.beside(&point, k)).collect();
        let one_plus =
            |factor: f64| DMatrix::from_fn(states, states, |k, l| f64::from(k == l) + factor * beside[k][l]);
        let raw = one_plus(1.0 - NEIGHBOURS).lu().solve(&one_plus(1.0))?;
        let rows = (0..states).flat_map(|k| (1..states).map(move |l| (k, l))).map(|place| raw[place]);
        Some(normalised(point.pressure, &point.ln_densities, &rows.collect::<Vec<_>>()))
    }
}

/// The species' part of a site's distribution, with `slopes` shifted so that it stays normalised.
pub(crate) fn normalised(pressure: f64, ln_probabilities: &[f64], slopes: &[f64]) -> PhaseState {
    let species = ln_probabilities.len() - 1;
    let mut mean = vec![0.0; species];
    ln_probabilities
        .iter()
        .zip(slopes.chunks(species))
        .for_each(|(&ln_p, row)| add_scaled(&mut mean, exp(ln_p), row));
    let response = slopes.chunks(species).skip(1).flat_map(|row| difference(row, &mean)).collect();
    PhaseState { pressure, ln_densities: ln_probabilities[1..].to_vec(), response }
}
