use proptest::prelude::*;

use super::{size_table::read_size_table, *};
use crate::{Error, Result, parent::Species};

fn file(bytes: impl Into<Vec<u8>>) -> InputFile {
    InputFile { path: "input.txt".into(), bytes: bytes.into() }
}

fn table(bytes: impl Into<Vec<u8>>) -> Result<Species> {
    Ok(read_size_table(&file(bytes), &TableOptions::default())?.0)
}

fn fault<T>(result: Result<T>) -> (Option<usize>, String) {
    match result {
        Err(Error::Input(error)) => (error.line, format!("{} {}", error.cause, error.remedy)),
        _ => panic!("the input was not refused"),
    }
}

fn are_close(a: &Species, b: &Species) -> bool {
    a.len() == b.len()
        && a.points().zip(b.points()).all(|(p, q)| (p.0 - q.0).abs() < 1e-9 * p.0 && (p.1 - q.1).abs() < 1e-9)
}

#[test]
fn one_histogram_reads_the_same_however_it_was_saved() {
    let expected = Species::new([(1.5, 1.0), (2.0, 2.0), (4.0, 1.0)]);
    let forms: [&[u8]; 12] = [
        b"size,number\n1.5,0.25\n2,0.5\n4,0.25\n",
        b"Batch 7, measured twice\r\n\r\nSize (\xb5m);Number (%)\r\n1,5;25 %\r\n;\r\n2,0;50 %\r\n4;25 %\r\nTotal;100 %\r\n",
        b"\xef\xbb\xbfsep=,\n\"count\",\"diameter\"\n\"1\",\"1,5\"\n\"2\",\"2,0\"\n\"1\",\"4\"",
        b"# size number\n  4.0   1e0\n  1.5   1\n  2.0   2\n",
        b"d\tvolume\nnm\t%\n1.5\t3.375\n2\t16\n4\t64\n",
        b"size,volume,number\n1.5,9,1\n2,9,2\n4,9,1\n",
        b"size,number density\n1.5,4\n2,1.6\n4,1\n",
        b"1.5\n2\n2\n4\n",
        b"diameter\n1,5\n2,0\n2,0\n4,0\n",
        b"size,particle count\n1.5,1\n2,2\n4,1\n",
        b"Particle no.,size\n1,1.5\n2,2\n5,2\n6,4\n",
        b"id,size\n1,1.5\n2,2\n3,2\n4,4\n",
    ];
    for form in forms {
        assert!(
            table(form).is_ok_and(|species| are_close(&species, &expected)),
            "{}",
            String::from_utf8_lossy(form)
        );
    }
}

#[test]
fn what_is_ambiguous_or_damaged_is_refused_with_its_line() {
    let cases = [
        ("size,weight\n1.0,2\n2.0,3\n", 1, "weighting"),
        ("size,No. of particles\n1.0,2\n2.0,3\n", 1, "weighting"),
        ("size,particle fraction\n1.0,0.4\n2.0,0.6\n", 1, "weighting"),
        ("1,5\n2,5\n", 1, "decimal"),
        ("size;number\n1,250;3\n2,500;4\n", 2, "thousands"),
        ("size,number\n1.0,2\n2.0,-3\n", 3, "negative"),
        ("size,number\n1.0,2\n2.0,n/a\n3.0,1\n", 3, "not a number"),
        ("size,number\nn/a,2\n2.0,3\n3.0,1\n", 2, "not a number"),
        ("size\n#DIV/0!\n2.0\n3.0\n", 2, "not a number"),
        ("size,number\n1.0,2\n#VALUE!,3\n3.0,1\n", 3, "not a number"),
        ("size\nabout 1.5\n2.0\n3.0\n", 2, "not a number"),
        ("size,number\n1.0,\n2.0,\n", 1, "holds no numbers"),
        ("size,cumulative number\n1.0,2\n2.0,3\n", 1, "cumulative"),
        ("size,a,b\n1.0,2,3\n2.0,3,4\n", 1, "weight_column"),
        ("size,number\n0,2\n2.0,3\n", 2, "zero"),
    ];
    for (text, line, word) in cases {
        let (found, message) = fault(table(text));
        assert!(found == Some(line) && message.contains(word), "{text:?}: {found:?} {message}");
    }
}

#[test]
fn one_column_of_a_table_of_particles_is_a_list() {
    let text = " ,Area,Feret,Volume\n1,7.1,3.0,14.1\n2,0.8,1.0,0.5\n";
    let heading = |name: &str| Some(Column::Heading(name.to_owned()));
    let options = TableOptions {
        size_column: heading("feret"),
        weight_column: heading("none"),
        ..TableOptions::default()
    };
    assert_eq!(read_size_table(&file(text), &options).unwrap().0.mean(), 2.0);
}

