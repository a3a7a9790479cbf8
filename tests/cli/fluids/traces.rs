//! Species too rare to be counted.

use cloudpoint::Estimate;

use crate::support::{Lab, sigmas};

fn well(parent: &str, rest: &str) -> Lab {
    Lab::new(&format!(
        "{{name: run, model: {{type: square_well, range: 1.5}}, temperature: 1.05, \
         parent: {{distribution: {parent}}}, {rest}}}"
    ))
}

/// A trace that is all but the same as a common species must have its z/ρ, and must share out like it. The
/// smaller twin is inserted, and the larger is grown.
#[test]
fn a_trace_has_the_activity_and_the_densities_of_its_common_twin() {
    let parent = "discrete, sigma: [0.89999, 0.9, 1.1, 1.10001], fractions: [1e-9, 0.5, 0.5, 1e-5]";
    // A liquid's density is far better known than its traces, so it takes a tight target to tell them apart.
    for (branch, error) in [("gas", 0.03), ("liquid", 0.001)] {
        let lab = well(parent, &format!("box_sizes: 4.5, branch: {branch}, relative_error: {error}"));
        lab.run().expect(0, "").lacks("rare");
        let shares = lab.column("distributions", "parent_fraction");
        let per_share = |column: &str, species: usize| {
            let Estimate { value, error } = lab.column("distributions", column)[species];
            match column {
                "ln_activity" => Estimate::new(value - libm::log(shares[species].value), error.unwrap()),
                _ => Estimate::new(libm::log(value / shares[species].value), error.unwrap() / value),
            }
        };
        for column in ["ln_activity", if branch == "gas" { "rho_liquid" } else { "rho_gas" }] {
            for (trace, twin, other) in [(0, 1, 2), (3, 2, 1)] {
                let from = |species| {
                    per_share(column, trace).deviation_from(per_share(column, species)).unwrap().abs()
                };
                // The planted bug: the trace taken for the other species.
                assert!(
                    from(twin) < 3.5 && from(other) > 6.0,
                    "{branch}, {column}, {trace}: {} {}",
                    from(twin),
                    from(other)
                );
            }
        }
    }
}

mod validation {
    use super::*;

    #[test]
    #[ignore = "takes half a minute"]
    fn traces_among_many_species_or_in_a_continuous_parent_change_no_cloud_point() {
        let cloud = |parent: &str| {
            let lab = well(parent, "box_sizes: 4.5, relative_error: 0.03");
            lab.run().expect(0, "");
            lab.column("cloud_points", "n_cloud")[0]
        };
        let plain = cloud("gaussian, delta: 0.05, min: 0.75, max: 1.25");
        for parent in [
            "gaussian, delta: 0.05, min: 0.65, max: 1.35, bins: 8".to_owned(),
            format!(
                "discrete, sigma: [0.7, 0.75, 0.8, 0.95, 1.05, 1.15, 1.2, 1.22, 1.25], fractions: [{0}, 1, 1, {0}, 1e-12]",
                "1e-12, 1e-12, 1e-12"
            ),
            "sum, components: [{distribution: gaussian, delta: 0.05, min: 0.75, max: 1.25}, \
         {distribution: uniform, min: 0.3, max: 0.35, weight: 1e-4}]"
                .to_owned(),
        ] {
            assert!(sigmas(cloud(&parent), plain.value, plain.error.unwrap()) < 4.0, "{parent}");
        }
    }
}
