//! One sheet of an .xlsx or .ods workbook, as text with tabs.

mod book;
mod ods;
mod xlsx;

use std::io::{Cursor, Read};

use cloudpoint_core::{Result, note};
use zip::ZipArchive;

use self::book::{Book, Fault, MAX_BYTES, MAX_CELLS, Worksheet};
use super::{Unpacking, panics::contained};
use crate::{
    InputFile,
    text::{excerpt, line_ranges, listed},
};

fn sheets(bytes: &[u8], unpacking: Unpacking) -> Result<Vec<Worksheet>, Fault> {
    let (mut archive, mut left, mut parts) = (ZipArchive::new(Cursor::new(bytes))?, MAX_BYTES, Vec::new());
    // An archive's own account of its sizes may be false, so each part is unpacked to see.
    for index in 0..archive.len() {
        let (part, mut content) = (archive.by_index(index)?, Vec::new());
        let name = String::from_utf8_lossy(part.name_raw()).to_lowercase();
        left =
            left.checked_sub(part.take(left + 1).read_to_end(&mut content)? as u64).ok_or(Fault::TooLarge)?;
        content.shrink_to_fit();
        parts.push((name, content));
    }
    let mut book = Book::new(unpacking);
    if parts.iter().any(|part| part.0.ends_with("workbook.xml")) {
        let mut survey = xlsx::Survey::default();
        parts.into_iter().try_for_each(|(name, content)| survey.add_part(&name, &content))?;
        survey.read(bytes, &mut book)?;
    } else {
        ods::read(&parts.iter().find(|part| part.0 == "content.xml").ok_or(Fault::NoWorkbook)?.1, &mut book)?;
    }
    Ok(book.sheets)
}

/// The sheet that is wanted, or else the only visible one with numbers.
pub(super) fn read(file: InputFile, unpacking: Unpacking, notes: &mut Vec<String>) -> Result<InputFile> {
    let found = contained(|| sheets(&file.bytes, unpacking));
    let mut sheets =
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
    let mut filled: Vec<usize> = (0..sheets.len()).filter(|&index| sheets[index].numbers > 1).collect();
    if filled.iter().any(|&index| !sheets[index].is_hidden) {
        filled.retain(|&index| !sheets[index].is_hidden);
    }
    let remedy = format!(
        "set `sheet` beside `path` to one of {}",
        listed(names.iter().map(String::as_str).enumerate())
    );
    let mut sheet = sheets.swap_remove(match (unpacking.sheet, &filled[..]) {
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
    });
    notes.push(format!("the sheet `{}`, whose rows count as lines", excerpt(&sheet.name)));
    let is_uncalculated = !sheet.uncalculated_rows.is_empty();
    for (places, name, what) in [
        (&mut sheet.hidden_rows, "line", "are hidden, and left out; show them to have them read"),
        (&mut sheet.hidden_columns, "column", "are hidden, and left out; show them to have them read"),
        (&mut sheet.uncalculated_rows, "line", "include formulas with no value; open and save the workbook"),
    ] {
        places.sort_unstable();
        places.dedup();
        let places = (!places.is_empty()).then(|| line_ranges(places.iter().copied()).replace("line", name));
        notes.extend(places.map(|places| note::warning(format!("the cells of {places} {what}"))));
    }
    Ok(InputFile { bytes: (sheet.text + "\n").into_bytes(), is_uncalculated, ..file })
}
