//! Spheres with each phase alone, in boxes so small that a run takes a few seconds.

use super::{MODEL, first};
use crate::support::{Lab, WELL, agrees, sigmas};

const WIDOM_ROWLINSON: &str = "name: run, model: {type: hard_spheres, diameters: [[0, 1], [1, 0]]}";

fn agree(columns: &[&str], ours: &Lab, theirs: &Lab) -> bool {
    let of = |column: &&str| {
        let reference = first(theirs, column);
        agrees(column, first(ours, column), (reference.value, reference.error.unwrap()))
    };
    columns.iter().filter(|column| !of(column)).count() == 0
}

#[test]
fn a_cold_fluid_takes_separate_phases_which_agree_with_a_crossing_and_leave_its_folder_whole() {
    let cold = WELL.replace("1.0\n", "0.92\n");
    let (apart, crossing) = (Lab::finished(&cold), Lab::finished(&format!("{cold}route: interface\n")));
    assert_eq!(
        (apart.words("route"), apart.words("status")),
        (vec!["separate".to_owned()], vec!["ok".to_owned()])
    );
    assert!(agree(
        &["n_cloud", "n_shadow", "mean_sigma_shadow", "volume_fraction_shadow", "pressure"],
        &apart,
        &crossing
    ));
    assert!(apart.path("results/run/configurations/T0.92-L4.5-gas-branch-liquid.xyz").exists());
    apart.call("verify results/run --replay").expect(0, "recomputed bit for bit");
    // As a folder from before spheres had this route.
    let before = first(&crossing, "n_cloud");
    crossing.write("run.yaml", &cold);
    crossing.call("analyze run.yaml").expect(0, "");
    assert_eq!(
        (crossing.words("route"), first(&crossing, "n_cloud")),
        (vec!["interface".to_owned()], before)
    );
}

/// The boxes differ in volume by 1.4, and the densities may not.
#[test]
fn each_size_of_one_run_is_analysed_in_its_own_box() {
    let cold = WELL.replace("1.0\n", "0.92\n").replace("[4.5]", "[4.5, 5]");
    let clouds = Lab::finished(&format!("{cold}route: separate\n")).column("cloud_points", "n_cloud");
    assert!(
        clouds.len() == 2 && sigmas(clouds[1], clouds[0].value, clouds[0].error.unwrap()) < 3.0,
        "{clouds:?}"
    );
}

#[test]
fn both_routes_leave_the_same_room_to_the_polymer() {
    let model = WELL
        .replace(MODEL, "{type: depletion, polymer_size: 0.9}")
        .replace("temperature: 1.0", "polymer_fraction: 0.66");
    let [apart, crossing] =
        ["separate", "interface"].map(|route| Lab::finished(&format!("{model}route: {route}\n")));
    assert!(agree(&["n_cloud", "n_shadow", "free_volume_cloud", "free_volume_shadow"], &apart, &crossing));
}

/// Perturbation theory has a firm shadow there, at under half the true cloud density.
#[test]
fn a_crossing_near_the_critical_point_is_not_overtaken_by_its_own_shadow() {
    let lab = Lab::new(
        "{name: run, model: {type: depletion, polymer_size: 0.8}, polymer_fraction: 0.5, box_sizes: 6, relative_error: 0.02, \
         parent: {distribution: schulz, z: 100, min: 0.7, max: 1.3}}",
    );
    let text = lab.run().text;
    assert!(
        lab.words("route") == ["interface"] && lab.column("cloud_points", "n_cloud").len() == 1,
        "{text}"
    );
    assert!(!text.contains("competing phase"), "{text}");
}

#[test]
fn a_phase_without_a_peak_of_its_own_gets_no_number() {
    let lab = Lab::new(&format!("{}route: separate\n", WELL.replace("1.0\n", "1.2\n")));
    lab.run().expect(1, "phase_escaped");
    assert!(lab.column("cloud_points", "n_cloud").is_empty());
    let chains = "{model: {type: lattice_polymer}, parent: {distribution: discrete, sigma: 4}, temperature: 1.5, route: separate}";
    Lab::new(chains).run().expect(2, "cannot simulate a phase alone");
}

