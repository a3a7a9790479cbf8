use cloudpoint_core::math::{largest, smallest};

use super::*;

const SIDE: f64 = 24.0;

/// An Ising-like fluid whose critical temperature is 1.128 in the `unit`.
fn ising(temperature: f64, branch: Branch, unit: f64) -> TrialResult {
    let distance = 1.0 - temperature / unit / 1.128;
    if distance <= 0.0 {
        return TrialResult::OnePhase;
    }
    let tension = 3.0 * pow(distance, 1.26);
    let gas = 0.5 * exp(-1.7 * pow(distance, 0.33) - 3.0 * (unit / temperature - 1.0 / 1.128));
    let [density, shadow_density] = if branch == Branch::Gas { [gas, 1.0 - gas] } else { [1.0 - gas, gas] };
    let found = Found { density, shadow_density, shadow_mean_sigma: unit, tension: Some(tension) };
    if tension * SIDE * SIDE < 4.0 { TrialResult::Unresolved } else { TrialResult::Found(found) }
}

fn placement(guess: f64, coupling: Coupling) -> Placement<'static> {
    let branches = &[Branch::Gas, Branch::Liquid];
    Placement {
        guess,
        fractionation: None,
        has_dear_points: false,
        largest_side: SIDE,
        coupling,
        branches,
        allows: &|_| true,
    }
}

/// Every trial, and why the gas branch ends.
fn placed(placement: Placement, outcome: impl Fn(f64, Branch) -> TrialResult) -> (Vec<Tried>, Floor) {
    let mut trials = Vec::new();
    for _ in 0..20 {
        let trial = |Placed { temperature, branch, .. }| Tried {
            temperature,
            branch,
            outcome: outcome(temperature, branch),
            is_slow: false,
        };
        trials.extend(placement.next(&trials).into_iter().map(trial));
    }
    assert!(placement.next(&trials).is_empty() && trials.len() < 40, "{trials:?}");
    let floor = placement.colder(&trials, Branch::Gas).unwrap_err();
    (trials, floor)
}

fn found_temperatures(trials: &[Tried]) -> impl Iterator<Item = f64> {
    trials.iter().filter(|trial| trial.found().is_some()).map(|trial| trial.temperature)
}

#[test]
fn temperatures_reach_from_near_the_top_to_a_dilute_gas_whatever_the_scale_and_the_guess() {
    for (unit, guess) in [(1.0, 1.1), (9.0, 9.9), (0.01, 0.008), (1.0, 1.4)] {
        let (trials, floor) =
            placed(placement(guess, Coupling::Temperature), |t, branch| ising(t, branch, unit));
        assert_eq!(floor, Floor::Dilute);
        assert!(largest(found_temperatures(&trials)) / unit > 1.1, "{trials:?}");
        assert!(smallest(trials.iter().filter_map(|trial| Some(trial.found()?.density))) < DILUTE);
    }
}

#[test]
fn a_liquid_that_freezes_ends_the_descent_close_to_where_it_does() {
    let freezing = |t: f64, branch| if t < 0.8 { TrialResult::Solid } else { ising(t, branch, 1.0) };
    let (trials, floor) = placed(placement(1.1, Coupling::Temperature), freezing);
    assert_eq!(floor, Floor::Slow);
    assert!(smallest(found_temperatures(&trials)) < 0.8 * exp(FINEST_AT_END));
    assert!(smallest(trials.iter().map(|trial| trial.temperature)) > 0.7);
}

#[test]
fn a_jump_of_the_shadow_is_closed_in_on() {
    let jumping = |t: f64, branch| match ising(t, branch, 1.0) {
        TrialResult::Found(found) if t < 0.7 => TrialResult::Found(Found { shadow_mean_sigma: 2.0, ..found }),
        other => other,
    };
    let (trials, _) = placed(placement(1.1, Coupling::Temperature), jumping);
    let below = largest(found_temperatures(&trials).filter(|&t| t < 0.7));
    assert!(ln(smallest(found_temperatures(&trials).filter(|&t| t >= 0.7)) / below) <= FINEST);
}

