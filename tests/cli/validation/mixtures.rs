//! Mixtures with a matrix: random ones, a peer, and the models that they must reduce to.

use std::process::Command;

use cloudpoint::{Estimate, Flash, Samples, Status};
use cloudpoint_core::math::{Ranked, difference, dot};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{random_mixture::RandomMixture, scatter_and_mean};
use crate::{
    mixtures::{CLIENT, POTTS, agree, manifest},
    support::{Lab, agrees},
};

fn numbered(index: u64) -> RandomMixture {
    RandomMixture::new(index, 2 + index as usize * 7 % 19)
}

/// The highest P/T that the Bethe approximation on two sublattices reaches from 200 random starts, and that phase's densities.
/// It shares no code with the product's theory.
fn most_stable(mixture: &RandomMixture, ln_activities: &[f64]) -> (f64, Vec<f64>) {
    let states = 0..=ln_activities.len();
    let weight = |i: usize, j: usize| {
        if i * j == 0 { 1.0 } else { libm::exp(mixture.attractions[i - 1][j - 1] / mixture.temperature) }
    };
    let bonds: Vec<Vec<f64>> =
        states.clone().map(|i| states.clone().map(|j| weight(i, j)).collect()).collect();
    let site = |cavity: &[f64], neighbours: f64| -> Vec<f64> {
        let own = |(ln_z, row): (&f64, &Vec<f64>)| libm::exp(ln_z + neighbours * libm::log(dot(row, cavity)));
        [0.0].iter().chain(ln_activities).zip(&bonds).map(own).collect()
    };
    let normalised =
        |weights: Vec<f64>| Vec::from_iter(weights.iter().map(|own| own / weights.iter().sum::<f64>()));
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(0);
    let from_start = |_| {
        let mut first = normalised(states.clone().map(|_| libm::pow(rng.random(), 12.0)).collect());
        for _ in 0..1000 {
            first = normalised(site(&normalised(site(&first, 5.0)), 5.0));
        }
        let second = normalised(site(&first, 5.0));
        let edge = dot(&first, &Vec::from_iter(bonds.iter().map(|row| dot(row, &second))));
        let sites = [first, second].map(|own| site(&own, 6.0));
        let pressure =
            sites.iter().map(|own| libm::log(own.iter().sum()) / 2.0).sum::<f64>() - 3.0 * libm::log(edge);
        let [even, odd] = sites.map(normalised);
        (pressure, even.into_iter().zip(odd).skip(1).map(|(even, odd)| even.midpoint(odd)).collect())
    };
    (0..200).map(from_start).max_by(|a: &(f64, _), b| a.0.nan_first(&b.0)).unwrap()
}

/// What is wrong with an answer.
fn faults(mixture: &RandomMixture, samples: &Samples) -> Vec<String> {
    let (flashes, mut faults) = (samples.jackknife(|rest| rest.flash(mixture.density)).unwrap(), Vec::new());
    let flash = &flashes.full;
    for (species, fraction) in mixture.fractions.iter().enumerate() {
        let held: f64 =
            flash.phases.iter().map(|own| own.volume_share.value * own.densities[species].value).sum();
        faults.extend(
            ((held / (fraction * mixture.density) - 1.0).abs() > 1e-7)
                .then(|| format!("species {species} is not conserved")),
        );
    }
    let pressure =
        |flash: &Flash, phase: usize| flash.phases[phase].pressure.unwrap().value / mixture.temperature;
    let differs = |phase: usize| (pressure(flash, phase) - pressure(flash, 0)).abs() > 1e-7;
    faults.extend((0..flash.phases.len()).any(differs).then(|| "the pressures differ".to_owned()));
    let ln_activities = |flash: &Flash| flash.activities.clone().unwrap().ln_activities().to_vec();
    let (highest, densities) = most_stable(mixture, &ln_activities(flash));
    // The activities have errors too, and the theory's pressure follows them.
    let excess = flashes.estimate(|own| {
        highest + dot(&densities, &difference(&ln_activities(own), &ln_activities(flash))) - pressure(own, 0)
    });
    faults.extend(
        (excess.value > 4.0 * excess.error.unwrap())
            .then(|| format!("theory has a phase whose P/T is {excess} higher")),
    );
    faults
}

