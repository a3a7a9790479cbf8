//! The slow checks behind docs/validation.md. They print what they measure.

use cloudpoint::Estimate;

use crate::support::{COLD, Lab, PAPER_PARENT, RARE_SPECIES, ising_gas_density, sigmas};

mod chains;
mod diagram;
mod fluids;
mod mixtures;
mod random_fluids;
mod random_mixture;
mod random_parents;
mod samples;

/// The scatter of `runs` over their reported error, and their mean.
fn scatter_and_mean(runs: &[Estimate]) -> (f64, Estimate) {
    let seeds = runs.len() as f64;
    let average = |term: &dyn Fn(&Estimate) -> f64| runs.iter().map(term).sum::<f64>() / seeds;
    let mean = average(&|run| run.value);
    let scatter = (average(&|run| libm::pow(run.value - mean, 2.0)) * seeds / (seeds - 1.0)).sqrt();
    let ratio = scatter / average(&|run| libm::pow(run.error.unwrap(), 2.0)).sqrt();
    (ratio, Estimate::new(mean, scatter / seeds.sqrt()))
}

/// Whether short `runs` scatter as much as their errors say, and around the `long` one.
fn is_sound(name: &str, runs: &[Estimate], long: Estimate) -> bool {
    let (seeds, (ratio, mean)) = (runs.len(), scatter_and_mean(runs));
    let bias = mean.deviation_from(long).unwrap();
    println!(
        "{name}, {seeds} seeds: scatter / reported error {ratio:.2}; mean {mean}, long run {long}, {bias:+.1} standard errors apart"
    );
    (0.8..=1.25).contains(&ratio) && bias.abs() < 3.0
}

/// The same for each of three quantities.
fn are_sound(names: [&str; 3], runs: &[[Estimate; 3]], long: [Estimate; 3]) -> bool {
    let of = |index: usize| runs.iter().map(|run| run[index]).collect::<Vec<_>>();
    [0, 1, 2].map(|index| is_sound(names[index], &of(index), long[index])) == [true; 3]
}

#[test]
#[ignore = "takes minutes"]
fn error_bars_match_the_scatter_between_seeds_and_stopping_adds_no_bias() {
    const SEEDS: usize = 120;
    let measure = |seed: usize, target: f64| {
        let lab = Lab::finished(&format!(
            "{{name: run, temperature: 1.1, parent: {PAPER_PARENT}, lattice_sizes: 6, methods: [A, B], seeds: {seed}, target_error: {target}}}"
        ));
        // Method A's row comes first.
        let (clouds, shadows) =
            (lab.column("cloud_points", "n_cloud"), lab.column("cloud_points", "n_shadow"));
        [clouds[1], shadows[1], clouds[0]]
    };
    let (runs, long): (Vec<[Estimate; 3]>, _) =
        ((1..=SEEDS).map(|seed| measure(seed, 2.5e-4)).collect(), measure(0, 2e-5));
    assert!(are_sound(["n_cloud", "n_shadow", "method A's peak"], &runs, long));
}

#[test]
#[ignore = "takes minutes"]
fn separate_phases_have_honest_errors_and_short_runs_have_no_bias() {
    const COLUMNS: [&str; 3] = ["n_cloud", "n_shadow", "mean_sigma_shadow"];
    let verdicts = [COLD, RARE_SPECIES].map(|keys| {
        let measure = |seed: usize, target: f64| {
            let lab = Lab::finished(&format!(
                "{{name: run, {keys}, lattice_sizes: 10, seeds: {seed}, relative_error: {target}}}"
            ));
            COLUMNS.map(|column| lab.column("cloud_points", column)[0])
        };
        println!("{keys}");
        let (runs, long): (Vec<_>, _) =
            ((1..=160).map(|seed| measure(seed, 0.003)).collect(), measure(0, 3e-5));
        let first: Vec<Estimate> = runs[..40].iter().map(|run| run[0]).collect();
        [is_sound(COLUMNS[0], &first, long[0]), are_sound(COLUMNS, &runs, long)]
    });
    assert_eq!(verdicts, [[true; 2]; 2]);
}

#[test]
#[ignore = "takes minutes"]
fn one_species_has_the_ising_critical_point_and_coexistence_curve() {
    let temperatures = [0.9, 0.95, 1.0, 1.05];
    let rest = "parent: {distribution: discrete, sigma: 1}, lattice_sizes: 14, target_error: 1e-4, critical_point: true";
    let lab = Lab::finished(&format!("{{name: run, temperature: {temperatures:?}, {rest}}}"));
    let [temperature, density] =
        ["temperature", "density"].map(|column| *lab.column("critical_point", column).last().unwrap());
    println!("one species: T_c = {temperature}, n_c = {density}");
    // Ferrenberg, Xu and Landau, arXiv:1806.03558.
    assert!(
        (temperature.value - 1.127_881).abs() < 1e-3
            && sigmas(temperature, 1.127_881, 0.0) < 3.0
            && sigmas(density, 0.5, 0.0) < 3.0
    );
    for ((temperature, cloud), shadow) in temperatures
        .into_iter()
        .zip(lab.column("cloud_points", "n_cloud"))
        .zip(lab.column("cloud_points", "n_shadow"))
    {
        let exact = ising_gas_density(temperature);
        println!("T = {temperature}: cloud {cloud}, shadow {shadow}, Talapov–Blöte {exact:.6}");
        assert!(sigmas(cloud, exact, 0.0) < 4.0 && sigmas(shadow, 1.0 - exact, 0.0) < 4.0);
    }
}

