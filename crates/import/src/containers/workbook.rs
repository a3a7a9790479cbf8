//! One sheet of an .xlsx or .ods workbook, as text with tabs.

use std::{
    collections::BTreeMap,
    io::{Cursor, Read},
};

use calamine::{Data, Ods, Reader, Xlsx};
use cloudpoint_core::Result;
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use super::panics::contained;
use crate::{ColumnName, Decimal, InputFile, text::listed};

/// Of all parts of the archive, and of the cells' text.
const MAX_BYTES: u64 = 128 << 20;
/// Of all sheets, empty ones between the others included.
const MAX_CELLS: u64 = 4_000_000;
const MAX_ROWS: u32 = 1 << 20;

/// Why a workbook gives no cells.
enum Fault {
    TooLarge,
    NoWorkbook,
    Damaged(String),
}

impl<E: std::error::Error> From<E> for Fault {
    fn from(error: E) -> Self {
        Self::Damaged(error.to_string())
    }
}

#[derive(Default)]
struct Worksheet {
    name: String,
    /// By (row, column) from 0.
    cells: BTreeMap<(u32, u32), String>,
    numbers: usize,
}

/// The sheets so far, with what they take.
#[derive(Default)]
struct Book {
    sheets: Vec<Worksheet>,
    cells: u64,
    bytes: u64,
    decimal: Option<Decimal>,
}

impl Book {
    fn add(&mut self, place: (u32, u32), value: &Data) -> Result<(), Fault> {
        let text = match value {
            Data::Empty => return Ok(()),
            Data::Float(number) if self.decimal == Some(Decimal::Comma) => {
                number.to_string().replace('.', ",")
            }
            // As a count of days it would pass for a size.
            Data::DateTime(_) => "a date".to_owned(),
            other => other.to_string().replace(char::is_control, " "),
        };
        let Some(sheet) = self.sheets.last_mut() else { return Ok(()) };
        let before = sheet.cells.last_key_value().map(|last| *last.0).filter(|last| last.0 == place.0);
        self.cells += u64::from(place.1.saturating_sub(before.map_or(0, |last| last.1))).max(1);
        self.bytes += text.len() as u64;
        sheet.numbers += usize::from(text.starts_with(char::is_numeric));
        sheet.cells.insert(place, text);
        if self.cells > MAX_CELLS || self.bytes > MAX_BYTES || place.0 >= MAX_ROWS {
            Err(Fault::TooLarge)
        } else {
            Ok(())
        }
    }

    fn read_xlsx(&mut self, bytes: &[u8]) -> Result<(), Fault> {
        let mut workbook = Xlsx::new(Cursor::new(bytes))?;
        for name in workbook.sheet_names() {
            self.sheets.push(Worksheet { name: name.clone(), ..Worksheet::default() });
            let mut cells = match workbook.worksheet_cells_reader(&name) {
                Err(calamine::XlsxError::NotAWorksheet(_)) => continue,
                cells => cells?,
            };
            while let Some(cell) = cells.next_cell()? {
                self.add(cell.get_position(), &cell.get_value().clone().into())?;
            }
        }
        Ok(())
    }

    fn read_ods(&mut self, bytes: &[u8]) -> Result<(), Fault> {
        let mut workbook = Ods::new(Cursor::new(bytes))?;
        for name in workbook.sheet_names() {
            let range = workbook.worksheet_range(&name)?;
            self.sheets.push(Worksheet { name, ..Worksheet::default() });
            let (top, left) = range.start().unwrap_or_default();
            range.used_cells().try_for_each(|(row, column, value)| {
                self.add((top + row as u32, left + column as u32), value)
            })?;
        }
        Ok(())
    }
}

