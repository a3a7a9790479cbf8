//! Placing states along the dilution line, each within reach of the one before.

use cloudpoint_core::{
    Activities, Branch, CRITICAL_DEPTH, Condition, Continuation, Phase, ScaleFactors, SharedBox, Stop,
    Threshold,
};

use super::pilot::{Pilot, REACH};
use crate::{Kernel, Model, Tuned};

/// Distance between neighbouring states, in standard deviations of the composition.
const SPACING: f64 = 1.35;
/// Largest change of the parent density between neighbouring states.
const MAX_STRIDE: f64 = 0.06;
/// The ñ at which method A's master curve has fallen to a quarter of its height, on the outside.
const FOOT: f64 = -3.0;
/// Far more than the line needs at the largest size.
const MAX_STATES: usize = 200;
/// Outside the cloud point the new phase fades fast, so states lie this many times closer,
const METASTABLE_CROWDING: f64 = 2.5;
/// and this many reach the foot of method A's peak.
const MAX_METASTABLE_STATES: usize = 4;
/// Densities that are tried on the way out to it.
const OUTWARD_TRIALS: usize = 20;
/// A density this near the outermost one is that one.
const ROUNDING: f64 = 1e-9;
/// The first stride inwards, as a share of the density or of [`DILUTE`] if that is less. Strides
/// start small because a dilute parent's state changes with ln n.
const FIRST_STRIDE: f64 = 1e-3;
const DILUTE: f64 = 0.1;
/// They double until they are about this long, and then grow by that and one part in so many.
const STRIDE_INCREMENT: f64 = 0.002;
const STRIDE_PARTS: f64 = 10.0;
/// Pilot runs allowed for the cloud point at the far end, after the first.
const FAR_END_STEPS: u64 = 5;

/// The states that cover the dilution line from one cloud point inwards.
#[derive(Clone, Debug, PartialEq)]
pub struct Line<M: Model> {
    /// Outside the cloud point, where method A has its peak.
    pub metastable: Vec<Tuned<M>>,
    /// Inside the two-phase region, in order.
    pub coexisting: Vec<Tuned<M>>,
    /// The cloud point at the other end, unless the valley closes first.
    pub far_end: Option<Tuned<M>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stage {
    Metastable,
    Coexisting,
    FarEnd { parent: Phase, steps: u64 },
}

/// Whether a stage needs another pilot run.
#[derive(Clone, Copy, PartialEq, Eq)]
enum StageEnd {
    GoesOn,
    Finished,
}

/// A walk along the line in progress. It can be stored after any step.
#[derive(Clone, Debug, PartialEq)]
pub struct LineWalker<M: Model> {
    pub branch: Branch,
    pub cloud: Tuned<M>,
    pub pilot: Pilot<M>,
    pub stage: Stage,
    /// The parent density that the pilot stands at, once it has left the cloud point.
    pub density: Option<f64>,
    /// Where method A's curve has died away outside the cloud point.
    pub outer_density: f64,
    pub line: Line<M>,
}

impl<M: Model> LineWalker<M> {
    pub fn new(cloud: &Tuned<M>, branch: Branch) -> Self {
        Self {
            branch,
            cloud: cloud.clone(),
            pilot: cloud.pilot.clone(),
            stage: Stage::Metastable,
            density: None,
            outer_density: 0.0,
            line: Line { metastable: Vec::new(), coexisting: Vec::new(), far_end: None },
        }
    }

    pub fn updates(&self) -> u64 {
        self.pilot.updates
    }

    fn parent(&self) -> Option<Phase> {
        match self.stage {
            Stage::Metastable => self.cloud.parent,
            Stage::Coexisting => None,
            Stage::FarEnd { parent, .. } => Some(parent),
        }
    }

    /// The updates that the next step takes.
    pub fn next_cost(&self) -> u64 {
        self.pilot.cost(self.parent(), self.pilot.schedule().line_effort)
    }

    /// One short run; the line once it is complete.
    pub fn step(&mut self, kernel: Kernel) -> Option<Line<M>> {
        let run = self.pilot.run(kernel, self.parent(), self.pilot.schedule().line_effort);
        let shared_box = run.shared_box();
        let progress = match self.stage {
            Stage::Metastable => {
                if self.step_outwards(shared_box) == StageEnd::Finished {
                    let updates = self.pilot.updates;
                    self.pilot = self.cloud.pilot.clone();
                    self.pilot.updates = updates;
                    (self.stage, self.density) = (Stage::Coexisting, None);
                }
                StageEnd::GoesOn
            }
            Stage::Coexisting => self.step_inwards(shared_box),
            Stage::FarEnd { parent, steps } => self.settle_far_end(shared_box, parent, steps),
        };
        let is_full = self.line.metastable.len() + self.line.coexisting.len() >= MAX_STATES;
        (progress == StageEnd::Finished || is_full).then(|| self.line.clone())
    }

    fn continue_towards(&self, shared_box: SharedBox, condition: Condition) -> Option<Continuation> {
        shared_box.continue_towards(condition, self.branch, &self.pilot.activities, Threshold::Valley, REACH)
    }

