//! The typed results: that they are the command's, and what they say when there is none.

use cloudpoint::{
    Activities, Branch, CloudLimit, Condition, CriticalLimit, Error, Experiment, FitError, LatticeGas,
    Manifest, Method, Parent, Phase, Present, Samples, Simulation, Status, Unsolved,
    import::{DataFile, Format, Import},
    polars::prelude::DataFrame,
};
use libm::lgamma;

fn binary() -> Parent {
    Parent::discrete(&[0.9, 1.1], &[0.5, 0.5]).unwrap()
}

fn simulation(side: usize) -> Simulation<LatticeGas> {
    Simulation::new(LatticeGas::with_side(side).unwrap(), &binary(), 1.0).target_error(1e-3)
}

/// `ours` has the same values as `stored` in each of its columns.
#[track_caller]
fn assert_rows_of(stored: &DataFrame, ours: &DataFrame) {
    assert!(
        ours.height() > 0 && stored.select(ours.get_column_names_owned()).unwrap().equals_missing(ours),
        "{ours}\n{stored}"
    );
}

#[test]
fn the_library_and_the_command_give_the_same_rows_and_share_their_samples() {
    let text =
        "{temperature: 1.0, parent: {distribution: discrete, sigma: [0.9, 1.1]}, lattice_sizes: [5, 6, 7, 8],
        methods: [A, B], target_error: 1e-3, critical_sizes: [4, 5, 6], critical_error: 2e-3}";
    let folder = tempfile::tempdir().unwrap();
    let samples =
        [5, 6, 7, 8].map(|side| simulation(side).method_a().stored_in(folder.path()).run().unwrap());
    let critical = [4, 5, 6].map(|side| {
        let simulation =
            Simulation::critical(LatticeGas::with_side(side).unwrap(), &binary()).target_error(2e-3);
        simulation.stored_in(folder.path()).run().unwrap().critical_point().unwrap()
    });
    let outcome =
        Experiment::new(Manifest::parse(text, "run.yaml").unwrap()).out(folder.path()).run().unwrap();
    assert_eq!(outcome.updates, 0);
    let table = |name: &str| outcome.results.table(name).unwrap();
    let rows_of = |name: &str, method: &str| {
        let frame = table(name);
        let mask = frame
            .column("method")
            .unwrap()
            .str()
            .unwrap()
            .iter()
            .map(|cell| Some(cell == Some(method)))
            .collect();
        frame.filter(&mask).unwrap()
    };

    let by_b = samples.each_ref().map(|samples| samples.cloud_point(Branch::Gas).unwrap());
    let curves = samples.each_ref().map(|samples| samples.method_a(Branch::Gas).unwrap());
    let by_a = curves.each_ref().map(|curve| curve.cloud_point().unwrap());
    assert_rows_of(&rows_of("cloud_points", "B"), &CloudLimit::of(&by_b).unwrap().to_frame());
    assert_rows_of(&rows_of("cloud_points", "A"), &CloudLimit::of(&by_a).unwrap().to_frame());
    assert_rows_of(&table("critical_point"), &CriticalLimit::of(&critical).unwrap().to_frame());
    for (stored, ours) in [
        (rows_of("coexistence", "B"), samples[0].dilution_line(Method::B).unwrap().to_frame()),
        (table("curvature"), curves[0].to_frame()),
        (table("histograms"), by_b[0].state.histogram().to_frame()),
        (table("distributions"), by_b[0].state.daughters().to_frame()),
    ] {
        assert_rows_of(&stored.head(Some(ours.height())), &ours);
    }
    // From the cloud point, Newton's method alone does not reach the middle of the line.
    let middle = samples[3].solve(Condition::Lever(0.5), &samples[3].activities().unwrap()).unwrap();
    let along = samples[3].coexistence(Method::B, 0.5).unwrap();
    assert!(middle.liquid_fraction.deviation_from(along.liquid_fraction).unwrap().abs() < 1.0);
    assert_eq!(simulation(5).run().unwrap().cloud_point(Branch::Gas).unwrap().density, by_b[0].density);

    let peaks = samples[0].reweighted(by_b[0].state.activities()).unwrap().peaks().unwrap();
    let results: [&dyn Present; 10] = [
        &binary(),
        &peaks,
        &by_a[0],
        &by_b[0],
        &by_b[0].state,
        &by_b[0].state.daughters(),
        &curves[0],
        &critical[0],
        &CloudLimit::of(&by_a).unwrap(),
        &CriticalLimit::of(&critical).unwrap(),
    ];
    for (index, result) in results.iter().enumerate() {
        assert!(result.to_frame().height() > 0 && !result.to_figure().plot().data().is_empty(), "{index}");
    }
    assert_eq!(CloudLimit::of(&[by_b[0].clone(), by_a[1].clone()]).unwrap_err(), FitError::Mismatched);
    assert!(matches!(CloudLimit::of(&by_b[..3]), Err(FitError::TooFewPoints { needed: 4, found: 3 })));
}

#[test]
fn newton_steps_from_unequal_weights_reach_the_cloud_point_with_its_error() {
    let samples = simulation(6).run().unwrap();
    let start = samples.activities().unwrap().raised(0.02);
    assert!(samples.reweighted(&start).unwrap().peaks().unwrap().liquid_weight.value > 0.9);
    let by_hand = |samples: &Samples| {
        let mut activities = start.clone();
        for _ in 0..6 {
            activities =
                samples.reweighted(&activities)?.newton_step(Condition::Cloud(Phase::Gas))?.activities;
        }
        samples.reweighted(&activities)?.peaks()
    };
    let (peaks, point) = (samples.jackknife(by_hand).unwrap(), samples.cloud_point(Branch::Gas).unwrap());
    let density = peaks.estimate(|peaks| peaks.gas.density.value);
    assert!(
        (peaks.full.ratio.value - 1.0).abs() < 1e-6 && (density.value - point.density.value).abs() < 1e-7
    );
    assert!((density.error.unwrap() / point.density.error.unwrap() - 1.0).abs() < 1e-3);
}

