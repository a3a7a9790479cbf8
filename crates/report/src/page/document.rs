//! The page: its sections, in the order in which a colleague needs them.

use std::collections::BTreeMap;

use super::{
    chains,
    convergence::{diagnostics, place_columns},
    downloads::downloads,
    finding::finding,
    methods::methods,
    mixtures::{boundaries, partition},
    verdict::verdict,
    warnings::warnings,
};
use crate::{
    Figure, Present, SampleSource, Setup, Simulated, Stamp, Tables, Theory,
    answers::phase_name,
    figures::convergence,
    html::{Heading, columns, escaped, plotly_script, prose, script_json, table},
    tables::{Column, FORMAT_VERSION, Record, Table, to_frame},
    words::{amount, landmark, mean_sigma, rough, sentence, value},
};

const STYLE: &str = include_str!("report.css");
const SCRIPT: &str = include_str!("report.js");
const BRACKETS: &str =
    "<p class=\"aside\">Digits in brackets are one standard error of the last digits.</p>\n";
/// The main figure is the first whose name starts with the earliest of these.
const MAIN_FIGURES: [&str; 13] = [
    "sweep-dependence",
    "cutoff-dependence",
    "chi-fit",
    "molar-masses-phases",
    "compositions",
    "yields",
    "phase-diagram",
    "theory-and-simulation",
    "scaling-b",
    "scaling-a",
    "histograms-cloud",
    "daughters",
    "master-curve",
];

/// The figures that have no place yet, and the count of those that have.
struct Gallery<'a> {
    left: Vec<&'a Figure>,
    shown: usize,
}

impl Gallery<'_> {
    fn show(&mut self, figure: &Figure) -> String {
        self.shown += 1;
        format!(
            "<figure id=\"{}\"><div class=\"frame\"><div class=\"plot\"></div></div>\n<script type=\"application/json\">{}</script>\n\
             <figcaption><b>Figure {}.</b> {}</figcaption></figure>\n",
            escaped(figure.name()),
            script_json(figure),
            self.shown,
            escaped(figure.caption())
        )
    }

    fn take(&mut self, stem: &str) -> Option<String> {
        let place = self.left.iter().position(|figure| figure.name().starts_with(stem))?;
        let figure = self.left.remove(place);
        Some(self.show(figure))
    }

    fn rest(&mut self) -> String {
        std::iter::from_fn(|| self.take("")).collect()
    }
}

/// The numbers behind the finding.
fn results(tables: &Tables, is_simulated: bool) -> String {
    let number = |name, column| Heading::new(name, move |row| value(row, column));
    let word =
        |name, column| Heading::new(name, move |row| row.text(column).unwrap_or_default().replace('_', " "));
    let in_units = |name, column| Heading::new(name, move |row| amount(row, column).unwrap_or_default());
    let polymer =
        |name, column| Heading::new(name, move |row| amount(row, row.in_units(column)).unwrap_or_default());
    let mut headings = place_columns(tables, is_simulated);
    headings.extend([
        word("method", Column::Method),
        number("cloud density", Column::NCloud),
        in_units("its concentration", Column::ConcentrationCloud),
        polymer("polymer in the sample", Column::PolymerFractionSample),
        Heading::new("in mean field", |row| rough(row, Column::NCloudMeanField)),
        number("shadow density", Column::NShadow),
        number("shadow's mean σ", Column::MeanSigmaShadow),
        in_units("its mean size", Column::MeanSizeShadow),
        number("pressure", Column::Pressure),
        word("status", Column::Status),
    ]);
    let remark = |row: &Record| {
        let at = row.estimate(Column::NCloud).map(|_| format!(" at {}", landmark(row)));
        let [kind, remark] =
            [Column::Kind, Column::Remark].map(|column| row.text(column).unwrap_or_default());
        let study = row.sweep().map(|label| format!("with {label}: ")).unwrap_or_default();
        let text = format!("{study}{}{}: {remark}", kind.replace('_', " "), at.unwrap_or_default());
        format!("<li>{}</li>\n", prose(&sentence(&text)))
    };
    let landmarks: String = tables.rows(Table::Landmarks).iter().map(remark).collect();
    let list = if landmarks.is_empty() { landmarks } else { format!("<ul>\n{landmarks}</ul>\n") };
    let (phases, mut of_phases) = (tables.flashes().concat(), place_columns(tables, is_simulated));
    let has_size = |row: &Record| row.has(Column::ParentVolumeFraction) || !mean_sigma(row).is_empty();
    of_phases.extend([
        polymer("polymer in the sample", Column::PolymerFractionSample),
        Heading::new("phase", phase_name),
        in_units("share of the volume", Column::VolumeShare),
        Heading::new("share in mean field", |row| rough(row, Column::VolumeShareMeanField)),
        in_units("density", Column::Density),
        Heading::new("density in mean field", |row| rough(row, Column::DensityMeanField)),
        Heading::new("volume fraction", move |row| {
            amount(row, Column::VolumeFraction).filter(|_| has_size(row)).unwrap_or_default()
        }),
        in_units("concentration", Column::Concentration),
        Heading::new("mean σ", move |row| {
            amount(row, Column::MeanSigma).filter(|_| has_size(row)).unwrap_or_default()
        }),
        in_units("mean size", Column::MeanSize),
        polymer("polymer", Column::PolymerFractionPhase),
        word("status", Column::Status),
    ]);
    if tables.are_of_chains() {
        (headings, of_phases) =
            (chains::cloud_headings(tables, is_simulated), chains::phase_headings(tables, is_simulated));
    }
    let flashes = (!phases.is_empty()).then(|| columns("The samples' phases", &of_phases, &phases));
    let clouds = Some(tables.answers()).filter(|rows| !rows.is_empty());
    let clouds = clouds.map(|rows| columns("Cloud and shadow points", &headings, &rows));
    let partition = partition(tables, is_simulated).filter(|_| !tables.are_of_chains());
    let parts = [chains::fit(tables), flashes, partition, boundaries(tables, is_simulated), clouds];
    list + &parts.into_iter().flatten().collect::<String>()
}

