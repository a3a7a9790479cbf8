//! Remarks on how an input was read. They are plain text in the API, where a warning is one that starts so.

use std::fmt::Display;

const WARNING: &str = "warning: ";

/// A remark on a guess, or on anything else that may make a result wrong.
pub fn warning(text: impl Display) -> String {
    format!("{WARNING}{text}")
}

/// With the name of its file in front.
pub fn about(file: impl Display, note: &str) -> String {
    note.strip_prefix(WARNING)
        .map_or_else(|| format!("{file}: {note}"), |text| warning(format!("{file}: {text}")))
}

/// With the name of its file, if it has one, taken from `folder`.
pub fn within(folder: &str, note: &str) -> String {
    let relative = |text: &'_ str| text.strip_prefix(folder).unwrap_or(text).to_owned();
    note.strip_prefix(WARNING).map_or_else(|| relative(note), |text| warning(relative(text)))
}

/// As a line for the terminal.
pub fn labelled(note: &str) -> String {
    if note.starts_with(WARNING) { note.to_owned() } else { format!("note: {note}") }
}
