//! What a model's expectation says about its cases: for `check`, and on a failure to find two phases.

use cloudpoint_core::{Estimate, Goal, Remedy, Status, Unsolved};
use cloudpoint_sampling::{Condensation, Demixing, Expectation, Model};

use super::{advice::rough, case::Case};
use crate::plan::{Choice, Settings, cost};

/// Why nothing need be sampled, if so.
pub(super) fn obstacle(expected: &Expectation) -> Option<Unsolved> {
    let demixes = (expected.demixing == Demixing::AtCloudPoint).then_some(Unsolved::LiquidDemixes);
    (expected.condensation == Condensation::Never).then_some(Unsolved::NoAttraction).or(demixes)
}

/// Sampling alone does not show that there is no coexistence: a sticky liquid may not have formed in time.
pub(super) fn confirmed(reason: Unsolved, expected: Option<&Expectation>) -> Unsolved {
    let likely = expected.filter(|expected| expected.condensation >= Condensation::Likely);
    match (Status::of(&reason), likely.and_then(|expected| expected.cloud)) {
        (Status::NoCoexistence, Some(cloud)) => Unsolved::Unconfirmed { density: cloud.density },
        // Pilot runs that pass from one liquid to the other never settle.
        (Status::NotConverged | Status::PhaseUnvisited, _)
            if expected.is_some_and(|own| own.demixing > Demixing::Absent) =>
        {
            Unsolved::LiquidDemixes
        }
        _ => reason,
    }
}

/// The line of each case that has one, without repeats.
fn lines<M: Model>(
    cases: &[&Case<M>],
    line: impl Fn(&Case<M>, Expectation) -> Option<String>,
) -> Vec<String> {
    let mut lines = Vec::new();
    for line in cases.iter().filter_map(|case| line(case, case.routed.expectation?)) {
        lines.extend((!lines.contains(&line)).then_some(line));
    }
    lines
}

fn critical_point<M: Model>(case: &Case<M>, expected: Expectation) -> Option<String> {
    let label = case.coupling.rounded_label(expected.critical_temperature?);
    Some(format!("the critical point is near {label}"))
}

/// The theory's critical point and cloud points, a line each.
pub(crate) fn estimates<M: Model>(cases: &[&Case<M>]) -> Vec<String> {
    let cloud_point = |case: &Case<M>, expected: Expectation| {
        let (Goal::Cloud(branch), None) = (case.tuning.goal, case.routed.density) else { return None };
        let estimate = expected.cloud.map_or("no phase separation".to_owned(), |cloud| {
            let [cloud, shadow] = [cloud.density, cloud.shadow_density].map(rough);
            let unit = if case.tuning.system.model.geometry().holds_chains() { " chains a site" } else { "" };
            format!("n_cloud ≈ {cloud}, shadow n ≈ {shadow}{unit}")
        });
        Some(format!(
            "{}, {branch}: {estimate}",
            case.coupling.label(Estimate::exact(case.tuning.temperature))
        ))
    };
    [lines(&cases[..cases.len().min(1)], critical_point), lines(cases, cloud_point)].concat()
}

/// The warning on a critical point that is sought despite strong fractionation.
pub(crate) const STRAYING: &str = "the parent fractionates so strongly that the search for the critical point may stray to the top \
    of the cloud curve; trust it only if cloud points on both sides lead to it";

/// What is likely to go wrong, a line each.
pub(crate) fn warnings<M: Model>(settings: &Settings, cases: &[&Case<M>]) -> Vec<String> {
    let of_temperature = |case: &Case<M>, expected: Expectation| {
        let (far, remedy) = match expected.condensation {
            Condensation::Never => return Some(Unsolved::NoAttraction.worded(&settings.audience)),
            _ if settings.placement == Choice::Automatic || case.routed.density.is_some() => return None,
            Condensation::FarTooWarm => ("too weak for the fluid to condense", Remedy::Cool),
            Condensation::FarTooCold => {
                ("so strong that the liquid is likely to freeze or arrest", Remedy::Warm)
            }
            Condensation::Possible | Condensation::Likely | Condensation::Sure => return None,
        };
        let at = case.coupling.label(case.routed.origin.temperature);
        let problem = format!("at {at} the attraction is {far}, since {}", critical_point(case, expected)?);
        Some(remedy.after(problem, &settings.audience))
    };
    let of_budget = |case: &Case<M>, expected: Expectation| {
        let ceiling = cost::ceiling(settings, &case.routed.system, &expected);
        let needed = cost::of_expected_shortest_run(settings, &expected);
        (case.is_open() && needed > settings.budget).then(|| {
            let problem = format!(
                "{}: the shortest useful run needs about {needed:.1e} updates, which is more than `budget`, and is given up at {ceiling:.1e}",
                case.label()
            );
            Remedy::RaiseBudget.after(problem, &settings.audience)
        })
    };
    [lines(cases, of_temperature), lines(cases, of_budget)].concat()
}
