//! Rows of the tables, in words.

use cloudpoint_core::{Estimate, math::significant};

use crate::tables::{Column, Record};

/// "a", "a and b", or "a, b and c".
pub(crate) fn listed(items: impl IntoIterator<Item = impl ToString>) -> String {
    let items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    match &items[..] {
        [earlier @ .., last] if !earlier.is_empty() => format!("{} and {last}", earlier.join(", ")),
        _ => items.concat(),
    }
}

/// Such as "1 point" or "3 points".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// With a capital and a full stop. A symbol at its start keeps its case.
pub(crate) fn sentence(text: &str) -> String {
    let is_word = text
        .split(' ')
        .next()
        .is_some_and(|word| word.chars().all(|c| c.is_ascii_alphabetic() || ",:".contains(c)));
    let mut text = format!("{text}.");
    if let Some(first) = text.get_mut(..1).filter(|_| is_word) {
        first.make_ascii_uppercase();
    }
    text
}

/// A number with its unit, if it has one. An exact one has at most six digits.
pub(crate) fn amount(row: &Record, column: Column) -> Option<String> {
    let Estimate { value, error } = row.estimate(column)?;
    let number =
        Estimate { value: if error.is_some() { value } else { significant(value, 6) }, error }.short();
    Some(row.unit_of(column).map_or(number.clone(), |unit| format!("{number} {unit}")))
}

/// What sets the attraction, such as "1.1" or "25 °C"; empty if the row has none.
pub(crate) fn strength(row: &Record) -> String {
    let column = row.coupling().1;
    // A theory's χ was computed, and not typed.
    let as_typed = row
        .estimate(column)
        .filter(|_| row.unit_of(column).is_none() && column != Column::Chi)
        .map(Estimate::short);
    as_typed.or_else(|| amount(row, column)).unwrap_or_default()
}

/// The same with its symbol, such as "T = 1.1".
pub(crate) fn coupling(row: &Record) -> String {
    format!("{} = {}", row.coupling().0, strength(row))
}

/// Where a row of `landmarks` lies.
pub(crate) fn landmark(row: &Record) -> String {
    match amount(row, Column::VolumeFractionCloud).filter(|_| row.is_of_chains()) {
        Some(fraction) => format!("{}, φ = {fraction}", coupling(row)),
        None => format!("{}, n = {}", coupling(row), value(row, Column::NCloud)),
    }
}

/// A sample, in the most practical terms that its row has.
pub(crate) fn sample(row: &Record) -> String {
    let fraction =
        amount(row, Column::ParentVolumeFraction).map(|fraction| format!("volume fraction {fraction}"));
    match (amount(row, Column::ParentConcentration), fraction) {
        (Some(mass), Some(fraction)) => format!("{mass} ({fraction})"),
        (_, fraction) => fraction
            .unwrap_or_else(|| format!("n = {}", amount(row, Column::ParentDensity).unwrap_or_default())),
    }
}

/// What a cloud point was asked at, after its study in a sweep.
pub(crate) fn question(row: &Record) -> String {
    let study = row.sweep().map(|label| format!("{label}, ")).unwrap_or_default();
    study + &if row.is_sample() { sample(row) } else { coupling(row) }
}

/// Empty if the row has no such number.
pub(crate) fn value(row: &Record, column: Column) -> String {
    row.estimate(column).map(|value| value.to_string()).unwrap_or_default()
}

/// A theory's number, to four digits. Empty if the row has none.
pub(crate) fn rough(row: &Record, column: Column) -> String {
    row.number(column).map(|number| Estimate::exact(significant(number, 4)).short()).unwrap_or_default()
}

/// Such as "Mn = 83 kg/mol, Mw = 140 kg/mol and Đ = 1.69", for the chains whose number mean is in the column `reduced`.
pub(crate) fn chain_averages(row: &Record, reduced: Column) -> Option<String> {
    let [weight_mean, dispersity] = match reduced {
        Column::MeanSigmaShadow => [Column::WeightMeanSigmaShadow, Column::DispersityShadow],
        _ => [Column::WeightMeanSigma, Column::Dispersity],
    };
    let symbol = if row.in_units(reduced) == reduced { 'N' } else { 'M' };
    let [mn, mw] = [reduced, weight_mean].map(|column| amount(row, row.in_units(column)));
    Some(format!("{symbol}n = {}, {symbol}w = {} and Đ = {}", mn?, mw?, amount(row, dispersity)?))
}

/// Empty for named species that are all of one size.
pub(crate) fn mean_sigma(row: &Record) -> String {
    let is_telling = !row.has(Column::RichIn)
        || row.estimate(Column::MeanSigma).is_some_and(|sigma| sigma.error.is_some());
    amount(row, row.in_units(Column::MeanSigma)).filter(|_| is_telling).unwrap_or_default()
}
