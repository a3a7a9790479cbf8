//! Manifests: from what the user wrote to the library's checked types.

mod chains;
mod checked;
mod data;
mod description;
mod file;
mod in_memory;
mod lengths;
mod locate;
mod model_keys;
mod parent;
mod scalars;
mod schema;
mod solution;
mod study;
mod suggestion;
mod sweep;
#[cfg(test)]
mod tests;

pub use checked::Manifest;
pub(crate) use checked::Subject;
pub(crate) use data::DataStudy;
pub use in_memory::ManifestKeys;
pub(crate) use locate::Origin;
pub(crate) use solution::SolvedVariant;
pub(crate) use study::Variant;
pub(crate) use sweep::first_of_each;
