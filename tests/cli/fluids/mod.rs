//! Off-lattice fluids, in boxes so small that a run takes a second or two.

use std::fs;

use crate::support::{Lab, WELL, sigmas};

mod cost;
mod scales;
mod separate;
mod short_range;
mod traces;

const MODEL: &str = "{type: square_well, range: 1.5}";

fn first(lab: &Lab, column: &str) -> cloudpoint::Estimate {
    lab.column("cloud_points", column)[0]
}

#[test]
fn a_fluid_gives_volume_fractions_a_pressure_daughters_and_its_particles() {
    let lab = Lab::finished(WELL);
    assert_eq!((lab.words("status"), lab.words("box_size")), (vec!["ok".to_owned()], vec!["4.5".to_owned()]));
    // Each phase's distribution must carry the volume that the counts gave.
    let sigma: Vec<f64> = lab.column("distributions", "sigma").iter().map(|sigma| sigma.value).collect();
    for (daughter, column) in [("rho_gas", "volume_fraction_cloud"), ("rho_liquid", "volume_fraction_shadow")]
    {
        let volumes = lab
            .column("distributions", daughter)
            .into_iter()
            .zip(&sigma)
            .map(|(rho, s)| rho.value * s * s * s);
        let volumes: Vec<f64> = volumes.collect();
        let integral: f64 =
            volumes.windows(2).map(|ends| (ends[0] + ends[1]) / 2.0 * (sigma[1] - sigma[0])).sum();
        assert!((std::f64::consts::FRAC_PI_6 * integral / first(&lab, column).value - 1.0).abs() < 1e-3);
    }
    // An attractive gas lies a little below the ideal pressure.
    let compressibility = first(&lab, "pressure").value / first(&lab, "n_cloud").value;
    assert!((0.7..0.9).contains(&compressibility), "{compressibility}");

    let text =
        fs::read_to_string(lab.path("results/run/configurations/T1-L4.5-gas-branch-liquid.xyz")).unwrap();
    let numbers = |line: &str| line.split(' ').skip(1).map(|x| x.parse().unwrap()).collect::<Vec<f64>>();
    let spheres: Vec<Vec<f64>> = text.lines().skip(2).map(numbers).collect();
    assert_eq!(text.lines().next().unwrap().parse(), Ok(spheres.len()));
    assert!((spheres.len() as f64 - first(&lab, "n_shadow").value * 4.5 * 4.5 * 4.5).abs() < 2.0);
    for (index, a) in spheres.iter().enumerate() {
        for b in &spheres[..index] {
            let squared: f64 =
                (0..3).map(|axis| libm::pow(libm::remainder(a[axis] - b[axis], 4.5), 2.0)).sum();
            assert!(squared.sqrt() > a[3] + b[3] - 1e-6 && a[3] != b[3]);
        }
    }
    assert!(lab.results().figure("phases").is_ok());
    lab.call("verify results/run --replay").expect(0, "recomputed bit for bit");
    lab.run().expect(0, "nothing sampled");

    let other = Lab::new(WELL);
    other.call("run run.yaml --threads 1 --kernel portable").expect(0, "");
    assert!(other.files("tables") == lab.files("tables"));

    // The same well as a spreadsheet saves it, and by the paper's scheme.
    let table = Lab::new(&format!(
        "{}scheme: multicanonical\n",
        WELL.replace(MODEL, "{type: table, path: well.csv}")
    ));
    table.write("well.csv", "\u{feff}r/σ;u\r\n0,9;inf\r\n1,0;-1\r\n1,5;-1\r\n1,5;0\r\n2,0;0\r\n");
    table.run().expect(0, "a hard core below r/σ = 1, and zero from 1.5");
    for column in ["n_cloud", "n_shadow", "mean_sigma_shadow", "pressure"] {
        let built_in = first(&lab, column);
        assert!(sigmas(first(&table, column), built_in.value, built_in.error.unwrap()) < 3.5, "{column}");
    }
}

#[test]
fn depletion_speaks_of_the_polymer_fraction_and_of_its_own_limits() {
    let manifest = |size: f64| {
        let model = format!("{{type: depletion, polymer_size: {size}}}");
        WELL.replace(MODEL, &model).replace("temperature: 1.0", "polymer_fraction: 0.57")
    };
    let lab = Lab::new(&manifest(0.8));
    lab.run().expect(0, "warning (η = 0.57, L = 4.5, gas, B): `polymer_size` is above 0.154 σ");
    lab.call("status run.yaml").expect(0, "η = 0.57, L = 4.5, gas");
    assert_eq!(lab.words("polymer_fraction"), ["0.57"]);
    let compressibility = first(&lab, "pressure_over_temperature").value / first(&lab, "n_cloud").value;
    assert!((0.6..0.9).contains(&compressibility), "{compressibility}");
    let dilute = Lab::new(&manifest(0.8).replace("0.57", "0.2"));
    dilute.run().expect(1, "no_coexistence").expect(1, "raise `polymer_fraction`; `polymer_size` is above");
    Lab::new(&manifest(0.2))
        .call("check run.yaml")
        .expect(0, "many-body")
        .expect(0, "metastable to freezing");
    // The parent has σ from 0.8, and a mean of 1.
    Lab::new(&manifest(0.14)).call("check run.yaml").expect(0, "many-body");
    Lab::new(&manifest(0.12)).call("check run.yaml").expect(0, "valid").lacks("many-body");
}

