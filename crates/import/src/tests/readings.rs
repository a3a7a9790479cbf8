//! Size tables that could be read in more than one way, and the cells that settle any layout.

use cloudpoint_core::math::{exp, ln, pow, square};

use super::{sizes::assert_reads, *};

const BINS: [(f64, f64); 4] = [(15.0, 1.0), (25.0, 4.0), (35.0, 3.0), (45.0, 2.0)];

#[track_caller]
pub(super) fn warnings(table: SizeTable) -> String {
    table.read().unwrap().1.into_iter().filter(|note| note.starts_with("warning: ")).collect()
}

/// dw/d ln M of a lognormal with Mw/Mn = exp(0.16) and Mn = 1e5 exp(−0.08), on a grid that is finer near its peak.
fn chromatogram(weight: impl Fn(f64, f64) -> f64) -> String {
    let mut x: Vec<f64> = (-10..=10)
        .map(|step| 0.2 * f64::from(step))
        .chain((-9..0).map(|step| 0.2 * f64::from(step) + 0.1))
        .collect();
    x.sort_by(|a, b| a.partial_cmp(b).unwrap());
    let width = |i: usize| (x[(i + 1).min(x.len() - 1)] - x[i.saturating_sub(1)]) / 2.0;
    (0..x.len())
        .map(|i| format!("{},{:.6}\n", 1e5 * exp(x[i]), weight(exp(-square(x[i] / 0.4) / 2.0), width(i))))
        .collect()
}

#[test]
fn a_curve_on_an_uneven_grid_needs_its_quantity() {
    let polymer = |text: String| size_table(text).measure(Measure::MolarMass).weighting(Weighting::Mass);
    let is_right =
        |table: SizeTable| (species(table).unwrap().mean() / (1e5 * exp(-0.08)) - 1.0).abs() < 0.005;
    let curve = chromatogram(|height, _| 0.7 * height);
    let refusal = fault(species(polymer(curve.clone()))).1;
    assert!(
        refusal.contains("`quantity: share` (mean ") && refusal.contains("`quantity: log_density` (mean 92"),
        "{refusal}"
    );
    assert!(is_right(polymer(curve.clone()).quantity(Quantity::LogDensity)));
    for heading in ["M,dw/dlog M", "Molar mass,dW/d(log M)"] {
        assert!(is_right(size_table(format!("{heading}\n{curve}"))));
    }
    assert!(warnings(size_table(format!("M,weight fraction\n{curve}"))).contains("`quantity: log_density`"));
    // Shares jump with the bins' width, and were always read so.
    let shares = polymer(chromatogram(|height, width| 7.0 * height * width));
    assert!(is_right(shares.clone()) && warnings(shares).contains("read as `quantity: share`"));
}

#[test]
fn densities_are_known_however_their_heading_is_spelt() {
    let sizes = || (0..30).map(|step| pow(1.1, f64::from(step)));
    let height = |size: f64| exp(-square(ln(size / 4.0) / 0.25) / 2.0) / size / 0.626_657;
    let read = |heading: &str, factor: &dyn Fn(f64) -> f64| {
        let rows: String = sizes().map(|size| format!("{size},{}\n", height(size) * factor(size))).collect();
        table(format!("x (µm),{heading}\n{rows}")).unwrap().mean() / (4.0 * exp(-2.5 * 0.0625))
    };
    for heading in ["q3 (µm^-1)", "q₃ (µm⁻¹)", "q3 [1/µm]", "q3", "q₃", "Volume per µm"] {
        assert!((read(heading, &|_| 1.0) - 1.0).abs() < 1e-3, "{heading}");
    }
    for heading in ["q₃*", "p₃", "p₃ (%)", "q3 (%)", "volume density"] {
        assert!((read(heading, &|size| 9.531 * size) - 1.0).abs() < 1e-3, "{heading}");
    }
}

