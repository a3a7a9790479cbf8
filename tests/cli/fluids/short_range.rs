//! A short attraction, whose liquid is far denser than the theory that tuning starts from.

use crate::support::{Lab, sigmas};

#[test]
fn a_list_of_sizes_does_not_pile_up_just_because_each_has_one_weight() {
    let lab = Lab::new(
        "{name: run, temperature: 1.0, lattice_sizes: 6, target_error: 2e-3, parent: {distribution: table, path: d.csv}}",
    );
    let size = |index: i32| 260.0 + 9.0 * libm::log(f64::from(index) / f64::from(300 - index));
    lab.write(
        "d.csv",
        format!(
            "Diameter (nm)\n{}",
            (1..300).map(|index| format!("{:.2}\n", size(index))).collect::<String>()
        ),
    );
    lab.run().expect(0, "a list of 299 sizes").lacks("piles up");
}

/// The first temperature is just below the theory's T_c, and this box shows no valley there.
#[test]
fn no_valley_where_the_theory_expects_one_is_not_called_no_coexistence() {
    let run = |temperature: f64| {
        let keys = "model: {type: square_well, range: 1.6}, parent: {distribution: discrete, sigma: 1}, box_sizes: 4";
        let lab =
            Lab::new(&format!("{{name: run, {keys}, temperature: {temperature}, relative_error: 0.05}}"));
        lab.run();
        lab.words("status")
    };
    assert_eq!([run(1.45), run(1.8)], [["unconfirmed"], ["no_coexistence"]]);
}

mod validation {
    use super::*;

    /// With an earlier sampler, these seeds gave no coexistence, or a peak that was cut off.
    #[test]
    #[ignore = "takes half a minute"]
    fn the_range_of_n_grows_until_the_liquid_is_enclosed() {
        let run = |seed: u64| {
            let lab = Lab::new(&format!(
                "{{name: run, model: {{type: depletion, polymer_size: 0.45}}, polymer_fraction: 0.52, box_sizes: 4.2, \
             parent: {{distribution: uniform, min: 0.85, max: 1.15}}, relative_error: 0.05, seeds: {seed}}}"
            ));
            lab.run().expect(0, "").lacks("piles up");
            assert!(lab.rim_of_liquid() < 1e-3);
            ["n_cloud", "n_shadow"].map(|column| lab.column("cloud_points", column)[0])
        };
        for (first, second) in run(1).into_iter().zip(run(2)) {
            assert!(sigmas(first, second.value, second.error.unwrap()) < 3.5, "{first} against {second}");
        }
    }
}
