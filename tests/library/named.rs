//! Models that are named at run time.

use std::time::Duration;

use cloudpoint::{
    AnyModel, Branch, Error, Estimate, Experiment, LandmarkKind, LatticeGas, ManifestKeys, ModelFamily,
    PairFluid, Parent, Present, Resources, Simulation, SlurmMode, SquareWell,
};

fn parent() -> Parent {
    Parent::discrete(&[0.9, 1.1], &[1.0, 1.0]).unwrap()
}

fn cloud_density(model: impl Clone + Into<AnyModel>) -> Estimate {
    let samples = Simulation::new(model, &parent(), 1.0).relative_error(0.05).run().unwrap();
    samples.cloud_point(Branch::Gas).unwrap().density
}

#[test]
fn keys_give_the_bits_of_the_typed_model() {
    let named = |keys: &str, side| cloud_density(ModelFamily::parse(keys).unwrap().with_side(side).unwrap());
    assert_eq!(named("type: lattice_gas", 5.0), cloud_density(LatticeGas::with_side(5).unwrap()));
    let well = PairFluid::new(SquareWell::with_range(1.6).unwrap(), 4.0).unwrap();
    assert_eq!(named(r#"{"type": "square_well", "range": 1.6}"#, 4.0), cloud_density(well));
}

#[test]
fn bad_keys_and_sides_are_refused_with_a_remedy() {
    for (keys, side, words) in [
        ("type: lenard_jones", 8.0, "did you mean `lennard_jones`?"),
        ("{type: square_well, rang: 2}", 8.0, "did you mean `range`?"),
        ("square_well", 8.0, "keys such as"),
        ("{type: table, path: no-such-table.txt}", 8.0, "no-such-table.txt"),
        ("{type: square_well, range: 0.5}", 8.0, "range"),
        ("type: lattice_gas", 7.5, "a whole number"),
        ("type: lattice_gas", f64::NAN, "a whole number"),
    ] {
        let fault = ModelFamily::parse(keys).and_then(|family| Ok(family.with_side(side)?)).unwrap_err();
        assert!(fault.to_string().contains(words), "{keys}: {fault}");
    }
}

#[test]
fn a_diagram_that_is_stopped_at_once_says_so() {
    let own = ModelFamily::new(|side| PairFluid::new(SquareWell::with_range(1.5)?, side));
    let diagram = Simulation::diagram(own, &parent()).time_limit(Duration::ZERO).trace().unwrap();
    let kinds: Vec<_> = diagram.landmarks.iter().map(|mark| mark.kind).collect();
    assert!(diagram.rows.is_empty() && kinds == [LandmarkKind::Unfinished; 2], "{diagram:?}");
    assert_eq!((diagram.to_frame().height(), diagram.to_figure().name()), (0, "empty"));
}

#[test]
fn keys_in_memory_are_faulted_by_name_and_go_to_no_cluster() {
    let keys =
        ManifestKeys::new("{temperature: 1, lattice_sizes: 4, parent: {distribution: discrete, sigma: 1}}");
    assert!(matches!(keys.to_dataset(), Err(Error::Argument(fault)) if fault.key == "data"));
    let experiment = Experiment::new(keys.to_manifest().unwrap());
    let refusal = experiment.run_on_slurm(&Resources::default(), SlurmMode::DryRun, |_| ()).unwrap_err();
    assert!(refusal.to_string().contains("only in memory"));
    let fault = ManifestKeys::new("{distribution: schulz, z: -1, max: 2}").to_parent().unwrap_err();
    assert!(matches!(fault, Error::Argument(fault) if fault.key == "parent.z"));
}
