//! The frozen form of what tasks leave behind. The sampler's own types are free to change, and are
//! converted here, at the door.

mod layouts;

pub(super) use layouts::tallies_start;

use serde::{Serialize, de::DeserializeOwned};

/// A value with a stored form: postcard's for numbers, for a model's own types and for public ones,
/// whose serialised form is promised anyway; and for all else that which `layouts.rs` spells out.
pub(crate) trait Stored<Form = LaidOut>: Sized {
    fn write(&self, bytes: &mut Vec<u8>);

    /// Takes it from the front of `bytes`.
    fn read(bytes: &mut &[u8]) -> Option<Self>;
}

pub(crate) fn freeze(value: &impl Stored) -> Vec<u8> {
    let mut bytes = Vec::new();
    value.write(&mut bytes);
    bytes
}

pub(crate) fn thaw<T: Stored>(mut bytes: &[u8]) -> Option<T> {
    T::read(&mut bytes).filter(|_| bytes.is_empty())
}

pub(crate) struct LaidOut;
pub(crate) struct Serialised;

impl<T: Serialize + DeserializeOwned> Stored<Serialised> for T {
    fn write(&self, bytes: &mut Vec<u8>) {
        postcard::to_io(self, bytes).expect("plain data always serialise");
    }

    fn read(bytes: &mut &[u8]) -> Option<Self> {
        let value;
        (value, *bytes) = postcard::take_from_bytes(bytes).ok()?;
        Some(value)
    }
}

impl<T: Stored> Stored for Vec<T> {
    fn write(&self, bytes: &mut Vec<u8>) {
        self.len().write(bytes);
        self.iter().for_each(|item| item.write(bytes));
    }

    fn read(bytes: &mut &[u8]) -> Option<Self> {
        (0..usize::read(bytes)?).map(|_| T::read(bytes)).collect()
    }
}

/// The fields in their stored order. The items of a list after `..` fill the rest of the bytes.
macro_rules! fields {
    ($($name:ident $(<$model:ident>)? { $($field:ident),* $(, ..$rest:ident)? })*) => {$(
        impl$(<$model: Model>)? Stored for $name$(<$model>)? {
            fn write(&self, bytes: &mut Vec<u8>) {
                $(self.$field.write(bytes);)*
                $(self.$rest.iter().for_each(|item| item.write(bytes));)?
            }

            fn read(bytes: &mut &[u8]) -> Option<Self> {
                Some(Self {
                    $($field: Stored::read(bytes)?,)*
                    $($rest: std::iter::from_fn(|| Stored::read(bytes)).collect(),)?
                })
            }
        }
    )*};
}

/// The variants with their stored numbers. Any other is stored as the one after `else`.
macro_rules! variants {
    ($(
        $name:ident $(<$($item:ident),*>)?
        { $($number:literal: $variant:ident $({ $($field:tt: $value:ident),* })?),* } $(else $other:ident)?;
    )*) => {$(
        impl$(<$($item: Stored),*>)? Stored for $name$(<$($item),*>)? {
            fn write(&self, bytes: &mut Vec<u8>) {
                match self {
                    $(Self::$variant { $($($field: $value),*)? } => {
                        bytes.push($number);
                        $($($value.write(bytes);)*)?
                    })*
                    $(_ => Stored::<super::LaidOut>::write(&Self::$other, bytes),)?
                }
            }

            fn read(bytes: &mut &[u8]) -> Option<Self> {
                match bytes.split_off_first()? {
                    $($number => Some(Self::$variant { $($($field: Stored::read(bytes)?),*)? }),)*
                    _ => None,
                }
            }
        }
    )*};
}

use fields;
use variants;
