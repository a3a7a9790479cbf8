//! How a manifest names a column or a sheet.

use std::fmt;

use serde::{Deserialize, Serialize};

/// A heading, or a position from 1.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename = "Column", untagged, expecting = "a heading or a position")]
pub enum ColumnName {
    Position(usize),
    Heading(String),
}

impl ColumnName {
    /// As in a manifest, a whole number is a position.
    pub fn named(text: &str) -> Self {
        text.parse().map_or_else(|_| Self::Heading(text.to_owned()), Self::Position)
    }

    /// Whether it says that there is no such column.
    pub fn is_none(&self) -> bool {
        matches!(self, Self::Heading(name) if name.eq_ignore_ascii_case("none"))
    }

    /// Its place from 0. Letter case, spaces and the two ways to write µ make no difference.
    pub fn among(&self, headings: &[String]) -> Option<usize> {
        let plain = |text: &str| text.to_lowercase().replace('µ', "μ").replace(char::is_whitespace, "");
        match self {
            Self::Position(position) => position.checked_sub(1).filter(|&index| index < headings.len()),
            Self::Heading(name) => headings
                .iter()
                .position(|heading| heading.eq_ignore_ascii_case(name))
                .or_else(|| headings.iter().position(|heading| plain(heading) == plain(name))),
        }
    }
}

impl fmt::Display for ColumnName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Position(position) => write!(f, "{position}"),
            Self::Heading(name) => write!(f, "`{name}`"),
        }
    }
}
