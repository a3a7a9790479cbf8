//! What the report says. `tests/browser` opens it in a browser.

use std::fs;

use cloudpoint::{Branch, LatticeGas, Parent, Results, Simulation};

use crate::support::{Lab, SMALL};

/// The text between `start` and the next `end`.
fn part(lab: &Lab, start: &str, end: &str) -> String {
    let report = fs::read_to_string(lab.path("results/run/report.html")).unwrap();
    report.split_once(start).unwrap().1.split_once(end).unwrap().0.replace("&nbsp;", " ")
}

fn verdict(lab: &Lab) -> String {
    part(lab, "<p class=\"verdict ", "</p>")
}

#[test]
fn the_finding_is_the_table_s_and_the_methods_are_the_run_s() {
    let lab = Lab::finished(&format!("{SMALL}seeds: [3, 4]\n"));
    let density = lab.column("cloud_points", "n_cloud")[0];
    assert!(part(&lab, "<p class=\"finding\">", "</p>").contains(&format!("rises to n = {density};")));
    assert!(verdict(&lab).starts_with("sound") && verdict(&lab).contains("At L = 6 the errors leave out"));
    let methods = part(&lab, "<blockquote>", "</blockquote>");
    for words in
        ["mixture of 2 species", "L = 6 were studied at T = 1.", "32 blocks (seeds 3 and 4)", "046110"]
    {
        assert!(methods.contains(words), "{words}: {methods}");
    }
    assert!(!methods.contains("method A") && !methods.contains("alone"));
}

#[test]
fn a_doubtful_result_says_why_and_what_to_do() {
    let cases = [
        (SMALL.replace("5e-4", "1e-5\nbudget: 1e6"), "budget was spent", "raise <code>budget</code>"),
        (SMALL.replace("1.0\n", "1.13\n"), "n*", "use a larger system"),
    ];
    for (manifest, reason, remedy) in cases {
        let lab = Lab::new(&manifest);
        lab.run();
        assert!(verdict(&lab).starts_with("doubtful") && verdict(&lab).contains(reason), "{}", verdict(&lab));
        assert!(part(&lab, "<h2>Warnings", "</section>").contains(&format!("What to do:</b> {remedy}")));
    }
}

#[test]
fn the_scan_of_the_threshold_gives_what_fixing_it_there_would() {
    let lab = Lab::finished(&SMALL.replace("1.0\n", "1.08\n"));
    let parent = Parent::discrete(&[0.9, 1.1], &[0.5, 0.5]).unwrap();
    let simulation = Simulation::new(LatticeGas::with_side(6).unwrap(), &parent, 1.08).target_error(5e-4);
    let samples = simulation.stored_in(lab.path("results/run")).run().unwrap();
    let density = |threshold: f64| {
        samples.with_threshold(threshold).unwrap().cloud_point(Branch::Gas).unwrap().density.value
    };
    let [thresholds, changes] =
        ["threshold", "n_cloud_change"].map(|column| lab.column("threshold_scan", column));
    assert!(changes.len() == 5 && changes[4].value > 1e-4 && changes[4].error.is_some());
    for (threshold, change) in thresholds.iter().zip(&changes) {
        assert!((density(threshold.value) - density(thresholds[2].value) - change.value).abs() < 1e-8);
    }
}

#[test]
fn the_opening_names_what_had_no_cloud_point_and_the_states_that_were_asked_for() {
    let lab = Lab::new(&format!("{}parent_densities: [0.5]\n", SMALL.replace("1.0\n", "[0.95, 1.0, 1.6]\n")));
    lab.run();
    let finding = part(&lab, "<p class=\"finding\">", "<p class=\"verdict ");
    assert!(finding.contains("No cloud point was found at T = 1.6."), "{finding}");
    let gas = finding.split_once("At T = 1 the sample of n = 0.5 is two phases").unwrap().1;
    let gas = gas.split_once("with density ").unwrap().1;
    assert!(lab.column("coexistence", "n_gas").iter().any(|density| gas.starts_with(&format!("{density} "))));
    assert!(verdict(&lab).contains("leave <code>lattice_sizes</code> out"));
    // There is neither a shallow valley nor a critical point.
    let caption = part(&lab, "Cloud and shadow curves by", "</figcaption>");
    assert!(!caption.contains("symbols") && !caption.contains("lines"), "{caption}");
}

#[test]
fn a_list_of_particles_fractionates_in_bins() {
    let lab = Lab::new(
        "{name: run, temperature: 1.0, lattice_sizes: 5, target_error: 2e-3, parent: {distribution: table, path: list.csv}}",
    );
    let sizes: String = (0..300).map(|index| format!("{}\n", 800 + index * index % 401)).collect();
    lab.write("list.csv", format!("diameter (nm)\n{sizes}"));
    lab.run().expect(0, "");
    let figure = Results::open(lab.path("results/run")).unwrap().figure("daughters").unwrap();
    let plot: serde_json::Value = serde_json::from_str(&figure.plot().to_json()).unwrap();
    for trace in plot["data"].as_array().unwrap().iter().filter(|trace| trace["showlegend"] == true) {
        let shares: Vec<f64> = serde_json::from_value(trace["y"].clone()).unwrap();
        assert!(shares.len() == 17 && (shares.iter().sum::<f64>() - 1.0).abs() < 1e-5, "{shares:?}");
    }
    assert!(figure.caption().ends_with("gathered into 17 equal bins."));
}
