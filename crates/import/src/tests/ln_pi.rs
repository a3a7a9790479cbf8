//! Tables of ln Π, their windows and their repeats.

use cloudpoint_core::{
    Branch,
    math::{exp, ln, square},
};

use super::*;

fn read(text: &str, species: usize) -> Result<Vec<LnPiTable>> {
    ln_pi(text, species, &DataOptions::default(), &FileOptions::default())
}

/// Peaks of equal weight at N = 10 and N = 45.
pub(super) fn value(count: u32) -> f64 {
    ln([10.0, 45.0].map(|peak| exp(-square(f64::from(count) - peak) / 8.0)).iter().sum())
}

pub(super) fn rows(counts: std::ops::RangeInclusive<u32>, row: impl Fn(u32) -> String) -> String {
    counts.map(|count| row(count) + "\n").collect()
}

pub(super) fn import(texts: &[String]) -> Import {
    let file = |text: &String| DataFile::from_text("lnpi.csv", text.clone()).ln_activities(&[-3.0]);
    texts.iter().map(file).fold(Import::new(Format::LnPi).temperature(1.0).volume(100.0), Import::file)
}

#[track_caller]
fn assert_solves(import: &Import) -> Dataset {
    let data = import.read().unwrap();
    let point = data.at(1.0).unwrap().cloud_point(Branch::Gas).unwrap();
    assert!(
        (point.density.value - 0.1).abs() < 1e-6 && (point.shadow.density.value - 0.45).abs() < 1e-6,
        "{point}"
    );
    data
}

#[test]
fn a_header_places_the_counts() {
    for text in [
        ",N,lnPi\n7,0,-2.5\n8,1,-3.5\n",
        "lnPi,N\n-2.5,0\n-3.5,1\n",
        ",lnPi\n0,-2.5\n1,-3.5\n",
        "lnPi\n-2.5\n-3.5\n",
        "state,ln_prob,n_trials,\n0,-2.5,90,\n1,-3.5,80,\n",
        "state,visited,bias,ln_prob\n0,7,0.5,-2.5\n1,9,0.5,-3.5\n",
        "bias,ln_prob,state\n0.5,-2.5,0\n0.5,-3.5,1\n",
        "N,energy,lnPI\n0,0.0,-2.5\n1,-0.5,-3.5\n",
        "N,ln_prob,phase\n0,-2.5,gas\n1,-3.5,gas\n",
        "# lnPi of the run of Monday\n-2.5\n-3.5\n",
        "\"N\" \"lnPi\"\n\"1\" 0 -2.5\n\"2\" 1 -3.5\n",
        "N,ln_prob\n0,-2.5\n1,-3.5\n2,\n",
        "state,ln_prob\n0,-1.0\n1,-1.0\nstate,ln_prob\n0,-2.5\n1,-3.5\n",
        "state,ln_prob\n0,-2.5\n1,-3.5\nstate,ln_prob\n0,-2.25\n",
        "#{\"soft_min\":0,\"soft_max\":1}\nstate,ln_prob\n0,-2.5\n1,-3.5\n2,-3.5\n",
    ] {
        assert_eq!(read(text, 1).unwrap(), read("0 -2.5\n1 -3.5\n", 1).unwrap(), "{text}");
    }
    for text in ["N2 N1 ln_prob\n4 3 -2.5\n", "\tN1\tN2\tlnPi\n0\t3\t4\t-2.5\n"] {
        assert_eq!(read(text, 2).unwrap(), read("3 4 -2.5\n", 2).unwrap(), "{text}");
    }
}

#[test]
fn keys_say_what_the_headings_do_not() {
    let wide = import(&[rows(0..=60, |n| format!("0.5 {} {n}", value(n)))]);
    assert!(fault(wide.read()).1.contains("columns: {counts: [1], ln_pi: 2}"));
    assert_solves(&wide.count_columns(&["3"]).ln_pi_column("2"));
    let free_energy = import(&[format!("N,beta F\n{}", rows(0..=60, |n| format!("{n},{}", -value(n))))]);
    assert!(fault(free_energy.read()).1.contains("`scale`"));
    assert_solves(&free_energy.scale(Scale::MinusLn));
    assert_solves(&import(&[format!(
        "N,log10(P)\n{}",
        rows(0..=60, |n| format!("{n},{}", value(n) / ln(10.0)))
    )]));
    assert!(
        fault(import(&[rows(0..=60, |n| format!("{n} 0.5"))]).fugacity(true).read())
            .1
            .contains("does not apply")
    );
}

#[test]
fn a_spliced_table_needs_its_first_count() {
    // Unlike a true table's, its first rows do not bend by ln 2.
    let text = format!(
        "state,ln_prob,delta_ln_prob,P_down,P_up\n{}",
        rows(1..=60, |n| format!("{},{},0,0,0", n - 1, value(n)))
    );
    assert!(fault(import(std::slice::from_ref(&text)).read()).1.contains("`first_count`"));
    let placed = DataFile::from_text("lnpi.csv", text).ln_activities(&[-3.0]).first_count(1);
    assert_solves(&import(&[]).file(placed));
}

#[test]
fn windows_are_joined_and_never_taken_for_repeats() {
    let window = |from: u32, to: u32, first: u32, level: f64| {
        rows(from..=to, |n| format!("{} {}", n - from + first, value(n) + level))
    };
    let once = assert_solves(&import(&[window(30, 60, 30, 7.5), window(0, 32, 0, 0.0)]));
    assert!(once.notes()[0].starts_with("a single table"));
    let twice =
        [window(0, 32, 0, 0.0), window(30, 60, 30, 7.5), window(0, 32, 0, 1.5), window(30, 60, 30, -2.5)];
    assert!(
        assert_solves(&import(&twice)).notes().iter().any(|note| note.contains("joined into 2 table(s)"))
    );
    for end in [30, 33] {
        let from_zero = import(&[window(0, end, 0, 0.0), window(end, 60, 0, 7.5)]);
        assert!(fault(from_zero.read()).1.contains("`overlap: 1`"));
        assert_solves(&from_zero.overlap(1));
    }
    assert!(
        fault(import(&[window(0, 20, 0, 0.0), window(25, 60, 25, 0.0)]).read()).1.contains("shares no state")
    );
    let single_states = [0, 1].map(|n| format!("state,ln_prob\n{n},0.0\n"));
    assert!(fault(import(&single_states).read()).1.contains("a single state"));
}

#[test]
fn a_collection_matrix_stands_in_for_an_empty_column() {
    let table = read(LAYOUTS[9].1, 1).unwrap().remove(0);
    let rise = |count: u32| table.cells[&vec![count + 1]] - table.cells[&vec![count]];
    assert!((rise(0) - ln(4.5 / 2.5)).abs() < 1e-12 && (rise(2) - ln(1.5 / 1.5)).abs() < 1e-12);
}
