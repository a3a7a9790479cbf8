use cloudpoint_core::Parent;
use cloudpoint_models::{LatticeGas, LennardJones, PairFluid};

use super::*;

/// On a result that is the theory's own first one, with this relative error.
fn remarks(parent: &Parent, temperature: f64, branch: Branch, sensitivity: f64) -> Vec<Warning> {
    let forecast = Forecast::new(&LatticeGas::with_side(8).unwrap(), parent, temperature).unwrap();
    let advice = Advice::new(&forecast, branch);
    let first = &advice.candidates()[0];
    let verdict = Verdict {
        estimate: Some(Estimate::new(first.pair.density, 1e-4 * first.pair.density)),
        // A gas, whatever the theory's shadow is.
        shadow_order: Some(if branch == Branch::Liquid { 0.1 } else { first.shadow().order }),
        ..Verdict::default()
    };
    advice.remarks(&verdict, Some(sensitivity))
}

#[test]
fn species_that_matter_more_than_the_error_are_too_few() {
    let parent = Parent::schulz(50.0, 0.5..=1.4).unwrap();
    assert_eq!(remarks(&parent, 1.0, Branch::Gas, 1e-3), [Warning::TooFewSpecies]);
    assert_eq!(remarks(&parent, 1.0, Branch::Gas, 1e-5), []);
}

#[test]
fn a_gas_that_is_found_where_the_theory_sees_a_dense_shadow_may_demix() {
    let parent = Parent::discrete(&[1.0, 2.97], &[1.0, 0.003]).unwrap();
    assert!(remarks(&parent, 2.0, Branch::Liquid, 0.0).contains(&Warning::MayDemix));
}

#[test]
fn a_diagram_falls_back_on_no_crossing_of_a_deep_valley_unless_a_phase_has_escaped() {
    let fluid = PairFluid::new(LennardJones::cut_at(2.5).unwrap(), 6.0).unwrap();
    let forecast = Forecast::new(&fluid, &Parent::discrete(&[1.0], &[1.0]).unwrap(), 0.95).unwrap();
    let is_cheap =
        |side: f64, reason| Advice::new(&forecast, Branch::Gas).is_fallback_cheap(side, Some(&reason));
    assert!(is_cheap(6.0, Unsolved::NotConverged) && !is_cheap(15.0, Unsolved::NotConverged));
    assert!(is_cheap(15.0, Unsolved::PhaseEscaped));
}
