//! Lengths and energies in the user's own units.

use crate::support::{Lab, number_after, sigmas};

/// A square well around spheres of this size, and this deep.
fn well(size: f64, depth: f64, rest: &str) -> Lab {
    let lab = Lab::new(&format!(
        "{{name: run, model: {{type: table, path: u.csv}}, \
         parent: {{distribution: discrete, sigma: [{}, {}]}}, {rest}}}",
        0.9 * size,
        1.1 * size
    ));
    lab.write("u.csv", format!("r,u\n1,{0:e}\n1.6,{0:e}\n1.6,0\n", -depth));
    lab
}

#[test]
fn default_sizes_errors_and_costs_follow_the_scales() {
    let cost = |size: f64, depth: f64, rest: &str| {
        let keys = format!("temperature: {:e}, box_sizes: {}, {rest}", 1.2 * depth, 5.0 * size);
        number_after(
            &well(size, depth, &keys).call("check run.yaml").expect(0, "valid").text,
            "cost left: about ",
        )
    };
    let usual = cost(1.0, 1.0, "critical_sizes: [6, 8, 10]");
    for (size, depth) in [(100.0, 1.0), (0.01, 1e-21)] {
        assert_eq!(cost(size, depth, "critical_point: true"), usual);
    }
    assert_eq!(cost(0.01, 1.0, "critical_sizes: [0.06, 0.08, 0.1]"), usual);
    well(1000.0, 1.0, "temperature: 1.2, box_sizes: 5000, target_error: 1e-12")
        .call("check run.yaml")
        .expect(0, "valid");
    well(1.0, 4e-21, "box_sizes: 4").call("check run.yaml").expect(0, "e-21, gas: n_cloud ≈ ");
}

#[test]
fn a_critical_point_in_nanometres_and_joules_is_the_same_one() {
    let critical = |size: f64, depth: f64| {
        let keys = format!(
            "temperature: {:e}, box_sizes: {}, critical_sizes: {:?}, critical_error: {:e}",
            9.0 * depth,
            4.0 * size,
            [3.6, 3.8, 4.0].map(|side| side * size),
            0.02 * depth
        );
        let lab = well(size, depth, &keys);
        lab.run();
        let temperature = lab.column("critical_point", "temperature")[2];
        cloudpoint::Estimate::new(temperature.value / depth, temperature.error.unwrap() / depth)
    };
    let (usual, scaled) = (critical(1.0, 1.0), critical(250.0, 4e-21));
    assert!(sigmas(scaled, usual.value, usual.error.unwrap()) < 3.5, "{scaled} against {usual}");
}