/// Of each phase's share and densities, between two seeds, in their errors.
fn deviations(first: &Flash, second: &Flash) -> Vec<f64> {
    let numbers = |phase: &cloudpoint::FlashPhase| [&[phase.volume_share][..], &phase.densities].concat();
    let nearest = |own: Vec<Estimate>| {
        let distance = |other: &Vec<Estimate>| {
            own.iter().zip(other).map(|(a, b)| (a.value - b.value).abs()).sum::<f64>()
        };
        let other =
            second.phases.iter().map(numbers).min_by(|a, b| distance(a).nan_last(&distance(b))).unwrap();
        own.into_iter().zip(other).filter_map(|(own, other)| own.deviation_from(other))
    };
    first.phases.iter().map(numbers).flat_map(nearest).collect()
}

#[test]
#[ignore = "takes minutes"]
fn random_matrices_are_answered_rightly_or_get_a_reason() {
    let (mut statuses, mut wrong, mut squares) = (std::collections::BTreeMap::new(), Vec::new(), Vec::new());
    for index in 0..100 {
        let mixture = numbered(index);
        let run = |seed: u64| mixture.flash(8).unwrap().relative_error(0.01).seed(seed).run().unwrap();
        let samples = run(1);
        print!("{index}, {} species: ", mixture.fractions.len());
        let Ok(flash) = samples.flash(mixture.density).inspect_err(|why| println!("{why}")) else { continue };
        *statuses.entry(flash.status.to_string()).or_insert(0) += 1;
        let mut faults = faults(&mixture, &samples);
        print!("{} phases, {}", flash.phases.len(), flash.status);
        if index % 2 == 0
            && flash.status == Status::Ok
            && let Ok(second) = run(2).flash(mixture.density)
            && second.status == Status::Ok
        {
            faults.extend(
                (second.phases.len() != flash.phases.len())
                    .then(|| "another seed has other phases".to_owned()),
            );
            let apart = deviations(&flash, &second);
            if !apart.is_empty() {
                squares.push(apart.iter().map(|own| own * own).sum::<f64>() / apart.len() as f64);
                print!("; seeds {:.2} errors apart", squares[squares.len() - 1].sqrt());
            }
        }
        println!("{}", faults.iter().flat_map(|fault| ["; ", fault]).collect::<String>());
        wrong.extend(faults.into_iter().map(|fault| format!("{index}: {fault}")));
    }
    let scatter = (squares.iter().sum::<f64>() / squares.len() as f64).sqrt();
    println!("{statuses:?}; scatter / reported error {scatter:.2} over {} pairs of seeds", squares.len());
    assert!(statuses.values().sum::<u32>() >= 90 && wrong.is_empty(), "{wrong:#?}");
    assert!((0.8..=1.25).contains(&scatter));
}

/// The planted bug is a missed phase: species that would each form a liquid are flashed as if they were alike.
#[test]
fn a_missed_phase_is_found_by_the_campaign_s_theory() {
    let with = |like: f64| RandomMixture {
        attractions: vec![vec![like, 2.0 - like], vec![2.0 - like, like]],
        fractions: vec![0.5; 2],
        temperature: 0.5,
        density: 0.3,
    };
    let samples = with(1.0).flash(4).unwrap().run().unwrap();
    assert_eq!(faults(&with(1.0), &samples), [""; 0]);
    assert!(faults(&with(1.2), &samples)[0].starts_with("theory has"));
}

