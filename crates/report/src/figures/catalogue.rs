//! Every figure that a set of tables allows.

use cloudpoint_core::Method;

use super::{
    chains, convergence, curves, diagram, fractionation, line, measured, mixtures, phases, scaling, solution,
    states, sweep,
    view::{View, sizes},
};
use crate::{
    Figure, Tables,
    tables::{Column, Record, Table, grouped},
};

/// With more temperatures than this, only those with a dilution line get figures of their own.
const MAX_DETAILED: usize = 3;

/// Of a sweep: those across its studies, and those of the first.
pub fn figures(tables: &Tables) -> Vec<Figure> {
    let first = tables.studies().first().map(|label| tables.of_study(label));
    let own = first.as_ref().unwrap_or(tables);
    if tables.is_theory() { solution::all(tables, own) } else { of_study(own, sweep::dependence(tables)) }
}

fn of_study(tables: &Tables, of_sweep: Vec<Option<Figure>>) -> Vec<Figure> {
    // Of a sample's sizes, one is described.
    let is_described = |row: &&Record| {
        let is_there = |own: &Record| own.number(Column::Temperature) == row.number(Column::Temperature);
        !row.is_sample() || tables.rows(Table::Distributions).iter().any(is_there)
    };
    let found =
        tables.rows(Table::CloudPoints).iter().filter(|row| row.has_cloud_point()).filter(is_described);
    let sizes = sizes(tables);
    let temperatures = grouped(found, |row| row.number(Column::Temperature));
    let mut figures: Vec<Option<Figure>> = vec![measured::parent(tables)];
    figures.extend(curves::whole_diagram(tables));
    figures.extend((!tables.is_diagram()).then(|| diagram::phase_diagram(tables, &sizes)));
    figures.extend(of_sweep);
    if tables.are_of_chains() {
        figures.extend([
            solution::beside_simulation(tables),
            chains::of_phases(tables),
            chains::yields(tables),
            chains::of_shadows(tables),
        ]);
    } else {
        figures.extend(mixtures::all(tables));
        figures.push(fractionation::yields(tables));
    }
    figures.push(scaling::critical_temperature(tables));
    for (temperature, rows) in &temperatures {
        let has_line =
            tables.rows(Table::Coexistence).iter().any(|row| row.number(Column::Temperature) == *temperature);
        let Some(temperature) = temperature.filter(|_| has_line || temperatures.len() <= MAX_DETAILED) else {
            continue;
        };
        for (index, (branch, _)) in grouped(rows.iter().copied(), |row| row.branch()).into_iter().enumerate()
        {
            let Some(branch) = branch else { continue };
            let which = if temperatures.len() > 1 {
                let (name, value) =
                    rows[0].number(Column::PolymerFraction).map_or(("T", temperature), |eta| ("eta", eta));
                format!("-{name}{value:.6}").trim_end_matches(['0', '.']).to_owned()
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
                    states::line_histograms(&view, Method::A),
                    states::line_histograms(&view, Method::B),
                    states::both_methods(&view),
                    line::ratios(&view),
                ]);
            }
            figures.extend([
                states::peak_histograms(&view),
                states::cloud_histograms(&view),
                fractionation::daughters(&view).filter(|_| !tables.are_of_chains()),
                phases::at_cloud_point(&view),
                line::master_curve(&view),
            ]);
            figures.extend([scaling::both_methods(&view), scaling::method_b(&view)]);
        }
    }
    figures.extend(convergence::both(tables));
    figures.into_iter().flatten().collect()
}
