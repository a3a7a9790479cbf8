//! How large a simulated system is.

use std::fmt;

/// The side L of a periodic cube.
///
/// ```
/// use cloudpoint::Size;
///
/// assert_eq!(Size::Lattice(10).volume(), 1000.0);
/// assert_eq!(Size::Box(7.5).to_string(), "7.5");
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Size {
    /// In sites.
    Lattice(usize),
    /// In the units of σ.
    Box(f64),
}

impl Size {
    /// L.
    pub fn side(self) -> f64 {
        match self {
            Self::Lattice(sites) => sites as f64,
            Self::Box(length) => length,
        }
    }

    /// V = L³.
    pub fn volume(self) -> f64 {
        self.side() * self.side() * self.side()
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.side().fmt(f)
    }
}