#[test]
#[ignore = "takes minutes"]
fn the_interface_route_starts_unaided_on_varied_parents() {
    let schulz =
        |z: u32, min: f64, max: f64| format!("{{distribution: schulz, z: {z}, min: {min}, max: {max}}}");
    let discrete = |sigma: &[f64], fractions: &[f64]| {
        format!("{{distribution: discrete, sigma: {sigma:?}, fractions: {fractions:?}}}")
    };
    // Strong fractionation makes the gas branch's valley very deep, and only a small lattice can cross it.
    let cases = [
        (schulz(10, 0.3, 1.7), 0.95, 4, "both"),
        (schulz(10, 0.3, 1.7), 1.36, 8, "gas"),
        (schulz(20, 0.4, 1.6), 0.94, 5, "both"),
        (schulz(20, 0.4, 1.6), 1.25, 10, "gas"),
        (PAPER_PARENT.to_owned(), 0.93, 8, "both"),
        (PAPER_PARENT.to_owned(), 1.19, 12, "gas"),
        (schulz(200, 0.7, 1.3), 0.91, 9, "both"),
        (schulz(1000, 0.5, 1.5), 0.9, 10, "both"),
        (schulz(1000, 0.5, 1.5), 1.1, 15, "both"),
        (discrete(&[0.5, 1.05], &[0.05, 0.95]), 0.95, 8, "both"),
        (discrete(&[0.9, 1.4], &[0.95, 0.05]), 0.76, 4, "both"),
        (discrete(&[0.7, 1.0, 1.35], &[0.1, 0.8, 0.1]), 0.93, 7, "both"),
        // Just under the top of the cloud curve, where the parent is the lighter phase at both ends.
        (discrete(&[0.9, 1.4], &[0.95, 0.05]), 0.996, 16, "both"),
    ];
    let mut failures = Vec::new();
    for (parent, temperature, size, branch) in cases {
        let lab = Lab::new(&format!(
            "{{name: run, parent: {parent}, temperature: {temperature}, lattice_sizes: {size}, branch: {branch}, target_error: 5e-3, route: interface}}"
        ));
        let reply = lab.run();
        let (clouds, shadows) =
            (lab.column("cloud_points", "n_cloud"), lab.column("cloud_points", "n_shadow"));
        let points: Vec<String> =
            clouds.iter().zip(&shadows).map(|(cloud, shadow)| format!("{cloud} (shadow {shadow})")).collect();
        println!("{parent}, T = {temperature}, L = {size}: {}", points.join(", "));
        let is_ordered = clouds.is_sorted_by(|a, b| a.value < b.value)
            && clouds.first().is_some_and(|gas| gas.value < shadows[0].value);
        if reply.code != 0 || clouds.len() != 1 + usize::from(branch == "both") || !is_ordered {
            failures.push(reply.text);
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
#[ignore = "takes minutes"]
fn both_schemes_match_an_independent_simulation() {
    let measure = |scheme: &str| {
        let lab = Lab::finished(&format!(
            "{{name: run, temperature: 1.171, parent: {PAPER_PARENT}, lattice_sizes: [10, 15], scheme: {scheme}, target_error: 1e-4}}"
        ));
        let column = |name: &str| lab.column("cloud_points", name);
        [column("n_cloud")[0], column("n_cloud")[1], column("n_shadow")[1], column("mean_sigma_shadow")[1]]
    };
    let references = [
        ("n_cloud, L = 10", Estimate::new(0.203_68, 7e-5)),
        ("n_cloud, L = 15", Estimate::new(0.202_46, 3e-5)),
        ("n_shadow, L = 15", Estimate::new(0.834_72, 3e-5)),
        ("mean σ of the shadow, L = 15", Estimate::new(1.060_74, 1e-5)),
    ];
    let (windows, baseline, mut worst) = (measure("windows"), measure("multicanonical"), 0.0_f64);
    for (((name, reference), windows), baseline) in references.into_iter().zip(windows).zip(baseline) {
        let gaps = [(windows, reference), (baseline, reference), (windows, baseline)]
            .map(|(a, b)| a.deviation_from(b).unwrap());
        println!(
            "{name}: windows {windows}, multicanonical {baseline}, reference {reference}; {gaps:+.1?} standard errors apart"
        );
        worst = gaps.iter().fold(worst, |worst, gap| worst.max(gap.abs()));
    }
    assert!(worst < 3.0);
}
