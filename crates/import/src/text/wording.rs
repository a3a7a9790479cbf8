//! Parts of a file, short enough for a message.

const MAX_CHARACTERS: usize = 60;
const MAX_RANGES: usize = 6;
const MAX_LISTED: usize = 24;

/// Without control characters, which a terminal would obey.
pub(crate) fn excerpt(text: &str) -> String {
    let mut characters = text.chars().map(|c| if c.is_control() { ' ' } else { c });
    let start: String = characters.by_ref().take(MAX_CHARACTERS).collect();
    if characters.next().is_some() { start + "…" } else { start }
}

/// The first `most` of `items`, and how many more there are.
fn joined(mut items: impl Iterator<Item = String>, most: usize) -> String {
    let shown = items.by_ref().take(most).collect::<Vec<_>>().join(", ");
    match items.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// Ascending numbers as "line 3" or "lines 2 to 9, 12".
pub(crate) fn line_ranges(lines: impl Iterator<Item = usize>) -> String {
    let lines: Vec<usize> = lines.collect();
    let range = |range: &[usize]| match range {
        [first, .., last] => format!("{first} to {last}"),
        _ => range[0].to_string(),
    };
    let ranges = joined(lines.chunk_by(|a, b| a + 1 == *b).map(range), MAX_RANGES);
    format!("{} {ranges}", if lines.len() == 1 { "line" } else { "lines" })
}

/// Columns or sheets, given by their places from 0 and their names.
pub(crate) fn listed<'a>(named: impl Iterator<Item = (usize, &'a str)>) -> String {
    let item = |(place, name): (usize, &str)| match name {
        "" => (place + 1).to_string(),
        _ => format!("{} (`{}`)", place + 1, excerpt(name)),
    };
    joined(named.map(item), MAX_LISTED)
}
