//! Manifests: from what the user wrote to the library's checked types.

mod checked;
mod data;
mod description;
mod file;
mod locate;
mod model_keys;
mod parent;
mod scalars;
mod study;
#[cfg(test)]
mod tests;

pub use checked::Manifest;
pub(crate) use checked::Subject;