#[test]
fn bad_fluids_are_refused_at_their_line_before_any_sampling() {
    for (from, to, place, words) in [
        ("[4.5]", "[3.5]", "run.yaml:5", "use a side of at least 3.6,"),
        ("[4.5]", "[400]", "run.yaml:5", "use a side of at most"),
        ("[4.5]", "[-4]", "run.yaml:5", "out of range"),
        ("box_sizes: [4.5]", "lattice_sizes: [5]", "run.yaml:5", "write `box_sizes`"),
        (MODEL, "{type: lattice_gas}", "run.yaml:5", "write `lattice_sizes`"),
        ("temperature", "polymer_fraction", "run.yaml:3", "write `temperature`"),
        (MODEL, "{type: depletion, polymer_size: 0.5}", "run.yaml:3", "write `polymer_fraction`"),
        ("range: 1.5", "cutoff: 2.5", "run.yaml:2", "unknown field `cutoff`"),
        ("range: 1.5", "range: 0.5", "run.yaml:2", "`range` is 0.5"),
        ("range: 1.5", "range: .nan", "run.yaml:2", "`range` is NaN"),
        (MODEL, "{type: lennard_jones, truncation: shiftet}", "run.yaml:2", "did you mean `shifted`"),
        ("temperature: 1.0", "temperature: 0.001", "run.yaml:3", "too strong to sample"),
        ("name: run", "critical_sizes: [3, 5, 6]", "run.yaml:1", "use a side of at least 3.6,"),
    ] {
        let lab = Lab::new(&WELL.replace(from, to));
        lab.run().expect(2, place).expect(2, words);
        assert!(!lab.path("results").exists());
    }
}

#[test]
fn bad_tables_of_energies_are_refused_at_their_line() {
    for (text, place, words) in [
        ("r,u\n1.0,-1\n1.4,-0.5\n1.2,-0.8\n1.5,0\n", "u.csv:4", "not in order: 1.2 follows 1.4"),
        ("r,u\n1.0,-1\n1.5,-0.2\n", "u.csv:3", "set `cutoff: 1.5`"),
        ("r,u\n1.0,-1\n1.2,#DIV/0!\n1.5,0\n", "u.csv:3", "`#DIV/0!` is not a number"),
        ("r,u\n0.9,NaN\n1.0,-1\n1.2,-1\n1.5,0\n", "u.csv:2", "neither a heading nor"),
        ("r,u\nn/a,5\n1.0,-1\n1.2,-1\n1.5,0\n", "u.csv:2", "neither a heading nor"),
        ("r,u\n1.0,-1\n1.1,-1\n1.2\n1.5,0\n", "u.csv:4", "1 cells where 2"),
        ("r,u\n1.0,-1\n1.2,inf\n1.3,-1\n1.5,0\n", "u.csv:3", "only the first rows"),
        ("1 1.0 -1 -2\n2 1.5 0 0\n", "u.csv:1", "set `energy_column`"),
        ("r,u\n", "u.csv", "no rows"),
        (
            "r,u\n1,-1\n1.20001,-1\n1.20001,-900\n1.20002,-900\n1.20002,-1\n1.5,-1\n1.5,0\n",
            "run.yaml:3",
            "u/T reaches -900",
        ),
        ("r,u\n1,-1\n1.2,-1\n1.20001,-70\n1.20002,-1\n1.5,-1\n1.5,0\n", "run.yaml:3", "u/T reaches -70"),
        (
            "r,u\n0.5,99\n0.70001,99\n0.70002,-1\n0.70003,99\n1,99\n1,-1\n1.5,-1\n1.5,0\n",
            "run.yaml:2",
            "core has a gap",
        ),
        ("r,u\n0.0,-1\n1.5,0\n", "run.yaml:2", "no repulsive core"),
    ] {
        let lab = Lab::new(&WELL.replace(MODEL, "{type: table, path: u.csv}"));
        lab.write("u.csv", text);
        lab.run().expect(2, place).expect(2, words);
    }
}
