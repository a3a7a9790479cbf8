//! The infinite system: `fitted` across given sizes, or `bounded` by the last two of a growing series.

pub(crate) mod bounded;
pub(crate) mod fitted;
