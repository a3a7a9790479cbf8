//! Phases that coexist by some model's theory, whose own account of a phase is `P`.

use cloudpoint_core::{Activities, PhaseChange};
use cloudpoint_sampling::{ExpectedBoundary, ExpectedPhase, PairGuess, PhaseGuess, PhaseSet};

/// Phases that coexist, and make up the parent.
#[derive(Clone, Debug)]
pub(crate) struct Split<P> {
    pub ln_activities: Vec<f64>,
    /// The parent's.
    pub density: f64,
    pub phases: Vec<P>,
    pub shares: Vec<f64>,
}

impl<P: Clone> Split<P> {
    /// With `phase` in front, and no volume for it.
    pub fn behind(&self, phase: &P) -> Self {
        let mut split = self.clone();
        split.phases.insert(0, phase.clone());
        split.shares.insert(0, 0.0);
        split
    }

    pub fn without(&self, phase: usize) -> Self {
        let mut split = self.clone();
        split.phases.remove(phase);
        split.shares.remove(phase);
        split
    }

    /// Its first two phases, in this `order`.
    pub fn pair(&self, temperature: f64, order: [usize; 2], guess: impl Fn(&P) -> PhaseGuess) -> PairGuess {
        PairGuess {
            activities: Activities::new(&self.ln_activities, temperature),
            phases: order.map(|phase| guess(&self.phases[phase])),
            density: self.density,
            xi: self.shares[order[1]],
        }
    }

    /// All of them. What is `expected` of each may depend on its share.
    pub fn set(&self, temperature: f64, expected: impl Fn(&P, f64) -> ExpectedPhase) -> PhaseSet {
        PhaseSet {
            activities: Activities::new(&self.ln_activities, temperature),
            density: self.density,
            phases: self
                .phases
                .iter()
                .zip(&self.shares)
                .map(|(phase, &share)| expected(phase, share))
                .collect(),
            shares: self.shares.clone(),
        }
    }
}

/// Where the first phase of a split appears or vanishes.
#[derive(Clone, Debug)]
pub(crate) struct Boundary<P> {
    pub split: Split<P>,
    pub change: PhaseChange,
    /// Whether it does so continuously. The split is then the nearest that has it.
    pub is_critical: bool,
}

impl<P> Boundary<P> {
    pub fn expected(&self, set: impl Fn(&Split<P>) -> PhaseSet) -> ExpectedBoundary {
        ExpectedBoundary { set: set(&self.split), change: self.change, is_critical: self.is_critical }
    }
}
