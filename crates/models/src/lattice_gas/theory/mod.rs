//! Mean-field theory for the first guess, and the Bethe approximation for all else.

pub(super) mod bethe;
pub(super) mod dilution_line;
pub(super) mod mean_field;
pub(super) mod shadows;