/// An .ods file says how often a cell or a row repeats, and calamine would write them all out.
fn check_repeats(content: &[u8]) -> Result<(), Fault> {
    let repeats = |tag: &BytesStart, name: &str| {
        let count =
            tag.try_get_attribute(name).ok().flatten().and_then(|found| found.value.parse::<u32>().ok());
        f64::from(count.unwrap_or(1).max(1))
    };
    let (mut reader, mut buffer) = (quick_xml::Reader::from_reader(content), Vec::new());
    // Down to the last filled row and out to the widest; then within the present row and cell.
    let (mut rows, mut filled_rows, mut width, mut bytes) = (0.0, 0.0, 0.0_f64, 0.0);
    let (mut row_repeats, mut column, mut copies) = (1.0, 0.0, 0.0);
    loop {
        let (start, event) = (reader.buffer_position(), reader.read_event_into(&mut buffer)?);
        let mut length = (reader.buffer_position() - start) as f64;
        let mut is_content = matches!(event, Event::Text(_) | Event::CData(_) | Event::GeneralRef(_));
        match &event {
            Event::Eof => return Ok(()),
            Event::Start(tag) | Event::Empty(tag) => match tag.name().0 {
                "table:table" => rows = filled_rows,
                "table:table-row" => {
                    (row_repeats, column, copies) = (repeats(tag, "table:number-rows-repeated"), 0.0, 0.0);
                    rows += row_repeats;
                }
                "table:table-cell" | "table:covered-table-cell" => {
                    copies = repeats(tag, "table:number-columns-repeated");
                    column += copies;
                    let holds = |name: &str| name.starts_with("office:") || name == "table:formula";
                    is_content =
                        tag.attributes().with_checks(false).flatten().any(|found| holds(found.key.0));
                }
                "text:s" => (is_content, length) = (true, repeats(tag, "text:c")),
                _ => {}
            },
            Event::End(tag) if tag.name().0.ends_with("table-cell") => copies = 0.0,
            _ => {}
        }
        if is_content && copies > 0.0 {
            (filled_rows, width) = (rows, width.max(column));
            bytes += length * copies * row_repeats;
        }
        if matches!(&event, Event::Empty(tag) if tag.name().0.ends_with("table-cell")) {
            copies = 0.0;
        }
        if filled_rows * width > MAX_CELLS as f64 || bytes > MAX_BYTES as f64 {
            return Err(Fault::TooLarge);
        }
        buffer.clear();
    }
}

fn sheets(bytes: &[u8], decimal: Option<Decimal>) -> Result<Vec<Worksheet>, Fault> {
    let (mut archive, mut left, mut is_ods) = (ZipArchive::new(Cursor::new(bytes))?, MAX_BYTES, false);
    let mut is_xlsx = false;
    // An archive's own account of its sizes may be false, so each part is unpacked once to see.
    for index in 0..archive.len() {
        let (mut part, mut content) = (archive.by_index(index)?, Vec::new());
        let name = String::from_utf8_lossy(part.name_raw()).to_lowercase();
        left = left
            .checked_sub(part.by_ref().take(left + 1).read_to_end(&mut content)? as u64)
            .ok_or(Fault::TooLarge)?;
        is_xlsx |= name.ends_with("workbook.xml");
        if name == "content.xml" {
            is_ods = true;
            check_repeats(&content)?;
        }
    }
    let mut book = Book { decimal, ..Book::default() };
    match (is_xlsx, is_ods) {
        (true, _) => book.read_xlsx(bytes)?,
        (_, true) => book.read_ods(bytes)?,
        _ => return Err(Fault::NoWorkbook),
    }
    Ok(book.sheets)
}

/// The name and the text of the `wanted` sheet, or else of the only one with numbers.
pub(super) fn read(
    file: &InputFile,
    wanted: Option<&ColumnName>,
    decimal: Option<Decimal>,
) -> Result<(String, String)> {
    let found = contained(|| sheets(&file.bytes, decimal));
    let sheets =
        found.unwrap_or_else(|| Err(Fault::Damaged("its parts do not fit".to_owned()))).map_err(|fault| {
            let (cause, remedy) = match fault {
                Fault::TooLarge => (
                    format!(
                        "the workbook unpacks to more than the limit of {} MiB or {MAX_CELLS} cells",
                        MAX_BYTES >> 20
                    ),
                    "save the one sheet as CSV",
                ),
                Fault::NoWorkbook => (
                    "this is a zip archive, and no .xlsx or .ods workbook".to_owned(),
                    "unpack it, or save it as one of those",
                ),
                Fault::Damaged(cause) => {
                    (format!("the workbook is damaged: {cause}"), "save it again, or as CSV")
                }
            };
            file.error(None, cause, remedy)
        })?;
    let names: Vec<String> = sheets.iter().map(|sheet| sheet.name.clone()).collect();
    let filled: Vec<usize> = (0..sheets.len()).filter(|&index| sheets[index].numbers > 1).collect();
    let remedy = format!(
        "set `sheet` beside `path` to one of {}",
        listed(names.iter().map(String::as_str).enumerate())
    );
    let sheet = &sheets[match (wanted, &filled[..]) {
        (Some(wanted), _) => wanted
            .among(&names)
            .ok_or_else(|| file.error(None, format!("there is no sheet {wanted}"), remedy))?,
        (None, [only]) => *only,
        (None, []) => {
            return Err(file.error(
                None,
                "no sheet holds numbers",
                "open the workbook and save it, so that formulas have values",
            ));
        }
        (None, several) => {
            return Err(file.error(None, format!("{} sheets hold numbers", several.len()), remedy));
        }
    }];
    let (mut text, mut at) = (String::new(), (0, 0));
    for (&(row, column), cell) in &sheet.cells {
        text.extend((at.0..row).map(|_| '\n'));
        text.extend((if row == at.0 { at.1 } else { 0 }..column).map(|_| '\t'));
        text += cell;
        at = (row, column);
    }
    Ok((sheet.name.clone(), text + "\n"))
}
