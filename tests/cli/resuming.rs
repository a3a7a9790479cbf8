use std::{thread::sleep, time::Duration};

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::{
    chains,
    support::{Lab, SMALL, WELL},
};

fn longer() -> String {
    format!("{}methods: [A, B]\n", SMALL.replace("[6]", "[6, 8]").replace("5e-4", "2e-4"))
}

#[test]
fn twenty_kills_at_random_moments_change_no_bit_of_a_fluid() {
    assert_kills_change_no_bit(&WELL.replace("0.01", "0.004"));
}

#[test]
fn twenty_kills_at_random_moments_change_no_bit_of_chains() {
    assert_kills_change_no_bit(&chains::manifest(chains::SHORT, "lattice_sizes: 7, relative_error: 0.02"));
}

fn assert_kills_change_no_bit(manifest: &str) {
    let (lab, mut rng) = (Lab::new(manifest), Xoshiro256PlusPlus::seed_from_u64(1));
    for attempt in 1..=20 {
        let mut child = lab.command("run run.yaml").spawn().unwrap();
        // The early kills fall in tuning, the later ones in production and analysis.
        sleep(Duration::from_millis(rng.random_range(5..40 * attempt)));
        child.kill().unwrap();
        child.wait().unwrap();
    }
    lab.run().expect(0, "");
    // A kill while the tables are written leaves staged files, which go only after an hour.
    let (mut found, wanted) = (lab.files("tables"), Lab::finished(manifest).files("tables"));
    found.retain(|path, _| !path.to_string_lossy().contains(".cloudpoint-partial-"));
    let differing: Vec<_> =
        found.keys().chain(wanted.keys()).filter(|own| found.get(*own) != wanted.get(*own)).collect();
    assert!(differing.is_empty(), "{differing:?}");
    lab.call("verify results/run").expect(0, "verified");
}

#[test]
fn a_time_limit_leaves_an_unfinished_run_that_can_be_analysed_and_continued() {
    let endless = SMALL.replace("5e-4", "1e-6");
    let lab = Lab::finished(SMALL);
    lab.write("run.yaml", &endless);
    lab.call("run run.yaml --time-limit 0.3").expect(1, "unfinished");
    lab.call("analyze run.yaml").expect(1, "unfinished").expect(1, "nothing sampled");
    assert!(lab.column("cloud_points", "n_cloud")[0].error.is_some());
    lab.write("run.yaml", SMALL.replace("5e-4", "1e-4"));
    lab.run().expect(0, "");
    assert!(lab.files("tables") == Lab::finished(&SMALL.replace("5e-4", "1e-4")).files("tables"));
}

#[cfg(unix)]
#[test]
fn a_signal_stops_the_run_with_checkpoints() {
    for signal in ["-INT", "-TERM"] {
        let lab = Lab::new(&SMALL.replace("[6]", "[24]"));
        let child = lab.command("run run.yaml").spawn().unwrap();
        // The handlers are in place before the lock is taken.
        while !lab.path("results/run/samples/lock").exists() {
            sleep(Duration::from_millis(10));
        }
        sleep(Duration::from_millis(500));
        assert!(
            std::process::Command::new("sh")
                .args(["-c", &format!("kill {signal} {}", child.id())])
                .status()
                .unwrap()
                .success()
        );
        let output = child.wait_with_output().unwrap();
        assert!(
            output.status.code() == Some(1) && String::from_utf8_lossy(&output.stdout).contains("unfinished")
        );
        assert!(
            lab.files("samples")
                .keys()
                .any(|path| path.extension().is_some_and(|extension| extension == "checkpoint"))
        );
    }
}

mod validation {
    use super::*;

    #[test]
    #[ignore = "takes most of a minute"]
    fn the_lattice_survives_twenty_kills() {
        assert_kills_change_no_bit(&longer());
    }

    #[test]
    #[ignore = "takes half a minute"]
    fn separate_phases_survive_them_too() {
        assert_kills_change_no_bit(&longer().replace("temperature: 1.0", "temperature: 0.4"));
    }
}
