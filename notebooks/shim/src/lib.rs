//! The library, as the notebooks see it.

extern crate cloudpoint;

pub use cloudpoint::*;
