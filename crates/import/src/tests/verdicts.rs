//! What is said of imported data that step, have holes, are noisy, or contradict each other.

use cloudpoint_core::{
    Branch, Status, Unsolved,
    math::{exp, square},
};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{
    ln_pi::{import, rows, value},
    samples::{hopping, is_right, run_of, solved},
    *,
};

fn density(text: String) -> (std::result::Result<f64, Unsolved>, String) {
    let (point, notes) = solved(&import(&[text]));
    (point.map(|point| (1e6 * point.density.value).round() / 1e6), notes)
}

#[test]
fn counts_may_move_in_steps() {
    let (found, notes) = density(rows(0..=60, |n| format!("{} {}", 3 * n, value(n))));
    assert!(found == Ok(0.3) && notes.contains("in steps of 3"), "{found:?}");
    let pairs: Vec<u32> = hopping(1, 8000, 0.5).iter().map(|count| 2 * count).collect();
    assert!(
        solved(&run_of(&pairs).volume(200.0))
            .0
            .is_ok_and(|point| point.status == Status::Ok && is_right(&point))
    );
}

#[test]
fn an_empty_valley_is_split_in_its_middle() {
    let point = solved(&run_of(&hopping(6, 3000, 0.5))).0.unwrap();
    assert!(
        point.status == Status::Ok
            && is_right(&point)
            && (0.24..0.32).contains(&point.diagnostics.threshold.value),
        "{point}"
    );
}

#[test]
fn noise_on_one_peak_is_no_valley() {
    for seed in 0..40 {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let noise: Vec<f64> =
            (0..=200).map(|_| [1.0, 5.0][seed as usize % 2] * rng.random::<f64>()).collect();
        let peak =
            rows(0..=200, |n| format!("{n} {}", noise[n as usize] - square(f64::from(n) - 100.0) / 200.0));
        assert!(density(peak).0.is_err(), "seed {seed}");
        // Half as much leaves two peaks standing.
        assert!(
            density(rows(0..=60, |n| format!("{n} {}", value(n) + noise[n as usize] / 2.0))).0.is_ok(),
            "seed {seed}"
        );
    }
    // The universal shape at the critical point, a little below it.
    let critical = |n: u32| {
        -square(square((f64::from(n) - 100.0) / 40.0) - 1.0)
            * (0.158 * square((f64::from(n) - 100.0) / 40.0) + 0.776)
    };
    assert!(density(rows(0..=200, |n| format!("{n} {}", 1.1 * critical(n)))).0.is_ok());
}

#[test]
fn states_that_a_program_filled_in_were_not_sampled() {
    let feasst = |first: u32| {
        format!(
            "state,ln_prob,n_trials\n{}",
            rows(0..=60, |n| format!("{n},{},{}", value(n.max(first)), u8::from(n >= first)))
        )
    };
    assert_eq!(density(feasst(0)).0, Ok(0.1));
    for text in [feasst(12), rows(0..=60, |n| format!("{n} {}", value(n.max(12))))] {
        let (found, notes) = density(text);
        assert!(found.is_err() && notes.contains("from 12 to 60"), "{notes}");
    }
    // Across a step that was never taken, the peaks' weights are unknown.
    let broken =
        rows(0..=60, |n| format!("{n},{},{}", value(if n == 28 { 27 } else { n }), u8::from(n != 27)));
    assert!(density(format!("state,ln_prob,P_up\n{broken}")).0.is_err());
}

#[test]
fn a_stale_column_yields_to_the_collection_matrix() {
    let chance = |from: u32, to: u32| exp(value(to) - value(from)).min(1.0) / 2.0;
    let raspa = |fresh: u32| {
        let row = |n: u32| {
            let (down, up) = (if n > 0 { chance(n, n - 1) } else { 0.0 }, chance(n, n + 1));
            format!("{n} {down} {} {up} {}", 1.0 - down - up, value(n.min(fresh)))
        };
        density(format!("N CM[-1] CM[0] CM[1] lnpi\n{}", rows(0..=60, row)))
    };
    for (fresh, source) in [(20, "the collection matrix"), (60, "column 5")] {
        assert!(raspa(fresh).0 == Ok(0.1) && raspa(fresh).1.contains(source), "{:?}", raspa(fresh));
    }
}

