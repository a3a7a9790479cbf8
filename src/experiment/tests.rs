//! Lattice-gas runs, written in other programs' formats and read back.

use std::{fs, path::Path};

use cloudpoint_core::Estimate;
use cloudpoint_models::LatticeGas;
use cloudpoint_report::Tables;
use cloudpoint_sampling::{Design, Scheme};
use polars::prelude::{CsvReader, ParquetWriter, SerReader};

use super::{Experiment, publish::publish, tables::tables};
use crate::{
    executor::Control,
    manifest::Manifest,
    plan::sample_until_done,
    store::{Provenance, Store},
    testing::{lattice, raw_samples, tune},
};

const SIZE: usize = 6;

fn manifest(folder: &Path, text: &str) -> Manifest {
    Manifest::parse(text, folder.join("run.yaml")).unwrap()
}

fn built_in(parent: &str, temperature: f64) -> String {
    format!(
        "{{temperature: {temperature}, lattice_sizes: {SIZE}, target_error: 6e-4, threshold: 0.52, parent: {parent}}}"
    )
}

/// Free replicas at the cloud point.
fn design(parent: &str, temperature: f64) -> Design {
    let manifest = manifest(Path::new(""), &built_in(parent, temperature));
    tune(&lattice(manifest.parent().unwrap(), temperature, SIZE), temperature).design(Scheme::Multicanonical)
}

fn results(folder: &Path, text: &str) -> [Estimate; 3] {
    let outcome = Experiment::new(manifest(folder, text)).out(folder.join("out")).run().unwrap();
    ["n_cloud", "n_shadow", "mean_sigma_shadow"].map(|column| {
        outcome.results.estimates("cloud_points", column).unwrap()[0].unwrap_or_else(|| panic!("{outcome}"))
    })
}

fn assert_agreement(imported: [Estimate; 3], built_in: [Estimate; 3]) {
    for (imported, built_in) in imported.into_iter().zip(built_in) {
        println!("imported {imported}, built in {built_in}");
        assert!(
            imported.deviation_from(built_in).unwrap().abs() < 4.0 && imported.error.unwrap() < 3e-3,
            "{imported} against {built_in}"
        );
    }
}

fn joined(values: impl IntoIterator<Item = f64>, separator: &str) -> String {
    values.into_iter().map(|value| value.to_string()).collect::<Vec<_>>().join(separator)
}

#[test]
fn his_files_at_two_temperatures_give_the_cloud_point_between_them() {
    let (folder, parent) =
        (tempfile::tempdir().unwrap(), "{distribution: discrete, sigma: [0.9, 1.1], fractions: [0.6, 0.4]}");
    for (name, temperature) in [("cold", 1.06), ("warm", 1.10)] {
        let mut design = design(parent, temperature);
        design.bias.slopes.fill(0.0);
        let mu = joined(design.activities.ln_activities().iter().map(|z| z * temperature), " ");
        let header = if name == "cold" {
            format!("{temperature} 2 {mu} 6 6 6\n")
        } else {
            format!("# T mu L\n{temperature} {mu} 6 6 6\n")
        };
        let rows: String = raw_samples(&LatticeGas::with_side(SIZE).unwrap(), &design, 4000, 20)
            .into_iter()
            .map(|(counts, energy, _)| format!("{} {energy:.4}\n", joined(counts, " ")))
            .collect();
        fs::write(folder.path().join(name), header + &rows).unwrap();
    }
    let text = format!(
        "{{threshold: 0.52, parent: {parent}, data: {{format: his, temperature: 1.08, files: [{{path: cold}}, {{path: warm}}]}}}}"
    );
    let imported = results(folder.path(), &text);
    assert_agreement(imported, results(folder.path(), &built_in(parent, 1.08)));
    // The planted bug: a temperature that was not reweighted.
    assert!(imported[0].deviation_from(results(folder.path(), &built_in(parent, 1.06))[0]).unwrap() > 6.0);
}

#[test]
fn biased_samples_of_45_bins_agree_with_the_gauss_rule() {
    let (folder, gauss) = (tempfile::tempdir().unwrap(), "{distribution: schulz, z: 50, min: 0.5, max: 1.4}");
    let design = design(&gauss.replace('}', ", bins: 45}"), 1.1);
    let header: String = (1..=45).map(|species| format!("n_{species},")).collect();
    let rows: String = raw_samples(&LatticeGas::with_side(SIZE).unwrap(), &design, 4000, 10)
        .into_iter()
        .map(|(counts, _, bias)| format!("{},{bias:.9}\n", joined(counts, ",")))
        .collect();
    let csv = format!("{header}bias\n{rows}");
    fs::write(folder.path().join("run.csv"), &csv).unwrap();
    let mut frame = CsvReader::new(std::io::Cursor::new(csv)).finish().unwrap();
    ParquetWriter::new(fs::File::create(folder.path().join("run.parquet")).unwrap())
        .finish(&mut frame)
        .unwrap();

    let ln_activity = joined(design.basis.ln_activities(design.activities.ln_activities()), ", ");
    let imported = |file: &str| {
        let data = format!(
            "{{format: samples, temperature: 1.1, volume: 216, files: [{{path: {file}, ln_activity: [{ln_activity}]}}]}}"
        );
        results(folder.path(), &format!("{{threshold: 0.52, parent: {gauss}, data: {data}}}"))
    };
    let from_csv = imported("run.csv");
    assert_eq!(imported("run.parquet"), from_csv);
    assert_agreement(from_csv, results(folder.path(), &built_in(gauss, 1.1)));
}

#[test]
fn results_keep_the_hash_of_the_code_that_made_them_until_a_number_changes() {
    let (folder, store) = (tempfile::tempdir().unwrap(), Store::in_memory());
    let experiment =
        Experiment::new(manifest(folder.path(), &built_in("{distribution: discrete, sigma: 1}", 1.0)));
    let (manifest, control) = (&experiment.manifest, Control::new(&Default::default()));
    let plan = sample_until_done(manifest.study().unwrap().planner(&store), &store, &control).unwrap();
    let code_after = |code: &str, tables: &Tables| {
        let mut provenance = experiment.provenance(plan.used.clone());
        provenance.code.hash = code.repeat(64);
        fs::create_dir_all(folder.path().join("samples")).unwrap();
        publish(folder.path(), &manifest.setup(), tables, provenance).unwrap();
        Provenance::read(folder.path()).unwrap().unwrap().code.hash.remove(0)
    };
    let mut tables = tables(manifest, &plan, &store).unwrap();
    assert_eq!([code_after("a", &tables), code_after("b", &tables)], ['a'; 2]);
    tables.add_polymer_fractions();
    assert_eq!(code_after("c", &tables), 'c');
}
