//! Logs of LAMMPS and Cassandra are accepted only as far as they are understood.

use cloudpoint_core::Branch;

use super::{
    samples::{hopping, is_right, solved},
    *,
};

const GCMC: &str = "fix mc gas gcmc 1 9 9 1 77 1.0 -3 0.5";

fn run(atoms: &[u32]) -> String {
    let rows: String =
        atoms.iter().enumerate().map(|(step, atoms)| format!("{} {atoms} -0.5\n", step + 1)).collect();
    format!(
        "run 9\n  binsize = 1.4, bins = 4 4 4\nPer MPI rank memory\nStep Atoms PotEng\n{rows}Loop time of 1 on 1 procs\nPerformance: 1\n"
    )
}

fn log(script: &str, atoms: &[u32]) -> String {
    format!("LAMMPS (2 Aug 2023)\nunits lj\n{script}\n{}", run(atoms))
}

fn read(text: &str) -> Result<SampleRun> {
    samples(text, 1, &DataOptions::default())
}

fn import(logs: &[String]) -> Import {
    let file =
        |text: &String| DataFile::from_text("log", text.clone()).ln_activities(&[-3.0]).temperature(1.0);
    logs.iter().map(file).fold(Import::new(Format::Samples).temperature(1.0).volume(100.0), Import::file)
}

#[test]
fn only_harmless_commands_leave_runs_joined() {
    let joined = |between: &str| {
        read(&format!("{}{between}\n{}", log(GCMC, &[1, 2]), run(&[3, 4, 5]))).unwrap().counts.len()
    };
    for harmless in [
        "",
        "thermo 10\nwrite_data a.data\nSystem init for write_data",
        "print \"now going on\"\nnow going on",
        "# pair_style",
    ] {
        assert_eq!(joined(harmless), 5, "{harmless}");
    }
    for change in [
        "pair_modify shift yes",
        "  kspace_style ewald 1e-4",
        "a_new_command 1",
        "neigh_modify exclude type 1 1",
        "thermo_modify norm no",
    ] {
        assert_eq!(joined(change), 3, "{change}");
    }
}

#[test]
fn norm_is_followed_in_every_spelling() {
    for (script, total) in [
        ("", -2.0),
        ("thermo_modify norm off", -0.5),
        ("thermo_modify norm no flush yes norm true", -2.0),
        ("thermo_modify norm 0", -0.5),
        ("thermo_modify norm ${n}\nthermo_modify norm on", -2.0),
        ("thermo_modify norm no\nthermo_style custom step atoms pe", -2.0),
        ("thermo_modify norm no\nclear\nunits lj", -2.0),
        ("units real\nthermo_modify norm 1", -2.0 * 503.2195),
    ] {
        let energy = read(&log(&format!("{script}\n{GCMC}"), &[4])).unwrap().energies.unwrap()[0];
        assert!((energy / total - 1.0).abs() < 1e-6, "{script}: {energy}");
    }
}

#[test]
fn molecules_are_counted_apart_from_their_atoms() {
    let text = log(&format!("{GCMC} mol dimer min 4 max 9"), &[])
        .replace("Atoms PotEng\n", "Atoms v_n PotEng\n1 4 2 -0.5\n2 10 5 -1\n");
    let counts = vec![ColumnName::named("v_n")];
    let options = DataOptions { counts, ..DataOptions::default() };
    let run = samples(&*text, 1, &options).unwrap();
    assert_eq!((run.energies, run.window), (Some(vec![-2.0, -10.0]), Some(2.0..=5.0)));
    assert!(fault(samples(text.replace("Atoms", "Temp"), 1, &options)).1.contains("add `atoms`"));
}

