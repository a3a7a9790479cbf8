//! The closing summary, and whether a run counts as a success.

use cloudpoint_core::{Diagnosis, Method, Problem, Route, Status, Warning};

use crate::{
    Tables,
    answers::{boundary_name, condition, phase_name},
    page::finding::finding,
    tables::{Column, Record, Table, grouped},
    words::{amount, coupling, landmark, mean_sigma, question, rough, sample, strength},
};

/// A column: its heading, and how a row fills it.
type Cells<'a> = (&'a str, &'a dyn Fn(&Record) -> String);

/// Lines with their cells padded into columns. A column that is empty in every row is left out.
fn aligned(columns: &[Cells], rows: &[&Record]) -> String {
    let mut lines = vec![String::new(); rows.len() + 1];
    for (heading, cell) in columns {
        let cells: Vec<String> =
            [(*heading).to_owned()].into_iter().chain(rows.iter().map(|row| cell(row))).collect();
        let width = cells.iter().map(|cell| cell.chars().count()).max().unwrap_or(0);
        if cells[1..].iter().any(|cell| !cell.is_empty()) {
            lines.iter_mut().zip(cells).for_each(|(line, cell)| *line += &format!("{cell:<width$}  "));
        }
    }
    lines.iter().map(|line| format!("{}\n", line.trim_end())).collect()
}

fn in_units(row: &Record, column: Column) -> String {
    row.unit_of(column).and_then(|_| amount(row, column)).unwrap_or_else(|| value(row, column))
}

fn size(row: &Record, has_sizes: bool) -> String {
    row.size().map_or(if has_sizes { "∞" } else { "-" }.to_owned(), |size| size.to_string())
}

fn value(row: &Record, column: Column) -> String {
    row.estimate(column).map_or("-".to_owned(), |estimate| estimate.to_string())
}

fn word(row: &Record, column: Column) -> String {
    row.text(column).unwrap_or_default().to_owned()
}

/// Whether one method's rows, at one temperature and branch, have the sizes for a limit but none.
fn lacks_limit(rows: &[&Record]) -> bool {
    let needed =
        if rows[0].method() == Some(Method::A) || rows[0].number(Column::BoxSize).is_some() { 3 } else { 4 };
    rows.len() >= needed
        && !rows[0].is_sample()
        && rows.iter().all(|row| row.size().is_some() && row.status() != Some(Status::Unfinished))
        && rows.iter().any(|row| row.has_cloud_point())
}

impl Tables {
    /// The rows of `cloud_points` that answer the manifest: not the sizes on the way to a limit.
    pub(super) fn answers(&self) -> Vec<&Record> {
        let clouds = self.rows(Table::CloudPoints);
        let is_grown = clouds.iter().any(Record::is_grown);
        clouds.iter().filter(|row| !is_grown || row.size().is_none()).collect()
    }

    /// The row that speaks for each question: by method B, and of the largest system that has a number.
    pub(crate) fn headlines(&self) -> Vec<&Record> {
        let rank = |row: &&Record| (row.has_cloud_point(), row.method() == Some(Method::B));
        // Of equals the last is taken, and sizes ascend.
        grouped(self.answers(), Record::question)
            .into_iter()
            .filter_map(|(_, rows)| rows.into_iter().max_by_key(rank))
            .collect()
    }

    /// A row for each temperature, branch and method that has the sizes for a limit but none.
    pub(super) fn lacking_limits(&self) -> Vec<&Record> {
        let series = grouped(self.rows(Table::CloudPoints), Record::series);
        series.iter().filter(|(_, rows)| lacks_limit(rows)).map(|(_, rows)| rows[0]).collect()
    }

    /// Whether samples were flashed with any number of phases, apart from any cloud point.
    pub(crate) fn has_sets(&self) -> bool {
        !self.rows(Table::PhaseBoundaries).is_empty() || self.rows(Table::CloudPoints).is_empty()
    }