    fn cloud_point(&self, shared_box: SharedBox) -> Option<Continuation> {
        self.continue_towards(shared_box, Condition::Cloud(self.cloud.parent?))
    }

    /// Finished once the foot of method A's peak is covered.
    fn step_outwards(&mut self, shared_box: SharedBox) -> StageEnd {
        let Some((activities, density)) = self.next_outside(shared_box) else { return StageEnd::Finished };
        self.density = Some(density);
        self.pilot.move_to(shared_box.ensemble, &activities);
        self.line.metastable.push(Tuned { pilot: self.pilot.clone(), ..self.cloud.clone() });
        let is_covered = (density - self.outer_density).abs() <= ROUNDING;
        if is_covered || self.line.metastable.len() >= MAX_METASTABLE_STATES {
            StageEnd::Finished
        } else {
            StageEnd::GoesOn
        }
    }

    /// The activities and the parent density of the next state outside the cloud point.
    fn next_outside(&mut self, shared_box: SharedBox) -> Option<(Activities, f64)> {
        let here = self.cloud_point(shared_box)?.solution;
        if self.density.is_none() {
            let factors = ScaleFactors::at(&here, shared_box.fractions)?;
            let offset = (factors.scaled_density(0.0) - FOOT) / (factors.b.abs() * here.volume);
            self.outer_density = (here.density - self.branch.inward() * offset).clamp(
                here.density / 2.0,
                (self.pilot.system.model.geometry().highest_density() + here.density) / 2.0,
            );
        }
        let from = self.density.unwrap_or(here.density);
        let (mut activities, mut reached) = (self.pilot.activities.clone(), None);
        for density in cloudpoint_core::math::linear_grid(from, self.outer_density, OUTWARD_TRIALS + 1)
            .into_iter()
            .skip(1)
        {
            let Ok(next) = shared_box.solve_unchecked(
                Condition::Average(density),
                &activities,
                Threshold::Fixed(here.threshold),
            ) else {
                break;
            };
            (activities, reached) = (next.activities, Some(density));
            if shared_box.ensemble.distance(&activities) > SPACING / METASTABLE_CROWDING {
                break;
            }
        }
        Some((activities, reached?))
    }

    /// The furthest state inwards that is still near enough to the last.
    fn next_inside(&self, shared_box: SharedBox) -> Option<Continuation> {
        let from = self.density.or_else(|| Some(self.cloud_point(shared_box)?.solution.density))?;
        let mut best: Option<Continuation> = None;
        let scale = self.pilot.system.model.geometry().density_scale();
        let mut stride = FIRST_STRIDE * from.min(DILUTE * scale);
        let mut activities = self.pilot.activities.clone();
        while stride < MAX_STRIDE * scale {
            let density = from + self.branch.inward() * stride;
            let next = shared_box.continue_towards(
                Condition::Lever(density),
                self.branch,
                &activities,
                Threshold::Valley,
                REACH,
            );
            let Some(next) = next.filter(|next| next.stop == Stop::Arrived) else { break };
            if best.is_some() && shared_box.ensemble.distance(&next.solution.activities) > SPACING {
                break;
            }
            activities = next.solution.activities.clone();
            let has_left = self.density.is_some() && !(0.0..=1.0).contains(&next.solution.xi);
            best = Some(next);
            if has_left {
                break;
            }
            stride += stride.min(STRIDE_INCREMENT * scale + stride / STRIDE_PARTS);
        }
        best
    }

    /// Finished once the valley has closed.
    fn step_inwards(&mut self, shared_box: SharedBox) -> StageEnd {
        let next = self.next_inside(shared_box).filter(|next| next.valley.depth >= CRITICAL_DEPTH);
        let Some(Continuation { solution, valley, .. }) = next else { return StageEnd::Finished };
        self.pilot.move_to(shared_box.ensemble, &solution.activities);
        if self.density.is_some() && !(0.0..=1.0).contains(&solution.xi) {
            self.stage = Stage::FarEnd { parent: solution.parent(), steps: 0 };
        }
        self.density = Some(solution.density);
        self.line.coexisting.push(Tuned { parent: None, depth: valley.depth, pilot: self.pilot.clone() });
        StageEnd::GoesOn
    }

    /// Finished once the far cloud point is tuned, or lost.
    fn settle_far_end(&mut self, shared_box: SharedBox, parent: Phase, steps: u64) -> StageEnd {
        let (condition, start) = (Condition::Cloud(parent), &self.pilot.activities);
        let found =
            shared_box.continue_towards(condition, self.branch.other(), start, Threshold::Valley, REACH);
        let Some(found) = found else { return StageEnd::Finished };
        self.pilot.move_to(shared_box.ensemble, &found.solution.activities);
        if found.stop == Stop::Arrived && steps > 0 && found.valley.depth >= CRITICAL_DEPTH {
            self.line.far_end =
                Some(Tuned { parent: Some(parent), depth: found.valley.depth, pilot: self.pilot.clone() });
            return StageEnd::Finished;
        }
        self.stage = Stage::FarEnd { parent, steps: steps + 1 };
        if steps < FAR_END_STEPS { StageEnd::GoesOn } else { StageEnd::Finished }
    }
}
