//! Format 2: the content of format 1 in under half the space, with every bit kept.

mod bytes;
mod numbers;
mod prediction;

use cloudpoint_sampling::encode;
use serde::{Deserialize, Serialize};

use self::{
    bytes::Deflated,
    numbers::{KINDS, Reader, Writer},
    prediction::code_tallies,
};
use crate::store::Stored;

#[derive(Serialize, Deserialize)]
struct Packed {
    /// All that comes before the tallies: mostly configurations.
    before: Deflated,
    /// The tallies' counts of bits by kind, those bits, and what comes after.
    tallies: Option<([Deflated; KINDS], Vec<u8>, Vec<u8>)>,
}

/// `content` has a list of tallies from `tallies_start` on, if that is given.
pub(super) fn pack(content: &[u8], tallies_start: Option<usize>) -> Option<Vec<u8>> {
    let Some(start) = tallies_start else {
        return Some(encode(&Packed { before: Deflated::in_columns(content)?, tallies: None }));
    };
    let (before, mut rest) = content.split_at_checked(start)?;
    let (mut tallies, mut writer) = (Stored::read(&mut rest)?, Writer::default());
    code_tallies(&mut tallies, &mut writer)?;
    let counts: Vec<Deflated> =
        writer.counts.iter().map(|counts| Deflated::whole(counts)).collect::<Option<_>>()?;
    let tallies = Some((counts.try_into().ok()?, writer.into_bits(), rest.to_vec()));
    Some(encode(&Packed { before: Deflated::in_columns(before)?, tallies }))
}

pub(super) fn unpack(bytes: &[u8]) -> Option<Vec<u8>> {
    let Packed { before, tallies } = postcard::from_bytes(bytes).ok()?;
    let mut content = before.inflated()?;
    if let Some((counts, bits, after)) = tallies {
        let counts: Vec<Vec<u8>> = counts.iter().map(Deflated::inflated).collect::<Option<_>>()?;
        let mut tallies = Vec::new();
        code_tallies(&mut tallies, &mut Reader::new(&counts.try_into().ok()?, &bits))?;
        tallies.write(&mut content);
        content.extend(after);
    }
    Some(content)
}