    pub fn is_success(&self) -> bool {
        let clouds = self.answers();
        if self.is_theory() && clouds.is_empty() {
            return !self.rows(Table::PhaseDiagram).is_empty();
        }
        let of_sets = self
            .flashes()
            .into_iter()
            .map(|phases| phases[0])
            .filter(|_| self.has_sets() || self.is_theory());
        let unfinished =
            self.rows(Table::PhaseBoundaries).iter().filter(|row| row.status() == Some(Status::Unfinished));
        let mut all =
            clouds.iter().copied().chain(self.rows(Table::CriticalPoint)).chain(of_sets).chain(unfinished);
        if self.is_diagram() {
            // A diagram tries points until they fail, and its band says what they are worth.
            let is_critical = |row: &Record| row.size().is_none();
            let critical = grouped(self.rows(Table::CriticalPoint), Record::sweep);
            return all.all(|row| row.status() != Some(Status::Unfinished))
                && critical.iter().all(|(_, rows)| rows.iter().copied().any(is_critical))
                && self.rows(Table::PhaseDiagram).len() > 1;
        }
        let is_flashed = self.rows(Table::Phases).iter().any(|row| row.number(Column::Phase).is_some());
        all.all(|row| row.status().is_some_and(Status::is_finding))
            && (is_flashed || clouds.iter().any(|row| row.has_cloud_point()))
    }

    /// The diagram's landmarks, a line each.
    fn landmarks(&self) -> String {
        let line = |row: &Record| {
            let place = row.number(row.coupling().1).map(|_| format!(" at {}", landmark(row)));
            let study = row.sweep().map(|label| format!("{label}: ")).unwrap_or_default();
            let kind = word(row, Column::Kind).replace('_', " ");
            format!("{study}{kind}{}: {}\n", place.unwrap_or_default(), word(row, Column::Remark))
        };
        self.rows(Table::Landmarks).iter().map(line).collect()
    }

    fn critical_points(&self) -> String {
        // A theory's are among its landmarks.
        let rows: Vec<&Record> =
            self.rows(Table::CriticalPoint).iter().filter(|_| !self.is_theory()).collect();
        let Some((symbol, coupling)) = rows.first().map(|row| row.coupling()) else { return String::new() };
        let columns: [Cells; 6] = [
            ("sweep", &|row| word(row, Column::Sweep)),
            ("L", &|row| size(row, true)),
            (&format!("{symbol}_c"), &|row| in_units(row, coupling)),
            ("n_c", &|row| value(row, Column::Density)),
            ("φ_c", &|row| amount(row, Column::VolumeFraction).unwrap_or_default()),
            ("status", &|row| word(row, Column::Status)),
        ];
        aligned(&columns, &rows) + "\n"
    }

    fn cloud_points(&self) -> String {
        let clouds = self.rows(Table::CloudPoints);
        let shown = if self.is_diagram() { self.answers() } else { clouds.iter().collect() };
        let shows_route = shown.iter().any(|row| row.label(Column::Route) == Some(Route::Separate));
        let has_sizes = clouds.iter().any(|row| row.size().is_some());
        let is_exact =
            |row: &Record| row.estimate(Column::MeanSigmaShadow).is_none_or(|sigma| sigma.error.is_none());
        let has_one_size = clouds.iter().all(is_exact)
            && self.rows(Table::Distributions).iter().any(|row| row.has(Column::Name));
        let any = |row: &Record, column| amount(row, column).unwrap_or_default();
        if self.are_of_chains() {
            return self.cloud_points_of_chains(&shown, has_sizes);
        }
        let columns: [Cells; 13] = [
            ("sweep", &|row| word(row, Column::Sweep)),
            ("sample", &|row| if row.is_sample() { sample(row) } else { String::new() }),
            (clouds.first().map_or("T", |row| row.coupling().0), &|row| {
                Some(strength(row)).filter(|at| !at.is_empty()).unwrap_or("-".to_owned())
            }),
            ("L", &|row| size(row, has_sizes)),
            ("branch", &|row| word(row, Column::Branch)),
            ("method", &|row| word(row, Column::Method)),
            ("n_cloud", &|row| if row.is_sample() { String::new() } else { value(row, Column::NCloud) }),
            ("concentration", &|row| {
                if row.is_sample() { String::new() } else { any(row, Column::ConcentrationCloud) }
            }),
            ("sample's polymer", &|row| any(row, row.in_units(Column::PolymerFractionSample))),
            ("n_shadow", &|row| value(row, Column::NShadow)),
            ("shadow's mean σ", &|row| {
                if has_one_size {
                    String::new()
                } else {
                    in_units(row, row.in_units(Column::MeanSigmaShadow))
                }
            }),
            ("route", &|row| if shows_route { word(row, Column::Route) } else { String::new() }),
            ("status", &|row| word(row, Column::Status)),
        ];
        aligned(&columns, &shown)
    }

