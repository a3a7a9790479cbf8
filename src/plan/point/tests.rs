//! The two routes against each other and against a series, and a state that was poorly tuned.
//!
//! The planted bug is an error in the pressure of the dense phase's reference state.

use cloudpoint_core::{
    Branch, CloudPoint, Estimate, Goal, Parent, Route, Status, Unsolved,
    math::{add_scaled, exp},
};
use cloudpoint_models::{LatticeGas, PairFluid, SquareWell};
use cloudpoint_sampling::{Aim, Forecast, Model, PairFailure, System, Tuned, TunedPair};

use crate::{
    simulation::Simulation,
    store::{Expense, PairTuning, SampleFolder, Store, Task, Tuning, freeze},
    testing::{SampledPhases, apart, resolved_basis, tune},
};

fn simulated(
    parent: &Parent,
    temperature: f64,
    side: usize,
    branch: Branch,
    route: Route,
    error: f64,
) -> CloudPoint {
    let simulation = Simulation::new(LatticeGas::with_side(side).unwrap(), parent, temperature);
    let samples = simulation.branches(&[branch]).route(route).target_error(error).run().unwrap();
    let point = samples.cloud_point(branch).unwrap();
    assert_eq!((point.status, point.effort.route), (Status::Ok, Some(route)));
    point
}

#[test]
fn one_species_follows_the_low_temperature_series() {
    // The magnetisation of the simple cubic Ising model in powers of exp(−1/T): OEIS A002929.
    const SERIES: [i32; 21] = [
        1,
        0,
        0,
        -2,
        0,
        -12,
        14,
        -90,
        192,
        -792,
        2148,
        -7716,
        23_262,
        -79_512,
        252_054,
        -846_628,
        2_753_520,
        -9_205_800,
        30_371_124,
        -101_585_544,
        338_095_596,
    ];
    let (temperature, parent) = (0.6, Parent::discrete(&[1.0], &[1.0]).unwrap());
    let gas_density = |terms: &[i32]| {
        (1.0 - terms.iter().rfold(0.0, |sum, &term| sum * exp(-1.0 / temperature) + f64::from(term))) / 2.0
    };
    // The terms alternate, so the sum lies between the last two partial sums.
    let (short, long) = (gas_density(&SERIES[..20]), gas_density(&SERIES));
    let series = Estimate::new((short + long) / 2.0, (short - long).abs() / 2.0);

    let point = simulated(&parent, temperature, 10, Branch::Gas, Route::Separate, 1e-6);
    let vacancies = Estimate { value: 1.0 - point.shadow.density.value, ..point.shadow.density };
    println!("T = {temperature}: gas {}, vacancies {vacancies}, series {series}", point.density);
    assert!(apart(point.density, series) < 4.0 && apart(vacancies, series) < 4.0);
    assert!(apart(point.state.daughters().chemical_potentials[0], Estimate::exact(-3.0)) < 4.0);

    let sampled = SampledPhases::new(resolved_basis(&parent, temperature), temperature, 10, Branch::Gas, 8);
    let miss = |planted: f64| apart(sampled.cloud(planted).estimate(|cloud| cloud.density), series);
    assert!(miss(0.0) < 4.0 && miss(3e-3) > 6.0);
}

/// With both routes run to `error`.
fn assert_routes_agree(error: f64, planted: f64) {
    let cases = [
        (Parent::schulz(50.0, 0.5..=1.4), 0.9, 8),
        (Parent::lognormal(0.12, 0.0..=1.5), 0.85, 7),
        (Parent::discrete(&[0.85, 1.15], &[0.7, 0.3]), 0.8, 7),
    ];
    for (parent, temperature, side) in cases {
        let parent = parent.unwrap();
        for branch in [Branch::Gas, Branch::Liquid] {
            let [crossed, separate] = [Route::Interface, Route::Separate].map(|route| {
                let point = simulated(&parent, temperature, side, branch, route, error);
                [point.density, point.shadow.density, point.shadow.mean_sigma.unwrap()]
            });
            for (crossed, separate) in crossed.into_iter().zip(separate) {
                println!(
                    "T = {temperature}, {branch}: {crossed} and {separate}, {:.1} apart",
                    apart(crossed, separate)
                );
                assert!(apart(crossed, separate) < 4.0);
            }
            let sampled =
                SampledPhases::new(resolved_basis(&parent, temperature), temperature, side, branch, 2);
            let miss =
                |planted: f64| apart(sampled.cloud(planted).estimate(|cloud| cloud.density), crossed[0]);
            assert!(miss(0.0) < 4.0 && miss(planted) > 6.0, "{branch}: {} and {}", miss(0.0), miss(planted));
        }
    }
}

