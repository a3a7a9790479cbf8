//! Manifests: from what the user wrote to the library's checked types.

mod checked;
mod data;
mod description;
mod file;
mod in_memory;
mod locate;
mod model_keys;
mod parent;
mod scalars;
mod schema;
mod study;
#[cfg(test)]
mod tests;

pub use checked::Manifest;
pub(crate) use checked::Subject;
pub use in_memory::ManifestKeys;
pub(crate) use locate::Origin;
