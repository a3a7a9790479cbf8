//! What a model adds in order to be named in a manifest.

use std::panic::RefUnwindSafe;

use super::Model;
use crate::argument::BadArgument;

/// The keys beside `type` under a manifest's `model`.
pub(crate) trait Keys {
    // The bound keeps `Manifest` as unwind-safe as it has always been.
    type Model: Model + RefUnwindSafe;

    /// The sides that the critical point is found at, unless the manifest names others.
    const CRITICAL_SIDES: &'static [u64];

    fn with_side(&self, side: f64) -> Result<Self::Model, BadArgument>;
}
