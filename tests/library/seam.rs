//! A model from outside the crate gets its cloud points through the general code.

use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
    time::Duration,
};

use cloudpoint::{
    Branch, CloudLimit, CloudPoint, Estimate, LatticeGas, Method, Parent, Phase, Present, Scheme, Simulation,
    Size, Status, Unsolved,
};

use crate::{
    exact::{Exact, schulz},
    mean_field::{ATTRACTION, MeanFieldFluid},
};

const SIDE: f64 = 6.5;
const TEMPERATURE: f64 = 0.8;
/// In the valley at this temperature; sampler and exact sum must split p(N) at the same place.
const THRESHOLD: f64 = 0.36;

fn binary() -> Parent {
    Parent::discrete(&[0.9, 1.1], &[0.6, 0.4]).unwrap()
}

fn simulation(parent: &Parent) -> Simulation<MeanFieldFluid> {
    Simulation::new(MeanFieldFluid { side: SIDE }, parent, TEMPERATURE).target_error(1e-3)
}

fn deviations(point: &CloudPoint, parent: &[(f64, f64)], attraction: f64) -> [f64; 3] {
    let volume = Size::Box(SIDE).volume();
    let exact = Exact {
        parent: parent.to_vec(),
        volume,
        coupling: attraction / TEMPERATURE,
        threshold: THRESHOLD * volume,
    };
    let exact = exact.cloud_point(point.shadow.phase.other());
    let measured = [point.density, point.shadow.density, point.shadow.mean_sigma.unwrap()];
    println!("{point}; exact {exact:.6?}");
    [0, 1, 2].map(|k| measured[k].deviation_from(Estimate { value: exact[k], error: None }).unwrap().abs())
}

#[track_caller]
fn assert_exact(point: &CloudPoint, parent: &[(f64, f64)]) {
    assert_eq!(point.status, Status::Ok);
    let sigmas = deviations(point, parent, ATTRACTION);
    assert!(sigmas.iter().all(|&sigmas| sigmas < 4.0), "{sigmas:?}");
    // The planted bug: an attraction that is 1 % too strong.
    assert!(deviations(point, parent, 1.01 * ATTRACTION)[0] > 6.0);
}

#[test]
fn a_continuous_parent_has_its_exact_cloud_points_on_both_branches() {
    let parent = Parent::schulz(200.0, 0.8..=1.2).unwrap();
    let samples =
        simulation(&parent).branches(&[Branch::Gas, Branch::Liquid]).target_error(2e-4).run().unwrap();
    for (branch, shadow) in [(Branch::Gas, Phase::Liquid), (Branch::Liquid, Phase::Gas)] {
        let point = samples.with_threshold(THRESHOLD).unwrap().cloud_point(branch).unwrap();
        assert_eq!((point.size, point.shadow.phase), (Some(Size::Box(SIDE)), shadow));
        assert_exact(&point, &schulz(200.0, 0.8, 1.2));
    }
}

#[test]
fn both_schemes_and_pooled_seeds_are_exact_for_a_binary_mixture() {
    for (scheme, target) in [(Scheme::Windows, 1e-4), (Scheme::Multicanonical, 3e-4)] {
        let samples = simulation(&binary()).scheme(scheme).seeds(&[1, 2]).target_error(target).run().unwrap();
        let point = samples.with_threshold(THRESHOLD).unwrap().cloud_point(Branch::Gas).unwrap();
        assert_exact(&point, &[(0.9, 0.6), (1.1, 0.4)]);
    }
}

#[test]
fn the_dilution_line_and_method_a_need_nothing_more_of_the_model() {
    let samples = simulation(&binary()).method_a().run().unwrap();
    let by_b = samples.cloud_point(Branch::Gas).unwrap();
    let line = samples.dilution_line(Method::B).unwrap();
    assert!(line[0].liquid_fraction.value < 0.01 && line[line.len() - 1].liquid_fraction.value > 0.95);
    let by_a = samples.method_a(Branch::Gas).unwrap().cloud_point().unwrap();
    assert!(by_b.density.deviation_from(by_a.density).unwrap() > 6.0, "{by_a}\n{by_b}");
}

#[test]
fn sides_that_are_not_whole_give_a_limit_and_a_column_of_their_own() {
    let point = |side: f64| {
        let simulation = Simulation::new(MeanFieldFluid { side }, &binary(), TEMPERATURE).target_error(1e-3);
        simulation.run().unwrap().cloud_point(Branch::Gas).unwrap()
    };
    let limit = CloudLimit::of(&[6.9, 6.0, 6.3, 6.6].map(point)).unwrap();
    assert_eq!(limit.fits[0].1.sides, [6.0, 6.3, 6.6, 6.9]);
    let frame = limit.to_frame();
    let sides: Vec<Option<f64>> = frame.column("box_size").unwrap().f64().unwrap().iter().collect();
    assert_eq!(sides, [Some(6.0), Some(6.3), Some(6.6), Some(6.9), None]);
    assert!(limit.to_figure().plot().to_json().contains("= 6.3"));
}

#[test]
fn a_fluid_above_its_critical_point_has_a_reason_and_no_number() {
    let hot = Simulation::new(MeanFieldFluid { side: SIDE }, &binary(), 1.5).run().unwrap();
    assert_eq!(Status::of(&hot.cloud_point(Branch::Gas).unwrap_err()), Status::NoCoexistence);
}

#[test]
fn a_folder_holds_two_models_and_resumes_each_to_the_same_bits() {
    let folder = tempfile::tempdir().unwrap();
    let density = |simulation: Simulation<MeanFieldFluid>| {
        simulation.run().unwrap().cloud_point(Branch::Gas).map(|point| point.density)
    };
    let lattice =
        Simulation::new(LatticeGas::with_side(4).unwrap(), &binary(), TEMPERATURE).target_error(5e-3);
    lattice.clone().stored_in(folder.path()).run().unwrap();

    let stored = simulation(&binary()).stored_in(folder.path());
    assert_eq!(density(stored.clone().time_limit(Duration::ZERO)), Err(Unsolved::Unfinished));
    // Stops in the first round of production.
    let stop = Arc::new(AtomicBool::new(false));
    let flag = Arc::clone(&stop);
    let observer = move |progress: &cloudpoint::Progress| flag.store(progress.message != "tuning", Relaxed);
    assert_eq!(density(stored.clone().stop_when(stop).on_progress(observer)), Err(Unsolved::Unfinished));
    assert_eq!(density(stored.clone().threads(1)).unwrap(), density(simulation(&binary())).unwrap());

    // With no time to sample, both come from the folder.
    assert_eq!(density(stored.time_limit(Duration::ZERO)), density(simulation(&binary())));
    let again = lattice.stored_in(folder.path()).time_limit(Duration::ZERO).run().unwrap();
    assert_eq!(again.cloud_point(Branch::Gas).unwrap().status, Status::Ok);
}
