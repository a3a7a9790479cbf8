//! Damaged files are read or refused, and never make a reader panic.

use proptest::{prelude::*, sample::Index, test_runner::TestRunner};

use super::containers::{ODS, PARQUET, XLSX, gzipped, repacked};
use super::*;

const WORDS: [&str; 24] = [
    "\n",
    "\n\n",
    ",",
    ";",
    "\t",
    " ",
    "\"",
    "#",
    "-",
    ".",
    "0",
    "9999999999",
    "1e308",
    "1e-320",
    "nan",
    "-inf",
    "µ",
    "size",
    "total",
    "ln_prob",
    "n_2",
    "Step",
    "%",
    "\0",
];

#[derive(Clone, Debug)]
enum Edit {
    Byte(u8),
    Insert(&'static str),
    Remove(usize),
    Repeat(usize),
    Cut,
}

type Edits = Vec<(Index, Edit)>;

fn edits() -> impl Strategy<Value = Edits> {
    let edit = prop_oneof![
        4 => any::<u8>().prop_map(Edit::Byte),
        8 => prop::sample::select(&WORDS[..]).prop_map(Edit::Insert),
        4 => (1..30_usize).prop_map(Edit::Remove),
        2 => (1..80_usize).prop_map(Edit::Repeat),
        1 => Just(Edit::Cut),
    ];
    prop::collection::vec((any::<Index>(), edit), 1..6)
}

fn damaged(mut bytes: Vec<u8>, edits: &Edits) -> Vec<u8> {
    for (place, edit) in edits {
        let start = place.index(bytes.len() + 1);
        let span = |length: usize| start..(start + length).min(bytes.len());
        let (span, new) = match *edit {
            Edit::Byte(byte) => (span(1), vec![byte]),
            Edit::Insert(word) => (span(0), word.into()),
            Edit::Remove(length) => (span(length), Vec::new()),
            Edit::Repeat(length) => (span(0), bytes[span(length)].to_vec()),
            Edit::Cut => (start..bytes.len(), Vec::new()),
        };
        bytes.splice(span, new);
    }
    bytes
}

/// Gives the file to every reader.
fn survives(bytes: &[u8]) {
    let mut errors = vec![parse_potential(file(bytes), &PotentialFile::default()).err()];
    let sheet = if bytes.starts_with(b"PK") { size_table(bytes).sheet("2") } else { size_table(bytes) };
    for table in [sheet.clone().weighting(Weighting::Volume).quantity(Quantity::Cumulative), sheet] {
        let read = species(table);
        assert!(read.iter().all(|read| (read.fractions().iter().sum::<f64>() - 1.0).abs() < 1e-9 && read.range().0 > 0.0));
        errors.push(read.err());
    }
    let data = DataFile::from_text("input.txt", bytes);
    let import =
        |format| Import::new(format).temperature(1.0).volume(100.0).file(data.clone().ln_activities(&[-1.0]));
    let imports = [
        Import::new(Format::His).file(data.clone()),
        import(Format::LnPi),
        import(Format::Samples),
        import(Format::Samples).count_columns(&["1"]),
    ];
    errors.extend(imports.map(|import| import.read().err()));
    assert!(errors.iter().flatten().all(|error| error.exit_code() == 2));
}

/// So many rows that a run is long enough to be screened.
fn lengthened(format: Option<Format>, text: &str) -> Vec<u8> {
    let last_row = text.lines().rfind(|line| line.starts_with(char::is_numeric)).unwrap_or("");
    let copies = if matches!(format, Some(Format::His | Format::Samples)) { 40 } else { 1 };
    text.replace(&format!("{last_row}\n"), &format!("{last_row}\n").repeat(copies)).into_bytes()
}

fn try_damage(cases: u32) {
    let run = |cases: u32, make: &dyn Fn(&Edits) -> Vec<u8>| {
        let check = |edits: Edits| {
            survives(&make(&edits));
            Ok(())
        };
        TestRunner::new(crate::testing::seeded(cases)).run(&edits(), check).unwrap();
    };
    for (format, text) in LAYOUTS {
        run(cases, &|edits| damaged(lengthened(format, text), edits));
    }
    for packed in [&gzipped(LAYOUTS[0].1.as_bytes()), XLSX, ODS, PARQUET] {
        run(cases / 10, &|edits| damaged(packed.to_vec(), edits));
    }
    // A checksum catches most damage to an archive, so its contents are damaged too.
    for workbook in [XLSX, ODS] {
        let holds_cells = |name: &str| name.ends_with("sheet2.xml") || name == "content.xml";
        run(cases / 20, &|edits| {
            repacked(workbook, |name, part| if holds_cells(name) { damaged(part, edits) } else { part })
        });
    }
}

#[test]
fn no_damage_makes_a_reader_panic() {
    try_damage(1000);
}

/// Each would take a time that grows with the square of its size.
#[test]
fn a_small_file_cannot_claim_a_huge_table() {
    let sizes: String = (1..=10_000).map(|size| format!(",{size}")).collect();
    for text in [
        ",".repeat(20_000) + "1\n",
        "a".repeat(2 << 20) + "\n1\n",
        format!("size{sizes}\n{}", "number,1,2\n".repeat(10_000)),
        (0..2000).map(|section| format!("size {section}x,number\n1,2\n2,3\n")).collect(),
    ] {
        assert!(fault(table(text)).1.contains("the limit of"));
    }
}

mod validation {
    #[test]
    #[ignore = "takes minutes"]
    fn much_damage_makes_no_reader_panic() {
        super::try_damage(30_000);
    }
}