#[test]
fn polymer_fractions_are_the_round_numbers() {
    let (trials, _) = placed(placement(2.2, Coupling::PolymerFraction), |t, branch| ising(t, branch, 2.0));
    assert!(
        trials.iter().all(|trial| (1e5 / trial.temperature - (1e5 / trial.temperature).round()).abs() < 1e-6)
    );
}

/// A broad parent: its critical point is at T = 1.2, its top at 1.7, and it demixes below 0.85.
fn broad(temperature: f64, branch: Branch) -> TrialResult {
    let found = |density: f64, shadow_density: f64| {
        TrialResult::Found(Found { density, shadow_density, shadow_mean_sigma: 1.0, tension: None })
    };
    match branch {
        _ if temperature > 1.7 => TrialResult::OnePhase,
        Branch::Gas => found(0.05 * exp(18.0 / 1.7 - 18.0 / temperature), 1.0),
        _ if temperature < 0.85 => TrialResult::Demixed,
        _ if temperature < 1.0 => found(1.3 - 0.45 * temperature, 0.3),
        _ if temperature < 1.45 => TrialResult::Unresolved,
        _ => found(1.2 - 0.55 * temperature, 0.9),
    }
}

#[test]
fn a_broad_parent_is_followed_over_its_top_and_to_where_it_demixes_with_few_failures() {
    let (trials, _) = placed(placement(1.2, Coupling::Temperature), broad);
    let count = |is_wanted: fn(&Tried) -> bool| trials.iter().filter(|trial| is_wanted(trial)).count();
    assert!(largest(found_temperatures(&trials)) > 1.69);
    assert!(count(Tried::is_on_far_side) >= 2, "{trials:?}");
    assert!(count(|trial| matches!(trial.outcome, TrialResult::Demixed)) >= 1, "{trials:?}");
    assert!(count(|trial| matches!(trial.outcome, TrialResult::Unresolved)) <= 4, "{trials:?}");
}

#[test]
fn dear_points_of_a_fractionating_parent_begin_on_both_sides_of_its_critical_region_and_fail_seldom() {
    let failures = |placement| {
        let (trials, _) = placed(placement, broad);
        assert!(largest(found_temperatures(&trials)) > 1.62, "{trials:?}");
        trials
            .iter()
            .filter(|trial| matches!(trial.outcome, TrialResult::OnePhase | TrialResult::Unresolved))
            .count()
    };
    let usual = || placement(1.2, Coupling::Temperature);
    assert!(
        failures(Placement {
            fractionation: Some(Fractionation { gain: 1.3, top: 1.72 }),
            has_dear_points: true,
            ..usual()
        }) + 3
            <= failures(usual())
    );
}

#[test]
fn a_fractionating_parent_s_liquid_ends_where_its_arrested_gas_would_be_dilute() {
    let found = |density: f64, shadow_density: f64| {
        TrialResult::Found(Found { density, shadow_density, shadow_mean_sigma: 1.0, tension: None })
    };
    let coldest = |heat: f64| {
        let outcome = |temperature: f64, branch| match branch {
            Branch::Gas if temperature < 1.25 => TrialResult::Solid,
            Branch::Gas => found(0.05 * exp(heat / 1.7 - heat / temperature), 1.0),
            Branch::Liquid => found(0.6, 0.02),
        };
        let fractionation = Some(Fractionation { gain: 1.3, top: 1.72 });
        let (trials, _) =
            placed(Placement { fractionation, ..placement(1.2, Coupling::Temperature) }, outcome);
        smallest(found_temperatures(&trials))
    };
    // The gas is dilute below T = 1.06, and below 0.39.
    assert!(coldest(11.0) > 0.7 && (0.3..0.39).contains(&coldest(2.0)), "{} {}", coldest(11.0), coldest(2.0));
}