#[test]
fn two_edges_are_known_by_their_numbers() {
    for text in [
        "Size class\t[µm]\tp0 [%]\n10\t20\t1\n20\t30\t4\n30\t40\t3\n40\t50\t2\n",
        "Size,,Count\n40,50,2\n30,40,3\n20,30,4\n10,20,1\n",
        "Size,Count\n10,20,1\n20,30,4\n30,40,3\n40,50,2\n",
        "from,to,count\n10,20,1,7\n20,30,4,9\n30,40,3,7\n40,50,2,9\n",
        "Size Count\n10 - 20 1\n20 - 30 4\n30 - 40 3\n40 - 50 2\n",
        "Diameter,,Count\nfrom,to\n12,18,1\n22,28,4\n32,38,3\n42,48,2\n",
    ] {
        assert_reads(size_table(text), &BINS);
    }
}

#[test]
fn an_empty_bin_may_be_left_out_between_edges() {
    let text = "Size,,Count\n10,20,1\n20,30,4\n30,40,3\n50,60,2\n";
    assert_reads(size_table(text), &[BINS[0], BINS[1], BINS[2], (55.0, 2.0)]);
}

#[test]
fn an_axis_may_name_the_weighting() {
    let rows = "1,1\n2,32\n3,81\n4,128\n5,12.5\n";
    let expected = [(1.0, 1.0), (2.0, 4.0), (3.0, 3.0), (4.0, 2.0), (5.0, 0.1)];
    for axis in ["X Volume", "Size by volume (nm)", "Volume-weighted diameter"] {
        assert_reads(size_table(format!("{axis},Record 1\n{rows}")), &expected);
    }
    assert!(fault(table(format!("X Intensity,Record 1\n{rows}"))).1.contains("optical model"));
    assert!(fault(table(format!("Volume,latex\n{rows}"))).1.contains("`size_column`"));
    let named = size_table(format!("Volume,latex\n{rows}")).size_column("1").weighting(Weighting::Volume);
    assert!(warnings(named.clone()).contains("`measure: length`"));
    assert_reads(named.measure(Measure::Length), &expected);
}

#[test]
fn counts_above_a_size_are_no_histogram() {
    let rows = "10,995\n20,960\n30,600\n40,200\n50,2\n";
    let expected = [(15.0, 35.0), (25.0, 360.0), (35.0, 400.0), (45.0, 198.0), (55.0, 2.0)];
    for (above, block) in [
        ("size,count > size\n", 1),
        ("Cumulative\nsize,count\n", 1),
        ("size,N\n", 1),
        ("size,cumulative count\n10,9\n20,1\n\nsecond run\n", 2),
    ] {
        let table = size_table(format!("{above}{rows}")).weighting(Weighting::Number).table(block);
        assert!(fault(species(table.clone())).1.contains("`quantity: cumulative` (mean 32.7"), "{above}");
        assert_reads(table.quantity(Quantity::Cumulative), &expected);
    }
    // It may be a histogram's tail, and was always read so.
    assert!(
        warnings(size_table(format!("size,count\n{rows}"))).contains("`quantity: cumulative` (mean 32.7")
    );
}

#[test]
fn small_doubts_add_up() {
    // Either the weighting or the quantity moves the mean by δ² = 0.7 %.
    let narrow = size_table("M,latex\n90,1.5\n100,1.25\n110,1.5\n");
    assert!(fault(species(narrow.clone())).1.contains("`weighting: mass`"));
    assert!(species(narrow.quantity(Quantity::Share)).is_ok());
}

#[test]
fn sigma_is_twice_a_radius() {
    let radii = size_table("Radius (um),Count\n0.4,1\n0.6,1\n9,1\n").cutoffs(0.0..=1.0);
    assert_reads(radii.clone(), &[(0.8, 1.0), (1.2, 1.0)]);
    assert_reads(radii.measure(Measure::Length), &[(0.4, 1.0), (0.6, 1.0)]);
    assert_reads(size_table("0.4\n0.6\n").measure(Measure::Radius), &[(0.8, 1.0), (1.2, 1.0)]);
}

