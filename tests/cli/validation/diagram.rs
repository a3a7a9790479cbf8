//! Whole diagrams and grown sizes, at the defaults.

use cloudpoint::{Estimate, Results};

use crate::{
    diagram::cloud_curve,
    support::{Lab, PAPER_PARENT, agrees, ising_gas_density, ising_temperature, sigmas},
};

#[test]
#[ignore = "takes minutes"]
fn one_species_alone_gives_the_ising_curve() {
    for sigma in [1.0, 2.0] {
        let lab =
            Lab::finished(&format!("{{name: run, parent: {{distribution: discrete, sigma: {sigma}}}}}"));
        let curve = cloud_curve(&lab);
        let inner = curve.iter().filter(|(n, _)| (0.06..0.94).contains(&n.value));
        let miss =
            |(n, t): &(Estimate, Estimate)| (t.value / (sigma * sigma) - ising_temperature(n.value)).abs();
        let worst = inner.map(miss).fold(0.0, f64::max);
        let step = curve.windows(2).map(|pair| pair[1].0.value - pair[0].0.value).fold(0.0, f64::max);
        println!("σ = {sigma}: T/σ² is within {worst:.4} of Talapov–Blöte; rows are at most {step:.3} apart");
        assert!(worst * sigma * sigma < 0.003 && step < 0.05);
    }
}

/// The points of a larger run, which the fit has not seen.
#[test]
#[ignore = "reads results/diagram and results/diagram-top"]
fn points_inside_the_bridged_stretch_fall_within_its_band() {
    let open = |name: &str| Results::open(format!("{}/results/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let (whole, top) = (open("diagram"), open("diagram-top"));
    let [densities, temperatures] = ["n_cloud", "temperature"].map(|column| {
        whole.estimates("phase_diagram", column).unwrap().into_iter().flatten().collect::<Vec<_>>()
    });
    let curve_at = |density: f64| {
        let next = densities.partition_point(|n| n.value < density);
        let share =
            (density - densities[next - 1].value) / (densities[next].value - densities[next - 1].value);
        let mixed = |part: fn(Estimate) -> f64| {
            (1.0 - share) * part(temperatures[next - 1]) + share * part(temperatures[next])
        };
        Estimate::new(mixed(|t| t.value), mixed(|t| t.error.unwrap_or(0.0)))
    };
    let mut deviations = Vec::new();
    for table in ["cloud_points", "cloud_curve_top"] {
        let [depth, density, temperature] =
            ["valley_depth", "n_cloud", "temperature"].map(|column| top.estimates(table, column).unwrap());
        for row in (0..depth.len()).filter(|&row| depth[row].is_some_and(|depth| depth.value >= 2.0)) {
            let (density, temperature) = (density[row].unwrap().value, temperature[row].unwrap());
            if (0.29..0.73).contains(&density) {
                let deviation =
                    sigmas(curve_at(density), temperature.value, temperature.error.unwrap_or(0.0));
                println!("n = {density:.4}: T = {temperature} against {}, {deviation:.1}", curve_at(density));
                deviations.push(deviation);
            }
        }
    }
    assert!(deviations.len() > 10 && deviations.iter().all(|&deviation| deviation < 2.0));
}

#[test]
#[ignore = "takes minutes"]
fn grown_sizes_agree_with_large_lattices() {
    let limit = |rest: &str| {
        let lab = Lab::finished(&format!("{{name: run, parent: {PAPER_PARENT}, {rest}}}"));
        *lab.column("cloud_points", "n_cloud").last().unwrap()
    };
    let (warm, large) = (
        limit("temperature: 1.19, target_error: 5e-4"),
        limit("temperature: 1.19, target_error: 5e-4, lattice_sizes: 32"),
    );
    let verdicts = [
        agrees("T = 1.19 against L = 32", warm, (large.value, large.error.unwrap())),
        agrees("T = 1.171", limit("temperature: 1.171, target_error: 5e-4"), (0.202_413, 8e-6)),
    ];
    assert_eq!(verdicts, [true; 2]);
}

#[test]
#[ignore = "takes minutes"]
fn the_errors_of_grown_sizes_cover_the_exact_density() {
    let deviation = |seed: u32| {
        let rest = "temperature: 1.07, parent: {distribution: discrete, sigma: 1}, target_error: 4e-4";
        let lab = Lab::finished(&format!("{{name: run, seeds: {seed}, {rest}}}"));
        sigmas(*lab.column("cloud_points", "n_cloud").last().unwrap(), ising_gas_density(1.07), 0.0)
    };
    let spread = ((1..=20).map(|seed| libm::pow(deviation(seed), 2.0)).sum::<f64>() / 20.0).sqrt();
    println!("grown sizes miss Talapov–Blöte by {spread:.2} errors, as the root mean square of 20 seeds");
    assert!((0.4..1.5).contains(&spread));
}

#[test]
#[ignore = "takes minutes"]
fn lennard_jones_has_its_published_critical_temperature() {
    let fluid = "model: {type: lennard_jones, cutoff: 2.5}, parent: {distribution: discrete, sigma: 1}";
    let rest = "branch: gas, box_sizes: 6, relative_error: 0.05, budget: 1e9";
    let lab = Lab::finished(&format!("{{name: run, {fluid}, {rest}}}"));
    // Wilding, Phys. Rev. E 52, 602.
    let critical = *lab.column("critical_point", "temperature").last().unwrap();
    assert!(agrees("Lennard-Jones T_c", critical, (1.1876, 3e-4)) && (critical.value - 1.1876).abs() < 0.005);
}