#[test]
fn a_run_that_may_be_of_another_ensemble_is_refused() {
    for (script, words) in [
        (format!("Created 16 atoms\n0 atoms in group gas\n{GCMC}"), "16 atom(s) outside the group `gas`"),
        (format!("0 atoms in group gas\n  7 atoms\n{GCMC}"), "7 atom(s)"),
        (format!("{GCMC}\nfix other gas gcmc 1 9 9 2 77 1.0 -3 0.5"), "several types"),
        (format!("{GCMC} max 9\nfix other gas gcmc 1 9 9 2 77 1.0 -3 0.5"), "one of several"),
        (format!("{GCMC}\nfix 1 all rigid/npt/small molecule"), "`harmless: [rigid/npt/small]`"),
        (format!("{GCMC} region r a_new_keyword 3"), "`harmless: [a_new_keyword]`"),
        (format!("{GCMC}\nfix 1 all nvt temp 1.0 1.3 0.1"), "at T = 1.3"),
        (format!("{GCMC}\nunfix mc"), "no `fix gcmc` is active"),
    ] {
        assert!(fault(read(&log(&script, &[1, 2]))).1.contains(words), "{script}");
    }
    let notes = |script: String, vouched: &[&str]| {
        import(&[log(&script, &hopping(1, 99, 0.5))]).harmless(vouched).read().unwrap().notes().concat()
    };
    let understood = format!(
        "Created 5 atoms\n5 atoms in group gas\n{GCMC} full_energy group a\nfix 1 all nvt temp 1 1 9\nfix 2 all ave/time"
    );
    assert!(
        !notes(understood, &[]).contains("warning")
            && !notes(format!("{GCMC}\nfix 1 all Adapt"), &["adapt"]).contains("warning")
    );
    for (script, words) in [
        (format!("{GCMC}\nfix 1 all wall/lj93"), "`wall/lj93`"),
        (format!("{GCMC} region r"), "`region`"),
        (String::new(), "cannot be checked"),
    ] {
        assert!(notes(script, &[]).contains(words), "{words}");
    }
}

#[test]
fn windows_of_min_and_max_are_joined() {
    let window = |seed: u64, least: u32, most: u32| {
        let mut atoms: Vec<u32> =
            hopping(seed, 9000, 0.5).into_iter().filter(|atoms| (least..=most).contains(atoms)).collect();
        atoms.insert(0, 0);
        log(&format!("{GCMC} min {least} max {most}"), &atoms)
    };
    let windows = [window(1, 0, 10), window(2, 9, 45), window(3, 44, 99)];
    assert!(solved(&import(&windows)).0.is_ok_and(|point| is_right(&point)));
    // Without their limits, the same runs cannot be of one ensemble.
    let unconfined = import(&windows.map(|log| log.replace(" min ", " # ")));
    assert!(unconfined.read().map_or(true, |data| {
        !data.at(1.0).unwrap().cloud_point(Branch::Gas).is_ok_and(|point| is_right(&point))
    }));
    assert!(
        fault(import(&[log(&format!("{GCMC} max 20"), &hopping(1, 99, 0.5))]).read())
            .1
            .contains("do not keep to")
    );
}

#[test]
fn energies_that_cannot_lead_to_another_temperature_are_not_used_so() {
    let counts = hopping(1, 400, 0.5);
    let cassandra = |columns: &str, internal: &dyn Fn(usize, u32) -> f64| {
        let row = |(step, &count): (usize, &u32)| {
            format!("{step} {} {} {count}\n", internal(step, count) - f64::from(count), -f64::from(count))
        };
        import(&[format!(
            "# MC_STEP {columns} Nmols\n{}",
            String::from_iter(counts.iter().enumerate().map(row))
        )])
    };
    let flexible = cassandra("Energy_Total Energy_Inter", &|step, _| (step % 7) as f64);
    assert!(flexible.read().unwrap().at(1.01).is_err());
    assert!(fault(flexible.clone().temperature(1.01).read()).1.contains("`columns: {energy: Energy_Inter}`"));
    assert!(
        flexible
            .energy_column("Energy_Inter")
            .energy_unit(EnergyUnit::KjPerMol)
            .temperature(1.01)
            .read()
            .is_ok()
    );
    assert!(
        cassandra("Energy_Total Energy_Inter", &|_, count| 0.3 * f64::from(count))
            .temperature(1.01)
            .read()
            .is_ok()
    );
    let unknown = cassandra("Energy_Total Pressure", &|_, _| 0.0).temperature(1.01);
    assert!(unknown.read().unwrap().notes().concat().contains("taken to be rigid"));

    let warmer = import(&[log(&GCMC.replace("1.0", "1.2"), &counts)]);
    assert!(warmer.read().is_ok() && fault(warmer.temperature(1.01).read()).1.contains("sets T = 1.2"));
    let without_atoms =
        import(&[log(&format!("{GCMC} mol a"), &counts).replace("Atoms", "v_n")]).count_columns(&["2"]);
    assert!(fault(without_atoms.temperature(1.01).read()).1.contains("no column counts the atoms"));
}
