//! A model from another crate, with a theory and a single-phase sampler of its own.

#[allow(dead_code, reason = "its `main`")]
#[path = "../../examples/own_phases.rs"]
mod example;

use cloudpoint::{Branch, CloudPoint, LatticeGas, Method, Parent, Route, Simulation, Status, model::Model};
use example::Ising;

fn simulation<M: Model>(model: M, temperature: f64) -> Simulation<M> {
    let parent = Parent::discrete(&[1.0], &[1.0]).unwrap();
    Simulation::new(model, &parent, temperature).branches(&[Branch::Gas, Branch::Liquid]).target_error(1e-4)
}

#[test]
fn its_separate_phases_agree_with_the_built_in_crossing() {
    let lattice = LatticeGas::with_side(8).unwrap();
    let own = |temperature| simulation(Ising(lattice), temperature).route(Route::Separate).run().unwrap();
    let crossed = simulation(lattice, 0.8).route(Route::Interface).run().unwrap();
    // The planted bug: a temperature that is off by 1 %.
    let (right, planted) = (own(0.8), own(0.808));
    for branch in [Branch::Gas, Branch::Liquid] {
        let expected = crossed.cloud_point(branch).unwrap().density;
        let miss = |point: CloudPoint| {
            assert_eq!((point.status, point.effort.route), (Status::Ok, Some(Route::Separate)));
            point.density.deviation_from(expected).unwrap().abs()
        };
        assert!(miss(right.cloud_point(branch).unwrap()) < 4.0);
        assert!(miss(planted.cloud_point(branch).unwrap()) > 6.0);
    }
}

#[test]
fn its_theory_picks_the_route_and_leads_along_the_dilution_line() {
    let model = Ising(LatticeGas::with_side(10).unwrap());
    let samples = simulation(model, 0.7).parent_densities(&[0.5]).run().unwrap();
    assert_eq!(samples.cloud_point(Branch::Gas).unwrap().effort.route, Some(Route::Separate));
    let share = samples.coexistence(Method::B, 0.5).unwrap().liquid_fraction;
    assert!((share.value - 0.5).abs() < 4.0 * share.error.unwrap(), "{share}");
}
