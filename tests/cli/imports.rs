//! Imports, on a model whose ln Π is known in closed form: the mean-field lattice gas.

use libm::{lgamma, log};

use crate::support::Lab;

const SITES: u32 = 200;
const TEMPERATURE: f64 = 1.1;
const SIGMA: [f64; 2] = [0.9, 1.1];

fn ln_pi(sigma: &[f64], counts: &[u32], ln_z: f64) -> f64 {
    let (total, sites) = (f64::from(counts.iter().sum::<u32>()), f64::from(SITES));
    let strength: f64 = counts.iter().zip(sigma).map(|(&count, sigma)| f64::from(count) * sigma).sum();
    let placings = -lgamma(sites - total + 1.0)
        - counts.iter().map(|&count| lgamma(f64::from(count) + 1.0)).sum::<f64>();
    placings + 3.0 * strength * strength / sites / TEMPERATURE + ln_z * total
}

fn binary_table(ln_z: f64, most: u32) -> String {
    let cells = (0..=most).flat_map(|first| (0..=most - first).map(move |second| [first, second]));
    cells
        .map(|counts| format!("{} {} {:.12}\n", counts[0], counts[1], ln_pi(&SIGMA, &counts, ln_z)))
        .collect()
}

fn lab(extra: &str, data: &str, files: &[(&str, String)]) -> Lab {
    let lab = Lab::new(&format!(
        "name: run\n{extra}\ndata: {{format: lnpi, temperature: {TEMPERATURE}, volume: {SITES}, {data}}}\n"
    ));
    files.iter().for_each(|(name, content)| lab.write(name, content));
    lab
}

const BINARY: &str =
    "parent: {distribution: discrete, sigma: [0.9, 1.1], fractions: [0.7, 0.3]}\nbranch: both";

#[test]
fn method_b_on_a_table_satisfies_its_definition() {
    let lab = lab(
        BINARY,
        "threshold: 100, files: [{path: a, ln_activity: [-2, -2]}]",
        &[("a", binary_table(-2.0, SITES))],
    );
    lab.run().expect(0, "a single table");
    let ln_z = lab.column("distributions", "ln_activity");
    // Weight and counts of each phase, summed directly at the reported activities.
    let mut sums = [[0.0; 3]; 2];
    for counts in (0..=SITES).flat_map(|first| (0..=SITES - first).map(move |second| [first, second])) {
        let [first, second] = counts.map(f64::from);
        let weight = libm::exp(
            ln_pi(&SIGMA, &counts, 0.0) - ln_pi(&SIGMA, &[0, 0], 0.0)
                + first * ln_z[0].value
                + second * ln_z[1].value,
        );
        sums[usize::from(first + second >= 100.0)]
            .iter_mut()
            .zip([1.0, first, second])
            .for_each(|(sum, value)| *sum += weight * value);
    }
    let ([gas, liquid], cloud) = (sums, lab.column("cloud_points", "n_cloud")[0]);
    assert!((gas[0] / liquid[0] - 1.0).abs() < 1e-6 && (gas[1] / gas[2] - 7.0 / 3.0).abs() < 1e-6);
    assert!(
        ((gas[1] + gas[2]) / gas[0] / f64::from(SITES) - cloud.value).abs() < 1e-8 && cloud.error.is_none()
    );
    assert!(
        (lab.column("cloud_points", "pressure")[0].value - TEMPERATURE * log(gas[0]) / f64::from(SITES))
            .abs()
            < 1e-8
    );
}

#[test]
fn sparse_dense_and_feasst_tables_agree_and_repeats_give_errors() {
    let value = |count: u32, ln_z: f64| ln_pi(&[1.0], &[count], ln_z);
    let table = |head: &str, row: &dyn Fn(u32) -> String| {
        format!("{head}{}", (0..=SITES).map(row).collect::<String>())
    };
    let forms = [
        table("", &|n| format!("{:.4E} {}\n", f64::from(n), value(n, -2.0))),
        table("", &|n| format!("{}\n", value(n, -2.0) + 0.123)),
        table("#{\"num_sweeps\":20}\nstate,ln_prob,delta_ln_prob,P_down,P_up,\n", &|n| {
            format!("{n},{},0.1,0.3,0.3,\n", value(n, -2.0))
        }),
    ];
    let densities = forms.clone().map(|form| {
        let lab = lab("", "files: [{path: a, ln_activity: -2}]", &[("a", form)]);
        lab.run().expect(0, "");
        (lab.column("cloud_points", "n_cloud")[0].value, lab.column("cloud_points", "n_shadow")[0].value)
    });
    // One species is symmetric between particles and holes.
    assert!(
        densities
            .iter()
            .all(|(gas, liquid)| (gas + liquid - 1.0).abs() < 1e-7 && (gas - densities[0].0).abs() < 1e-9),
        "{densities:?}"
    );

    let noisy = table("", &|n| format!("{n} {}\n", value(n, -3.0) + 0.02 * libm::sin(f64::from(n) / 9.0)));
    let repeats = lab(
        "",
        "files: [{path: a, ln_activity: -2}, {path: b, ln_activity: -3}]",
        &[("a", forms[0].clone()), ("b", noisy)],
    );
    repeats.run().expect(0, "");
    // With two repeats, one of them exact, the error is the distance from the exact value.
    let cloud = repeats.column("cloud_points", "n_cloud")[0];
    assert!(((cloud.value - densities[0].0).abs() / cloud.error.unwrap() - 1.0).abs() < 0.05, "{cloud}");
}

