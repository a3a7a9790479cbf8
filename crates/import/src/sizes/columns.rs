//! A histogram in columns, or a list with one particle a row.

use std::collections::BTreeSet;

use cloudpoint_core::{Result, math::largest};

use super::{
    choice::ColumnChoice,
    heading::{mentions, names_edges, weighting_of},
    reader::{Record, Selection, SizeReader},
};
use crate::text::{Area, Row, UNCALCULATED};

/// Of the total: how far rounding may take a running sum from the one that is printed.
const SUM_TOLERANCE: f64 = 0.01;

impl<'a> SizeReader<'a> {
    pub(super) fn in_columns(&self) -> Result<Selection<'a>> {
        let section = self.chosen_section()?;
        let choice = ColumnChoice::new(self, &section);
        let (size, upper_edge) = choice.sizes()?;
        choice.refuse_groups(size)?;
        let (weights, mut data) = (choice.weights(size, upper_edge)?, section.data.clone());
        let folds = choice.folds(size);
        let folded = |column: usize| folds.iter().map(move |shift| column + shift);
        // A neighbouring column may be longer.
        while data.len() > 1 && data.last().is_some_and(|row| is_blank(row, size, &weights)) {
            data.pop();
        }
        let records = if weights.is_empty() {
            require_list(&choice, size)?;
            // Particle tracking lists the tracks that it rejected too.
            if let Some(column) = section.headings.iter().position(|heading| mentions(heading, &["included"]))
            {
                data.retain(|row| !row.cell(column).eq_ignore_ascii_case("false"));
            }
            // And it may list a particle in every frame of its track.
            if let Some(column) = section
                .headings
                .iter()
                .position(|heading| mentions(heading, &["id"]) && mentions(heading, &["particle", "track"]))
            {
                let mut seen = BTreeSet::new();
                data.retain(|row| seen.insert((row.cell(column), row.cell(size))));
            }
            vec![Record::new(1, &Area::new(data, folded(size)), None)]
        } else {
            let repeats = self.repeats(&weights, |_| String::new(), |_| 0)?;
            let sizes = Area::new(data, folded(size));
            let record = |(number, column)| Record {
                upper_edges: upper_edge.map(|column| sizes.with_columns(folded(column))),
                ..Record::new(number, &sizes, Some(sizes.with_columns(folded(column))))
            };
            repeats.into_iter().map(record).collect()
        };
        let chosen: Vec<usize> =
            records.iter().filter_map(|record| weights.get(record.number - 1).copied()).collect();
        let place = |columns: &[usize]| match columns {
            [] => String::new(),
            [only] => format!("column {}", only + 1),
            [first, .., last] => format!("columns {} to {}", first + 1, last + 1),
        };
        let others = if folds.len() > 1 {
            format!(" and {} more block(s) beside it", folds.len() - 1)
        } else {
            String::new()
        };
        Ok(Selection {
            records,
            size_heading: choice.heading(size).to_owned(),
            weight_heading: chosen.first().map_or("", |&column| choice.heading(column)).to_owned(),
            places: [
                place(&[size].into_iter().chain(upper_edge).collect::<Vec<_>>()) + &others,
                place(&chosen),
            ],
            header: section.header.clone(),
            preamble: section.preamble,
            may_be_edges: mentions(choice.heading(size), &["classes"]) || names_edges(choice.heading(size)),
            summand: chosen.first().and_then(|&column| summand(&choice, column)),
        })
    }
}

fn is_blank(row: &Row, size: usize, weights: &[usize]) -> bool {
    weights.iter().chain([&size]).all(|&column| row.cell(column).is_empty())
}

/// A histogram that has lost its weights is no list.
fn require_list(choice: &ColumnChoice, size: usize) -> Result<()> {
    let is_lost = |column: usize| {
        let is_pending = choice.section.data[0].cell(column) == UNCALCULATED && !choice.is_unordered(size);
        column != size
            && (is_pending || weighting_of(choice.heading(column)).is_some())
            && choice.values(column).is_empty()
    };
    if choice.reader.options.weight_column.is_none() && (0..choice.section.headings.len()).any(is_lost) {
        let remedy = "fill it, or set `weight_column: none` in `parent` if each row is one particle";
        return Err(choice.error("the column of weights holds no numbers".to_owned(), remedy));
    }
    Ok(())
}

/// The column whose running sum `column` is.
fn summand(choice: &ColumnChoice, column: usize) -> Option<usize> {
    let totals = choice.values(column);
    let top = largest(totals.iter().copied());
    choice.numeric.iter().copied().find(|&other| {
        let (terms, mut sum) = (choice.values(other), 0.0);
        let follows = |(term, total): (&f64, &f64)| {
            sum += term;
            (sum - total).abs() < SUM_TOLERANCE * top
        };
        terms.len() == totals.len()
            && terms.iter().filter(|&&term| term > SUM_TOLERANCE * top).count() > 2
            && terms.iter().zip(&totals).all(follows)
    })
}
