//! How fast a replica's N changes, where that differs much along the range.

use cloudpoint_core::math::{Ranked, exp, interpolate, ln};

/// The share of insertions and deletions that is accepted at each N.
///
/// ```
/// use cloudpoint::model::Mobility;
///
/// // Crossing 10 particles and back takes 12 × 10² / acceptance attempted updates.
/// let mobility = Mobility::new([(30, 0.5), (230, 0.005)], 12.0);
/// assert!((mobility.acceptance(130) - 0.05).abs() < 1e-12);
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Mobility {
    /// (N, ln acceptance), in rising N.
    points: Vec<(f64, f64)>,
    pub(crate) friction: f64,
}

impl Mobility {
    /// From (N, acceptance) in any order. A round trip over ΔN takes `friction` × ΔN² accepted exchanges.
    ///
    /// A replica that a poor bias holds against a wall accepts far too few. So no acceptance is
    /// taken as lower than that at a higher N.
    pub fn new(acceptances: impl IntoIterator<Item = (usize, f64)>, friction: f64) -> Self {
        let point = |(count, acceptance): (usize, f64)| (count as f64, ln(acceptance.max(1e-9)));
        let mut points: Vec<(f64, f64)> = acceptances.into_iter().map(point).collect();
        points.sort_by(|a, b| a.0.nan_last(&b.0));
        for index in (1..points.len()).rev() {
            points[index - 1].1 = points[index - 1].1.max(points[index].1);
        }
        Self { points, friction }
    }

    /// At this N; 1 if none was given.
    pub fn acceptance(&self, count: usize) -> f64 {
        if self.points.is_empty() { 1.0 } else { exp(interpolate(&self.points, count as f64)) }
    }
}