/// The first ten of the campaign that separate, have no chessboard, which flory does not know, and for which it converges.
#[test]
#[ignore = "needs flory, in the Python that `PEER_PYTHON` names"]
fn flory_agrees_with_the_mean_field_column() {
    let compare = |index: u64| {
        let mixture = numbered(index);
        let flash =
            mixture.flash(4).unwrap().relative_error(0.05).run().unwrap().flash(mixture.density).ok()?;
        let ours =
            flash.mean_field.filter(|all| all.len() > 1 && !all.iter().any(|own| own.is_chessboard))?;
        let densities: Vec<f64> =
            mixture.fractions.iter().map(|fraction| fraction * mixture.density).collect();
        let RandomMixture { attractions, temperature, .. } = mixture;
        let output = Command::new(std::env::var_os("PEER_PYTHON").unwrap())
            .arg(concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/flory_flash.py"))
            .arg(serde_json::json!({"attractions": attractions, "temperature": temperature, "densities": densities}).to_string())
            .output()
            .unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        let theirs: Vec<Vec<f64>> = String::from_utf8(output.stdout)
            .unwrap()
            .lines()
            .map(|line| line.split(' ').map(|word| word.parse().unwrap()).collect())
            .collect();
        if theirs.is_empty() {
            println!("{index}: flory has not converged");
            return None;
        }
        let gap = |own: &cloudpoint::MeanFieldPhase| {
            let to = |other: &Vec<f64>| {
                [own.volume_share]
                    .iter()
                    .chain(&own.densities)
                    .zip(other)
                    .map(|(a, b)| (a - b).abs())
                    .fold(0.0, f64::max)
            };
            theirs.iter().map(to).fold(f64::MAX, f64::min)
        };
        let largest = ours.iter().map(gap).fold(0.0, f64::max);
        println!(
            "{index}, {} species: {} phases, flory {}; they differ by {largest:.1e}",
            densities.len(),
            ours.len(),
            theirs.len()
        );
        Some(ours.len() == theirs.len() && largest < 1e-4)
    };
    assert_eq!((0..100).filter_map(compare).take(10).collect::<Vec<_>>(), [true; 10]);
}

/// The references are from a separate heat-bath program.
#[test]
#[ignore = "takes minutes"]
fn both_reference_mixtures_are_met() {
    let potts = [(0.518_03, 3e-5), (0.240_99, 2e-5), (0.240_99, 2e-5)];
    let client = [(0.721_64, 2e-5), (0.126_33, 1e-5), (0.152_04, 1e-5)];
    let (vacant, major, minor) = ((0.032_56, 2e-5), (0.934_84, 5e-5), (0.032_58, 3e-5));
    let droplets = [
        (0.008_96, 1e-5),
        (0.014_70, 1e-5),
        (0.011_64, 1e-5),
        (0.007_48, 1e-5),
        (0.971_64, 2e-5),
        (0.006_56, 1e-5),
        (0.839_18, 2e-5),
        (0.010_87, 1e-5),
        (0.136_65, 2e-5),
    ];
    let mut verdicts = Vec::new();
    for (mixture, density, cloud, shares) in
        [(POTTS, 0.5, (0.0651, 1e-4), potts), (CLIENT, 0.3, (0.019_180, 7e-6), client)]
    {
        let lab = Lab::finished(&manifest(
            mixture,
            &format!("lattice_sizes: 8, parent_densities: {density}, relative_error: 5e-4"),
        ));
        let mut densities = lab.column("compositions", "density");
        let references = if mixture == POTTS {
            densities.sort_by(|a, b| a.value.nan_last(&b.value));
            vec![vacant, vacant, minor, minor, major, major]
        } else {
            let shadow = lab.column("distributions", "rho_liquid");
            densities.extend(shadow.into_iter().take(3));
            [&droplets[..], &[(0.954_85, 1e-5), (0.005_35, 1e-5), (0.030_52, 1e-5)]].concat()
        };
        assert_eq!(densities.len(), references.len());
        verdicts.push(agrees("n_cloud", lab.column("cloud_points", "n_cloud")[0], cloud));
        verdicts.extend(
            lab.column("phases", "volume_share")
                .into_iter()
                .zip(shares)
                .map(|(own, other)| agrees("share", own, other)),
        );
        verdicts
            .extend(densities.into_iter().zip(references).map(|(own, other)| agrees("density", own, other)));
    }
    assert!(verdicts.iter().all(|&is_met| is_met));
}

#[test]
#[ignore = "takes minutes"]
fn the_errors_of_shares_and_boundaries_match_the_scatter_between_seeds() {
    let measure = |seed: u64| {
        let lab = Lab::finished(&manifest(
            CLIENT,
            &format!("lattice_sizes: 6, parent_densities: 0.3, seeds: {seed}"),
        ));
        [
            lab.column("phases", "volume_share"),
            lab.column("phase_boundaries", "parent_density"),
            lab.column("cloud_points", "n_cloud"),
        ]
        .concat()
    };
    let runs: Vec<Vec<Estimate>> = (1..=40).map(measure).collect();
    let ratios: Vec<f64> =
        (0..7).map(|index| scatter_and_mean(&Vec::from_iter(runs.iter().map(|run| run[index]))).0).collect();
    println!(
        "three shares, three boundaries and the cloud point, 40 seeds: scatter / reported error {ratios:.2?}"
    );
    assert!(ratios.iter().all(|ratio| (0.7..=1.35).contains(ratio)));
}

#[test]
#[ignore = "takes minutes"]
fn the_usual_rules_written_out_give_the_usual_results() {
    const PRODUCTS: &str = "attractions: [[0.81, 0.99], [0.99, 1.21]]";
    const DIAMETERS: &str = "diameters: [[0.9, 1.0], [1.0, 1.1]]";
    for (keys, usual, written) in [
        (
            "temperature: 0.8, lattice_sizes: 8, branch: both, relative_error: 5e-4",
            "lattice_gas",
            format!("lattice_gas, {PRODUCTS}"),
        ),
        (
            "temperature: 1.08, lattice_sizes: 8, methods: [A, B], relative_error: 2e-3",
            "lattice_gas",
            format!("lattice_gas, {PRODUCTS}"),
        ),
        (
            "temperature: 1.0, box_sizes: 6, relative_error: 3e-3",
            "lennard_jones, strength_exponent: 1",
            format!("lennard_jones, {PRODUCTS}, {DIAMETERS}"),
        ),
        (
            "temperature: 1.05, box_sizes: 5, relative_error: 3e-3",
            "square_well",
            format!("square_well, {DIAMETERS}"),
        ),
    ] {
        let parent = "parent: {distribution: discrete, sigma: [0.9, 1.1], fractions: [0.6, 0.4]}";
        let labs = [usual, &written].map(|model| {
            Lab::finished(&format!("{{name: run, {parent}, {keys}, model: {{type: {model}}}}}"))
        });
        println!("{written}, {keys}");
        assert!(["n_cloud", "n_shadow", "mean_sigma_shadow"].iter().all(|column| agree(
            &labs,
            "cloud_points",
            column
        )));
    }
}

/// Both phases have one density, so N cannot tell them apart. By symmetry the shadow is the parent's mirror image.
#[test]
#[ignore = "takes minutes"]
fn demixing_is_the_same_in_one_box_as_in_two() {
    let mixture = "temperature: 1, parent: {distribution: discrete, fractions: [0.975, 0.025]}, model: {type: lattice_gas, attractions: [[0, -1], [-1, 0]]}";
    let labs = ["interface", "separate"].map(|route| {
        Lab::finished(&manifest(mixture, &format!("lattice_sizes: 8, route: {route}, relative_error: 2e-3")))
    });
    assert!(agree(&labs, "cloud_points", "n_cloud"));
    for lab in labs {
        let [cloud, shadow] = ["n_cloud", "n_shadow"].map(|column| lab.column("cloud_points", column)[0]);
        assert!(agrees("the shadow", shadow, (cloud.value, cloud.error.unwrap())));
    }
}

/// Theory has the second liquid appear far too early for the first parent. The second has none at all.
#[test]
#[ignore = "takes minutes"]
fn a_parent_without_a_matrix_is_followed_past_its_third_phase() {
    let run = |parent: &str, densities: &str| {
        let lab = Lab::new(&format!(
            "{{name: run, temperature: 0.5, parent: {parent}, lattice_sizes: 8, parent_densities: {densities}, relative_error: 5e-3}}"
        ));
        (lab.run(), lab)
    };
    let (_, lab) =
        run("{distribution: discrete, sigma: [0.6, 1, 1.6], fractions: [0.45, 0.45, 0.1]}", "[0.25, 0.32]");
    let third = lab.column("phase_boundaries", "parent_density")[1];
    println!("the third phase appears at {third}");
    assert!((0.25..0.32).contains(&third.value));
    assert_eq!(lab.words_in("phases", "phase"), ["1", "2", "1", "2", "3"]);
    run("{distribution: schulz, z: 10, min: 0.3, max: 2}", "0.9")
        .0
        .expect(0, "one with another, or never forms");
}

#[test]
#[ignore = "takes minutes"]
fn a_liquid_of_spheres_that_theory_is_unsure_of_is_judged_by_sampling() {
    for (unlike, code, words) in [(0.76, 1, "the liquid demixes into two"), (0.82, 0, "the liquid may demix")]
    {
        let model = format!("model: {{type: square_well, attractions: [[1, {unlike}], [{unlike}, 1]]}}");
        let rest = "temperature: 0.95, parent: {distribution: discrete}, box_sizes: 4.5, relative_error: 0.05, route: interface";
        Lab::new(&manifest(&model, rest)).run().expect(code, words).lacks("nothing sampled");
    }
}

/// The valley is shallow here, so that the dilution line is quickly sampled.
#[test]
#[ignore = "takes minutes"]
fn method_a_finds_demixing_in_one_box() {
    let mixture = "temperature: 1, parent: {distribution: discrete, fractions: [0.8, 0.2]}, model: {type: lattice_gas, attractions: [[0, -1], [-1, 0]]}";
    let lab = Lab::finished(&manifest(mixture, "lattice_sizes: 8, methods: [A, B], route: interface"));
    let clouds = lab.column("cloud_points", "n_cloud");
    println!("method A {}, method B {}", clouds[0], clouds[1]);
    // A finite box puts method A's peak a little early.
    assert!((0.95..1.0).contains(&(clouds[0].value / clouds[1].value)));
}

/// A separate program has this density and this minority at z = 1.1.
#[test]
#[ignore = "takes minutes"]
fn widom_and_rowlinson_s_mixture_has_a_separate_program_s_cloud_point() {
    let lab = Lab::finished(
        "{name: run, model: {type: hard_spheres, diameters: [[0, 1], [1, 0]]}, box_sizes: 8, \
         parent: {distribution: discrete, names: [A, B], fractions: [0.9605, 0.0395]}}",
    );
    // The minority's own error of 2e-4 moves the cloud point by 1e-3.
    let density = (1.0129, 1e-3);
    let found = [
        agrees("n_cloud", lab.column("cloud_points", "n_cloud")[0], density),
        agrees("n_shadow", lab.column("cloud_points", "n_shadow")[0], density),
        agrees(
            "the shadow's minority",
            lab.column("distributions", "rho_liquid")[0],
            (0.0395 * density.0, 0.0),
        ),
        agrees("ln z", lab.column("distributions", "ln_activity")[0], (libm::log(1.1), 1e-3)),
    ];
    assert_eq!(found, [true; 4]);
}
