//! What a tuning does besides, when the parent's density is given and T is sought.

use cloudpoint_core::{CRITICAL_DEPTH, Condition, Goal, Phase, Unsolved, math::square};

use super::{
    pilot::{PilotRun, REACH},
    tuner::StepFinding,
};
use crate::{Guidance, Model, Tuner};

/// The most that T falls, as a share, after a run that found no two phases.
const COOLING: f64 = 0.04;
/// That step needs only to be a fair guess, and goes so many times as far as the others.
const COOLING_REACH: f64 = 2.0;
/// The phases change parts once the density lies more than this share of the way from the parent to the shadow.
const BEYOND_MIDDLE: f64 = 0.55;
/// The share of its first temperature that a search may fall to.
const COLDEST: f64 = 0.6;

impl Guidance {
    /// To the cloud temperature of this `density`, from a `first` guess.
    pub fn towards(density: f64, first: f64) -> Self {
        Self::Density(density, COLDEST * first)
    }
}

impl<M: Model> Tuner<M> {
    /// Until two phases have been in balance once, T stays.
    fn is_on_cloud_curve(&self) -> bool {
        self.depth_per_area > 0.0
    }

    pub(super) fn condition(&self, parent: Phase, guidance: Guidance) -> Condition {
        match guidance {
            Guidance::Density(density, _) if self.is_on_cloud_curve() => {
                Condition::CloudTemperature(parent, density)
            }
            _ => Condition::Cloud(parent),
        }
    }

    pub(super) fn may_cool_to(&self, temperature: f64, guidance: Guidance) -> bool {
        let (Guidance::Density(_, coldest), system) = (guidance, &self.pilot.system) else { return true };
        let phases = system.model.single_phases();
        temperature >= coldest
            && phases.is_none_or(|phases| phases.theory.can_cross(system.basis.species(), temperature))
    }

    /// What `finding` is worth on the way to a cloud temperature. Other tunings keep it as it is.
    pub(super) fn along_cloud_curve(
        &mut self,
        run: &PilotRun,
        finding: StepFinding,
        guidance: Guidance,
    ) -> StepFinding {
        let Guidance::Density(density, _) = guidance else { return finding };
        match finding {
            StepFinding::Reached { depth, .. } if depth < CRITICAL_DEPTH => {
                self.cool(run, guidance);
                StepFinding::Absent(Unsolved::NoPhaseSplit)
            }
            StepFinding::Absent(Unsolved::NoPhaseSplit | Unsolved::AboveCloudCurve) => {
                self.cool(run, guidance);
                finding
            }
            StepFinding::Reached { depth, .. } if !self.is_on_cloud_curve() => {
                self.depth_per_area = depth / square(self.pilot.system.model.geometry().size().side());
                self.choose_parent(density);
                StepFinding::Moving
            }
            _ => finding,
        }
    }

    fn cool(&mut self, run: &PilotRun, guidance: Guidance) {
        let (ensemble, here) = (run.shared_box().ensemble, &self.pilot.activities);
        let shares = std::iter::successors(Some(COOLING), |share| Some(share / 2.0)).take(8);
        let colder =
            shares.map(|share| here.at_temperature((1.0 - share) * here.temperature())).find(|colder| {
                ensemble.distance(colder) <= COOLING_REACH * REACH
                    && self.may_cool_to(colder.temperature(), guidance)
            });
        colder.into_iter().for_each(|colder| self.pilot.move_to(ensemble, &colder));
    }

    /// A rough theory misplaces the critical density, and so may take the wrong phase for the parent.
    fn choose_parent(&mut self, density: f64) {
        let exact = self.final_model.single_phases().filter(|phases| !phases.medium.is_rough());
        let (Goal::Cloud(branch), None) = (self.goal, exact) else { return };
        let (peaks, parent) = (self.pilot.peak_densities(), branch.usual_parent());
        let scale = self.final_model.geometry().density_scale();
        let [own, shadow] = [parent, parent.other()].map(|phase| scale * peaks[phase.index()]);
        if (density - own) / (shadow - own) > BEYOND_MIDDLE {
            self.goal = Goal::Cloud(branch.other());
        }
    }
}