#[test]
fn an_empty_cell_of_ln_pi_is_named_by_its_line() {
    let cell = |n: u32| if n == 11 { String::new() } else { value(n).to_string() };
    assert!(
        density(rows(0..=60, |n| format!("{n},{}", cell(n))))
            .1
            .contains("missing within the table, on line 12")
    );
    assert_eq!(fault(import(&[rows(0..=60, cell)]).read()).0, Some(12));
    assert_eq!(density(rows(0..=60, |n| format!("{}\n", value(n)))).0, Ok(0.1));
}

/// A Metropolis walk in two peaks, at this ln z beyond the one of equal weights. Each particle has this energy.
fn walk(seed: u64, ln_z: f64, energy: f64) -> String {
    let (mut rng, mut n) = (Xoshiro256PlusPlus::seed_from_u64(seed), 10);
    let mut sample = || {
        for _ in 0..4 {
            let trial: u32 = rng.random_range(0..=60);
            let gain = value(trial) - value(n) + ln_z * (f64::from(trial) - f64::from(n));
            n = if rng.random::<f64>() < exp(gain) { trial } else { n };
        }
        format!("{n},{}\n", energy * f64::from(n) + rng.random::<f64>())
    };
    format!("n,energy\n{}", String::from_iter((0..3000).map(|_| sample())))
}

#[test]
fn a_run_that_contradicts_the_others_is_named() {
    let with_third = |seed: u64, declared: f64, energy: f64| {
        let runs = [
            ("a", -0.02, -0.02, -1.0),
            ("b", 0.0, 0.0, -1.0),
            ("odd", 0.02, declared, energy),
            ("d", 0.04, 0.04, -1.0),
        ];
        let file = |(number, (name, ln_z, declared, energy))| {
            DataFile::from_text(name, walk(4 * seed + number, ln_z, energy)).ln_activities(&[declared])
        };
        (0..)
            .zip(runs)
            .map(file)
            .fold(Import::new(Format::Samples).temperature(1.0).volume(100.0), Import::file)
            .read()
    };
    for seed in 0..25 {
        assert!(
            with_third(seed, 0.02, -1.0)
                .is_ok_and(|data| seed > 0 || data.at(1.0).unwrap().cloud_point(Branch::Gas).is_ok())
        );
    }
    for (declared, energy, words) in [(0.06, -1.0, "ln z were off by 0.0"), (0.02, -1.02, "energies differ")]
    {
        let refusal = with_third(0, declared, energy).unwrap_err().to_string();
        assert!(refusal.starts_with("odd: this run contradicts") && refusal.contains(words), "{refusal}");
    }
}

#[test]
fn a_table_that_is_tilted_against_the_others_is_named() {
    // The errors of a transition matrix add up from state to state.
    let pair = |seed: u64, ranges: [(u32, u32); 2], tilt: f64| {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut table = |(from, to): (u32, u32), tilt: f64| {
            let mut error = 0.0;
            let row = |n: u32| {
                error += tilt + 0.06 * (rng.random::<f64>() - 0.5);
                format!("{n} {}\n", value(n) + error)
            };
            String::from_iter((from..=to).map(row))
        };
        import(&[table(ranges[0], 0.0), table(ranges[1], tilt)]).read()
    };
    let (windows, repeats) = ([(0, 35), (20, 60)], [(0, 60); 2]);
    let is_named =
        |text: String| text.contains("contradicts lnpi.csv: they differ as if ln z were off by 0.0");
    for seed in 0..100 {
        for ranges in [windows, repeats, [(0, 32), (29, 60)]] {
            assert!(
                !pair(seed, ranges, 0.0).unwrap().notes().concat().contains("contradicts"),
                "seed {seed}"
            );
        }
        assert!(is_named(pair(seed, windows, 0.08).unwrap_err().to_string()), "seed {seed}");
        assert!(is_named(pair(seed, repeats, 0.03).unwrap().notes().concat()), "seed {seed}");
    }
}
