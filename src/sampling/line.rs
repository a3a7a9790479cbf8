//! Placing states along the dilution line, each within reach of the one before.

use serde::{Deserialize, Serialize};

use super::{
    Tuned,
    tuner::{Probe, REACH},
};
use crate::{
    coexistence::{Approach, CRITICAL_DEPTH, Condition, End, Mixture, Progress, ScaleFactors, Threshold},
    math::ln,
    model::lattice_gas::Kernel,
    reweighting::Phase,
};

/// Distance between neighbouring states, in standard deviations of the composition.
const SPACING: f64 = 1.35;
/// Largest change of the parent density between neighbouring states.
const MAX_STRIDE: f64 = 0.06;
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
pub(crate) struct Walker {
    end: End,
    cloud: Tuned,
    probe: Probe,
    stage: Stage,
    /// The parent density that the probe stands at, once it has left the cloud point.
    density: Option<f64>,
    /// Where method A's curve has died away outside the cloud point.
    outer_density: f64,
    line: Line,
}

impl Walker {
    pub fn new(cloud: &Tuned, end: End) -> Self {
        Self {
            end,
            cloud: cloud.clone(),
            probe: cloud.probe.clone(),
            stage: Stage::Metastable,
            density: None,
            outer_density: 0.0,
            line: Line::default(),
        }
    }

    pub fn updates(&self) -> u64 {
        self.probe.updates
    }

    /// One short run; the line once it is complete.
    pub fn step(&mut self, kernel: Kernel) -> Option<Line> {
        let parent = match self.stage {
            Stage::Metastable => self.cloud.parent,
            Stage::Coexisting => None,
            Stage::FarEnd { parent, .. } => Some(parent),
        };
        let ensemble =
            self.probe.sound(kernel, parent, if self.probe.system.size <= 12 { 4 } else { 2 }).ensemble;
        let fractions = self.probe.fractions();
        let mixture = Mixture { ensemble: &ensemble, fractions: &fractions };
        let goes_on = match self.stage {
            Stage::Metastable => {
                if self.step_outwards(mixture).is_none() {
                    let updates = self.probe.updates;
                    (self.probe, self.stage, self.density) =
                        (self.cloud.probe.clone(), Stage::Coexisting, None);
                    self.probe.updates = updates;
                }
                Some(())
            }
            Stage::Coexisting => self.step_inwards(mixture),
            Stage::FarEnd { parent, steps } => self.settle_far_end(mixture, parent, steps),
        };
        (goes_on.is_none() || self.line.metastable.len() + self.line.coexisting.len() >= MAX_STATES)
            .then(|| self.line.clone())
    }

    fn approach(&self, mixture: Mixture, condition: Condition, reach: f64) -> Option<Approach> {
        mixture.approach(condition, self.end, &self.probe.field, Threshold::Valley, reach)
    }

    fn cloud_point(&self, mixture: Mixture) -> Option<Approach> {
        self.approach(mixture, Condition::Cloud(self.cloud.parent?), REACH)
    }

    /// `None` once the foot of method A's peak is covered.
    fn step_outwards(&mut self, mixture: Mixture) -> Option<()> {
        let here = self.cloud_point(mixture)?.solution;
        if self.density.is_none() {
            let ScaleFactors { a, b } = ScaleFactors::at(&here, mixture.fractions)?;
            let offset = (ln(a * here.volume) + 3.0) / (b.abs() * here.volume);
            self.outer_density = (here.density - self.end.inward() * offset)
                .clamp(here.density / 2.0, (1.0 + here.density) / 2.0);
        }
        let from = self.density.unwrap_or(here.density);
        let (mut field, mut reached) = (self.probe.field.clone(), None);
        for density in crate::math::linear_grid(from, self.outer_density, 21).into_iter().skip(1) {
            let Ok(next) = mixture.solve_unchecked(
                Condition::Average(density),
                &field,
                Threshold::Fixed(here.threshold),
            ) else {
                break;
            };
            (field, reached) = (next.field, Some(density));
            if mixture.ensemble.distance(&field) > SPACING / 2.5 {
                break;
            }
        }
        self.density = Some(reached?);
        self.probe.move_to(mixture.ensemble, &field);
        self.line.metastable.push(Tuned { probe: self.probe.clone(), ..self.cloud.clone() });
        (self.line.metastable.len() < 4 && (reached? - self.outer_density).abs() > 1e-9).then_some(())
    }

    /// `None` once the valley has closed.
    fn step_inwards(&mut self, mixture: Mixture) -> Option<()> {
        let from = self.density.or_else(|| Some(self.cloud_point(mixture)?.solution.density))?;
        let mut best: Option<Approach> = None;
        // Strides grow from very small ones, because a dilute parent's state changes with ln n.
        let mut stride = 1e-3 * from.min(0.1);
        let mut field = self.probe.field.clone();
        while stride < MAX_STRIDE {
            let density = from + self.end.inward() * stride;
            let next =
                mixture.approach(Condition::Lever(density), self.end, &field, Threshold::Valley, REACH);
            let Some(next) = next.filter(|next| next.progress == Progress::Arrived) else { break };
            if best.is_some() && mixture.ensemble.distance(&next.solution.field) > SPACING {
                break;
            }
            field = next.solution.field.clone();
            let has_left = self.density.is_some() && !(0.0..=1.0).contains(&next.solution.xi);
            best = Some(next);
            if has_left {
                break;
            }
            stride += stride.min(0.002 + stride / 10.0);
        }
        let Approach { solution, valley, .. } = best?;
        if valley.depth < CRITICAL_DEPTH {
            return None;
        }
        self.probe.move_to(mixture.ensemble, &solution.field);
        if self.density.is_some() && !(0.0..=1.0).contains(&solution.xi) {
            self.stage = Stage::FarEnd { parent: solution.parent(), steps: 0 };
        }
        self.density = Some(solution.density);
        self.line.coexisting.push(Tuned { parent: None, depth: valley.depth, probe: self.probe.clone() });
        Some(())
    }

    /// `None` once the far cloud point is tuned, or lost.
    fn settle_far_end(&mut self, mixture: Mixture, parent: Phase, steps: u64) -> Option<()> {
        let far = if self.end == End::Dilute { End::Dense } else { End::Dilute };
        let found =
            mixture.approach(Condition::Cloud(parent), far, &self.probe.field, Threshold::Valley, REACH)?;
        self.probe.move_to(mixture.ensemble, &found.solution.field);
        if found.progress == Progress::Arrived && steps > 0 && found.valley.depth >= CRITICAL_DEPTH {
            self.line.far_end =
                Some(Tuned { parent: Some(parent), depth: found.valley.depth, probe: self.probe.clone() });
            return None;
        }
        self.stage = Stage::FarEnd { parent, steps: steps + 1 };
        (steps < 5).then_some(())
    }
}
