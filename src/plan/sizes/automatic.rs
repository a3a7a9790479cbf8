//! The part of a plan whose sizes, or whose temperatures too, are the plan's own choice.

use std::f64::consts::{PI, SQRT_2};

use cloudpoint_core::{
    Branch, CurveScales, Estimate, Floor, Goal, Growth, Result, Status, TRUSTED_DEPTH, Unsolved,
    math::{Ranked, square},
};
use cloudpoint_sampling::{Condensation, Model};

use super::{Grown, SizeLadder};
use crate::{
    plan::{
        Choice, Study, Target, cost,
        diagram::{DEEP, Found, Placed, Placement, TrialResult, Tried},
        point::{Case, CasePlanner, PlannedPoint},
    },
    store::Store,
};

/// Which size, from 0, must lack a cloud point before none is reported. A diagram tries again nearby.
pub(crate) const CONVINCING_RUNG: usize = 3;
const CONVINCING_RUNG_IN_DIAGRAM: usize = 2;
/// With no neighbour's valley to go by. A broad parent's dense end is near-critical for long, and dear to refute.
const CONVINCING_RUNG_OF_BLIND_LIQUID: usize = 1;
/// Bounds a diagram whose points never settle.
const MOST_GENERATIONS: usize = 24;
/// For the cost: the sizes that a usual point takes.
pub(crate) const USUAL_SIZES: usize = 3;
/// The generations of a usual diagram, and each branch's points near the top and below.
const USUAL_GENERATIONS: usize = 7;
const USUAL_POINTS: (f64, f64) = (2.5, 8.0);

/// What a diagram needs besides its points.
#[derive(Clone, Debug)]
pub(crate) struct Outline {
    pub scales: CurveScales,
    pub floors: Vec<(Branch, Floor)>,
}

pub(crate) struct Chosen<M: Model> {
    /// By rising temperature, then size.
    pub isotherms: Vec<PlannedPoint<M>>,
    /// By rising temperature.
    pub growths: Vec<Growth>,
    pub outline: Option<Outline>,
    /// A guess at the cost of what is not yet placed.
    pub deferred_updates: f64,
}

struct GrownPoint<M: Model> {
    temperature: Estimate,
    branch: Branch,
    grown: Grown<M>,
}

pub(crate) struct Automatic<'a, 'b, M> {
    pub study: &'a Study<M>,
    pub case_planner: &'b mut CasePlanner<'a, M>,
}

