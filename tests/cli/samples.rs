//! A sample's own questions: when it turns cloudy, and whether it is one phase or two.

use cloudpoint::{Estimate, LatticeGas, Parent, Phase, Simulation};

use crate::support::{Lab, PAPER_PARENT, SMALL, WELL, ising_gas_density, ising_temperature, sigmas};

const ISING: &str = "name: run, parent: {distribution: discrete, sigma: 1}";

#[test]
fn one_species_clouds_at_the_ising_temperature_on_both_branches_and_by_both_routes() {
    for (route, temperature) in [("interface", 0.95), ("separate", 0.85)] {
        let gas = ising_gas_density(temperature);
        let densities = [gas, 1.0 - gas];
        let keys = format!(
            "lattice_sizes: 10, relative_error: 4e-4, route: {route}, parent_densities: {densities:?}"
        );
        let lab = Lab::new(&format!("{{{ISING}, {keys}}}"));
        lab.run().expect(0, "turns cloudy when it is cooled to T = ").expect(0, "What comes out is a gas");
        assert_eq!(
            ["branch", "status", "route"].map(|column| lab.words(column)),
            [["gas", "liquid"], ["ok"; 2], [route; 2]]
        );
        let [temperatures, shadows] =
            ["temperature", "n_shadow"].map(|column| lab.column("cloud_points", column));
        for ((found, shadow), density) in temperatures.into_iter().zip(shadows).zip(densities) {
            // The planted bug: a density that is off by a tenth.
            let [right, wrong] =
                [temperature, ising_temperature(1.1 * gas)].map(|exact| sigmas(found, exact, 0.0));
            assert!(right < 3.5 && wrong > 7.0 && found.error < Some(4e-4 * found.value), "{found}");
            assert!(sigmas(shadow, 1.0 - density, 0.0) < 3.5, "{shadow}");
        }
        lab.call("verify results/run --replay").expect(0, "bit for bit");
    }
}

/// The theory's last step changes each species far more than the few vacancies.
#[test]
fn a_nearly_full_shadow_is_the_same_asked_either_way() {
    let run = |keys: &str| {
        Lab::finished(&format!("{{name: run, lattice_sizes: 6, parent: {PAPER_PARENT}, {keys}}}"))
    };
    let backwards = run("parent_densities: 1e-6");
    let forwards = run(&format!("temperature: {}", backwards.column("cloud_points", "temperature")[0].value));
    for column in ["n_shadow", "mean_sigma_shadow"] {
        let [found, direct] = [&backwards, &forwards].map(|lab| lab.column("cloud_points", column)[0]);
        assert!(found.deviation_from(direct).unwrap().abs() < 3.5, "{found} {direct}");
    }
}

#[test]
fn the_library_finds_the_cloud_temperature_of_a_manifest() {
    let lab = Lab::finished(&SMALL.replace("temperature: 1.0", "parent_densities: 0.07"));
    let parent = Parent::discrete(&[0.9, 1.1], &[0.5, 0.5]).unwrap();
    let simulation = Simulation::cloud_temperature(LatticeGas::with_side(6).unwrap(), &parent, 0.07);
    let samples = simulation.target_error(5e-4).run().unwrap();
    let point = samples.cloud_temperature().unwrap();
    assert_eq!(lab.column("cloud_points", "temperature"), [point.temperature]);
    assert_eq!((point.density, point.parent().phase), (Estimate::exact(0.07), Phase::Gas));
    let isotherm =
        Simulation::new(LatticeGas::with_side(4).unwrap(), &parent, 1.0).target_error(1e-2).run().unwrap();
    assert!(isotherm.cloud_temperature().unwrap_err().to_string().contains("Simulation::cloud_temperature"));
}

#[test]
fn a_sample_that_never_clouds_or_is_critical_is_told_so() {
    for (density, words) in [("1e-30", "too dilute"), ("1.3", "denser than the liquid")] {
        let lab = Lab::new(&WELL.replace("temperature: 1.0", &format!("parent_densities: {density}")));
        lab.run().expect(1, "never clouds").expect(1, words);
        assert_eq!(lab.words("status"), ["no_coexistence"]);
    }
    let lab = Lab::new(&format!("{{{ISING}, lattice_sizes: 6, parent_densities: 0.5}}"));
    lab.run().expect(1, "close to the critical point");
    assert_eq!(lab.words("status"), ["near_critical"]);
}

#[test]
fn a_sample_at_a_temperature_is_one_phase_or_two_that_add_up_to_it() {
    let lab = Lab::new(&format!("{SMALL}parent_densities: [0.01, 0.4, 0.99]"));
    lab.run().expect(0, "n = 0.01 is one phase").expect(0, "n = 0.4 is two phases");
    assert_eq!(lab.words_in("phases", "kind"), ["gas", "gas", "liquid", "liquid"]);
    assert_eq!(lab.words_in("phases", "phase"), ["1", "1", "2", "1"]);
    let [shares, densities] = ["volume_share", "density"].map(|column| lab.column("phases", column));
    assert!((shares[1].value * densities[1].value + shares[2].value * densities[2].value - 0.4).abs() < 1e-7);
    assert_eq!((shares[0], densities[3]), (Estimate::exact(1.0), Estimate::exact(0.99)));
    // Each species in the gas, then in the liquid, which prefers the sticky one.
    let yields = &lab.column("compositions", "yield")[2..6];
    assert!((0..2).all(|species| (yields[species].value + yields[species + 2].value - 1.0).abs() < 1e-7));
    assert!(yields[3].deviation_from(yields[2]).unwrap() > 10.0 && lab.results().figure("yields").is_ok());
    let page = std::fs::read_to_string(lab.path("results/run/report.html")).unwrap();
    assert!(page.find("is two phases").unwrap() < page.find("begins to separate").unwrap());

    let cloud = lab.column("cloud_points", "n_cloud")[0];
    lab.write("run.yaml", format!("{SMALL}parent_densities: {}", cloud.value - cloud.error.unwrap()));
    lab.run().expect(0, "too near a cloud point to tell");
    assert_eq!(lab.words_in("phases", "status"), ["near_cloud_point"]);

    lab.write("run.yaml", SMALL.replace("temperature: 1.0", "temperature: 2.0\nparent_densities: 0.4"));
    lab.run().expect(0, "is one phase");
    assert_eq!(lab.words_in("phases", "kind"), ["fluid"]);
}

#[test]
fn check_draws_theory_s_curve_and_every_starter_is_valid() {
    let lab = Lab::new(SMALL);
    lab.call("init").expect(0, "--kind colloid-polymer");
    for kind in ["colloid-polymer", "short-range", "simple-fluid"] {
        lab.call(&format!("init --kind {kind}")).expect(0, &format!("cloudpoint run {kind}.yaml"));
        let reply = lab.call(&format!("check {kind}.yaml")).expect(0, "theory's cloud curve, not a result");
        assert!(
            reply.text.lines().any(|line| line.contains('│') && line.contains('●') && line.contains('░')),
            "{}",
            reply.text
        );
    }
    lab.write("run.yaml", WELL.replace("temperature: 1.0", "temperature: 298"));
    lab.call("check run.yaml").expect(0, "as in `298 K`");
}
