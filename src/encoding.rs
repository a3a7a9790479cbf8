//! The binary form of tasks and their results, which keys the store and seeds the random streams.

use serde::{Serialize, Serializer, ser::SerializeTuple};

pub(crate) fn encode(value: &impl Serialize) -> Vec<u8> {
    postcard::to_stdvec(value).expect("plain data always serialise")
}

/// Format 1 has lists with an item for each replica, and no length before them.
pub(crate) fn without_length<T: Serialize, S: Serializer>(
    items: &[T],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let mut tuple = serializer.serialize_tuple(items.len())?;
    items.iter().try_for_each(|item| tuple.serialize_element(item))?;
    tuple.end()
}

/// Writes numbers, or reads them back in their place. One walk over the data then serves both ways.
/// `None` means that what is being read is damaged.
pub(crate) trait NumberCoder {
    /// `guess` must follow from what was coded before. `kind` is below 9.
    fn number(&mut self, kind: usize, value: &mut f64, guess: f64) -> Option<()>;

    /// The length of a list, whose entries are coded next.
    fn length<T>(&mut self, list: &mut Vec<T>, entry: impl FnMut() -> T) -> Option<()>;
}
