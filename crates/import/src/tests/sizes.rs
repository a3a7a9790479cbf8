//! Size tables, as instruments and people write them.

use std::f64::consts::PI;

use super::*;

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
        ("size,1,2,4,8,x,32\nnumber,1,2,3,4,3,1\n", 1, "not a number"),
        ("size,number\n0,2\n2.0,3\n", 2, "zero"),
    ];
    for (text, line, word) in cases {
        let (found, message) = fault(table(text));
        assert!(found == Some(line) && message.contains(word), "{text:?}: {found:?} {message}");
    }
}

#[track_caller]
pub(super) fn assert_reads(table: SizeTable, expected: &[(f64, f64)]) {
    let read = species(table).unwrap();
    assert!(are_close(&read, &Species::new(expected.iter().copied())), "{read:?}");
}

#[test]
fn image_analysis_gives_a_list_of_diameters() {
    let many = " ,Area,Feret,Volume\n1,7.1,3.0,14.1\n2,0.8,1.0,0.5\n";
    assert!(fault(table(many)).1.contains("size_column"));
    assert_reads(size_table(many).size_column("feret"), &[(3.0, 1.0), (1.0, 1.0)]);
    let areas =
        format!(" ,Area,Mean\n1,{},90\n2,{},80\n3,{},70\nMean,7,80\nSD,1,10\n", PI, 9.0 * PI, 4.0 * PI);
    assert_reads(size_table(areas), &[(2.0, 1.0), (6.0, 1.0), (4.0, 1.0)]);
    assert_reads(
        size_table(format!("Area,Mean\n{},90,1\n{PI},80,2\n{},70,3\n", 4.0 * PI, 9.0 * PI)),
        &[(4.0, 1.0), (2.0, 1.0), (6.0, 1.0)],
    );
    for numbered in [" ,Length\n1,5.5\n2,3.5\n", "\"Length\"\n\"1\",5.5\n\"2\",3.5\n"] {
        assert_reads(size_table(numbered), &[(5.5, 1.0), (3.5, 1.0)]);
        assert_reads(size_table(numbered).weight_column("none"), &[(5.5, 1.0), (3.5, 1.0)]);
    }
}

#[test]
fn a_laser_sizers_density_is_per_logarithmic_class() {
    let text = "Size (um),Volume Density (%)\n1,1\n2,16\n4,64\n8,\n16,\n";
    assert_reads(size_table(text), &[(1.0, 1.0), (2.0, 2.0), (4.0, 1.0)]);
    // A Mastersizer is known by its classes, and labels each by its lower edge.
    let edge = |class: f64| 0.01 * cloudpoint_core::math::pow(350_000.0, class / 100.0);
    let rows: String =
        (40..46).map(|class| format!("{},{}\n", edge(f64::from(class)), class % 4 + 1)).collect();
    let read = table(format!("Size (um),Number Density (%)\n{rows}")).unwrap();
    assert!(
        (read.range().0 / edge(40.5) - 1.0).abs() < 1e-9 && (read.fractions()[0] - 1.0 / 13.0).abs() < 1e-9
    );
}

#[test]
fn edges_are_moved_to_the_middle_of_their_bins() {
    let expected = [(15.0, 1.0), (25.0, 3.0), (35.0, 2.0)];
    for text in [
        "Lower edge (nm),Number\n10,1\n20,3\n30,2\n",
        "Upper size (nm),Number\n20,1\n30,3\n40,2\n",
        "from,to,count\n10,20,1\n20,30,3\n30,40,2\n",
        "size,count\n10-20,1\n20-30,3\n30-40,2\n",
        "Bin edge (nm),Number\n10,1\n20,3\n30,2\n40,\n",
    ] {
        assert_reads(size_table(text), &expected);
    }
    let open = "Bin edge (nm),Number\n20,1\n30,3\n40,2\n";
    assert!(fault(table(open)).1.contains("labels: upper_edges"));
    assert_reads(size_table(open).labels(Labels::UpperEdges), &expected);
}

#[test]
fn a_cumulative_column_is_refused_with_advice_that_works() {
    let expected = [(15.0, 1.0), (25.0, 4.0), (35.0, 3.0), (45.0, 2.0)];
    for text in
        ["size,number\n20,10\n30,50\n40,80\n50,100\n", "size,number over\n10,100\n20,90\n30,50\n40,20\n"]
    {
        assert!(fault(table(text)).1.contains("`quantity: cumulative`"));
        assert_reads(size_table(text).quantity(Quantity::Cumulative), &expected);
    }
    assert!(fault(table("size,count\n1,3\n2,30\n3,140\n4,310\n5,395\n6,402\n")).1.contains("cumulative"));
    let both = size_table("size,p0,Q0\n15,10,10\n25,40,50\n35,30,80\n45,20,100\n");
    assert!(fault(species(both.clone().weight_column("Q0"))).1.contains("`weight_column: 2`"));
    assert_reads(both, &expected);
}

