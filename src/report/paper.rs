//! The numbers that Buzzacchi, Sollich, Wilding and Müller state, beside ours.
//!
//! These values serve this labelled comparison and nothing else.

use super::{Tables, record::Record};
use crate::{parent::Species, statistics::Estimate};

const TEMPERATURE: f64 = 1.171;
const RATIO_SIZE: usize = 15;
/// (n⁰, r, r_ξ) from the caption of their Fig. 3. It gives no densities; these fit the ratios.
const RATIOS: [(f64, f64, f64); 5] = [
    (0.25, 0.0379, 0.0335),
    (0.30, 0.0901, 0.0822),
    (0.35, 0.1643, 0.1477),
    (0.40, 0.2682, 0.2411),
    (0.45, 0.4483, 0.4158),
];

/// Adding zero turns −0 into 0.
fn rounded(value: f64, steps_per_unit: f64) -> f64 {
    (value * steps_per_unit).round() / steps_per_unit + 0.0
}

impl Tables {
    /// Adds the table `paper_comparison`. What this experiment did not measure stays empty.
    pub(crate) fn compare_with_paper(&mut self, parent: &Species) {
        let find = |table: &str, column: &str, wanted: &dyn Fn(&Record) -> bool| {
            let applies = |row: &&Record| {
                table == "critical_point"
                    || (row.number("temperature") == Some(TEMPERATURE) && row.text("branch") != "liquid")
            };
            self.rows(table).iter().filter(applies).find(|row| wanted(row))?.estimate(column)
        };
        let critical = |column: &str| find("critical_point", column, &|row| row.size().is_none());
        let cloud = |method: &str, size: Option<usize>| {
            find("cloud_points", "n_cloud", &|row| row.text("method") == method && row.size() == size)
        };
        let fit = |form: &str, column: &str| {
            find("extrapolations", column, &|row| {
                row.text("form") == form && row.text("quantity") == "n_cloud"
            })
        };
        let percent_off = |method: &str| {
            let (small, limit) = (cloud(method, Some(10))?, cloud("B", None)?);
            Some(Estimate::new(
                100.0 * (small.value / limit.value - 1.0),
                100.0 * small.widened(limit.error?).error? / limit.value,
            ))
        };
        let bare = |value: f64| Estimate { value, error: None };
        let mut rows = vec![
            (
                "polydispersity δ (the paper's is before truncation)".to_owned(),
                bare(0.14),
                Some(bare(parent.polydispersity())),
            ),
            ("critical temperature".to_owned(), Estimate::new(TEMPERATURE, 1e-3), critical("temperature")),
            ("critical density".to_owned(), Estimate::new(0.521, 1e-3), critical("density")),
            ("cloud density, method B".to_owned(), Estimate::new(0.2028, 1e-4), cloud("B", None)),
            (
                "cloud density, method A, line in ln L/L³".to_owned(),
                Estimate::new(0.20266, 1.2e-4),
                fit("logarithmic", "limit"),
            ),
            (
                "cloud density, method A, two-term form".to_owned(),
                Estimate::new(0.20266, 1.2e-4),
                cloud("A", None),
            ),
            ("κ of method B".to_owned(), bare(8.988e-3), fit("exponential", "kappa")),
            ("method B at L = 10, % from the limit".to_owned(), bare(0.5), percent_off("B")),
            ("method A at L = 10, % from the limit".to_owned(), bare(-10.0), percent_off("A")),
        ];
        for (density, r, r_xi) in RATIOS {
            for (method, symbol, stated) in [("A", "r", r), ("B", "r_ξ", r_xi)] {
                let wanted = |row: &Record| {
                    row.text("method") == method
                        && row.size() == Some(RATIO_SIZE)
                        && row.number("parent_density") == Some(density)
                };
                rows.push((
                    format!("{symbol} at L = {RATIO_SIZE}, n⁰ = {density:.2}"),
                    bare(stated),
                    find("coexistence", "ratio", &wanted),
                ));
            }
        }
        for (quantity, paper, ours) in rows {
            let record = Record::default()
                .with_text("quantity", quantity.as_str())
                .with_estimate("paper", paper)
                .with_estimate("ours", ours);
            let record = record.with_number(
                "standard_errors",
                ours.and_then(|ours| ours.deviation_from(paper)).map(|z| rounded(z, 10.0)),
            );
            self.push(
                "paper_comparison",
                record.with_number(
                    "percent",
                    ours.map(|ours| rounded(100.0 * (ours.value / paper.value - 1.0), 100.0)),
                ),
            );
        }
    }
}