    fn cloud_points_of_chains(&self, rows: &[&Record], has_sizes: bool) -> String {
        let any = |column| move |row: &Record| amount(row, row.in_units(column)).unwrap_or_default();
        let columns: [Cells; 14] = [
            ("sweep", &|row| word(row, Column::Sweep)),
            ("sample", &|row| if row.is_sample() { sample(row) } else { String::new() }),
            ("T", &any(Column::Temperature)),
            ("χ", &any(Column::Chi)),
            ("L", &|row| if has_sizes { size(row, true) } else { String::new() }),
            ("branch", &|row| word(row, Column::Branch)),
            ("method", &|row| word(row, Column::Method)),
            ("cloud", &|row| {
                if row.is_sample() { String::new() } else { any(Column::VolumeFractionCloud)(row) }
            }),
            ("mean field", &|row| {
                rough(
                    row,
                    if row.is_sample() {
                        Column::TemperatureMeanField
                    } else {
                        Column::VolumeFractionCloudMeanField
                    },
                )
            }),
            ("shadow", &any(Column::VolumeFractionShadow)),
            ("its number mean", &any(Column::MeanSigmaShadow)),
            ("weight mean", &any(Column::WeightMeanSigmaShadow)),
            ("Đ", &any(Column::DispersityShadow)),
            ("status", &|row| word(row, Column::Status)),
        ];
        if rows.is_empty() { String::new() } else { aligned(&columns, rows) }
    }

    fn phases(&self) -> String {
        let rows = self.flashes().concat();
        let any = |column| move |row: &Record| amount(row, row.in_units(column)).unwrap_or_default();
        let columns: [Cells; 15] = [
            ("sweep", &|row| word(row, Column::Sweep)),
            ("sample", &sample),
            ("at", &condition),
            ("phase", &phase_name),
            ("share", &any(Column::VolumeShare)),
            ("mean field", &|row| rough(row, Column::VolumeShareMeanField)),
            ("density", &|row| if row.is_of_chains() { String::new() } else { any(Column::Density)(row) }),
            ("volume fraction", &|row| {
                amount(row, Column::VolumeFraction)
                    .filter(|_| row.has(Column::ParentVolumeFraction))
                    .unwrap_or_default()
            }),
            ("concentration", &any(Column::Concentration)),
            (if self.are_of_chains() { "number mean" } else { "mean σ" }, &mean_sigma),
            ("weight mean", &any(Column::WeightMeanSigma)),
            ("Đ", &any(Column::Dispersity)),
            ("of the polymer", &any(Column::MassYield)),
            ("polymer", &any(Column::PolymerFractionPhase)),
            ("status", &|row| word(row, Column::Status)),
        ];
        if rows.is_empty() { String::new() } else { aligned(&columns, &rows) + "\n" }
    }

    fn boundaries(&self) -> String {
        let rows: Vec<&Record> = self.rows(Table::PhaseBoundaries).iter().collect();
        let columns: [Cells; 8] = [
            ("sweep", &|row| word(row, Column::Sweep)),
            ("at", &coupling),
            ("L", &|row| size(row, true)),
            ("parent density", &|row| value(row, Column::ParentDensity)),
            ("mean field", &|row| rough(row, Column::ParentDensityMeanField)),
            ("boundary", &boundary_name),
            ("its mean σ", &mean_sigma),
            ("status", &|row| word(row, Column::Status)),
        ];
        if rows.is_empty() { String::new() } else { aligned(&columns, &rows) + "\n" }
    }