#[test]
fn weights_are_divided_by_what_they_measure() {
    let expected = [(1e4, 2.0), (2e4, 1.0)];
    assert_reads(size_table("Molar mass (g/mol),weight fraction\n1e4,0.5\n2e4,0.5\n"), &expected);
    assert_reads(size_table("log M,dw/dlogM\n4,1\n5,10\n"), &[(1e4, 1.0), (1e5, 1.0)]);
    let bare = size_table("1e4 0.5\n2e4 0.5\n").weighting(Weighting::Mass);
    assert!(fault(species(bare.clone())).1.contains("measure: molar_mass"));
    assert_reads(bare.clone().measure(Measure::MolarMass), &expected);
    assert_reads(bare.measure(Measure::Length), &[(1e4, 8.0), (2e4, 1.0)]);
    assert_reads(size_table("size,surface area (%)\n1,50\n2,50\n"), &[(1.0, 4.0), (2.0, 1.0)]);
    assert!(fault(table("size,intensity\n1,50\n2,50\n")).1.contains("optical model"));
}

#[test]
fn a_table_is_found_along_a_row_among_sections_and_in_blocks() {
    let root = 2.0_f64.sqrt();
    let by_volume = [(10.0 * root, 1.5), (20.0 * root, 8.5 / 8.0), (40.0 * root, 2.5 / 64.0)];
    assert_reads(size_table(LAYOUTS[3].1), &by_volume);
    assert_reads(size_table(LAYOUTS[5].1), &[(50.5, 10.5), (51.5, 30.5), (52.5, 20.5)]);
    let scans = "Units,dw/dlogDp\nWeight,Number\nSample #,Date,Diameter Midpoint,10,20,40,Total\n1,1/2/20,,1,2,1,9\n2,1/2/20,,0,4,4,9\n";
    assert_reads(size_table(scans), &[(10.0, 1.0), (20.0, 4.0), (40.0, 3.0)]);
    let folded = "size,number,,size,number\n1,5,,4,7\n2,9,,5,1\n3,8\n";
    assert_reads(size_table(folded), &[(1.0, 5.0), (2.0, 9.0), (3.0, 8.0), (4.0, 7.0), (5.0, 1.0)]);
    let two = "Monday\nsize,number\n1,5\n2,9\n\nTuesday\nsize (nm),number\n1,2\n2,1\n";
    assert!(fault(table(two)).1.contains("`table`"));
    assert_reads(size_table(two).table(2), &[(1.0, 2.0), (2.0, 1.0)]);
}

#[test]
fn other_instruments_habits_are_known() {
    let expected = [(15.0, 1.0), (25.0, 4.0), (35.0, 3.0), (45.0, 2.0)];
    for text in [
        "Channel Number,Diameter (Lower),Diff. Number\n,um,%\n1,10,1\n2,20,4\n3,30,3\n4,40,2\n,50,\n",
        "Number,Diameter\n1,25\n2,15\n3,35\n4,25\n5,45\n6,35\n7,25\n8,45\n9,25\n10,35\n",
        "Channel Diameter (Lower),Diff.\num,Number\n,%\n10,1\n20,4\n30,3\n40,2\n",
        "xo / µm;Q0 / %;p0 / %\n20;10;10\n30;50;40\n40;80;30\n50;100;20\n",
        "Sieve (mm),Number retained\n40,2\n30,3\n20,4\n10,1\n",
        "Size / nm,Number,Area / nm^2\n15,1,7\n25,4,9\n35,3,8\n45,2,9\n-1,-1,-1\n",
        "Weight,Number\nStart Time,10:00,10:05\nDiameter Midpoint\n15,1,2\n25,4,8\n35,3,6\n45,2,4\nScan Up Time(s),120,120\n",
        "15.0,25,25,25,25,35,35,35,45,45\n",
    ] {
        assert_reads(size_table(text), &expected);
    }
    let tracks = "Particle ID,Size/nm,Frame,Included in distribution?\n0,90,1,True\n0,90,2,True\n1,50,1,False\n2,70,2,True\n";
    assert_reads(size_table(tracks), &[(90.0, 1.0), (70.0, 1.0)]);
    let slices =
        "Slice,Retention Time,Mol Wt,Area %\n1,10.1,800,8\n2,10.2,400,8\n3,10.3,200,6\n4,10.4,100,1\n";
    assert_reads(size_table(slices), &[(800.0, 1.0), (400.0, 2.0), (200.0, 3.0), (100.0, 1.0)]);
}

#[test]
fn zetasizer_repeats_are_averaged_and_different_samples_are_not() {
    let export = "Type\tSample Name\tSizes[1] (d.nm)\tSizes[2] (d.nm)\tNumbers[1] (Percent)\tNumbers[2] (Percent)\r\n\
                  Size\tlatex 1\t50.0\t100.0\t100.0\t0.0\r\nSize\tlatex 2\t50.0\t100.0\t50.0\t50.0\r\n";
    assert_eq!(table(export).unwrap().mean(), 62.5);
    assert_eq!(species(size_table(export).record(2)).unwrap().mean(), 75.0);
    assert_eq!(fault(table(export.replace("latex 2", "silica 1"))).0, Some(3));
}

#[test]
fn the_notes_say_what_was_read_and_what_was_not() {
    let notes = size_table(LAYOUTS[0].1).cutoffs(0.0..=3.0).read().unwrap().1.join("\n");
    for words in [
        "lines 4 to 6",
        "column 1 (`Size (µm)`)",
        "shares by number",
        "skipped: lines 1, 7",
        "25.000 %",
        "(µm)",
    ] {
        assert!(notes.contains(words), "{words} in {notes}");
    }
}
