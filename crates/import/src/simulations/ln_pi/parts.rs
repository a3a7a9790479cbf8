//! The tables in a text of ln Π, each with its header.

use super::layout::{is_count, is_ln_pi};
use crate::{
    ColumnName,
    simulations::header::{Header, PREAMBLE, is_named},
    text::{TextLine, fields, holds_numbers, is_comment, number, usual_width},
};

/// One table of a file: its header, the comment above that, and the lines below.
pub(super) struct Part<'a> {
    pub header: Option<TextLine<'a>>,
    pub comment: &'a str,
    pub lines: &'a [TextLine<'a>],
}

pub(super) struct PartFinder<'a> {
    /// The column of ln Π, where the manifest names it.
    pub declared: Option<&'a ColumnName>,
}

impl PartFinder<'_> {
    fn names_ln_pi(&self, name: &str) -> bool {
        is_ln_pi(name) || is_named(self.declared, name)
    }

    /// A remark that mentions ln Π is no header. Its words would not match the columns.
    fn fits(&self, header: &Header, below: &[TextLine]) -> bool {
        let (width, value) = (
            usual_width(below.iter().copied()),
            header.columns(|name| self.names_ln_pi(name)).first().copied(),
        );
        value.is_some_and(|value| match header.names.len() == width {
            true => {
                value > 0
                    || width == 1
                    || self.declared.is_some()
                    || header.names.iter().any(|name| is_count(name))
            }
            false => (1..width).contains(&value) && is_count(&header.names[0]),
        })
    }

    /// The place of the first header among `lines`, and of the first row.
    fn start(&self, text: &str, lines: &[TextLine]) -> (Option<usize>, usize) {
        let fitting = Header::candidates(text, |name| self.names_ln_pi(name))
            .filter_map(|header| header.line.filter(|&line| self.fits(&header, &lines[line..])));
        if let Some(line) = fitting.min_by_key(|&line| is_comment(lines[line - 1].1)) {
            return (Some(line - 1), line);
        }
        let starts_with_number = |line: &TextLine| {
            fields(line.1).next().is_some_and(|field| !field.is_empty() && number(field).is_some())
        };
        let first = lines.iter().take(PREAMBLE).position(starts_with_number).unwrap_or(0);
        let above = lines[..first].iter().rposition(|line| !line.1.trim().is_empty());
        let is_header = |&place: &usize| {
            let header = Header::on(lines[place], lines[first..].iter().copied());
            header.names.len() == usual_width(lines[first..].iter().copied())
                && (!is_comment(lines[place].1)
                    || header.names.len() == 1
                    || header.names.iter().any(|name| is_count(name)))
        };
        (above.filter(is_header), first)
    }

    /// A program that appends to its file writes the header again.
    pub fn parts<'t>(&self, text: &str, lines: &'t [TextLine<'t>]) -> Vec<Part<'t>> {
        let (header, first) = self.start(text, lines);
        let Some(header) = header else {
            return vec![Part { header: None, comment: "", lines: &lines[first..] }];
        };
        let is_header = |&place: &usize| {
            let line = lines[place].1;
            line.trim() == lines[header].1.trim()
                || (!is_comment(line)
                    && !holds_numbers(line)
                    && fields(line).any(|name| self.names_ln_pi(&name.to_lowercase())))
        };
        let places: Vec<usize> = (header..lines.len()).filter(is_header).chain([lines.len()]).collect();
        let part = |ends: &[usize]| Part {
            header: Some(lines[ends[0]]),
            comment: lines[..ends[0]]
                .iter()
                .rev()
                .map(|line| line.1)
                .find(|line| !line.trim().is_empty())
                .filter(|line| is_comment(line))
                .unwrap_or(""),
            lines: &lines[ends[0] + 1..ends[1]],
        };
        let mut parts: Vec<Part> = places.windows(2).map(part).collect();
        if parts.len() > 1 {
            parts.retain(|part| part.lines.iter().any(|line| holds_numbers(line.1)));
        }
        parts
    }
}
