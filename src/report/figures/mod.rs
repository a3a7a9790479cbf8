//! Every figure that a set of tables allows.

mod diagram;
mod line;
mod scaling;
mod states;

use super::{
    Figure, Tables,
    chart::Point,
    record::{Record, grouped},
};

/// With more temperatures than this, only those with a dilution line get figures of their own.
const MAX_DETAILED: usize = 3;
/// The size of the paper's histograms; the nearest to it is shown.
const PREFERRED_SIZE: usize = 15;

const PARENT_DENSITY: &str = "parent density <i>n</i><sup>(0)</sup>";

/// The rows at one temperature, on one branch where a table has branches.
struct View<'a> {
    tables: &'a Tables,
    temperature: f64,
    branch: &'a str,
    /// All sizes of the experiment; a size's place here is its colour.
    sizes: &'a [usize],
    suffix: String,
}

impl<'a> View<'a> {
    fn rows(&self, table: &str, method: &str) -> Vec<&'a Record> {
        let belongs = |row: &&Record| {
            row.number("temperature") == Some(self.temperature)
                && ["", self.branch].contains(&row.text("branch"))
                && row.text("method") == method
        };
        self.tables.rows(table).iter().filter(belongs).collect()
    }

    /// (legend entry, colour, rows) of each size.
    fn by_size(&self, rows: Vec<&'a Record>) -> Vec<(String, usize, Vec<&'a Record>)> {
        grouped(rows, Record::size)
            .into_iter()
            .map(|(size, rows)| {
                (
                    size.map_or("data".to_owned(), |size| format!("<i>L</i> = {size}")),
                    colour(self.sizes, size),
                    rows,
                )
            })
            .collect()
    }

    /// The rows of the one size that stands for all, and words that say where they are.
    fn at_one_size(&self, mut rows: Vec<&'a Record>) -> (Vec<&'a Record>, String) {
        let size = rows.iter().filter_map(|row| row.size()).min_by_key(|size| size.abs_diff(PREFERRED_SIZE));
        rows.retain(|row| row.size() == size);
        (rows, format!("{}{}", self.place(), size.map(|size| format!(", L = {size}")).unwrap_or_default()))
    }

    fn place(&self) -> String {
        format!("T = {}", rounded(self.temperature))
    }

    fn name(&self, stem: &str) -> String {
        format!("{stem}{}", self.suffix)
    }
}

fn rounded(value: f64) -> f64 {
    (value * 1e5).round() / 1e5
}

fn colour(sizes: &[usize], size: Option<usize>) -> usize {
    sizes.iter().position(|known| Some(*known) == size).unwrap_or(0)
}

fn points(rows: &[&Record], x: &str, y: &str) -> Vec<Point> {
    rows.iter().filter_map(|row| Some((row.estimate(x)?, row.estimate(y)?))).collect()
}

pub(crate) fn figures(tables: &Tables) -> Vec<Figure> {
    let found = tables.rows("cloud_points").iter().filter(|row| row.number("n_cloud").is_some());
    let sizes: Vec<usize> = tables
        .rows("cloud_points")
        .iter()
        .filter_map(Record::size)
        .collect::<std::collections::BTreeSet<_>>()
        .into_iter()
        .collect();
    let temperatures = grouped(found, |row| row.number("temperature"));
    let mut figures: Vec<Option<Figure>> =
        vec![diagram::phase_diagram(tables, &sizes), scaling::critical_temperature(tables)];
    for (temperature, rows) in &temperatures {
        let has_line = tables.rows("coexistence").iter().any(|row| row.number("temperature") == *temperature);
        let Some(temperature) = temperature.filter(|_| has_line || temperatures.len() <= MAX_DETAILED) else {
            continue;
        };
        for (index, (branch, _)) in
            grouped(rows.iter().copied(), |row| row.text("branch")).into_iter().enumerate()
        {
            let which = if temperatures.len() > 1 {
                format!("-T{temperature:.6}").trim_end_matches(['0', '.']).to_owned()
            } else {
                String::new()
            };
            let view = View {
                tables,
                temperature,
                branch,
                sizes: &sizes,
                suffix: if index > 0 { format!("{which}-{branch}") } else { which },
            };
            if index == 0 {
                figures.extend(diagram::binary_plane(&view));
                figures.extend([
                    states::line_histograms(&view, "A"),
                    states::line_histograms(&view, "B"),
                    states::both_methods(&view),
                    line::ratios(&view),
                ]);
            }
            figures.extend([
                states::peak_histograms(&view),
                states::cloud_histograms(&view),
                states::daughters(&view),
                line::master_curve(&view),
            ]);
            figures.extend([scaling::both_methods(&view), scaling::method_b(&view)]);
        }
    }
    figures.into_iter().flatten().collect()
}
