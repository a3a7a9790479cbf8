//! What a model's theory expects. It steers the sampling, and never gives a result.

pub(crate) mod expectation;
pub(crate) mod forecast;
pub(crate) mod survey;
