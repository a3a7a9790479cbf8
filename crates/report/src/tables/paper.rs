//! The numbers that Buzzacchi, Sollich, Wilding and Müller state, beside ours.
//!
//! These values serve this labelled comparison and nothing else.

use cloudpoint_core::{Branch, Estimate, LimitQuantity, Method, ScalingForm, Species};

use super::{
    record::Record,
    schema::{Column, Table},
};
use crate::Tables;

const TEMPERATURE: f64 = 1.171;
const RATIO_SIZE: f64 = 15.0;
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
    pub fn compare_with_paper(&mut self, parent: &Species) {
        let find = |table: Table, column: Column, wanted: &dyn Fn(&Record) -> bool| {
            let applies = |row: &&Record| {
                table == Table::CriticalPoint
                    || (row.number(Column::Temperature) == Some(TEMPERATURE)
                        && row.branch() != Some(Branch::Liquid))
            };
            self.rows(table).iter().filter(applies).find(|row| wanted(row))?.estimate(column)
        };
        let critical = |column: Column| find(Table::CriticalPoint, column, &|row| row.size().is_none());
        let cloud = |method: Method, size: Option<f64>| {
            find(Table::CloudPoints, Column::NCloud, &|row| {
                row.method() == Some(method) && row.size() == size
            })
        };
        let fit = |form: ScalingForm, column: Column| {
            find(Table::Extrapolations, column, &|row| {
                row.label(Column::Form) == Some(form)
                    && row.label(Column::Quantity) == Some(LimitQuantity::CloudDensity)
            })
        };
        let percent_off = |method: Method| {
            let (small, limit) = (cloud(method, Some(10.0))?, cloud(Method::B, None)?);
            Some(Estimate::new(
                100.0 * (small.value / limit.value - 1.0),
                100.0 * small.widened(limit.error?).error? / limit.value,
            ))
        };
        let bare = Estimate::exact;
        let mut rows = vec![
            (
                "polydispersity δ (the paper's is before truncation)".to_owned(),
                bare(0.14),
                Some(bare(parent.polydispersity())),
            ),
            (
                "critical temperature".to_owned(),
                Estimate::new(TEMPERATURE, 1e-3),
                critical(Column::Temperature),
            ),
            ("critical density".to_owned(), Estimate::new(0.521, 1e-3), critical(Column::Density)),
            ("cloud density, method B".to_owned(), Estimate::new(0.2028, 1e-4), cloud(Method::B, None)),
            (
                "cloud density, method A, line in ln L/L³".to_owned(),
                Estimate::new(0.20266, 1.2e-4),
                fit(ScalingForm::Logarithmic, Column::Limit),
            ),
            (
                "cloud density, method A, two-term form".to_owned(),
                Estimate::new(0.20266, 1.2e-4),
                cloud(Method::A, None),
            ),
            ("κ of method B".to_owned(), bare(8.988e-3), fit(ScalingForm::Exponential, Column::Kappa)),
            ("method B at L = 10, % from the limit".to_owned(), bare(0.5), percent_off(Method::B)),
            ("method A at L = 10, % from the limit".to_owned(), bare(-10.0), percent_off(Method::A)),
        ];
        for (density, r, r_xi) in RATIOS {
            for (method, symbol, stated) in [(Method::A, "r", r), (Method::B, "r_ξ", r_xi)] {
                let wanted = |row: &Record| {
                    row.method() == Some(method)
                        && row.size() == Some(RATIO_SIZE)
                        && row.number(Column::ParentDensity) == Some(density)
                };
                rows.push((
                    format!("{symbol} at L = {RATIO_SIZE}, n⁰ = {density:.2}"),
                    bare(stated),
                    find(Table::Coexistence, Column::Ratio, &wanted),
                ));
            }
        }
        for (quantity, paper, ours) in rows {
            let record = Record::default()
                .with_text(Column::Quantity, quantity.as_str())
                .with_estimate(Column::Paper, paper)
                .with_estimate(Column::Ours, ours);
            let record = record.with_number(
                Column::StandardErrors,
                ours.and_then(|ours| ours.deviation_from(paper)).map(|z| rounded(z, 10.0)),
            );
            self.push(
                Table::PaperComparison,
                record.with_number(
                    Column::Percent,
                    ours.map(|ours| rounded(100.0 * (ours.value / paper.value - 1.0), 100.0)),
                ),
            );
        }
    }
}
