//! The error that is asked for.

/// A standard error to reach.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Precision {
    Absolute(f64),
    /// As a share of the value.
    Relative(f64),
}

impl Precision {
    /// As it was given.
    pub fn number(self) -> f64 {
        let (Self::Absolute(number) | Self::Relative(number)) = self;
        number
    }

    pub fn times(self, factor: f64) -> Self {
        match self {
            Self::Absolute(error) => Self::Absolute(factor * error),
            Self::Relative(share) => Self::Relative(factor * share),
        }
    }

    /// The error that is wanted of `value`.
    pub fn of(self, value: f64) -> f64 {
        self.number() * if let Self::Relative(_) = self { value } else { 1.0 }
    }
}
