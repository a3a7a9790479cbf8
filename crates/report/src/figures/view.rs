//! The part of the tables that one figure draws.

use cloudpoint_core::{Branch, Method, math::Ranked};

use crate::{
    Tables,
    html::escaped,
    plot::{Axis, Colour, Point},
    tables::{Column, Record, Table, distinct, grouped},
    words::coupling,
};

/// The size of the paper's histograms; the nearest to it is shown.
const PREFERRED_SIZE: f64 = 15.0;

pub(crate) const PARENT_DENSITY: &str = "parent density <i>n</i><sup>(0)</sup>";

pub(crate) const VOLUME_FRACTION: &str = "volume fraction <i>φ</i>";

/// The rows at one temperature, on one branch where a table has branches.
pub(crate) struct View<'a> {
    pub tables: &'a Tables,
    pub temperature: f64,
    pub branch: Branch,
    /// All sizes of the experiment.
    pub sizes: &'a [f64],
    pub suffix: String,
}

impl<'a> View<'a> {
    pub fn rows(&self, table: Table, method: Method) -> Vec<&'a Record> {
        let belongs = |row: &&Record| {
            row.number(Column::Temperature) == Some(self.temperature)
                && row.branch().is_none_or(|branch| branch == self.branch)
                && row.method() == Some(method)
        };
        self.tables.rows(table).iter().filter(belongs).collect()
    }

    /// (legend entry, colour, rows) of each size.
    pub fn by_size(&self, rows: Vec<&'a Record>) -> Vec<(String, Colour, Vec<&'a Record>)> {
        grouped(rows, Record::size)
            .into_iter()
            .map(|(size, rows)| (size_label(size), Colour::of_any_size(size, self.sizes), rows))
            .collect()
    }

    /// The rows of the one size that stands for all, and words that say where they are.
    pub fn at_one_size(&self, mut rows: Vec<&'a Record>) -> (Vec<&'a Record>, String) {
        let size = rows
            .iter()
            .filter_map(|row| row.size())
            .min_by(|a, b| (a - PREFERRED_SIZE).abs().nan_last(&(b - PREFERRED_SIZE).abs()));
        rows.retain(|row| row.size() == size);
        (rows, format!("{}{}", self.place(), size.map(|size| format!(", L = {size}")).unwrap_or_default()))
    }

    pub fn place(&self) -> String {
        let own = self
            .tables
            .rows(Table::CloudPoints)
            .iter()
            .find(|row| row.number(Column::Temperature) == Some(self.temperature));
        if let Some(row) = own.filter(|row| row.is_sample() || row.unit_of(row.coupling().1).is_some()) {
            return coupling(row);
        }
        match self.tables.rows(Table::CloudPoints).first().map(Record::coupling) {
            Some((symbol, Column::PolymerFraction)) => {
                format!("{symbol} = {}", rounded(1.0 / self.temperature))
            }
            _ => format!("T = {}", rounded(self.temperature)),
        }
    }

    /// Of p(n), whose n counts monomers if there are chains.
    pub fn order_parameter(&self) -> &'static str {
        if self.tables.are_of_chains() { "volume fraction <i>n</i>" } else { super::states::DENSITY }
    }

    pub fn name(&self, stem: &str) -> String {
        format!("{stem}{}", self.suffix)
    }
}

fn rounded(value: f64) -> f64 {
    (value * 1e5).round() / 1e5
}

/// For a legend or a caption.
pub(crate) fn density_text(density: f64) -> String {
    if density < 0.01 {
        format!("{density:.2e}").replace('-', "−")
    } else if density > 0.999 && density < 1.0 {
        format!("1 − {}", density_text(1.0 - density))
    } else {
        ((density * 1e4).round() / 1e4).to_string()
    }
}

pub(crate) fn size_label(side: Option<f64>) -> String {
    side.map_or("data".to_owned(), |side| format!("<i>L</i> = {side}"))
}

/// For `column` of rows like this one, with its unit if it has one.
pub(crate) fn labelled(name: &str, row: &Record, column: Column) -> String {
    row.unit_of(column).map_or(name.to_owned(), |unit| format!("{name} ({})", escaped(unit)))
}

pub(super) fn coupling_axis(row: &Record) -> Axis {
    let column = row.coupling().1;
    let name = match column {
        Column::Chi => "<i>χ</i>",
        Column::PolymerFraction => "polymer fraction <i>η</i>",
        Column::PolymerConcentrationReservoir => "polymer in the reservoir",
        _ => "temperature <i>T</i>",
    };
    Axis::linear(labelled(name, row, column))
}

/// The columns of a cloud point's and its shadow's concentration, and their axis' name: by mass if that is known.
pub(super) fn concentrations(row: &Record) -> ([Column; 2], String) {
    match row.number(Column::ConcentrationShadow) {
        Some(_) => (
            [Column::ConcentrationCloud, Column::ConcentrationShadow],
            labelled("concentration", row, Column::ConcentrationCloud),
        ),
        None if row.is_of_chains() => {
            ([Column::VolumeFractionCloud, Column::VolumeFractionShadow], VOLUME_FRACTION.to_owned())
        }
        None => ([Column::NCloud, Column::NShadow], "density <i>n</i>".to_owned()),
    }
}

pub(super) fn points(rows: &[&Record], x: Column, y: Column) -> Vec<Point> {
    rows.iter().filter_map(|row| Some((row.estimate(x)?, row.estimate(y)?))).collect()
}

/// Every size that has a cloud point's row, ascending.
pub(crate) fn sizes(tables: &Tables) -> Vec<f64> {
    distinct(tables.rows(Table::CloudPoints), Record::size)
}
