//! The binary form of tasks and their results, which keys the store and seeds the random streams.

use serde::{Serialize, Serializer, ser::SerializeTuple};

pub fn encode(value: &impl Serialize) -> Vec<u8> {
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
