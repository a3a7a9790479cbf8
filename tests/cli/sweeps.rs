//! Lists in the place of single numbers, and points that start from each other.

use crate::support::{Lab, WELL, sigmas};

#[test]
fn a_list_of_cutoffs_gives_what_each_gives_alone() {
    let manifest =
        "{name: run, temperature: 0.7, lattice_sizes: 6, parent: {distribution: schulz, z: 50, max: MAX}}";
    let lab = Lab::finished(&manifest.replace("MAX", "[1.4, 1.3]"));
    let alone = ["1.3", "1.4"]
        .map(|max| Lab::finished(&manifest.replace("MAX", max)).column("cloud_points", "n_cloud")[0]);
    assert_eq!(lab.column("cutoff_dependence", "n_cloud"), alone);
    assert_eq!(lab.column("cloud_points", "n_cloud"), [alone[1], alone[0]]);
    assert!(alone[0].deviation_from(alone[1]).unwrap() > 10.0);
    assert!(lab.results().figure("cutoff-dependence").is_ok());
    lab.call("verify results/run --replay").expect(0, "");
}

const SWEEP: &str = "{name: run, temperature: 1.05, lattice_sizes: 6, target_error: 1e-3, \
                     parent: {distribution: schulz, z: VALUES, min: 0.5, max: 1.4}}";

#[test]
fn close_values_start_from_each_other_and_a_new_one_reruns_nothing() {
    let lab = Lab::new(&SWEEP.replace("VALUES", "[50, 55]"));
    lab.run().expect(0, "z = 55");
    assert_eq!([lab.words("z"), lab.words("sweep")], [["50.0", "55.0"], ["z = 50", "z = 55"]]);
    for figure in ["sweep-dependence", "sweep-mean-sigma"] {
        assert!(lab.results().figure(figure).is_ok(), "{figure}");
    }
    let swept = lab.column("cloud_points", "n_cloud");
    let [leader, follower] =
        ["50", "55"].map(|z| Lab::finished(&SWEEP.replace("VALUES", z)).column("cloud_points", "n_cloud")[0]);
    let deviations = [follower, leader].map(|alone| sigmas(swept[1], alone.value, alone.error.unwrap()));
    assert!(
        swept[0] == leader && swept[1] != follower && deviations[0] < 3.0 && deviations[1] > 3.0,
        "{deviations:?}"
    );

    // The new value would lead both in a fresh folder.
    let stored = lab.sample_files().len();
    lab.write("run.yaml", SWEEP.replace("VALUES", "[52, 50, 55]"));
    lab.run().expect(0, "z = 52");
    assert!(lab.column("cloud_points", "n_cloud")[1..] == swept && lab.sample_files().len() < 2 * stored);
    lab.call("verify results/run --replay").expect(0, "");
}

#[test]
fn neighbours_give_the_same_bits_on_any_number_of_threads() {
    let manifest = SWEEP.replace("VALUES", "[50, 55]").replace("1.05", "[1.04, 1.05]");
    let [one, three] = [1, 3].map(|threads| {
        let lab = Lab::new(&manifest);
        lab.call(&format!("run run.yaml --threads {threads}")).expect(0, "");
        lab.files("tables")
    });
    assert!(one == three);
}

#[test]
fn keys_of_the_model_and_the_parent_combine_and_keep_clear_of_other_columns() {
    let lab = Lab::finished(
        &WELL.replace("1.5}", "[1.5, 1.55]}").replace("100", "[100, 120]").replace("0.01", "0.05"),
    );
    assert_eq!(
        [lab.words("range"), lab.words("z")],
        [["1.5", "1.55", "1.5", "1.55"], ["100.0", "100.0", "120.0", "120.0"]]
    );
    let clouds = lab.column("cloud_points", "n_cloud");
    assert!(clouds[0].deviation_from(clouds[1]).unwrap() > 5.0, "{clouds:?}");
    assert_eq!(lab.words_in("configurations", "parent_z")[0], "100.0");
    assert_eq!(lab.files("configurations").len(), 8);
}
