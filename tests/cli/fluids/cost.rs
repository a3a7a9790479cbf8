//! What `check` foresees, and what `budget` bounds.

use crate::support::{Lab, WELL, number_after};

#[test]
fn check_gives_the_theory_s_estimate_and_a_range_that_holds_the_cost() {
    let lab = Lab::new(WELL);
    let check =
        lab.call("check run.yaml").expect(0, "the critical point is near T = 1.2").lacks("warning").text;
    let reply = lab.run().expect(0, "tuning");
    let (estimate, found) =
        (number_after(&check, "T = 1, gas: n_cloud ≈ "), lab.column("cloud_points", "n_cloud")[0]);
    assert!((0.5..2.0).contains(&(estimate / found.value)), "{estimate} against {found}");
    let range = check.split_once(", likely").unwrap().1;
    let spent = reply.text.lines().find_map(|line| line.split_once(" updates; tables")).unwrap().0;
    assert!(
        (number_after(range, " ")..number_after(range, " to ")).contains(&spent.parse().unwrap()),
        "{spent}: {check}"
    );
}

#[test]
fn check_says_at_once_that_a_temperature_is_far_off() {
    let check = |temperature: &str| Lab::new(&WELL.replace("1.0\n", temperature)).call("check run.yaml");
    check("3\n").expect(0, "too weak for the fluid to condense").expect(0, "; lower the temperature");
    check("0.5\n").expect(0, "likely to freeze or arrest").expect(0, "; raise the temperature");
}

#[test]
fn a_potential_without_a_well_is_not_sampled() {
    for energies in ["r,u\n1,3\n1.3,0.5\n1.4,0\n", "r,u\n1,0\n1.2,0\n"] {
        let lab = Lab::new(&WELL.replace("type: square_well, range: 1.5", "type: table, path: u.csv"));
        lab.write("u.csv", energies);
        lab.call("check run.yaml").expect(0, "nothing attracts");
        lab.run()
            .expect(1, "no_coexistence")
            .expect(1, "give the potential a well")
            .expect(1, "nothing sampled");
        lab.write("run.yaml", "model: {type: table, path: u.csv}\nparent: {distribution: discrete, sigma: 1}\ncritical_point: false");
        lab.call("check run.yaml").expect(2, "run.yaml:1: nothing attracts");
    }
}

#[test]
fn the_budget_bounds_tuning_and_the_first_round() {
    for (temperature, route) in [("0.62\n", "interface"), ("0.55\n", "separate")] {
        let lab = Lab::new(&format!("{}budget: 1e6\nroute: {route}\n", WELL.replace("1.0\n", temperature)));
        let check = lab.call("check run.yaml").expect(0, "the shortest useful run needs about").text;
        let reply = lab.run().expect(1, "over_budget").expect(1, "; raise `budget`");
        let spent = reply.text.lines().find_map(|line| line.split_once(" updates; tables")).unwrap().0;
        assert!(spent.parse::<f64>().unwrap() <= number_after(&check, "given up at "));
        lab.run().expect(1, "over_budget").expect(1, "nothing sampled");
    }
}

/// Tuning is a chain of pilot runs whatever the budget, which only says where to break it off.
#[test]
fn another_budget_reuses_the_tuning_and_ends_like_a_fresh_run() {
    let (lab, tight) = (Lab::finished(WELL), format!("{WELL}budget: 3e7\n"));
    lab.write("run.yaml", &tight);
    assert!(lab.run().text.contains("nothing sampled"));
    let fresh = Lab::new(&tight);
    fresh.run();
    assert!(fresh.files("tables") == lab.files("tables"));
}
