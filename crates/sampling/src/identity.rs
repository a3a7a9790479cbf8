//! The bytes that name a piece of work. They seed its random numbers, and key its result.

use rand::SeedableRng;
use serde::Serialize;
use sha2::{Digest, Sha256};

use crate::Generator;

pub fn encode(value: &impl Serialize) -> Vec<u8> {
    postcard::to_stdvec(value).expect("plain data always serialise")
}

/// The random numbers that belong to `identity` and to nothing else.
pub fn generator_for(identity: &impl Serialize) -> Generator {
    Generator::from_seed(Sha256::digest(encode(identity)).into())
}
