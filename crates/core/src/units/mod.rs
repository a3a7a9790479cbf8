//! Numbers with units, as a manifest has them, and the way between those and the simulation's reduced units.

pub(crate) mod amount;
pub(crate) mod scale;
#[cfg(test)]
mod tests;
pub(crate) mod unit;