fn input(setup: &Setup, gallery: &mut Gallery) -> String {
    let (model, units, study) = match &setup.source {
        SampleSource::Simulated(Simulated { model, units, study, .. })
        | SampleSource::Theory(Theory { model, units, study }) => {
            (format!("The model is {model}."), units.as_ref(), study.as_ref())
        }
        SampleSource::Imported(data) => (format!("Another program gave {data}."), None, None),
    };
    let units = units.map(|units| format!(" Here {units}."));
    let study = study.map(|study| format!(" That is the sweep's first study, {study}."));
    let parent: String = [setup.parent_sentence("is"), units, study].into_iter().flatten().collect();
    let notes: String = setup.notes.iter().map(|note| format!("<li>{}</li>\n", prose(note))).collect();
    let mixture = setup.parent.as_ref().map(|parent| parent.0).filter(|parent| parent.polydispersity() > 0.0);
    let mixture = mixture.filter(|_| setup.chains.is_none());
    let figure = gallery.take("parent").or_else(|| Some(gallery.show(&mixture?.to_figure())));
    format!(
        "<p>{} {}</p>\n<ul>\n{notes}</ul>\n{}<details><summary>The manifest, with its defaults</summary><pre>{}</pre></details>\n",
        escaped(&model),
        escaped(&parent),
        figure.unwrap_or_default(),
        escaped(&format!("{:#}", setup.manifest))
    )
}

/// `files` are the tables' own, by their paths in the results folder.
pub fn page(
    setup: &Setup,
    tables: &Tables,
    figures: &[Figure],
    files: &BTreeMap<String, Vec<u8>>,
    stamp: &Stamp,
) -> String {
    let (mut gallery, is_simulated) =
        (Gallery { left: figures.iter().collect(), shown: 0 }, setup.simulated().is_some());
    let (trust, reason) = verdict(tables, is_simulated);
    let has_error = |row: &Record| row.has_cloud_point() && !row.lacks_error();
    let has_errors = match tables.is_theory() {
        true => !tables.rows(Table::ChiFit).is_empty(),
        false => tables.has_sets() || tables.rows(Table::CloudPoints).iter().any(has_error),
    };
    let paragraph =
        |text: &String| format!("<p class=\"finding\">{}</p>\n", prose(text).replace(" = ", "&nbsp;=&nbsp;"));
    let opening = format!(
        "{}<p class=\"verdict {trust}\"><b>{}</b> {}</p>\n\
         {}{}{}",
        finding(tables).iter().map(paragraph).collect::<String>(),
        trust.heading(),
        prose(&reason),
        if has_errors { BRACKETS } else { "" },
        MAIN_FIGURES.iter().find_map(|stem| gallery.take(stem)).unwrap_or_default(),
        results(tables, is_simulated)
    );
    let comparison = Some(tables.rows(Table::PaperComparison)).filter(|rows| !rows.is_empty());
    let hashes: String = stamp.hashes().iter().map(|(name, hash)| format!("{name}: {hash}\n")).collect();
    let sections = [
        ("Warnings", warnings(tables, is_simulated)),
        ("How the input was read", input(setup, &mut gallery)),
        (
            "Convergence",
            diagnostics(tables, is_simulated)
                + &convergence::NAMES.iter().filter_map(|name| gallery.take(name)).collect::<String>(),
        ),
        ("Methods", methods(tables, setup)),
        ("Comparison with the paper", comparison.map(|rows| table(&to_frame(rows), &[])).unwrap_or_default()),
        ("More figures", gallery.rest()),
        ("Tables", downloads(tables, files)),
        ("Provenance", format!("<pre>{hashes}</pre>\n")),
    ];
    let section =
        |(heading, html): &(&str, String)| format!("<section><h2>{heading}</h2>\n{html}</section>\n");
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"><meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta name=\"generator\" content=\"cloudpoint, format {FORMAT_VERSION}\"><link rel=\"icon\" href=\"data:,\"><title>{name}</title>\n\
         <style>{STYLE}</style></head>\n<body><h1>{name}</h1>\n<noscript><p>The figures and downloads need JavaScript.</p></noscript>\n\
         {opening}{sections}{plotly}\n<script>{SCRIPT}</script></body></html>\n",
        name = escaped(setup.name),
        sections = sections.iter().filter(|section| !section.1.is_empty()).map(section).collect::<String>(),
        plotly = plotly_script(),
    )
}
