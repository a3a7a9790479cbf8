//! Rows of the tables, in words.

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

/// Such as "T = 1.1".
pub(crate) fn coupling(row: &Record) -> String {
    let (symbol, column) = row.coupling();
    format!("{symbol} = {}", row.estimate(column).map(|value| value.short()).unwrap_or_default())
}

/// Empty if the row has no such number.
pub(crate) fn value(row: &Record, column: Column) -> String {
    row.estimate(column).map(|value| value.to_string()).unwrap_or_default()
}
