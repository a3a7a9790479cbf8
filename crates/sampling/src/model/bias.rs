//! The weight that carries replicas across the valley of p(N), and the windows that confine them.

use serde::{Deserialize, Serialize};
use serde::{Serializer, ser::SerializeTuple};

/// How replicas cover the range of N.
///
/// ```
/// use cloudpoint::{Branch, LatticeGas, Parent, Scheme, Simulation};
///
/// let simulation = Simulation::new(LatticeGas::with_side(4)?, &Parent::discrete(&[1.0], &[1.0])?, 1.0);
/// let samples = simulation.scheme(Scheme::Multicanonical).target_error(5e-3).run()?;
/// assert!(samples.cloud_point(Branch::Gas)?.effort.round_trips > Some(64));
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "lowercase")]
#[schemars(description = "How replicas cover the range of N.")]
#[non_exhaustive]
pub enum Scheme {
    /// Each replica keeps to a window of N; variance-reduced estimators.
    #[default]
    Windows,
    /// The paper's scheme: each replica crosses a flat histogram; plain counts.
    Multicanonical,
}

/// The range of N that one replica may visit, in segments of the bias.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Window {
    pub first: usize,
    /// One past the last segment.
    pub end: usize,
}

/// A multicanonical weight exp(b(N)), with b linear between evenly spaced knots, and a window
/// for each replica.
///
/// ```
/// use cloudpoint::model::Bias;
///
/// let bias = Bias::unconfined(10, vec![0.5, -0.25], 1);
/// // An insertion at N = 12 gains b(13) − b(12); a deletion at N = 13 loses as much.
/// assert_eq!(bias.step(0, 12), -0.25);
/// assert_eq!(bias.step(0, 20), f64::NEG_INFINITY);
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Bias {
    /// Particles between knots.
    #[doc(hidden)]
    pub spacing: usize,
    /// b(N+1) − b(N) in each segment, at most [`Self::MAX_SLOPE`] in size.
    #[doc(hidden)]
    pub slopes: Vec<f64>,
    #[serde(serialize_with = "without_length")]
    #[doc(hidden)]
    pub windows: Vec<Window>,
    /// Of a sweep, for each window; empty if they are equal.
    #[serde(skip)]
    #[doc(hidden)]
    pub shares: Vec<f64>,
}

impl Bias {
    /// No state needs more, and a kernel can hold it in 16-bit fixed point.
    pub const MAX_SLOPE: f64 = 20.0;

    /// With `slopes[i]` from N = i × `spacing` on, and every replica free to visit all of them.
    /// The sampler makes its own; this is for testing a model's moves.
    pub fn unconfined(spacing: usize, slopes: Vec<f64>, replicas: usize) -> Self {
        let windows = vec![Window { first: 0, end: slopes.len() }; replicas];
        Self { spacing: spacing.max(1), slopes, windows, shares: Vec::new() }
    }

    /// The number of replicas.
    pub fn replicas(&self) -> usize {
        self.windows.len()
    }

    /// The share of a sweep's updates that one replica is to make. The shares are equal unless the
    /// model gives its [`mobility`](crate::Model::mobility).
    pub fn share(&self, replica: usize) -> f64 {
        self.shares.get(replica).copied().unwrap_or(1.0 / self.replicas() as f64)
    }

    /// b(N + 1) − b(N) for one replica, to be added to ln of an insertion's Metropolis ratio.
    ///
    /// It is +∞ below the replica's window and −∞ above, so that a replica outside can only move
    /// towards the window. That also draws in any starting configuration.
    pub fn step(&self, replica: usize, count: usize) -> f64 {
        self.slope(replica, (count / self.spacing) as isize)
    }

    #[inline(always)]
    #[doc(hidden)]
    pub fn slope(&self, replica: usize, segment: isize) -> f64 {
        let window = self.windows[replica];
        match usize::try_from(segment) {
            Ok(segment) if segment >= window.end => f64::NEG_INFINITY,
            Ok(segment) if segment >= window.first => self.slopes[segment],
            _ => f64::INFINITY,
        }
    }

    /// The N that the last wall keeps replicas to.
    #[doc(hidden)]
    pub fn ceiling(&self) -> usize {
        self.slopes.len() * self.spacing
    }

    /// b(N) for N = 0 ..= `highest`.
    #[doc(hidden)]
    pub fn ln_weights(&self, highest: usize) -> Vec<f64> {
        let mut weights = vec![0.0];
        for n in 0..highest {
            weights.push(weights[n] + self.slopes[n / self.spacing]);
        }
        weights
    }
}

/// The model fixes the number of windows, so it is no part of a stream's identity.
fn without_length<T: Serialize, S: Serializer>(items: &[T], serializer: S) -> Result<S::Ok, S::Error> {
    let mut tuple = serializer.serialize_tuple(items.len())?;
    items.iter().try_for_each(|item| tuple.serialize_element(item))?;
    tuple.end()
}