#[test]
fn the_routes_agree_on_three_parents_and_both_branches() {
    assert_routes_agree(2e-4, 0.06);
}

mod validation {
    #[test]
    #[ignore = "takes minutes"]
    fn the_routes_agree_closely() {
        super::assert_routes_agree(3e-5, 0.02);
    }
}

/// The cloud point of a fluid whose stored tuning was `spoilt`, and whether it was tuned again.
fn after_a_poor_tuning(spoil: impl Fn(&mut Tuned<PairFluid<SquareWell>>)) -> (Estimate, bool) {
    let (parent, folder) =
        (Parent::discrete(&[0.9, 1.1], &[1.0, 1.0]).unwrap(), tempfile::tempdir().unwrap());
    let model = PairFluid::new(SquareWell::with_range(1.6).unwrap(), 4.0).unwrap();
    let system = System { basis: model.basis(&parent, 1.2), model: model.clone() };
    let mut tuned = tune(&system, 1.2);
    spoil(&mut tuned);
    let store = Store::in_folder(folder.path());
    let task = Task::Tune(Tuning { system, temperature: 1.2, goal: Goal::Cloud(Branch::Gas), seed: 1 });
    store.save(&task.key(), &freeze(&Ok::<_, Unsolved>(tuned))).unwrap();
    store.save(&task.within(1).key(), &freeze(&Expense::Updates(1))).unwrap();
    let samples =
        Simulation::new(model, &parent, 1.2).relative_error(0.05).stored_in(folder.path()).run().unwrap();
    let tunings = SampleFolder::of(folder.path()).files(|name| name == "tuning.bin");
    (samples.cloud_point(Branch::Gas).unwrap().density, tunings.len() > 1)
}

#[test]
fn a_state_that_is_far_from_its_solution_or_cut_off_is_sampled_again() {
    let (sound, is_retuned) = after_a_poor_tuning(|_| {});
    let far = after_a_poor_tuning(|tuned| {
        tuned.pilot.activities = tuned.pilot.activities.along(0.25, &[1.0, -1.0])
    });
    let cut_off = after_a_poor_tuning(|tuned| tuned.pilot.ln_pi.points.retain(|point| point.0 < 0.45));
    assert!(!is_retuned && far.1 && cut_off.1);
    assert!([far.0, cut_off.0].iter().all(|density| density.deviation_from(sound).unwrap().abs() < 3.5));
}

#[test]
fn separate_phases_that_are_far_from_their_solution_are_sampled_again() {
    let model = PairFluid::new(SquareWell::with_range(1.5).unwrap(), 4.5).unwrap();
    let parent = Parent::schulz(100.0, 0.8..=1.2).unwrap();
    let forecast = Forecast::new(&model, &parent, 0.9).unwrap();
    let cloud_after = |planted: Option<TunedPair>| {
        let folder = tempfile::tempdir().unwrap();
        let (store, system) = (
            Store::in_folder(folder.path()),
            System { basis: forecast.separate.basis.clone(), model: model.clone() },
        );
        let tuning = Tuning { system, temperature: 0.9, goal: Goal::Cloud(Branch::Gas), seed: 1 };
        let task = Task::TunePair(PairTuning { tuning, shadow: 0, aim: Aim::Cloud });
        if let Some(state) = planted {
            store.save(&task.key(), &freeze(&Ok::<_, PairFailure>(state))).unwrap();
            store.save(&task.within(1).key(), &freeze(&Expense::Updates(1))).unwrap();
        }
        let simulation =
            Simulation::new(model.clone(), &parent, 0.9).route(Route::Separate).relative_error(0.05);
        let point = simulation.stored_in(folder.path()).run().unwrap().cloud_point(Branch::Gas).unwrap();
        (point.density, SampleFolder::of(folder.path()).files(|name| name == "tuning.bin").len())
    };
    // The theory's state, with a liquid whose particles are too small.
    let mut guess = forecast.survey.from_gas[0].pair.clone();
    let tilt = Vec::from_iter(forecast.separate.basis.species().sigma().iter().map(|sigma| 1.0 - sigma));
    add_scaled(&mut guess.phases[1].ln_densities, 3.5, &tilt);
    let far = TunedPair::guessed(&model.single_phases().unwrap(), forecast.separate.basis.species(), &guess);
    let (sound, moved) = (cloud_after(None), cloud_after(Some(far)));
    assert_eq!((sound.1, moved.1), (1, 2));
    assert!(moved.0.deviation_from(sound.0).unwrap().abs() < 3.5, "{moved:?} {sound:?}");
}
