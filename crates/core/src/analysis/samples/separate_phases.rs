//! Results from phases that were each simulated alone.

use std::sync::Arc;

use rayon::prelude::*;

use super::slide::{Slide, changed};
use crate::{
    Activities, Branch, CloudPoint, Coexistence, Condition, FitError, FreeVolume, Jackknife, Method,
    MethodACurve, Origin, Phase, SeparateBoxes, Sphere, TwoPhases, Unsolved,
    analysis::{blocks::State, results::resampled_cloud::Cloud},
    equilibrium::Response,
    math::{difference, largest},
    strain_of,
};

/// The furthest that any ln z is taken from where it was simulated. Tuning leaves a tenth of it or less.
const REACH: f64 = 0.05;

/// The same for phases that know their own `strain`.
pub(super) fn require_reach(
    solved: &Activities,
    simulated: &Activities,
    strain: Option<f64>,
) -> Result<(), Unsolved> {
    let ln_activities = solved.ln_activities().to_vec();
    let step = largest(difference(&ln_activities, simulated.ln_activities()).into_iter().map(f64::abs));
    if strain.unwrap_or(step / REACH) > 1.0 { Err(Unsolved::PoorOverlap { ln_activities }) } else { Ok(()) }
}

/// What the blocks of one phase of spheres ended with.
#[derive(Clone, Default)]
pub struct Configurations {
    /// Those of the first block.
    pub pictures: Arc<[Vec<Sphere>]>,
    pub free_volume: Option<FreeVolume>,
}

/// Both phases at one simulated state.
#[derive(Clone)]
pub struct MeasuredPair {
    pub pairs: Jackknife<SeparateBoxes>,
    /// Where they were simulated, and the liquid's share that tuning found there.
    pub activities: Activities,
    pub xi: f64,
    pub configurations: [Configurations; 2],
}

/// A state of the dilution line that was planned.
#[derive(Clone)]
pub struct LineState {
    pub method: Method,
    pub density: f64,
    pub measured: Result<MeasuredPair, Unsolved>,
}

/// All that was sampled for one cloud point.
#[derive(Clone)]
pub struct SeparateRuns {
    pub origin: Arc<Origin>,
    pub parent: Phase,
    pub cloud: MeasuredPair,
    /// By theory, the change of each phase's ln ρ when T rises by its own error, if it has one.
    pub warming: Option<[Vec<f64>; 2]>,
    /// For a cloud temperature.
    pub slide: Option<Slide>,
    /// Method A's, with its parent density.
    pub peak: Result<(f64, MeasuredPair), Unsolved>,
    pub line: Result<Vec<LineState>, Unsolved>,
}

impl MeasuredPair {
    fn solve(&self, condition: Condition) -> Result<TwoPhases, Unsolved> {
        let solution =
            self.pairs.full.solve(condition, &self.activities, self.xi).ok_or(Unsolved::NotConverged)?;
        let strain = strain_of(&self.pairs.full.phases, solution.activities.ln_activities());
        require_reach(&solution.activities, &self.activities, strain)?;
        Ok(solution)
    }

    /// A result that fails in any replica has no errors.
    fn resample<T: Send + Sync>(
        &self,
        full: T,
        redo: impl Fn(&SeparateBoxes, &T) -> Option<T> + Sync,
    ) -> Jackknife<T> {
        let replicas: Option<Vec<T>> = self.pairs.replicas.par_iter().map(|pair| redo(pair, &full)).collect();
        Jackknife { full, replicas: replicas.unwrap_or_default() }
    }

    fn with_errors(&self, origin: &Arc<Origin>, solution: TwoPhases) -> Coexistence {
        let mut states = self.resample(State::apart(solution), |pair, State { solution, .. }| {
            pair.solve(solution.condition, &solution.activities, solution.xi).map(State::apart)
        });
        self.probe(&mut states.full.solution, None);
        states
            .replicas
            .iter_mut()
            .enumerate()
            .for_each(|(block, state)| self.probe(&mut state.solution, Some(block)));
        Coexistence::new(origin, states)
    }

