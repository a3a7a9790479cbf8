//! OpenDocument's workbooks. calamine would write out every repeat of a cell, and tells nothing of hidden ones.

use std::{collections::HashSet, ops::Range};

use quick_xml::{
    escape::unescape,
    events::{BytesStart, Event},
};

use super::book::{Book, Fault, MAX_HIDDEN_SPANS, Shown, attribute};
use crate::text::MAX_COLUMNS;

struct Cell<'a> {
    columns: Range<u64>,
    tag: BytesStart<'a>,
    text: String,
}

/// The places that a row, a column or a cell takes from `start`.
fn span(tag: &BytesStart, name: &str, start: u64) -> Range<u64> {
    start..start + u64::from(attribute(tag, name).and_then(|count| count.parse().ok()).unwrap_or(1_u32))
}

fn is_hidden(tag: &BytesStart) -> bool {
    attribute(tag, "visibility").is_some_and(|state| state != "visible")
}

impl Cell<'_> {
    /// `unit` is room for what the cell shows beside its digits.
    fn shown<'a>(&'a self, unit: &'a mut String) -> Result<Option<Shown<'a>>, Fault> {
        let kind = attribute(&self.tag, "value-type");
        Ok(match (attribute(&self.tag, "value"), kind.as_deref()) {
            (_, Some("date" | "time")) => Some(Shown::Date),
            (Some(number), Some("float" | "percentage" | "currency") | None) => {
                *unit =
                    self.text.replace(['E', 'e'], "").replace(|c: char| !c.is_alphabetic() && c != '%', "");
                Some(Shown::Number(number.parse()?, unit))
            }
            _ if !self.text.is_empty() => Some(Shown::Text(&self.text)),
            (_, None) if attribute(&self.tag, "formula").is_some() => Some(Shown::Uncalculated),
            _ => attribute(&self.tag, "string-value").map(|text| {
                *unit = text;
                Shown::Text(unit)
            }),
        })
    }
}

pub(super) fn read(content: &[u8], book: &mut Book) -> Result<(), Fault> {
    let mut reader = quick_xml::Reader::from_reader(content);
    reader.config_mut().expand_empty_elements = true;
    let (mut rows, mut is_row_hidden, mut cells) = (0..0, false, Vec::<Cell>::new());
    let (mut columns, mut hidden_columns, mut is_in_text) = (0..0, Vec::new(), false);
    let (mut style, mut hidden_styles) = (None, HashSet::new());
    loop {
        let event = reader.read_event()?;
        let mut push = |text: &str| {
            cells.last_mut().filter(|_| is_in_text).into_iter().for_each(|cell| cell.text += text)
        };
        match event {
            Event::Eof => return Ok(()),
            Event::Text(text) => push(&text),
            Event::GeneralRef(name) => push(&unescape(&format!("&{};", &*name))?),
            Event::Start(tag) => match tag.name().0 {
                "style:style" => style = attribute(&tag, "name"),
                "style:table-properties"
                    if attribute(&tag, "display").is_some_and(|shown| shown == "false") =>
                {
                    hidden_styles.extend(style.take())
                }
                "table:table" => {
                    book.add_sheet(
                        unescape(&attribute(&tag, "name").unwrap_or_default())?.into_owned(),
                        attribute(&tag, "style-name").is_some_and(|name| hidden_styles.contains(&name)),
                    );
                    (rows, columns, hidden_columns) = (0..0, 0..0, Vec::new());
                }
                "table:table-column" => {
                    columns = span(&tag, "number-columns-repeated", columns.end);
                    hidden_columns.extend(
                        (is_hidden(&tag) && hidden_columns.len() < MAX_HIDDEN_SPANS).then(|| columns.clone()),
                    );
                }
                "table:table-row" => {
                    (rows, is_row_hidden) = (span(&tag, "number-rows-repeated", rows.end), is_hidden(&tag))
                }
                "table:table-cell" | "table:covered-table-cell" => {
                    let start = cells.last().map_or(0, |cell| cell.columns.end);
                    cells.push(Cell {
                        columns: span(&tag, "number-columns-repeated", start),
                        tag,
                        text: String::new(),
                    });
                }
                "office:annotation" | "draw:frame" => _ = reader.read_to_end(tag.name())?,
                "text:s" | "text:line-break" | "text:tab" => push(" "),
                "text:p" => is_in_text = true,
                _ => {}
            },
            Event::End(tag) if tag.name().0 == "text:p" => {
                push(" ");
                is_in_text = false;
            }
            Event::End(tag) if tag.name().0 == "table:table-row" => {
                let mut units = vec![String::new(); cells.len()];
                let mut filled = Vec::new();
                for (cell, unit) in cells.iter().zip(&mut units) {
                    filled.extend(cell.shown(unit)?.map(|shown| (cell.columns.clone(), shown)));
                }
                for row in rows.clone().take_while(|_| filled.iter().any(|cell| !cell.0.is_empty())) {
                    for (column, shown) in filled
                        .iter()
                        .flat_map(|(columns, shown)| columns.clone().map(move |column| (column, shown)))
                    {
                        let is_column_hidden = hidden_columns.iter().any(|hidden| hidden.contains(&column));
                        let hidden = is_row_hidden
                            .then_some(&Shown::InHiddenRow)
                            .or(is_column_hidden.then_some(&Shown::InHiddenColumn));
                        book.add((row, column), hidden.unwrap_or(shown))?;
                    }
                }
                cells.clear();
            }
            _ => {}
        }
        if cells.len() > MAX_COLUMNS {
            return Err(Fault::TooLarge);
        }
    }
}
