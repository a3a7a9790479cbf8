//! Placing states along the dilution line, each within reach of the one before.

use serde::{Deserialize, Serialize};

use super::{
    Tuned,
    tuner::{Pilot, REACH},
};
use crate::{
    coexistence::{Branch, CRITICAL_DEPTH, Condition, Continuation, Mixture, ScaleFactors, Stop, Threshold},
    model::lattice_gas::Kernel,
    reweighting::Phase,
};

/// Distance between neighbouring states, in standard deviations of the composition.
const SPACING: f64 = 1.35;
/// Largest change of the parent density between neighbouring states.
const MAX_STRIDE: f64 = 0.06;
/// The ñ at which method A's master curve has fallen to a quarter of its height, on the outside.
const FOOT: f64 = -3.0;
const MAX_STATES: usize = 200;

/// The states that cover the dilution line from one cloud point inwards.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Line {
    /// Outside the cloud point, where method A has its peak.
    pub metastable: Vec<Tuned>,
    /// Inside the two-phase region, in order.
    pub coexisting: Vec<Tuned>,
    /// The cloud point at the other end, unless the valley closes first.
    pub far_end: Option<Tuned>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
enum Stage {
    Metastable,
    Coexisting,
    FarEnd { parent: Phase, steps: u64 },
}

/// A walk along the line in progress. It can be stored after any step.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct LineWalker {
    end: Branch,
    cloud: Tuned,
    pilot: Pilot,
    stage: Stage,
    /// The parent density that the pilot stands at, once it has left the cloud point.
    density: Option<f64>,
    /// Where method A's curve has died away outside the cloud point.
    outer_density: f64,
    line: Line,
}

impl LineWalker {
    pub fn new(cloud: &Tuned, end: Branch) -> Self {
        Self {
            end,
            cloud: cloud.clone(),
            pilot: cloud.pilot.clone(),
            stage: Stage::Metastable,
            density: None,
            outer_density: 0.0,
            line: Line::default(),
        }
    }

    pub fn updates(&self) -> u64 {
        self.pilot.updates
    }

    /// One short run; the line once it is complete.
    pub fn step(&mut self, kernel: Kernel) -> Option<Line> {
        let parent = match self.stage {
            Stage::Metastable => self.cloud.parent,
            Stage::Coexisting => None,
            Stage::FarEnd { parent, .. } => Some(parent),
        };
        let ensemble =
            self.pilot.run(kernel, parent, if self.pilot.system.size <= 12 { 4 } else { 2 }).ensemble;
        let fractions = self.pilot.fractions();
        let mixture = Mixture { ensemble: &ensemble, fractions: &fractions };
        let goes_on = match self.stage {
            Stage::Metastable => {
                if self.step_outwards(mixture).is_none() {
                    let updates = self.pilot.updates;
                    (self.pilot, self.stage, self.density) =
                        (self.cloud.pilot.clone(), Stage::Coexisting, None);
                    self.pilot.updates = updates;
                }
                Some(())
            }
            Stage::Coexisting => self.step_inwards(mixture),
            Stage::FarEnd { parent, steps } => self.settle_far_end(mixture, parent, steps),
        };
        (goes_on.is_none() || self.line.metastable.len() + self.line.coexisting.len() >= MAX_STATES)
            .then(|| self.line.clone())
    }

    fn continue_towards(&self, mixture: Mixture, condition: Condition, reach: f64) -> Option<Continuation> {
        mixture.continue_towards(condition, self.end, &self.pilot.activities, Threshold::Valley, reach)
    }

    fn cloud_point(&self, mixture: Mixture) -> Option<Continuation> {
        self.continue_towards(mixture, Condition::Cloud(self.cloud.parent?), REACH)
    }

    /// `None` once the foot of method A's peak is covered.
    fn step_outwards(&mut self, mixture: Mixture) -> Option<()> {
        let here = self.cloud_point(mixture)?.solution;
        if self.density.is_none() {
            let factors = ScaleFactors::at(&here, mixture.fractions)?;
            let offset = (factors.scaled_density(0.0) - FOOT) / (factors.b.abs() * here.volume);
            self.outer_density = (here.density - self.end.inward() * offset)
                .clamp(here.density / 2.0, (1.0 + here.density) / 2.0);
        }
        let from = self.density.unwrap_or(here.density);
        let (mut activities, mut reached) = (self.pilot.activities.clone(), None);
        for density in crate::math::linear_grid(from, self.outer_density, 21).into_iter().skip(1) {
            let Ok(next) = mixture.solve_unchecked(
                Condition::Average(density),
                &activities,
                Threshold::Fixed(here.threshold),
            ) else {
                break;
            };
            (activities, reached) = (next.activities, Some(density));
            if mixture.ensemble.distance(&activities) > SPACING / 2.5 {
                break;
            }
        }
        self.density = Some(reached?);
        self.pilot.move_to(mixture.ensemble, &activities);
        self.line.metastable.push(Tuned { pilot: self.pilot.clone(), ..self.cloud.clone() });
        (self.line.metastable.len() < 4 && (reached? - self.outer_density).abs() > 1e-9).then_some(())
    }

    /// `None` once the valley has closed.
    fn step_inwards(&mut self, mixture: Mixture) -> Option<()> {
        let from = self.density.or_else(|| Some(self.cloud_point(mixture)?.solution.density))?;
        let mut best: Option<Continuation> = None;
        // Strides grow from very small ones, because a dilute parent's state changes with ln n.
        let mut stride = 1e-3 * from.min(0.1);
        let mut activities = self.pilot.activities.clone();
        while stride < MAX_STRIDE {
            let density = from + self.end.inward() * stride;
            let next = mixture.continue_towards(
                Condition::Lever(density),
                self.end,
                &activities,
                Threshold::Valley,
                REACH,
            );
            let Some(next) = next.filter(|next| next.stop == Stop::Arrived) else { break };
            if best.is_some() && mixture.ensemble.distance(&next.solution.activities) > SPACING {
                break;
            }
            activities = next.solution.activities.clone();
            let has_left = self.density.is_some() && !(0.0..=1.0).contains(&next.solution.xi);
            best = Some(next);
            if has_left {
                break;
            }
            stride += stride.min(0.002 + stride / 10.0);
        }
        let Continuation { solution, valley, .. } = best?;
        if valley.depth < CRITICAL_DEPTH {
            return None;
        }
        self.pilot.move_to(mixture.ensemble, &solution.activities);
        if self.density.is_some() && !(0.0..=1.0).contains(&solution.xi) {
            self.stage = Stage::FarEnd { parent: solution.parent(), steps: 0 };
        }
        self.density = Some(solution.density);
        self.line.coexisting.push(Tuned { parent: None, depth: valley.depth, pilot: self.pilot.clone() });
        Some(())
    }

    /// `None` once the far cloud point is tuned, or lost.
    fn settle_far_end(&mut self, mixture: Mixture, parent: Phase, steps: u64) -> Option<()> {
        let far = self.end.other();
        let found = mixture.continue_towards(
            Condition::Cloud(parent),
            far,
            &self.pilot.activities,
            Threshold::Valley,
            REACH,
        )?;
        self.pilot.move_to(mixture.ensemble, &found.solution.activities);
        if found.stop == Stop::Arrived && steps > 0 && found.valley.depth >= CRITICAL_DEPTH {
            self.line.far_end =
                Some(Tuned { parent: Some(parent), depth: found.valley.depth, pilot: self.pilot.clone() });
            return None;
        }
        self.stage = Stage::FarEnd { parent, steps: steps + 1 };
        (steps < 5).then_some(())
    }
}