impl<'a, M: Model> Automatic<'a, '_, M> {
    /// Cloud points at the user's temperatures.
    pub fn at(&mut self, temperatures: &[Estimate]) -> Result<Chosen<M>> {
        let mut points = Vec::new();
        for &temperature in temperatures {
            for &branch in &self.study.settings.branches {
                let placed = Placed { temperature: temperature.value, branch, looseness: 1.0, tension: None };
                points.push(self.grow(temperature, placed)?);
            }
        }
        let open = points.iter().filter(|point| point.grown.is_open()).count();
        Ok(chosen(points, None, open as f64 * self.cost_of_point(USUAL_SIZES)))
    }

    /// The whole diagram, a generation of temperatures at a time. Each waits for all before it, so
    /// that it does not depend on the order of the work.
    pub fn diagram(&mut self) -> Result<Chosen<M>> {
        let Study { settings, clouds, .. } = self.study;
        let (model, scales, targets) = (&clouds[0].model, self.scales(), self.affordable());
        let allows =
            |temperature| model.check(&settings.parent, temperature, Goal::Cloud(Branch::Gas)).is_ok();
        let placement = Placement {
            guess: self.case_planner.lifted_guess(model),
            fractionation: self.case_planner.fractionation(model),
            has_dear_points: self.has_dear_points(),
            largest_side: targets[targets.len() - 1].side(),
            coupling: settings.coupling,
            branches: &settings.branches,
            allows: &allows,
        };
        let (mut points, mut trials, mut open_generation) = (Vec::new(), Vec::new(), None);
        for generation in 0..MOST_GENERATIONS {
            let grow = |placed: Placed| self.grow(Estimate::exact(placed.temperature), placed);
            let new = placement.next(&trials).into_iter().map(grow).collect::<Result<Vec<_>>>()?;
            let (is_whole, is_open) = (new.is_empty(), new.iter().any(|point| point.grown.is_open()));
            trials.extend(new.iter().map(|point| self.trial(point, scales)));
            points.extend(new);
            open_generation = is_open.then_some(generation);
            if is_whole || is_open {
                break;
            }
        }
        let floor = |branch| match open_generation {
            Some(_) => Floor::Unfinished,
            None => placement.colder(&trials, branch).err().unwrap_or(Floor::Coldest),
        };
        let floors = settings.branches.iter().map(|&branch| (branch, floor(branch))).collect();
        let share_left = open_generation.map_or(0.0, |done| 1.0 - done as f64 / USUAL_GENERATIONS as f64);
        let per_branch =
            USUAL_POINTS.0 * self.cost_of_point(targets.len()) + USUAL_POINTS.1 * self.cost_of_point(2);
        let deferred = share_left.max(0.0) * per_branch * settings.branches.len() as f64;
        Ok(chosen(points, Some(Outline { scales, floors }), deferred))
    }

    fn affordable(&mut self) -> &'a [Target<M>] {
        affordable(self.study, self.case_planner)
    }

    /// Of one that takes so many sizes.
    fn cost_of_point(&mut self, sizes: usize) -> f64 {
        let (settings, targets) = (&self.study.settings, self.affordable());
        let sizes = if settings.sizes == Choice::Given { targets.len() } else { sizes };
        targets.iter().take(sizes).map(|target| self.case_planner.usual_cost(target, Branch::Gas)).sum()
    }

    fn grow(&mut self, temperature: Estimate, placed: Placed) -> Result<GrownPoint<M>> {
        let (Placed { branch, looseness, tension, .. }, settings) = (placed, &self.study.settings);
        let mut targets = self.affordable();
        let is_dispensable = settings.placement == Choice::Automatic;
        let convincing = match (is_dispensable, branch, tension) {
            (false, ..) => CONVINCING_RUNG,
            (true, Branch::Liquid, None) => CONVINCING_RUNG_OF_BLIND_LIQUID,
            (true, ..) => CONVINCING_RUNG_IN_DIAGRAM,
        };
        let is_expected = self.case_planner.may_separate(&targets[0].model, temperature.value, branch);
        let convincing_side =
            if is_expected { targets[convincing.min(targets.len() - 1)].side() } else { 0.0 };
        // A colder neighbour shows which sizes would have no valley.
        let is_too_small =
            |target: &Target<M>| tension.is_some_and(|t| t * square(target.side()) < TRUSTED_DEPTH);
        while settings.sizes == Choice::Automatic && targets.len() > 2 && is_too_small(&targets[0]) {
            targets = &targets[1..];
        }
        let rungs = SizeLadder { targets, convincing_side, looseness, is_dispensable };
        let case = |target: &Target<M>| {
            self.case_planner.case(target, temperature, Goal::Cloud(branch), settings.route)
        };
        let grown = if settings.sizes == Choice::Given { rungs.all(case) } else { rungs.grow(case) }?;
        Ok(GrownPoint { temperature, branch, grown })
    }

    fn trial(&self, GrownPoint { temperature, branch, grown }: &GrownPoint<M>, scales: CurveScales) -> Tried {
        let outcome = match grown.best() {
            Ok(point) => TrialResult::Found(Found {
                density: point.sampled.density.value / scales.highest_density,
                shadow_density: point.sampled.shadow_density.value / scales.highest_density,
                shadow_mean_sigma: point.sampled.shadow_mean_sigma.value,
                tension: point.valley_depth.map(|depth| depth / square(point.side)),
            }),
            Err(Some(Status::NoCoexistence)) => TrialResult::OnePhase,
            Err(Some(Status::Demixed)) => TrialResult::Demixed,
            Err(Some(Status::Frozen | Status::Arrested)) => TrialResult::Solid,
            Err(_) => TrialResult::Unresolved,
        };
        let is_dear = |case: &Case<M>| {
            case.progress.shortfall == Some(Status::ShortBlocks)
                || case.progress.updates > self.study.settings.budget / 2.0
        };
        let is_slow = self.has_dear_points()
            && grown.best().is_ok_and(|point| point.valley_depth.is_none_or(|depth| depth > DEEP))
            && grown.cases.iter().take(2).any(is_dear);
        let is_out_of_reach = |case: &Case<M>| {
            matches!(case.absent(), Some(Unsolved::OverBudget { .. }))
                && case.routed.expectation.is_some_and(|expected| expected.condensation >= Condensation::Sure)
        };
        let is_slow = is_slow || grown.cases.iter().take(2).any(is_out_of_reach);
        Tried { temperature: temperature.value, branch: *branch, outcome, is_slow }
    }

    /// But for the lattice's separate phases, each colder point costs more than the last.
    fn has_dear_points(&self) -> bool {
        self.study.clouds[0].model.single_phases().is_none_or(|own| own.medium.is_rough())
    }

    fn scales(&self) -> CurveScales {
        let (parent, model) = (&self.study.settings.parent, &self.study.clouds[0].model);
        let full = model.geometry().highest_density();
        if let Some(lengths) = model.geometry().holds_chains().then(|| parent.whole_lengths()).flatten() {
            let (mean_sigma, weight_mean_sigma) = (lengths.mean(), Some(lengths.weight_mean()));
            return CurveScales {
                highest_density: full,
                mean_sigma,
                particle_volume: mean_sigma,
                weight_mean_sigma,
            };
        }
        let parent = parent.measure();
        let mean_cube = parent.average(|sigma| sigma * sigma * sigma);
        let highest_density = if full.is_finite() { full } else { SQRT_2 / mean_cube };
        let particle_volume = PI / 6.0 * mean_cube;
        CurveScales { highest_density, mean_sigma: parent.mean(), particle_volume, weight_mean_sigma: None }
    }
}

