//! Excel's workbooks. calamine reads the values; a survey of the XML finds what it does not tell.

use std::{collections::HashMap, io::Cursor, ops::RangeInclusive};

use calamine::{DataRef, Reader, SheetVisible, Xlsx, XlsxError};
use quick_xml::events::{BytesStart, Event};

use super::book::{Book, Fault, MAX_CELLS, MAX_HIDDEN_SPANS, Shown, attribute};

#[derive(Clone, Copy, PartialEq)]
enum CellState {
    Plain,
    InHiddenRow,
    Formula,
    /// A formula whose value may be empty.
    TextFormula,
}

#[derive(Default)]
struct SheetSurvey {
    /// Of each cell, in the order of the file.
    cells: Vec<CellState>,
    /// From 1.
    hidden_columns: Vec<RangeInclusive<u32>>,
}

#[derive(Default)]
pub(super) struct Survey {
    /// The id of each sheet, the file name that each id stands for, and what that file holds.
    sheet_ids: Vec<String>,
    targets: HashMap<String, String>,
    parts: HashMap<String, SheetSurvey>,
    /// A script that cannot calculate stores 0 for each formula, and asks for this.
    recalculates_on_opening: bool,
    values: u64,
    strings: u64,
}

fn is_set(tag: &BytesStart, name: &str) -> bool {
    attribute(tag, name).is_some_and(|value| value == "1" || value == "true")
}

/// A row or a column may also be squeezed to no `extent`.
fn is_hidden(tag: &BytesStart, extent: &str) -> bool {
    is_set(tag, "hidden") || attribute(tag, extent).is_some_and(|value| value.parse() == Ok(0.0))
}

fn file_name(path: &str) -> String {
    path.rsplit(['/', '\\']).take(2).collect::<String>().to_lowercase()
}

/// What a number format shows beside the digits of a positive number. Commas after them divide by 1000.
fn unit_of(format: &str) -> String {
    let positive = format.split(';').next().unwrap_or("").replace("General", "").replace("E+", "");
    let shown: String = positive.split(['[', ']']).step_by(2).collect();
    let after_digits = shown.rsplit(['0', '#', '?']).next().unwrap_or("");
    let is_telling = |c: &char| c.is_alphabetic() || *c == '%';
    shown.chars().filter(is_telling).chain(after_digits.chars().take_while(|&c| c == ',')).collect()
}

impl Survey {
    pub fn add_part(&mut self, name: &str, content: &[u8]) -> Result<(), Fault> {
        let (mut reader, mut sheet) = (quick_xml::Reader::from_reader(content), SheetSurvey::default());
        let (mut is_row_hidden, mut cell) = (false, BytesStart::new("c"));
        loop {
            let tag = match reader.read_event() {
                Ok(Event::Start(tag) | Event::Empty(tag)) => tag,
                // calamine complains of a damaged part, if it matters.
                Ok(Event::Eof) | Err(_) => break,
                _ => continue,
            };
            let number = |name: &str| attribute(&tag, name).and_then(|value| value.parse().ok()).unwrap_or(0);
            match tag.local_name().as_ref() {
                "c" => {
                    sheet.cells.push(if is_row_hidden { CellState::InHiddenRow } else { CellState::Plain });
                    cell = tag;
                }
                "f" => {
                    if let Some(state @ CellState::Plain) = sheet.cells.last_mut() {
                        let is_text = attribute(&cell, "t").is_some_and(|kind| kind == "str");
                        *state = if is_text { CellState::TextFormula } else { CellState::Formula };
                    }
                }
                "v" | "is" if name.contains("worksheets") => self.values += 1,
                "si" => self.strings += 1,
                "row" => is_row_hidden = is_hidden(&tag, "ht"),
                "col" if is_hidden(&tag, "width") && sheet.hidden_columns.len() < MAX_HIDDEN_SPANS => {
                    sheet.hidden_columns.push(number("min")..=number("max"))
                }
                "sheet" if name.ends_with("workbook.xml") => self.sheet_ids.extend(attribute(&tag, "id")),
                "calcPr" => self.recalculates_on_opening = is_set(&tag, "fullCalcOnLoad"),
                "Relationship" if name.ends_with("workbook.xml.rels") => {
                    self.targets.extend(
                        attribute(&tag, "Id").zip(attribute(&tag, "Target").map(|path| file_name(&path))),
                    );
                }
                _ => {}
            }
            if self.values.max(self.strings) > MAX_CELLS {
                return Err(Fault::TooLarge);
            }
        }
        self.parts.insert(file_name(name), sheet);
        Ok(())
    }

    pub fn read(&self, bytes: &[u8], book: &mut Book) -> Result<(), Fault> {
        let mut workbook = Xlsx::new(Cursor::new(bytes))?;
        for (index, sheet) in workbook.sheets_metadata().to_vec().into_iter().enumerate() {
            book.add_sheet(sheet.name.clone(), sheet.visible != SheetVisible::Visible);
            let mut cells = match workbook.worksheet_cells_reader(&sheet.name) {
                Err(XlsxError::NotAWorksheet(_)) => continue,
                cells => cells?,
            };
            let survey = self.sheet_ids.get(index).and_then(|id| self.parts.get(self.targets.get(id)?));
            let survey = survey.ok_or_else(|| Fault::Damaged("a sheet is missing".to_owned()))?;
            let formats = cells.styles().iter().map(|style| style.number_format.as_ref());
            let units: Vec<String> =
                formats.map(|format| unit_of(format.map_or("", |format| &format.format_code))).collect();
            let mut states = survey.cells.iter();
            while let Some((cell, style)) = cells.next_cell_with_style_id()? {
                let ((row, column), state) =
                    (cell.get_position(), states.next().copied().unwrap_or(CellState::Plain));
                let unit = units.get(style).map_or("", String::as_str);
                let other;
                let shown = match (cell.get_value(), state) {
                    (DataRef::Empty, CellState::Plain | CellState::InHiddenRow | CellState::TextFormula) => {
                        continue;
                    }
                    (_, CellState::InHiddenRow) => Shown::InHiddenRow,
                    _ if survey
                        .hidden_columns
                        .iter()
                        .any(|hidden| hidden.contains(&column.saturating_add(1))) =>
                    {
                        Shown::InHiddenColumn
                    }
                    (DataRef::Empty, _) => Shown::Uncalculated,
                    (DataRef::Float(0.0), CellState::Formula) if self.recalculates_on_opening => {
                        Shown::Uncalculated
                    }
                    (&DataRef::Float(number), _) => Shown::Number(number, unit),
                    (DataRef::DateTime(_) | DataRef::DateTimeIso(_), _) => Shown::Date,
                    (value, _) => {
                        other = calamine::Data::from(value.clone()).to_string();
                        Shown::Text(&other)
                    }
                };
                book.add((row.into(), column.into()), &shown)?;
            }
        }
        Ok(())
    }
}
