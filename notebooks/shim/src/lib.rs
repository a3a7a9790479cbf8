pub use cloudpoint::*;
