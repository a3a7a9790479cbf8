//! Independent blocks of samples, and equations solved on them with each left out.

use std::sync::Arc;

use crate::{
    CRITICAL_DEPTH, Composition, Condition, Ensemble, Estimate, FreeVolume, Jackknife, MeanField, Route,
    SharedBox, Size, Source, Threshold, TwoPhases, Unsolved, Valley,
    analysis::results::{Bins, coarse_bins},
    resample,
};

/// What all results from one set of samples share.
#[derive(Debug)]
pub struct Origin {
    pub temperature: Estimate,
    /// `None` for imported data.
    pub size: Option<Size>,
    pub composition: Composition,
    /// For the species of that composition.
    pub mean_field: Option<Arc<dyn MeanField>>,
}

/// A source with its full ensemble, and the parent to analyse it for.
pub struct Blocks {
    source: Box<dyn Source>,
    pub(crate) ensemble: Ensemble,
    pub(crate) origin: Arc<Origin>,
    free_volume: Option<FreeVolume>,
}

impl Blocks {
    pub fn new(source: impl Source + 'static, origin: &Arc<Origin>) -> Arc<Self> {
        Self::with_free_volume(source, origin, None)
    }

    pub fn with_free_volume(
        source: impl Source + 'static,
        origin: &Arc<Origin>,
        free_volume: Option<FreeVolume>,
    ) -> Arc<Self> {
        Arc::new(Self {
            free_volume,
            ensemble: source.ensemble(None),
            source: Box::new(source),
            origin: Arc::clone(origin),
        })
    }

    pub(crate) fn count(&self) -> usize {
        self.source.blocks()
    }

    /// All blocks but one, merged.
    pub(crate) fn without(&self, block: usize) -> Arc<Self> {
        let rest = Jackknife { full: self.source.ensemble(Some(block)), replicas: Vec::new() };
        Self::with_free_volume(rest, &self.origin, self.free_volume.as_ref().map(|all| all.without(block)))
    }

    /// Gives `solution` its free volumes, from all blocks or all but one.
    pub(crate) fn probe(&self, solution: &mut TwoPhases, omitted: Option<usize>) {
        let Some(all) = &self.free_volume else { return };
        let rest = omitted.map(|block| all.without(block));
        solution.free_volumes =
            [&solution.gas, &solution.liquid].map(|phase| rest.as_ref().unwrap_or(all).of(phase));
    }

    pub(crate) fn shared_box(&self) -> SharedBox<'_> {
        self.on(&self.ensemble)
    }

    pub(crate) fn on<'a>(&'a self, ensemble: &'a Ensemble) -> SharedBox<'a> {
        SharedBox { ensemble, fractions: &self.origin.composition.fractions }
    }

    /// See [`resample`].
    pub(crate) fn resample<T: Send + Sync>(
        &self,
        results: Vec<T>,
        redo: impl Fn(SharedBox, &T) -> Option<T> + Sync,
    ) -> Vec<Jackknife<T>> {
        resample(self.source.as_ref(), results, |ensemble, full| redo(self.on(ensemble), full))
    }

    /// Solves each state's own condition again with each block left out.
    pub(crate) fn resample_states(&self, states: Vec<State>, threshold: Threshold) -> Vec<Jackknife<State>> {
        let mut resampled = self.resample(states, |shared_box, full| {
            let TwoPhases { condition, activities, .. } = &full.solution;
            // Method A borrows its n*, and keeps it.
            let threshold = if let Condition::Average(_) = condition {
                Threshold::Fixed(full.solution.threshold)
            } else {
                threshold
            };
            Some(State::new(
                shared_box.ensemble,
                shared_box.solve_again(*condition, activities, threshold).ok()?,
            ))
        });
        for Jackknife { full, replicas } in &mut resampled {
            self.probe(&mut full.solution, None);
            replicas
                .iter_mut()
                .enumerate()
                .for_each(|(block, state)| self.probe(&mut state.solution, Some(block)));
        }
        resampled
    }
}

/// A solution with its p(n).
#[derive(Clone, Debug)]
pub(crate) struct State {
    pub solution: TwoPhases,
    pub valley: Option<Valley>,
    pub histogram: Bins,
    /// For each species, the change of its ln z that was reweighted to first order in its count.
    pub linear_steps: Vec<f64>,
}

impl State {
    pub fn new(ensemble: &Ensemble, solution: TwoPhases) -> Self {
        let profile = ensemble.combined_near(&solution.activities).at(&solution.activities);
        let parent = solution.phase(solution.parent());
        let fractions: Vec<f64> = parent.counts().iter().map(|count| count / parent.total_count()).collect();
        let linear_step = |species| ensemble.linear_step(&solution.activities, species, &fractions);
        Self {
            histogram: coarse_bins(&profile, ensemble.volume),
            valley: Valley::find(&profile),
            linear_steps: (0..fractions.len()).map(linear_step).collect(),
            solution,
        }
    }

    /// Separate phases have no p(n).
    pub fn apart(solution: TwoPhases) -> Self {
        Self { solution, valley: None, histogram: Bins::new(), linear_steps: Vec::new() }
    }

    /// NaN for separate phases.
    pub fn depth(&self) -> f64 {
        let without_valley = if self.solution.route == Route::Separate { f64::NAN } else { 0.0 };
        self.valley.map_or(without_valley, |valley| valley.depth)
    }

    /// Refuses a solution of the equations that is not one of two phases.
    pub fn coexisting(self) -> Result<Self, Unsolved> {
        if !(0.0..=1.0).contains(&self.solution.xi) {
            Err(Unsolved::OutsideCoexistence)
        } else if self.depth() < CRITICAL_DEPTH {
            Err(Unsolved::NoPhaseSplit)
        } else {
            Ok(self)
        }
    }

    /// Whether p(n), as it stands, rises away from n* on both sides.
    pub fn has_two_peaks(&self) -> bool {
        let threshold = self.solution.threshold_density();
        let (gas, liquid) =
            self.histogram.split_at(self.histogram.partition_point(|point| point.0 < threshold));
        let rises_from = |side: &[(f64, f64)], edge: Option<&(f64, f64)>| {
            edge.is_some_and(|edge| side.iter().any(|point| point.1 > edge.1))
        };
        rises_from(gas, gas.last()) && rises_from(liquid, liquid.first())
    }
}
