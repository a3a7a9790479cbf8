//! Tables of energies, as scripts, LAMMPS, GROMACS and VOTCA write them.

use cloudpoint_core::{EnergyTable, math::pow};

use super::*;

/// Lennard-Jones's, shifted to zero at 2, and its force.
pub(super) fn energy(r: f64) -> f64 {
    4.0 * (pow(r, -12.0) - pow(r, -6.0) - pow(2.0, -12.0) + pow(2.0, -6.0))
}

pub(super) fn force(r: f64) -> f64 {
    24.0 * (2.0 * pow(r, -13.0) - pow(r, -7.0))
}

/// From r/σ = 0.8 to 2, each from its index, r/σ, energy and force.
fn rows(row: impl Fn(u32, f64, f64, f64) -> String) -> String {
    let line = |index: u32| {
        let r = f64::from(79 + index) / 100.0;
        row(index, r, if r == 2.0 { 0.0 } else { energy(r) }, force(r)) + "\n"
    };
    (1..=121).map(line).collect()
}

fn read(text: &str, set: impl Fn(&mut PotentialFile)) -> Result<(EnergyTable, Vec<String>)> {
    let mut keys = PotentialFile::default();
    set(&mut keys);
    parse_potential(file(text), &keys)
}

/// Whether it is that potential in units of `depth`.
pub(super) fn is_right(table: &EnergyTable, depth: f64) -> bool {
    [0.95, 1.003, 1.12, 1.5, 1.97].iter().all(|&r| (table.at(r) / depth - energy(r)).abs() < 0.01)
        && table.at(2.01) == 0.0
}

fn lammps(keyword: &str, parameters: &str, length: f64) -> String {
    format!(
        "\n{keyword}\nN 121 {parameters}\n\n{}",
        rows(|i, r, u, f| format!("{i} {}\t{u} {f}", r * length))
    )
}

#[test]
fn each_program_s_layout_gives_the_same_table() {
    let plain = read(&rows(|_, r, u, _| format!("{r},{u}")), |_| {}).unwrap().0;
    for text in [
        lammps("LJ", "R 0.8 2.0", 1.0),
        lammps("LJ # a remark", "FPRIME 1 0", 1.0),
        format!(
            "# r f -f' g -g' h -h'\n0.5 0 0 0 0 0 0\n{}",
            rows(|_, r, u, f| format!("{r} 0 0 0 0 {u} {f}"))
        ),
        format!(
            "@ xaxis label \"r\"\n@ yaxis label \"U\"\n@ view 0.1 0.9\n{}&\n",
            rows(|_, r, u, _| format!("{r} {u}"))
        ),
        format!("# in folder nm\n0.7 0 u\n{}", rows(|_, r, u, _| format!("{r} {u} i"))),
        rows(|i, r, u, f| format!("{i};{r};{f};{u}")),
        format!("F (reduced) U (reduced) r (sigma)\n{}", rows(|_, r, u, f| format!("{f} {u} {r}"))),
    ] {
        let (table, notes) = read(&text, |_| {}).unwrap();
        assert!(table == plain && !notes.concat().contains("warning"), "{}: {notes:?}", &text[..80]);
    }
    assert!(is_right(&plain, 1.0));
    assert_eq!(fault(read("1 -1 i\n1.5 0 u\n2 0 o\n", |_| {})).0, Some(2));
}

#[test]
fn a_lammps_file_is_read_as_lammps_reads_it() {
    let two = lammps("A", "", 1.0) + &lammps("B", "R 0.8 2.0", 0.0);
    assert!(fault(read(&two, |_| {})).1.contains("set `section` beside `path` to one of 1 (`A`), 2 (`B`)"));
    for name in ["b", "1"] {
        assert!(is_right(&read(&two, |keys| keys.section = Some(ColumnName::named(name))).unwrap().0, 1.0));
    }
    let squares = read("LJ\nN 3 RSQ 1 7\n1 0 -1 0\n2 0 -0.5 0\n3 0 0 0\n", |_| {}).unwrap().0;
    assert_eq!(squares.at(5.0), -0.5);
    for (text, words) in [
        (lammps("LJ", "BITMAP 0.8 2", 1.0), "`BITMAP`"),
        (lammps("BOND", "EQ 1.5", 1.0), "`EQ`"),
        (lammps("LJ", "", 1.0).replace("N 121", "N 200"), "but 121 rows follow"),
    ] {
        assert!(fault(read(&text, |_| {})).1.contains(words), "{words}");
    }
    for text in [&two, "1,-1\n2,0\n"] {
        assert!(fault(read(text, |keys| keys.section = Some(ColumnName::named("C")))).1.contains("section"));
    }
}

