//! Refusing simulation data that would not fit into memory.

use std::path::Path;

use cloudpoint_core::{Error, Result};

use crate::Format;

/// In bytes, while a file is read.
pub(crate) const PER_NUMBER: usize = 24;
pub(crate) const PER_SAMPLE: usize = 100;
const PER_STATE: usize = 500;
/// A table of ln Π with more numbers in a row is a matrix, of which each is a state.
const WIDEST_ROW: usize = 20;

/// Refuses the file at `path` unless so many `bytes` can be had. Running out later would abort the process.
pub(crate) fn require(path: &Path, bytes: usize) -> Result<()> {
    let mut room = Vec::<u8>::new();
    // Unseen, the reservation would be optimised away.
    std::hint::black_box(room.try_reserve_exact(bytes).map(|()| room)).map(drop).map_err(|_| {
        let cause = format!("reading it takes about {} MiB of memory, which cannot be had", bytes >> 20);
        Error::input(path, None, cause, "thin the samples, or give the process more memory")
    })
}

/// The most that reading `text` takes beside itself.
pub(crate) fn needed_for(text: &[u8], format: Format) -> usize {
    let numbers =
        text.windows(2).filter(|pair| b" \t,;|\r\n".contains(&pair[0]) && pair[1].is_ascii_graphic()).count();
    let [feeds, returns] = [b'\n', b'\r'].map(|end| text.iter().filter(|&&byte| byte == end).count());
    let (lines, copies) = (feeds.max(returns), if text.is_ascii() && returns == 0 { 0 } else { 3 });
    let for_rows = match format {
        Format::LnPi => PER_STATE * if numbers > WIDEST_ROW * lines { numbers } else { lines },
        _ => PER_SAMPLE * lines,
    };
    copies * text.len() + PER_NUMBER * numbers + for_rows
}