/// With this seed noise bends the liquid's ln p the wrong way, which must not pass for a phase without a peak.
#[test]
fn a_liquid_that_takes_hardly_any_particle_is_not_said_to_have_escaped() {
    let lab = Lab::new(
        "{name: run, model: {type: depletion, polymer_size: 0.51}, polymer_fraction: 0.7462, box_sizes: 5.36, budget: 1e9, seeds: 2, \
         parent: {distribution: discrete, sigma: [0.854, 1.146, 1.1426], fractions: [1, 1, 1e-6]}, relative_error: 0.02}",
    );
    lab.run();
    assert!(
        matches!(lab.words("status")[0].as_str(), "arrested" | "over_budget"),
        "{:?}",
        lab.words("status")
    );
}

#[test]
fn hard_spheres_need_no_temperature_and_demix_into_mirror_images_of_equal_density() {
    let parent = "parent: {distribution: discrete, names: [A, B], fractions: [0.997, 0.003]}";
    let lab = Lab::finished(&format!("{{{WIDOM_ROWLINSON}, {parent}, box_sizes: 4, relative_error: 0.01}}"));
    let (cloud, minority) = (first(&lab, "n_cloud"), lab.column("distributions", "rho_liquid")[0]);
    assert!(sigmas(first(&lab, "n_shadow"), cloud.value, cloud.error.unwrap()) < 3.0);
    assert!(
        sigmas(minority, 0.003 * cloud.value, 0.0) < 3.0 && minority.error < Some(0.1 * minority.value),
        "{minority}"
    );

    let additive =
        Lab::new("{name: run, model: {type: hard_spheres}, parent: {distribution: schulz, z: 50, max: 1.4}}");
    additive.call("check run.yaml").expect(0, "only fluid phases are sought");
    additive.run().expect(1, "no_coexistence").expect(1, "nothing sampled");
    let negative = format!("{{{}, {parent}}}", WIDOM_ROWLINSON.replace("[0, 1], [1", "[0, -1], [-1"));
    Lab::new(&negative).run().expect(2, "row 1, column 2");
}

#[test]
fn a_symmetric_mixture_is_flashed_into_a_gas_and_two_liquids_that_mirror_each_other() {
    let lab = Lab::finished(
        "{name: run, model: {type: lennard_jones, cutoff: 2.2, attractions: [[1, 0.6], [0.6, 1]]}, temperature: 0.85, box_sizes: 4.6, \
         parent: {distribution: discrete, names: [A, B]}, parent_densities: 0.3, dilution_line: false, relative_error: 0.02, seeds: [1, 2, 3, 4]}",
    );
    assert_eq!(lab.words_in("phases", "kind"), ["gas", "liquid", "liquid"]);
    let densities = lab.column("compositions", "density");
    let are_alike =
        |a: usize, b: usize| sigmas(densities[a], densities[b].value, densities[b].error.unwrap()) < 3.0;
    assert!(are_alike(0, 1) && are_alike(2, 5) && are_alike(3, 4) && !are_alike(2, 3), "{densities:?}");
}

#[test]
fn a_fractionating_parent_s_diagram_seeks_its_critical_point_only_on_demand() {
    let check = |keys: &str| {
        let parent = "parent: {distribution: lognormal, delta: 0.25, max: 2}";
        Lab::new(&format!(
            "{{name: run, model: {{type: lennard_jones, strength_exponent: 1}}, {parent}{keys}}}"
        ))
        .call("check run.yaml")
    };
    check("").expect(0, "plan: no critical point");
    for keys in [", critical_point: true", ", critical_sizes: [11, 12, 13]"] {
        check(keys).expect(0, "plan: the critical point from L = 11, ").expect(0, "may stray to the top");
    }
}
