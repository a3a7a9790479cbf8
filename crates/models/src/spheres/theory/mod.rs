//! A rough theory, for the first guess and the cost.

pub(super) mod expectation;
pub(super) mod guess;
pub(super) mod van_der_waals;
