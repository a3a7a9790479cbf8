//! SHA-256 in the form that files and tables carry.

use sha2::{Digest, Sha256};

pub fn sha256(bytes: impl AsRef<[u8]>) -> String {
    format!("{:x}", Sha256::digest(bytes))
}

/// The hash of a value's JSON, whose object keys are sorted.
pub fn of_json(value: &impl serde::Serialize) -> String {
    sha256(serde_json::to_value(value).expect("plain data always serialise").to_string())
}