#[test]
fn a_table_that_ends_within_a_peak_is_refused() {
    let lab = lab(BINARY, "files: [{path: a, ln_activity: [-2, -2]}]", &[("a", binary_table(-2.0, 180))]);
    lab.run().expect(1, "cut off by the edge of the data").expect(1, "ln z = [");
    assert!(lab.column("cloud_points", "n_cloud").is_empty());
}

#[test]
fn a_combination_of_counts_splits_a_mixture_that_demixes() {
    // Unlike particles repel; the model is symmetric in the two species.
    let ln_pi =
        |a: u32, b: u32| -lgamma(f64::from(a) + 1.0) - lgamma(f64::from(b) + 1.0) - 0.05 * f64::from(a * b);
    let table: String = (0..=170)
        .flat_map(|a| (0..=170).map(move |b| format!("{a} {b} {}\n", ln_pi(a, b) + 4.0 * f64::from(a + b))))
        .collect();
    let parent = "parent: {distribution: discrete, fractions: [0.04, 0.96]}";
    let lab = lab(
        parent,
        "order_parameter: [1, -1], threshold: 0.5, files: [{path: a, ln_activity: [4, 4]}]",
        &[("a", table)],
    );
    lab.run().expect(0, "");
    let (parent, shadow) =
        (lab.column("distributions", "rho_gas"), lab.column("distributions", "rho_liquid"));
    assert!((parent[0].value / parent[1].value - 0.04 / 0.96).abs() < 1e-7);
    assert!((shadow[0].value / parent[1].value - 1.0).abs() < 1e-3, "{shadow:?} against {parent:?}");
}

#[test]
fn a_threshold_outside_the_valley_is_refused() {
    for threshold in [5, 199] {
        let data = format!("threshold: {threshold}, files: [{{path: a, ln_activity: [-2, -2]}}]");
        lab(BINARY, &data, &[("a", binary_table(-2.0, SITES))]).run().expect(1, "not between the peaks");
    }
}

#[test]
fn runs_that_do_not_connect_are_refused_with_the_next_activity() {
    let run = |mu: f64, first: u32| {
        format!(
            "1.0 1 {mu} 9 9 9\n{}",
            (0..500).map(|step| format!("{} 0.0\n", first + step * 7 % 10)).collect::<String>()
        )
    };
    let lab = Lab::new("data: {format: his, files: [{path: gas}, {path: liquid}]}");
    lab.write("gas", run(-4.0, 10));
    lab.write("liquid", run(-2.0, 400));
    lab.run().expect(2, "liquid: the runs do not connect").expect(2, "ln z = [-3.0000]");
}

#[test]
fn biased_windows_are_joined() {
    // Each window visits its counts evenly, as it would under a perfect bias.
    let window = |from: u32, to: u32| {
        format!(
            "n,bias\n{}",
            (0..1600)
                .flat_map(|_| from..=to)
                .map(|n| format!("{n},{}\n", -ln_pi(&[1.0], &[n], -2.0)))
                .collect::<String>()
        )
    };
    let files = "files: [{path: low, ln_activity: -2}, {path: high, ln_activity: -2}]";
    let joined = Lab::new(&format!(
        "name: run\ndata: {{format: samples, temperature: {TEMPERATURE}, volume: {SITES}, {files}}}"
    ));
    joined.write("low", window(0, 110));
    joined.write("high", window(90, SITES));
    joined.run().expect(0, "");
    let exact = lab(
        "",
        "files: [{path: a, ln_activity: 0}]",
        &[("a", (0..=SITES).map(|n| format!("{n} {}\n", ln_pi(&[1.0], &[n], 0.0))).collect())],
    );
    exact.run().expect(0, "");
    assert!(
        (joined.column("cloud_points", "n_cloud")[0].value
            - exact.column("cloud_points", "n_cloud")[0].value)
            .abs()
            < 1e-7
    );
}