#[test]
fn lengths_and_energies_need_their_units() {
    let argon = format!("# DATE: 2026-01-01 UNITS: real\n{}", lammps("AR", "", 3.4));
    assert!(fault(read(&argon, |_| {})).1.contains("`diameter: 3.4"));
    let in_unit = |unit| read(&argon, |keys| (keys.diameter, keys.energy_unit) = (Some(3.4), unit));
    assert!(fault(in_unit(None)).1.contains("`energy_unit: kcal_per_mol` for a well of 472"));
    assert!(fault(in_unit(Some(PotentialUnit::Ev))).1.contains("contradicts"));
    assert!(is_right(&in_unit(Some(PotentialUnit::KcalPerMol)).unwrap().0, 503.2195));
    assert!(is_right(&in_unit(Some(PotentialUnit::Temperature)).unwrap().0, 1.0));

    let headed = |heading: &str, length: f64| {
        format!("{heading}\n{}", rows(|_, r, u, _| format!("{},{u}", r * length)))
    };
    for text in [headed("r (nm),u", 0.7), headed("r,u", 0.34), headed("", 3.4)] {
        assert!(fault(read(&text, |_| {})).1.contains("set `diameter`"));
    }
    // These were always read, and may be right.
    for (text, key) in [
        (headed("r (nm),u", 1.0), "`diameter`"),
        (headed("r,u", 0.7), "`diameter`"),
        (headed("r,U (kJ/mol)", 1.0), "kj_per_mol"),
    ] {
        assert!(
            read(&text, |_| {})
                .unwrap()
                .1
                .iter()
                .any(|note| note.starts_with("warning") && note.contains(key))
        );
    }
    for (heading, is_over_kt) in
        [("r,u/kT", true), ("r,βu(r)", true), ("r,V [k_BT]", true), ("r,u", false), ("at kT=2", false)]
    {
        assert_eq!(read(&headed(heading, 1.0), |_| {}).unwrap().0.is_over_kt, is_over_kt, "{heading}");
    }
    assert!(fault(read(&argon, |keys| keys.diameter = Some(0.0))).1.contains("not positive"));
}

#[test]
fn the_energy_is_never_guessed_among_several_or_taken_from_a_force() {
    for heading in ["r,force", "r,F(r)", "r,-dU/dr", "the distance and the force"] {
        assert!(
            fault(read(&format!("{heading}\n{}", rows(|_, r, _, f| format!("{r},{f}"))), |_| {}))
                .1
                .contains("is no energy")
        );
    }
    let two = rows(|_, r, u, f| format!("{r} {} {} {u} {f}", 2.0 * u, 2.0 * f));
    assert!(
        fault(read(&("1 ".repeat(2100) + "\n").repeat(2000), |_| {}))
            .1
            .contains("the limit of 4194304 cells")
    );
    assert!(fault(read(&two, |_| {})).1.contains("2, least -1.877 at r = 1.12; 4, least -0.9383"));
    assert!(is_right(&read(&two, |keys| keys.energy_column = Some(ColumnName::Position(4))).unwrap().0, 1.0));
    assert!(
        fault(read(&two, |keys| keys.distance_column = Some(ColumnName::Position(9))))
            .1
            .contains("no column 9")
    );
    assert!(
        fault(read(&rows(|_, r, _, _| format!("{r} 0 0 0")), |_| {})).1.contains("no column holds an energy")
    );
}

#[test]
fn a_cutoff_ends_a_table_that_does_not_reach_zero() {
    let text = "1,-1\n1.5,-0.5\n2,-0.25\n";
    assert!(fault(read(text, |_| {})).1.contains("`cutoff: 2`"));
    let cut_at = |cutoff| read(text, |keys| keys.cutoff = Some(cutoff));
    assert_eq!([2.0, 1.75].map(|cutoff| cut_at(cutoff).unwrap().0.span().1), [2.0, 1.75]);
    assert!([0.9, 2.1].iter().all(|&cutoff| fault(cut_at(cutoff)).1.contains("runs from r/σ = 1 to 2")));
}

#[test]
fn named_cells_read_a_potential_in_rows() {
    let text = "7,7\nu,-1,-0.5,0,9\nr,1,1.5,2,\n";
    let cells = |energies: Option<&str>| {
        read(text, |keys| {
            (keys.distance_cells, keys.energy_cells) = (Some("B3:3".into()), energies.map(Into::into))
        })
    };
    assert_eq!(cells(Some("B2:D2")).unwrap().0.at(1.5), -0.5);
    assert!(
        fault(cells(Some("B2:2"))).1.contains("do not pair up")
            && fault(cells(None)).1.contains("do not pair up")
    );
}
