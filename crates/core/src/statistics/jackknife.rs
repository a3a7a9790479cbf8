//! Results recomputed with each block left out in turn.

use crate::{Estimate, math::variance};

/// Relative scatter at the level of the solvers' tolerance: the quantity is fixed by construction.
const SOLVER_NOISE: f64 = 1e-10;

/// A result from all blocks, and the same result with each block left out.
///
/// Any function of the result, however nonlinear, gets its error from the scatter of the
/// replicas: σ² = (B − 1)/B · Σ (xᵢ − x̄)².
///
/// ```
/// use cloudpoint::Jackknife;
///
/// let mean = Jackknife::of_mean(&[1.0, 2.0, 3.0, 4.0]);
/// let squared = mean.estimate(|x| x * x);
/// assert_eq!(squared.value, 6.25);
/// assert!((squared.error.unwrap() - 3.23).abs() < 0.01);
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Jackknife<T> {
    /// The result from all blocks.
    pub full: T,
    /// One result per omitted block; empty when errors are unknown.
    pub replicas: Vec<T>,
}

impl Jackknife<f64> {
    /// The mean of equally long blocks.
    pub fn of_mean(blocks: &[f64]) -> Self {
        let (sum, count) = (blocks.iter().sum::<f64>(), blocks.len() as f64);
        Self {
            full: sum / count,
            replicas: blocks.iter().map(|block| (sum - block) / (count - 1.0)).collect(),
        }
    }
}

impl<T> Jackknife<T> {
    /// Applies `function` to the result and to each replica.
    pub fn map<U>(&self, function: impl Fn(&T) -> U) -> Jackknife<U> {
        Jackknife { full: function(&self.full), replicas: self.replicas.iter().map(function).collect() }
    }

    /// A part of the result and of each replica.
    pub(crate) fn part<U>(&self, part: impl Fn(&T) -> &U) -> Jackknife<&U> {
        Jackknife { full: part(&self.full), replicas: self.replicas.iter().map(part).collect() }
    }

    /// The value and standard error of one number derived from the result.
    pub fn estimate(&self, quantity: impl Fn(&T) -> f64) -> Estimate {
        let Estimate { value, error } = self.scatter(quantity);
        Estimate { value, error: error.filter(|error| *error >= SOLVER_NOISE * value.abs()) }
    }

    /// The same, however small the error.
    pub(crate) fn scatter(&self, quantity: impl Fn(&T) -> f64) -> Estimate {
        let values: Vec<f64> = self.replicas.iter().map(&quantity).collect();
        let count = values.len() as f64;
        let error = if values.len() < 2 { 0.0 } else { (count - 1.0) * (variance(&values) / count).sqrt() };
        Estimate::new(quantity(&self.full), error)
    }

    /// Several results as one, replica by replica. Errors are kept only if all have them.
    pub(crate) fn zip<'a>(parts: impl IntoIterator<Item = &'a Self>) -> Jackknife<Vec<&'a T>> {
        let parts: Vec<&Self> = parts.into_iter().collect();
        let count = parts.first().map_or(0, |part| part.replicas.len());
        let count = if parts.iter().all(|part| part.replicas.len() == count) { count } else { 0 };
        Jackknife {
            full: parts.iter().map(|part| &part.full).collect(),
            replicas: (0..count)
                .map(|index| parts.iter().map(|part| &part.replicas[index]).collect())
                .collect(),
        }
    }

    /// Like `map` for a function that can fail. A failed replica leaves the errors unknown.
    pub(crate) fn try_map<U, E>(&self, function: impl Fn(&T) -> Result<U, E>) -> Result<Jackknife<U>, E> {
        Ok(Jackknife {
            full: function(&self.full)?,
            replicas: self.replicas.iter().map(function).collect::<Result<_, _>>().unwrap_or_default(),
        })
    }
}
