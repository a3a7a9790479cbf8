//! Manifests that leave the sizes or the temperatures to the program.

use cloudpoint::{Estimate, LandmarkKind, ModelFamily, Parent, Present, Simulation};

use crate::support::{Lab, ising_gas_density, ising_temperature, sigmas};

/// Small enough to take seconds. With σ = 2, every temperature is four times the Ising model's.
const SMALL_DIAGRAM: &str = "name: run
parent: {distribution: discrete, sigma: 2}
target_error: 1e-3
budget: 2e9
critical_sizes: [4, 6, 8]
critical_error: 2e-3
";

/// (n, T) of each row of `phase_diagram`.
pub fn cloud_curve(lab: &Lab) -> Vec<(Estimate, Estimate)> {
    lab.column("phase_diagram", "n_cloud")
        .into_iter()
        .zip(lab.column("phase_diagram", "temperature"))
        .collect()
}

#[test]
fn a_parent_alone_gives_the_whole_curve_and_a_stopped_run_ends_the_same() {
    let lab = Lab::new(SMALL_DIAGRAM);
    lab.call("check run.yaml").expect(0, "plan: each point grows through L = 8, 12 until");
    lab.run().expect(0, "the cloud and shadow curves cross here");
    let curve = cloud_curve(&lab);
    let densities: Vec<f64> = curve.iter().map(|row| row.0.value).collect();
    assert!(densities[0] < 1e-3 && densities[densities.len() - 1] > 0.999);
    assert!(densities.windows(2).all(|pair| (0.0..0.05).contains(&(pair[1] - pair[0]))));
    let interpolated = curve.iter().filter(|(n, t)| (0.06..0.94).contains(&n.value) && t.error.is_some());
    let worst = |unit: f64| {
        let deviation = |(n, t): &(Estimate, Estimate)| sigmas(*t, unit * ising_temperature(n.value), 0.0);
        interpolated.clone().map(deviation).fold(0.0, f64::max)
    };
    assert!(worst(4.0) < 4.0 && worst(4.04) > 4.0, "{}", worst(4.0));
    for name in ["phase-diagram", "phase-diagram-critical", "phase-diagram-volume-fraction"] {
        assert!(lab.results().figure(name).unwrap().plot().to_json().contains("cloud, bridged"));
    }

    // A later generation of temperatures is lost, as if the run had been stopped before it.
    let (whole, rows) = (lab.files("tables"), lab.words("status").len());
    let lost = Lab::new(SMALL_DIAGRAM);
    let early =
        Lab::finished(&SMALL_DIAGRAM.replace("budget", "temperature: [3.8, 4.2]\nbranch: both\nbudget"));
    early
        .files("samples")
        .into_iter()
        .for_each(|(path, bytes)| lost.write(&format!("results/run/{}", path.display()), bytes));
    lost.call("analyze run.yaml").expect(1, "sampling is unfinished");
    let coarse = cloud_curve(&lost);
    assert!(lost.words("status").len() < rows && coarse[0].0.value > 0.05 && coarse.len() > 20);
    lab.files("samples")
        .into_iter()
        .for_each(|(path, bytes)| lost.write(&format!("results/run/{}", path.display()), bytes));
    lost.run().expect(0, "nothing sampled");
    assert!(lost.files("tables") == whole);
}

#[test]
fn sizes_grow_until_the_correction_is_small_or_say_how_far_they_got() {
    let manifest =
        "{name: run, temperature: 1.07, parent: {distribution: discrete, sigma: 1}, target_error: 4e-4}";
    let lab = Lab::finished(manifest);
    let (sizes, densities) = (lab.words("lattice_size"), lab.column("cloud_points", "n_cloud"));
    let (limit, exact) = (densities[densities.len() - 1], ising_gas_density(1.07));
    assert!(sizes.len() > 3 && sizes[sizes.len() - 1].is_empty(), "{sizes:?}");
    assert!(limit.error.unwrap() <= 4e-4 && sigmas(limit, exact, 0.0) < 3.0, "{limit}");
    assert!(limit.error > densities[densities.len() - 2].error);
    // The first size alone would have been wrong.
    assert!(sigmas(densities[0], exact, 0.0) > 3.0, "{}", densities[0]);

    lab.write("run.yaml", manifest.replace("4e-4", "4e-4, budget: 2e9"));
    lab.run().expect(1, "sizes got as far as L = 12");
    assert_eq!(lab.words("status").last().unwrap(), "target_missed");
    assert!(sigmas(*lab.column("cloud_points", "n_cloud").last().unwrap(), exact, 0.0) < 3.0);
}

/// The library finds every sample stored, so it has asked for just what the manifest did.
#[test]
fn the_library_traces_the_diagram_of_a_manifest() {
    let lab =
        Lab::new("{name: run, parent: {distribution: discrete, sigma: 1}, target_error: 3e-3, budget: 1e9}");
    lab.run();
    let (family, stored) = (ModelFamily::parse("type: lattice_gas").unwrap(), lab.sample_files());
    let simulation = Simulation::diagram(family, &Parent::discrete(&[1.0], &[1.0]).unwrap());
    let simulation = simulation.target_error(3e-3).budget(1e9).stored_in(lab.path("results/run"));
    let diagram = simulation.trace().unwrap();
    let curve: Vec<_> = diagram.rows.iter().map(|row| (row.state.density, row.state.temperature)).collect();
    assert!(curve.len() > 50 && curve == cloud_curve(&lab) && lab.sample_files() == stored);
    assert!(diagram.landmarks.iter().any(|mark| mark.kind == LandmarkKind::CriticalPoint));
    assert_eq!((diagram.to_frame().height(), diagram.to_figure().name()), (curve.len(), "phase-diagram"));
    assert!(simulation.dilution_line().trace().unwrap_err().to_string().contains("no dilution line"));
}