    /// Each once, and that it is a theory last.
    fn warnings_of_theory(&self) -> String {
        let rows =
            [Table::ChiFit, Table::CloudPoints, Table::Phases].into_iter().flat_map(|table| self.rows(table));
        let label = Warning::MeanField.to_string();
        let texts = grouped(rows, |row| row.text(Column::Warnings)).into_iter().filter_map(|group| group.0);
        let mut own: Vec<&str> =
            texts.map(|text| text.trim_end_matches(&label).trim_end_matches("; ")).collect();
        own.retain(|text| !text.is_empty());
        own.dedup();
        own.into_iter().map(|text| format!("warning: {text}\n")).chain([format!("note: {label}\n")]).collect()
    }

    fn warnings(&self) -> String {
        let has_sizes = self.rows(Table::CloudPoints).iter().any(|row| row.size().is_some());
        let place = |row: &Record, has_size: bool| {
            let side = has_size.then(|| format!("L = {}", size(row, has_sizes)));
            let words = [Column::Branch, Column::Method].map(|column| row.text(column).map(str::to_owned));
            [Some(question(row)), side].into_iter().chain(words).flatten().collect::<Vec<_>>().join(", ")
        };
        if self.is_theory() {
            return self.warnings_of_theory();
        }
        let mut text = String::new();
        for (warnings, rows) in grouped(self.answers(), |row| row.text(Column::Warnings)) {
            let places: Vec<String> = rows.iter().map(|row| place(row, has_sizes)).collect();
            text.extend(warnings.map(|warnings| format!("warning ({}): {warnings}\n", places.join("; "))));
        }
        // A flash that rests on a cloud point has only that one's warnings.
        let is_new = |row: &&Record| {
            !self.answers().iter().any(|cloud| cloud.text(Column::Warnings) == row.text(Column::Warnings))
        };
        let of_sets =
            self.flashes().into_iter().map(|phases| phases[0]).filter(|_| self.has_sets()).filter(is_new);
        for (warnings, rows) in
            grouped(of_sets.chain(self.rows(Table::PhaseBoundaries)), |row| row.text(Column::Warnings))
        {
            let at = |row: &&Record| {
                row.number(Column::ParentDensity)
                    .map_or(coupling(row), |_| format!("{}, {}", coupling(row), sample(row)))
            };
            let places: Vec<String> = rows.iter().map(at).collect();
            text.extend(warnings.map(|warnings| format!("warning ({}): {warnings}\n", places.join("; "))));
        }
        for row in self.lacking_limits() {
            text += &format!(
                "warning ({}): {}\n",
                place(row, false),
                Diagnosis::of(Problem::NoLimit).worded(&self.audience)
            );
        }
        let is_lost = |row: &&Record| row.number(Column::Ratio).is_none() && !self.has_other_phases(row);
        for row in self.rows(Table::Coexistence).iter().filter(is_lost) {
            let density = row.number(Column::ParentDensity).unwrap_or(f64::NAN);
            text += &format!(
                "warning ({}): no result at parent density {density}: {}\n",
                place(row, true),
                word(row, Column::Status)
            );
        }
        text
    }

    pub fn summary(&self) -> String {
        // Numbers in reduced units speak for themselves.
        let units =
            [Column::TemperatureUnit, Column::SizeUnit, Column::ConcentrationUnit, Column::PolymerUnit];
        let has_units =
            self.rows(Table::CloudPoints).iter().any(|row| units.iter().any(|&unit| row.has(unit)));
        let opening =
            if has_units || self.are_of_chains() { finding(self) } else { self.answers_for_samples() };
        let opening: String = opening.iter().map(|paragraph| format!("{paragraph}\n\n")).collect();
        [
            opening,
            self.phases(),
            self.boundaries(),
            self.critical_points(),
            self.cloud_points(),
            self.warnings(),
            self.landmarks(),
        ]
        .concat()
    }
}