/// The sizes whose shortest run is within the budget. Two are always needed.
pub(crate) fn affordable<'a, M: Model>(
    study: &'a Study<M>,
    case_planner: &mut CasePlanner<M>,
) -> &'a [Target<M>] {
    let Study { settings, clouds, .. } = study;
    let is_affordable = |target: &&Target<M>| {
        settings.sizes == Choice::Given
            || cost::of_shortest_run(settings, &case_planner.usual_system(&target.model)) <= settings.budget
    };
    &clouds[..clouds.iter().take_while(is_affordable).count().max(2).min(clouds.len())]
}

/// The sizes of a diagram's critical point. Where a parent fractionates strongly, its phases there hardly differ in N, and the
/// search strays to the top of the cloud curve, so it is made only on demand.
pub(crate) fn within_reach<'a, M: Model>(
    study: &'a Study<M>,
    case_planner: &mut CasePlanner<M>,
) -> &'a [Target<M>] {
    let is_astray = case_planner.fractionation(&study.clouds[0].model).is_some();
    if is_astray && !study.settings.demands_critical_point { &[] } else { &study.critical }
}

/// What the plan will choose, for `check`.
pub(crate) fn describe<M: Model>(study: &Study<M>) -> Vec<String> {
    let (Study { settings, critical, .. }, store) = (study, Store::in_memory());
    let sides = |targets: &[Target<M>]| {
        targets.iter().map(|target| target.side().to_string()).collect::<Vec<_>>().join(", ")
    };
    let (mut lines, mut case_planner) = (Vec::new(), CasePlanner::new(settings, &store));
    if settings.placement == Choice::Automatic {
        lines.extend((!critical.is_empty()).then(|| match within_reach(study, &mut case_planner) {
            [] => "plan: no critical point, since the parent fractionates too strongly for N to tell its phases apart there".to_owned(),
            targets => format!("plan: the critical point from L = {}", sides(targets)),
        }));
        let points = (USUAL_POINTS.0 + USUAL_POINTS.1) * settings.branches.len() as f64;
        lines.push(format!(
            "plan: about {points:.0} cloud points, placed in turn from the top of the curve to a very dilute gas, or to a liquid that freezes or is too slow"
        ));
    }
    if settings.sizes == Choice::Automatic {
        let targets = affordable(study, &mut case_planner);
        lines.push(format!(
            "plan: each point grows through L = {} until its correction is below the target; `budget` allows no more",
            sides(targets)
        ));
    }
    lines
}

/// Gathers the cases by temperature and size.
fn chosen<M: Model>(
    mut points: Vec<GrownPoint<M>>,
    outline: Option<Outline>,
    deferred_updates: f64,
) -> Chosen<M> {
    points.sort_by(|a, b| a.temperature.value.nan_last(&b.temperature.value).then(a.branch.cmp(&b.branch)));
    let growth = |point: &GrownPoint<M>| point.grown.growth(point.temperature, point.branch);
    let growths: Vec<Growth> = points.iter().map(growth).collect();
    let place = |case: &Case<M>| (case.tuning.temperature, case.routed.system.model.geometry().size().side());
    let mut isotherms: Vec<PlannedPoint<M>> = Vec::new();
    for case in points.into_iter().flat_map(|point| point.grown.cases) {
        match isotherms.iter_mut().rfind(|point| place(&point.cases[0]) == place(&case)) {
            Some(point) => point.cases.push(case),
            None => isotherms.push(PlannedPoint::of(vec![case])),
        }
    }
    isotherms.sort_by(|a, b| {
        let (a, b) = (place(&a.cases[0]), place(&b.cases[0]));
        a.0.nan_last(&b.0).then(a.1.nan_last(&b.1))
    });
    Chosen { isotherms, growths, outline, deferred_updates }
}
