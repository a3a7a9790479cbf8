//! Every phase that the theory has at given activities.

use cloudpoint_core::math::{ln, square};
use cloudpoint_sampling::generator_for;
use rand::RngExt;

use super::approximation::{Approximation, Messages, Solution};

/// Phases that differ in a smaller share of their sites are one.
pub(super) const SAME_PHASE: f64 = 0.01;
/// Beyond so many states, they are the nodes of a continuous parent, and every few will do as starts.
const MOST_STATES: usize = cloudpoint_core::MAX_MATRIX_SPECIES + 1;
const FEW_STARTS: usize = 12;
/// Random mixtures for each state, where there is a matrix.
const MIXTURES_PER_STATE: usize = 2;

impl Approximation {
    /// The lattice full of each state, and of `mixtures` in which a few states have most of the sites.
    pub(super) fn starts(&self, mixtures: usize) -> Vec<Messages> {
        let states = self.states();
        let stride = if states > MOST_STATES { states / FEW_STARTS } else { 1 };
        let full = |own: usize| (0..states).map(|state| f64::from(state == own)).collect::<Vec<f64>>();
        let mut rng = generator_for(&("starts", mixtures));
        let mixture = |_| {
            let weights: Vec<f64> =
                (0..states).map(|_| square(square(ln(1.0 - rng.random::<f64>())))).collect();
            let total: f64 = weights.iter().sum();
            weights.into_iter().map(|weight| weight / total).collect()
        };
        let pure = (0..states).rev().step_by(stride).chain((stride > 1).then_some(0)).map(full);
        pure.chain((0..mixtures).map(mixture)).map(|sent| self.messages([sent.clone(), sent])).collect()
    }

    pub(super) fn usual_starts(&self) -> Vec<Messages> {
        self.starts(if self.states() > MOST_STATES { 0 } else { MIXTURES_PER_STATE * self.states() })
    }

    /// Those that the `starts` relax to, apart from the `known` ones.
    pub(super) fn other_phases(
        &self,
        ln_weights: &[f64],
        starts: &[Messages],
        known: &[Solution],
    ) -> Vec<Solution> {
        let mut found: Vec<Solution> = Vec::new();
        for start in starts {
            let is_known = |messages: &Messages| {
                known.iter().chain(&found).any(|phase| phase.messages.distance(messages) < SAME_PHASE)
            };
            found.extend(self.relax(ln_weights, start, is_known));
        }
        found
    }
}
