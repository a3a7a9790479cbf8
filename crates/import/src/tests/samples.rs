//! Files with one sample a row, and the scrutiny of their runs.

use cloudpoint_core::{
    Branch, CloudPoint, Estimate, Status, Unsolved, Warning, math::ln, warm_up, wild_values,
};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::*;
use crate::simulations::runs::SampleRun;

fn read(text: &str, species: usize) -> Result<SampleRun> {
    samples(text, species, &DataOptions::default())
}

#[test]
fn both_his_dialects_give_the_same_run() {
    let rows = "3 4 -10.5\n5 6 -2.05D1\n";
    for header in ["2.0 2 -4 -6 2 3 4\n", "# T mu1 mu2 Lx Ly Lz\n2.0 -4 -6 2 3 4\n"] {
        let run = his(format!("{header}{rows}")).unwrap();
        assert_eq!(
            (run.ln_activities, run.volume, run.counts, run.energies),
            (vec![-2.0, -3.0], Some(24.0), vec![3.0, 4.0, 5.0, 6.0], Some(vec![-10.5, -20.5]))
        );
    }
    assert_eq!(fault(his(format!("2.0 3 -4 -6 2 3 4\n{rows}"))).0, Some(1));
}

#[test]
fn a_cut_last_line_is_skipped_and_other_damage_is_named() {
    let start = "2.0 1 -4 2 3 4\n3 -10.25\n5 -20.75\n";
    for (ending, samples) in [("7", 2), ("7 -3", 2), ("7 -30.2", 2), ("7 -30.25", 3)] {
        let mut warnings = Vec::new();
        assert_eq!(
            read_his(&file(format!("{start}{ending}")), None, &mut warnings).unwrap().counts.len(),
            samples,
            "{ending}"
        );
        assert_eq!(
            warnings.iter().filter(|warning| warning.starts_with("line 4, the last")).count(),
            3 - samples
        );
    }
    for damage in ["7\n8 -1.0\n", "7 ****\n", "7.5 -1.0\n", "-7 -1.0\n", "7 NaN\n"] {
        assert_eq!(fault(his(format!("{start}{damage}"))).0, Some(4), "{damage}");
    }
}

#[test]
fn a_misspelt_column_of_samples_is_refused() {
    let read = |text: &str| read(text, 2);
    assert_eq!(read("step,N1,n_big,Bias\n1,2,3,0.5\n").unwrap().ln_biases, Some(vec![0.5]));
    assert!(fault(read("n_1,n_2,bais\n2,3,0.5\n")).1.contains("bais"));
}

#[test]
fn numbered_counts_go_by_their_numbers_and_row_labels_are_ignored() {
    let read = |text: &str| read(text, 3);
    for text in [
        "n_1,n_10,n_2\n4,6,5\n",
        ",N2,N1,N3\n0,5,4,6\n",
        "\"\",\"n_1\",\"n_2\",\"n_3\"\n\"1\",4,5,6\n",
        ",n_c,n_a,n_b\n,4,5,6\n",
    ] {
        assert_eq!(read(text).unwrap().counts, [4.0, 5.0, 6.0], "{text}");
    }
    assert!(fault(read("n_1,N1,n_2\n4,5,6\n")).1.contains("same species"));
    assert!(fault(read("n_1,n_2,n_3,bias,Bias\n4,5,6,0,1\n")).1.contains("several"));
}

#[test]
fn gomc_may_write_a_fugacity_and_a_skewed_cell() {
    let rows: String = (0..64).map(|step| format!("{} -1.5\n", step * 7 % 10)).collect();
    let import =
        |state: &str| Import::new(Format::His).file(DataFile::from_text("his", format!("{state}\n{rows}")));
    let at_fugacity = import("300 1 0.15 30 30 30");
    assert!(fault(at_fugacity.read()).1.contains("`fugacity: true`"));
    assert_eq!(at_fugacity.fugacity(true).read().unwrap().states[0].ln_activities(), [ln(0.15 / 300.0)]);
    let cell = import("300 1 -2250 30 30 30");
    assert!(cell.read().unwrap().notes().iter().any(|note| note.contains("triclinic")));
    assert_eq!(cell.clone().volume(23_382.0).read().unwrap().volume(), 23_382.0);
    assert!(
        [27.0, 30_000.0].iter().all(|&volume| fault(cell.clone().volume(volume).read()).1.contains("differ"))
    );
    let binned = "T mu width x y z\n1.1 -3 1 7 7 7\n0 1 0.0\n55\n1 2 -1.0\n4 9\n2 3 -2.0\n1 2 3\n";
    assert!(fault(his(binned)).1.contains("binned in energy"));
}

#[test]
fn cassandra_and_lammps_give_their_energies_in_the_unit_of_the_temperature() {
    let cassandra = read(&LAYOUTS[12].1.replace(',', "  "), 1).unwrap();
    assert_eq!((cassandra.counts, cassandra.volume), (vec![14.0, 42.0], Some(100.0)));
    assert!((cassandra.energies.unwrap()[0] + 1178.669).abs() < 1e-3);
    let log = LAYOUTS[13].1.replace(',', "  ");
    let lammps = read(&log, 1).unwrap();
    assert_eq!((lammps.counts, lammps.energies), (vec![4.0, 6.0, 2.0], Some(vec![-6.0, -15.0, -1.0])));
    let real = read(&log.replace("units lj", "units real"), 1).unwrap();
    assert!((real.energies.unwrap()[0] + 754.829).abs() < 1e-3);
    assert_eq!(read(&log.replace("units lj", ""), 1).unwrap().energies, None);
    assert!(
        fault(read(&log.replace("run 2", "fix 1 all gcmc 1 1 0 0 1 1 -3 1 mol water"), 1))
            .1
            .contains("columns:")
    );
}