#[test]
fn records_in_rows_may_follow_their_settings_and_leave_an_edge_blank() {
    let export = "Sample Name,Weighting,Span,Sizes (um)\n,,,10,20,30,40,50\na,Number,0.5,,1,4,3,2\na,Number,0.6,,2,8,6,4\n";
    assert_reads(size_table(export), &BINS);
    assert_reads(size_table("size 10 20 30 40 50\nnumber NaN 1 4 3 2\n"), &BINS);
    let wrong_end = size_table("size,number\n10,NaN\n20,1\n30,4\n").labels(Labels::LowerEdges);
    assert_eq!(fault(species(wrong_end)).0, Some(2));
}

#[test]
fn a_final_nul_is_no_binary_data() {
    let text = "size,count\r\n15,1\r\n25,4\r\n35,3\r\n45,2\r\n\0";
    assert_reads(size_table(text), &BINS);
    assert!(fault(table(text.replace("25", "\0"))).1.contains("binary"));
}

#[test]
fn named_cells_read_any_layout() {
    let of = |text: &str, sizes: &str, weights: &str| {
        size_table(text).size_cells(sizes).weight_cells(weights).weighting(Weighting::Number)
    };
    let groups = "Name,Diameter,q(%),UnderSize(%)\nrun,20,10,10,30,40,50,40,30,80,50,20,100,\n";
    assert!(fault(table(groups)).1.contains("`size_cells: B2:2 every 3` and `weight_cells: C2:2 every 3`"));
    let by_groups = of(groups, "B2:2 every 3", "C2:2 every 3");
    assert!(fault(species(by_groups.clone())).1.contains("`labels: upper_edges` (mean 31,"));
    assert_reads(by_groups.labels(Labels::UpperEdges), &BINS);
    let junk = "1;2;3\n\n9,10,20,1,2\n9,20,30,4,8\n9,30,40,3,6\n9,40,50,2,4\n9,50,,\ntotal,7,7,7,7\n";
    for (sizes, weights) in [("B3:C6", "D3:E6"), ("b3:b7", "$D$3:$D$6")] {
        assert_reads(of(junk, sizes, weights), &BINS);
    }
    assert_reads(
        size_table("a|b\n1|2\n2\n").size_cells("A2:B").separator(Separator::Bar),
        &[(1.0, 1.0), (2.0, 2.0)],
    );
    for (table, words) in [
        (of(junk, "B3:B6", "D3:D4"), "do not match"),
        (of(junk, "B6:B3", "D3:D6"), "no range of cells"),
        (of(junk, "H3:H6", "D3:D6"), "holds nothing"),
        (of(junk, "B3:B6", "D3:D6").size_column("2"), "both by its cells and by its columns"),
        (size_table(junk).weight_cells("D3:D6"), "only in part"),
        (size_table(junk).size_cells("B3:C6").weight_cells("D3:D6"), "`weighting: number` (mean 31,"),
    ] {
        assert!(fault(species(table)).1.contains(words), "{words}");
    }
}

#[test]
fn a_guess_that_is_kept_is_warned_of_until_its_key_is_set() {
    let of_bins = size_table("Size class,count\n10,1\n20,4\n30,3\n40,2\n");
    assert!(warnings(of_bins.clone()).contains("`labels: lower_edges` (mean 31,"));
    assert_eq!(warnings(of_bins.labels(Labels::Centres)), "");
    let without_weights = size_table("size\n10\n20\n30\n40\n50\n60\n");
    assert!(warnings(without_weights.clone()).contains("evenly spaced"));
    assert_eq!(warnings(without_weights.weight_column("none")), "");
    assert!(warnings(size_table("size,count\n1,1\n2,5\n3,2\n1,4\n2,2\n3,1\n")).contains("several samples"));
    assert!(warnings(size_table("a,mass\n1,1\n2,5\n3,2\n")).contains("`measure: molar_mass`"));
    assert!(fault(table("log M,dw/dM\n4,1\n5,2\n")).1.contains("logarithms"));
    assert_eq!(fault(table("size\n1.5\n0\n")).0, Some(3));
}
