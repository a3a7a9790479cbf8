//! The same file, saved with another encoding, separator, decimal mark, letter case or line end.

use proptest::prelude::*;

use super::*;
use crate::simulations::runs::SampleRun;

/// The numbers that a reader takes from a file.
fn numbers(format: Option<Format>, bytes: Vec<u8>) -> Result<Vec<f64>> {
    let flat = |run: SampleRun| {
        [run.ln_activities, run.counts, run.energies.unwrap_or_default(), run.ln_biases.unwrap_or_default()]
            .concat()
    };
    let cells = |table: &LnPiTable| {
        table.cells.iter().flat_map(|(counts, ln_pi)| [f64::from(counts[0]), *ln_pi]).collect::<Vec<_>>()
    };
    Ok(match format {
        None => table(bytes)?.points().flat_map(<[f64; 2]>::from).collect(),
        Some(Format::LnPi) => ln_pi(bytes, 1, &DataOptions::default(), &FileOptions::default())?
            .iter()
            .flat_map(cells)
            .collect(),
        Some(Format::His) => flat(his(bytes)?),
        Some(Format::Samples) => flat(samples(bytes, 1, &DataOptions::default())?),
    })
}

fn encodings(text: &str) -> [Vec<u8>; 5] {
    let marked = format!("\u{feff}{text}");
    [
        text.into(),
        marked.clone().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        encoding_rs::WINDOWS_1252.encode(&text.replace('Μ', "µ")).0.into_owned(),
    ]
}

#[test]
fn every_layout_gives_the_same_numbers_however_it_is_saved() {
    let mut failures = Vec::new();
    for (format, text) in LAYOUTS {
        let expected = numbers(format, text.into()).unwrap();
        for (separator, mark) in [(",", "."), (";", "."), (";", ","), ("\t", "."), ("\t", ","), ("|", ".")] {
            let parted = text.replace(',', separator).replace('.', mark);
            for cased in [parted.to_lowercase(), parted.to_uppercase(), parted] {
                let saved = ["\n", "\r\n", "\r"]
                    .into_iter()
                    .flat_map(|ending| encodings(&cased.replace('\n', ending)));
                let wrong = saved
                    .map(|bytes| numbers(format, bytes))
                    .find(|read| read.as_ref().ok() != Some(&expected));
                failures.extend(wrong.map(|read| format!("{cased:?}: {read:?}")));
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

proptest! {
    #![proptest_config(crate::testing::seeded(300))]

    #[test]
    fn any_histogram_survives_any_saving(
        bins in prop::collection::btree_map(1..90_000_u32, 1..9_000_u32, 2..30),
        (delimiter, mark) in prop::sample::select(vec![(",", "."), (";", ","), ("\t", ","), ("\t", "."), (" ", ".")]),
        ending in prop::sample::select(vec!["\n", "\r\n", "\r", "\n\n"]),
        is_utf16: bool,
    ) {
        let cell = |hundredths: u32| format!("{}{mark}{:02}", hundredths / 100, hundredths % 100);
        let rows: String = bins.iter().map(|(&size, &weight)| format!("{}{delimiter}{}{ending}", cell(size), cell(weight))).collect();
        let text = format!("size{delimiter}number{ending}{rows}");
        let bytes: Vec<u8> = if is_utf16 { format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect() } else { text.into() };
        let expected = Species::new(bins.iter().map(|(&size, &weight)| (f64::from(size) / 100.0, f64::from(weight))));
        prop_assert!(are_close(&table(bytes).unwrap(), &expected));
    }
}