#[test]
fn keys_name_the_columns_of_samples() {
    let text = "cycle,particles,U,P\n1,3,-2.5,0.1\n2,4,-3.5,0.2\n";
    assert!(fault(read(text, 1)).1.contains("columns: {counts: [1]}"));
    let (counts, energy) = (vec![ColumnName::named("particles")], Some(ColumnName::named("3")));
    let run = samples(text, 1, &DataOptions { counts, energy, ..DataOptions::default() }).unwrap();
    assert_eq!((run.counts, run.energies), (vec![3.0, 4.0], Some(vec![-2.5, -3.5])));
}

/// Binomial peaks at N = 10 and N = 45, between which the run hops with this chance.
pub(super) fn hopping(seed: u64, length: usize, chance: f64) -> Vec<u32> {
    let (mut rng, mut is_liquid) = (Xoshiro256PlusPlus::seed_from_u64(seed), false);
    let mut sample = || {
        is_liquid ^= rng.random::<f64>() < chance;
        ((rng.random::<u64>() & rng.random::<u64>()) >> 24).count_ones() + if is_liquid { 35 } else { 0 }
    };
    (0..length).map(|_| sample()).collect()
}

pub(super) fn run_of(counts: &[u32]) -> Import {
    let rows: String = counts.iter().map(|count| format!("{count}\n")).collect();
    let file = DataFile::from_text("run.csv", format!("n\n{rows}")).ln_activities(&[-3.0]);
    Import::new(Format::Samples).temperature(1.0).volume(100.0).file(file)
}

pub(super) fn solved(import: &Import) -> (std::result::Result<CloudPoint, Unsolved>, String) {
    let data = import.read().unwrap();
    (data.at(1.0).unwrap().cloud_point(Branch::Gas), data.notes().join("\n"))
}

pub(super) fn is_right(point: &CloudPoint) -> bool {
    let is_near =
        |estimate: Estimate, exact: f64| (estimate.value - exact).abs() < 3.0 * estimate.error.unwrap();
    is_near(point.density, 0.1) && is_near(point.shadow.density, 0.45)
}

#[test]
fn a_warm_up_is_left_out_unless_the_key_says_otherwise() {
    let ramp: Vec<u32> = (0..6000).map(|step| step / 600).collect();
    let import = run_of(&[ramp, hopping(1, 30_000, 0.05)].concat());
    let (point, notes) = solved(&import);
    assert!(point.as_ref().is_ok_and(|point| point.status.is_finding() && is_right(point)), "{point:?}");
    assert!(notes.contains("as a warm-up"), "{notes}");
    assert!(solved(&import.clone().warm_up(6000)).1.contains("the first 6000 samples, up to line 6001"));
    assert!(solved(&import.warm_up(0)).0.is_ok_and(|point| point.density.value < 0.095));
}

#[test]
fn a_stationary_run_loses_no_sample() {
    for (seed, chance) in (0..300).zip([0.5, 0.05, 0.005].into_iter().cycle()) {
        let series: Vec<f64> = hopping(seed, 8000, chance).into_iter().map(f64::from).collect();
        assert_eq!(warm_up(&series), 0, "seed {seed}");
        assert!(wild_values(&series, 1.0, 10.0).is_empty());
    }
}

#[test]
fn a_wild_row_is_named_and_has_no_effect() {
    let mut counts = hopping(2, 10_000, 0.05);
    let clean = solved(&run_of(&counts)).0.unwrap();
    counts.insert(777, 5000);
    let (point, notes) = solved(&run_of(&counts));
    assert!(point.unwrap().density == clean.density && notes.contains("line 779"), "{notes}");
}

#[test]
fn few_visits_to_a_phase_are_not_ok() {
    let gas = hopping(3, 32_000, 0.0);
    // Too brief to show in the blocks' scatter, and across the end of a block.
    let once: Vec<u32> = (0..)
        .zip(&gas)
        .map(|(step, count)| count + 35 * u32::from((19_880..20_120).contains(&step)))
        .collect();
    // Nor is an early visit a warm-up.
    let early: Vec<u32> =
        (0..).zip(&gas).map(|(step, count)| count + 35 * u32::from((5000..7000).contains(&step))).collect();
    for counts in [once, early, hopping(4, 32_000, 0.001)] {
        let point = solved(&run_of(&counts)).0.unwrap();
        assert!(
            point.status == Status::ShortBlocks && point.warnings.contains(&Warning::ShortRuns),
            "{point}"
        );
    }
    assert_eq!(solved(&run_of(&gas)).0.unwrap_err(), Unsolved::NoPhaseSplit);
}

#[test]
fn a_gap_between_few_samples_still_parts_the_phases() {
    let point = solved(&run_of(&hopping(5, 260, 0.5))).0;
    assert!(
        point.as_ref().is_ok_and(|point| (0.2..0.35).contains(&point.diagnostics.threshold.value)
            && is_right(point)
            && point.warnings.contains(&Warning::UnsampledValley)),
        "{point:?}"
    );
}