    /// Gives `solution` its free volumes, from all blocks or all but one.
    fn probe(&self, solution: &mut TwoPhases, omitted: Option<usize>) {
        for (phase, own) in [Phase::Gas, Phase::Liquid].into_iter().zip(&self.configurations) {
            let Some(all) = &own.free_volume else { continue };
            let rest = omitted.map(|block| all.without(block));
            solution.free_volumes[phase.index()] = rest.as_ref().unwrap_or(all).of(solution.phase(phase));
        }
    }

    fn omit(&mut self, block: usize) {
        if block < self.pairs.replicas.len() {
            self.pairs.full = self.pairs.replicas.swap_remove(block);
        }
        self.pairs.replicas.clear();
        for own in &mut self.configurations {
            own.free_volume = own.free_volume.as_ref().map(|all| all.without(block));
        }
    }
}

impl LineState {
    pub(crate) fn solve(&self) -> Result<TwoPhases, Unsolved> {
        let solution =
            self.measured.as_ref().map_err(Clone::clone)?.solve(self.method.condition(self.density))?;
        State::apart(solution).coexisting().map(|state| state.solution)
    }
}

impl SeparateRuns {
    pub(crate) fn blocks(&self) -> usize {
        self.cloud.pairs.replicas.len()
    }

    /// All blocks but one, merged.
    pub(crate) fn without(&self, block: usize) -> Self {
        let mut runs = self.clone();
        let line = runs.line.iter_mut().flatten().flat_map(|state| &mut state.measured);
        let peak = runs.peak.iter_mut().map(|peak| &mut peak.1);
        line.chain(peak).chain([&mut runs.cloud]).for_each(|measured| measured.omit(block));
        runs
    }

    pub(crate) fn cloud(&self, branch: Branch) -> Result<Cloud, Unsolved> {
        let solution = self.cloud.solve(Condition::Cloud(self.parent))?;
        if !self.cloud.pairs.full.is_on(&solution, branch) {
            return Err(Unsolved::NotConverged);
        }
        let state = self.cloud.with_errors(&self.origin, solution);
        let (states, solution) = (&state.solved.states, &state.solved.states.full.solution);
        if let Some(slide) = &self.slide {
            let states = states.map(|state| State::apart(slide.moved(&state.solution, 1.0)));
            let overshot = slide.moved(solution, 1.0 + slide.doubt);
            return Ok(Cloud::apart(Coexistence::new(&self.origin, states), Some(overshot)));
        }
        let warmer = self.warming.as_ref().map(|changes| changed(solution, changes, 1.0));
        Ok(Cloud::apart(state, warmer))
    }

    pub(crate) fn method_a(&self, by_b: &CloudPoint) -> Result<MethodACurve, Unsolved> {
        let (density, peak) = self.peak.as_ref().map_err(|reason| match reason {
            // In a nearly full lattice the peak is narrower than the rounding of n.
            Unsolved::NotConverged => Unsolved::NoPeak(FitError::NoPeak),
            other => other.clone(),
        })?;
        let responses = peak.pairs.full.trace_peak(&peak.solve(Condition::Average(*density))?, self.parent);
        let resample = |response| {
            peak.resample(response, |pair, Response { solution, point }| {
                Response::of_pair(pair, point.density, solution, self.parent)
            })
        };
        let state_at = |near: &TwoPhases, density: f64| {
            let solution = peak.pairs.full.solve(Condition::Average(density), &near.activities, near.xi);
            peak.with_errors(&self.origin, solution.unwrap_or_else(|| near.clone()))
        };
        Ok(MethodACurve::fitted(by_b, &responses.into_iter().map(resample).collect::<Vec<_>>(), state_at))
    }

    /// Each state of the line is a simulation of its own, so only the planned ones are known.
    pub(crate) fn state(&self, method: Method, density: f64) -> Result<Coexistence, Unsolved> {
        let line = self.line.as_ref().map_err(Clone::clone)?;
        let state = line.iter().find(|state| (state.method, state.density) == (method, density));
        let state = state.ok_or_else(|| Unsolved::NotSampled {
            what: format!("method {method} at parent density {density}, since separate phases are simulated state by state"),
            remedy: format!(
                "add `.parent_densities(&[{density}])`{} to the simulation",
                if method == Method::A { " and `.method_a()`" } else { "" }
            ),
        })?;
        let solution = state.solve()?;
        Ok(state.measured.as_ref().map_err(Clone::clone)?.with_errors(&self.origin, solution))
    }
}
