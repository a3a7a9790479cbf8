//! The keys that say how to read a file. A model names them, and the readers obey them.

pub(crate) mod cloud_points;
pub(crate) mod column;
pub(crate) mod marks;
pub(crate) mod matrix;
pub(crate) mod potential;
