//! What a model supplies so that any number of its phases can be found, and simulated each alone.

use std::sync::Arc;

use cloudpoint_core::{Activities, MeanField, PhaseChange, Species, Sphere, Unsolved};

use crate::{ExpectedRun, PairGuess, PhaseSampler, single_phase::stream::confined_burn_in};

/// One phase by theory or by a pilot run, as a sampler needs it.
#[derive(Clone, Debug, PartialEq)]
pub struct ExpectedPhase {
    /// Of each species.
    pub densities: Vec<f64>,
    /// Where they sit, in the model's own terms.
    pub layout: Vec<f64>,
    /// From 0, where nothing fluctuates, to 1 at the spinodal.
    pub softness: f64,
    pub is_chessboard: bool,
}

/// Phases that coexist by theory, and make up a parent.
#[derive(Clone, Debug, PartialEq)]
pub struct PhaseSet {
    pub activities: Activities,
    /// The parent's.
    pub density: f64,
    pub phases: Vec<ExpectedPhase>,
    /// Of the volume.
    pub shares: Vec<f64>,
}

/// Where the first phase of a set appears or vanishes, by theory.
#[derive(Clone, Debug)]
pub struct ExpectedBoundary {
    pub set: PhaseSet,
    pub change: PhaseChange,
    /// Whether it splits off another continuously. The set is then the nearest one that has both.
    pub is_critical: bool,
}

/// A theory of one parent at one temperature.
pub trait IsothermTheory: Send + Sync {
    /// The stable phases of a sample.
    fn flash(&self, density: f64) -> Option<PhaseSet>;

    /// Along the whole dilution line, by rising density.
    fn boundaries(&self) -> Arc<[ExpectedBoundary]>;

    /// Every phase at these activities that is neither among the `present` nor the `known` ones, with
    /// the excess of its P/T over the present ones'.
    fn rivals(
        &self,
        activities: &Activities,
        present: &[&ExpectedPhase],
        known: &[&ExpectedPhase],
    ) -> Vec<(ExpectedPhase, f64)>;
}

/// What a run shows of one phase, besides its equation of state.
#[derive(Clone, Debug)]
pub struct Review {
    /// As it turned out.
    pub phase: ExpectedPhase,
    /// Each phase that it has a wall against, and its distance from that wall in its own standard deviations.
    pub margins: Vec<(usize, f64)>,
    /// Its largest fluctuation, over that of an ideal mixture.
    pub susceptibility: f64,
    /// The share of sweeps in which its known reference state, which should meet no wall, met one.
    pub early_walls: f64,
    /// Whether it takes so few particles in that a pilot run may have missed them all.
    pub is_sluggish: bool,
}

/// A sampler that keeps to its own side of a wall halfway to each other phase.
///
/// Its order parameter is 0 at its phase and 1 at the nearest other, and tells where a refused move would have gone.
pub trait ConfinedSampler: PhaseSampler {
    /// With the phase as it is expected at these `activities`, if it can be followed there.
    fn review(&self, sums: &[f64], activities: &Activities) -> Review;

    /// Why blocks that ended as `configurations` have not sampled a fluid in equilibrium, if they have not.
    fn diagnose(&self, _configurations: &[&[u8]], _sums: &[f64]) -> Option<Unsolved> {
        None
    }

    /// The particles of those of its boxes that are like the phase.
    fn spheres(&self, _configuration: &[u8]) -> Vec<Vec<Sphere>> {
        Vec::new()
    }
}

pub trait ManyPhases: Send + Sync {
    fn theory(&self, species: &Species, temperature: f64) -> Box<dyn IsothermTheory>;

    fn mean_field(&self, _species: &Species, _temperature: f64) -> Option<Arc<dyn MeanField>> {
        None
    }

    /// Both phases of a guess of the model's two-phase theory.
    fn pair(&self, species: &Species, guess: &PairGuess) -> Vec<ExpectedPhase>;

    /// For phase number `own`.
    fn sampler(
        &self,
        species: &Species,
        activities: &Activities,
        phases: &[ExpectedPhase],
        own: usize,
    ) -> Box<dyn ConfinedSampler>;

    /// One phase in the place of two, in which the second has this `weight`. With itself, a phase loses its order.
    fn merged(&self, first: &ExpectedPhase, second: &ExpectedPhase, weight: f64) -> ExpectedPhase;

    /// Attempted updates in one sweep of all `phases`. A soft one gets more, and then takes no more sweeps to relax.
    fn updates_per_sweep(&self, species: &Species, phases: &[ExpectedPhase]) -> u64;

    /// The same for one phase that is not yet known.
    fn usual_updates_per_sweep(&self, species: &Species) -> u64;

    /// What these two phases take alone, if that depends much on the state. The route is then chosen by it.
    fn expected_run(&self, _species: &Species, _pair: &PairGuess) -> Option<ExpectedRun> {
        None
    }

    /// The sweeps that each block discards.
    fn burn_in(&self, phases: &[ExpectedPhase]) -> u64 {
        confined_burn_in(phases)
    }
}