#[test]
fn zetasizer_repeats_are_averaged_and_different_samples_are_not() {
    let export = "Type\tSample Name\tSizes[1] (d.nm)\tSizes[2] (d.nm)\tNumbers[1] (Percent)\tNumbers[2] (Percent)\r\n\
                  Size\tlatex 1\t50.0\t100.0\t100.0\t0.0\r\nSize\tlatex 2\t50.0\t100.0\t50.0\t50.0\r\n";
    assert_eq!(table(export).unwrap().mean(), 62.5);
    let second = TableOptions { record: Some(2), ..TableOptions::default() };
    assert_eq!(read_size_table(&file(export), &second).unwrap().0.mean(), 75.0);
    assert_eq!(fault(table(export.replace("latex 2", "silica 1"))).0, Some(3));
}

#[test]
fn both_his_dialects_give_the_same_run() {
    let rows = "3 4 -10.5\n5 6 -2.05D1\n";
    for header in ["2.0 2 -4 -6 2 3 4\n", "# T mu1 mu2 Lx Ly Lz\n2.0 -4 -6 2 3 4\n"] {
        let run = read_his(&file(format!("{header}{rows}")), &mut Vec::new()).unwrap();
        assert_eq!(
            (run.ln_activities, run.volume, run.counts, run.energies),
            (vec![-2.0, -3.0], Some(24.0), vec![3.0, 4.0, 5.0, 6.0], Some(vec![-10.5, -20.5]))
        );
    }
    assert_eq!(fault(read_his(&file(format!("2.0 3 -4 -6 2 3 4\n{rows}")), &mut Vec::new())).0, Some(1));
}

#[test]
fn a_cut_last_line_is_skipped_and_other_damage_is_named() {
    let start = "2.0 1 -4 2 3 4\n3 -10.25\n5 -20.75\n";
    for (ending, samples) in [("7", 2), ("7 -3", 2), ("7 -30.2", 2), ("7 -30.25", 3)] {
        let mut warnings = Vec::new();
        assert_eq!(
            read_his(&file(format!("{start}{ending}")), &mut warnings).unwrap().counts.len(),
            samples,
            "{ending}"
        );
        assert_eq!(
            warnings.iter().filter(|warning| warning.starts_with("input.txt:4:")).count(),
            3 - samples
        );
    }
    for damage in ["7\n8 -1.0\n", "7 ****\n", "7.5 -1.0\n", "-7 -1.0\n", "7 NaN\n"] {
        assert_eq!(
            fault(read_his(&file(format!("{start}{damage}")), &mut Vec::new())).0,
            Some(4),
            "{damage}"
        );
    }
}

#[test]
fn a_misspelt_column_of_samples_is_refused() {
    let read = |text: &str| read_samples(&file(text), &[0.0, 0.0], 1.0, &mut Vec::new());
    assert_eq!(read("step,N1,n_big,Bias\n1,2,3,0.5\n").unwrap().ln_biases, Some(vec![0.5]));
    assert!(fault(read("n_1,n_2,bais\n2,3,0.5\n")).1.contains("bais"));
}

#[test]
fn numbered_counts_go_by_their_numbers_and_row_labels_are_ignored() {
    let read = |text: &str| read_samples(&file(text), &[0.0; 3], 1.0, &mut Vec::new());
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
fn a_header_places_the_counts_of_ln_pi() {
    let read = |text: &str, species: usize| read_lnpi(&file(text), &vec![-1.0; species], &mut Vec::new());
    let one = [
        ",N,lnPi\n7,0,-2.5\n8,1,-3.5\n",
        "lnPi,N\n-2.5,0\n-3.5,1\n",
        ",lnPi\n0,-2.5\n1,-3.5\n",
        "lnPi\n-2.5\n-3.5\n",
    ];
    for text in one.into_iter().chain(["state,ln_prob,n_trials,\n0,-2.5,90,\n1,-3.5,80,\n"]) {
        assert_eq!(read(text, 1).unwrap(), read("0 -2.5\n1 -3.5\n", 1).unwrap(), "{text}");
    }
    for text in ["N2 N1 ln_prob\n4 3 -2.5\n", "\tN1\tN2\tlnPi\n0\t3\t4\t-2.5\n"] {
        assert_eq!(read(text, 2).unwrap(), read("3 4 -2.5\n", 2).unwrap(), "{text}");
    }
    // R's write.table leaves its row names out of the header.
    assert!(fault(read("\"N\" \"lnPi\"\n\"1\" 0 -2.5\n\"2\" 1 -3.5\n", 1)).1.contains("whole numbers"));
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

    #[test]
    fn no_text_makes_a_reader_panic(text in "((size|number|n_1|ln_prob|Sizes\\[1\\]|total|nan|1e400|[0-9]{1,3}|[-.#\"%µ]){0,2}[,;\t \n]){0,40}") {
        if let Ok(species) = table(text.clone()) {
            prop_assert!((species.fractions().iter().sum::<f64>() - 1.0).abs() < 1e-9 && species.range().0 > 0.0);
        }
        let input = file(text);
        let results = [read_his(&input, &mut Vec::new()).err(), read_lnpi(&input, &[0.0], &mut Vec::new()).err(), read_samples(&input, &[0.0], 1.0, &mut Vec::new()).err()];
        prop_assert!(results.iter().flatten().all(|error| error.exit_code() == 2));
    }
}