#[test]
fn questions_that_the_samples_cannot_answer_get_their_reason() {
    let samples = simulation(5).run().unwrap();
    let start = samples.activities().unwrap();
    let advice = |reason: Unsolved| match reason {
        Unsolved::NotSampled { remedy, .. } => remedy,
        other => panic!("{other}"),
    };
    assert!(advice(samples.cloud_point(Branch::Liquid).unwrap_err()).contains("Branch::Liquid"));
    assert!(advice(samples.method_a(Branch::Gas).unwrap_err()).contains(".method_a()"));
    assert!(advice(samples.coexistence(Method::B, 0.4).unwrap_err()).contains(".dilution_line()"));
    assert!(advice(samples.critical_point().unwrap_err()).contains("Simulation::critical"));

    let apart = Activities::new(&[start.ln_activities()[0] + 3.0, start.ln_activities()[1]], 1.0);
    assert!(matches!(samples.reweighted(&apart), Err(Unsolved::PoorOverlap { .. })));
    for wrong in [Activities::new(&[-3.0], 1.0), start.raised(f64::NAN), start.at_temperature(-1.0)] {
        assert!(matches!(samples.reweighted(&wrong), Err(Unsolved::Argument(_))), "{wrong:?}");
    }
    assert_eq!(Status::of(&samples.coexistence(Method::B, -1.0).unwrap_err()), Status::BadArgument);
    let outside = samples.with_threshold(0.02).unwrap();
    assert_eq!(Status::of(&outside.cloud_point(Branch::Gas).unwrap_err()), Status::BadThreshold);
    assert_eq!(Status::of(&outside.reweighted(&start).unwrap().peaks().unwrap_err()), Status::BadThreshold);
    let starved = simulation(5).target_error(1e-7).budget(1.0).run().unwrap();
    assert_eq!(starved.cloud_point(Branch::Gas).unwrap().status, Status::TargetMissed);
}

#[test]
fn bad_arguments_are_refused_before_any_sampling() {
    let at = |temperature: f64| Simulation::new(LatticeGas::with_side(5).unwrap(), &binary(), temperature);
    let refused = [
        (at(f64::NAN), "temperature"),
        (at(0.01), "temperature"),
        (at(0.1).route(cloudpoint::Route::Interface), "route"),
        (at(1.0).relative_error(f64::NAN), "relative_error"),
        (at(1.0).target_error(0.0), "target_error"),
        (at(1.0).budget(f64::INFINITY), "budget"),
        (at(1.0).seeds(&[3, 3]), "seeds"),
        (at(1.0).seeds(&[]), "seeds"),
        (at(1.0).branches(&[]), "branch"),
    ];
    for (simulation, key) in refused {
        assert!(matches!(simulation.run(), Err(Error::Argument(fault)) if fault.key == key), "{key}");
    }
    assert!(LatticeGas::with_side(2).is_err() && LatticeGas::with_side(usize::MAX).is_err());
}

/// The mean-field lattice gas on 120 sites, with the large species in the first column.
fn imported(parent: &Parent) -> Samples {
    let row = |(large, small): (u32, u32)| {
        let (large, small) = (f64::from(large), f64::from(small));
        let strength = 1.1 * large + 0.9 * small;
        let placings = -lgamma(large + 1.0) - lgamma(small + 1.0) - lgamma(121.0 - large - small);
        format!(
            "{large} {small} {}\n",
            placings + 3.0 * strength * strength / 120.0 / 1.2 - 3.8 * large - 2.7 * small
        )
    };
    let table: String =
        (0..=120).flat_map(|large| (0..=120 - large).map(move |small| (large, small))).map(row).collect();
    let file = DataFile::from_text("table", table).ln_activities(&[-3.8, -2.7]);
    Import::new(Format::LnPi)
        .temperature(1.2)
        .volume(120.0)
        .parent(parent)
        .file(file)
        .read()
        .unwrap()
        .at(1.2)
        .unwrap()
}

#[test]
fn imported_data_give_the_same_types_in_the_order_of_their_columns() {
    let samples = imported(&Parent::discrete(&[1.1, 0.9], &[0.3, 0.7]).unwrap());
    let point = samples.cloud_point(Branch::Gas).unwrap();
    let daughters = point.state.daughters();
    assert_eq!((daughters.sigma, point.size, point.density.error), (Some(vec![1.1, 0.9]), None, None));
    assert!((daughters.gas[0].value / point.density.value - 0.3).abs() < 1e-7);
    assert!(point.shadow.mean_sigma.unwrap().value > 0.97 && point.pressure.is_some());
    let by_hand = samples.solve(Condition::Cloud(Phase::Gas), &samples.activities().unwrap()).unwrap();
    assert!((by_hand.parent_density.value - point.density.value).abs() < 1e-7);
    assert!(samples.method_a(Branch::Gas).is_ok() && samples.coexistence(Method::A, 0.4).is_ok());
    // A table has no energies, so nothing may be asked at another temperature.
    let warmer = samples.reweighted(&point.state.activities().at_temperature(1.21));
    assert!(matches!(warmer, Err(Unsolved::Argument(_))));
}

#[test]
fn the_readme_shows_the_example_as_it_is() {
    let example = include_str!("../../examples/quickstart.rs");
    assert!(example.lines().count() <= 10 && include_str!("../../README.md").contains(example));
}
