//! The critical point on the dilution line, by matching the Ising order-parameter distribution.
//!
//! The ordering operator is M = N + s·e, where e is the part of the energy that N does not
//! predict. The activities, T and the mixing s are fixed by the parent composition, by the
//! symmetry of p(M) (no third or fifth moment) and by the universal ⟨M⁴⟩/⟨M²⟩².

use super::{Mixture, Unsolved};
use crate::{
    math::{largest, ln, quadratic_form, solve_linear, square},
    reweighting::{Activities, Moments},
};

/// ⟨m⁴⟩/⟨m²⟩² of the three-dimensional Ising class in a periodic cube.
const MOMENT_RATIO: f64 = 1.6036;
/// The correlation-length exponent of that class.
pub(crate) const NU: f64 = 0.6299;
/// Its leading correction-to-scaling exponent.
pub(crate) const OMEGA: f64 = 0.83;

#[derive(Clone, Debug)]
pub(crate) struct CriticalPoint {
    pub activities: Activities,
    pub mixing: f64,
    pub density: f64,
    /// Of both phases together.
    pub moments: Moments,
    /// Whether the equations are solved, or the edge of the data was met first.
    pub converged: bool,
}

impl Mixture<'_> {
    /// Moments 3, 4 and 5 of M in units of its width, and the statistics of all counts.
    fn shape(&self, activities: &Activities, mixing: f64) -> Option<([f64; 3], Moments)> {
        let profile = self.ensemble.at(activities);
        let all = profile.overall()?;
        let species = self.fractions.len();
        let with_count = |j: usize| (0..species).map(|i| all.covariance_of(i, j)).sum::<f64>();
        let predicted = with_count(species) / (0..species).map(with_count).sum::<f64>();
        let operator = [vec![1.0 - mixing * predicted; species], vec![mixing]].concat();
        let mut sums = [0.0; 4];
        for bin in profile.bins() {
            // M is close to Gaussian within one narrow bin of N.
            let m = crate::math::dot(&operator, &crate::math::difference(&bin.mean, &all.mean));
            let (m2, v) = (m * m, quadratic_form(&bin.covariance, &operator));
            let powers = [
                m2 + v,
                m * (m2 + 3.0 * v),
                m2 * m2 + 6.0 * m2 * v + 3.0 * v * v,
                m * (m2 * m2 + 10.0 * m2 * v + 15.0 * v * v),
            ];
            crate::math::add_scaled(&mut sums, crate::math::exp(bin.ln_weight - all.ln_weight), &powers);
        }
        let width = sums[0].sqrt();
        Some((
            [sums[1] / (sums[0] * width), sums[2] / square(sums[0]), sums[3] / (square(sums[0]) * width)],
            all,
        ))
    }

    /// As many residuals as there are unknowns: the activities, then the mixing.
    fn critical_residuals(&self, activities: &Activities, mixing: f64) -> Option<(Vec<f64>, Moments)> {
        let ([third, fourth, fifth], all) = self.shape(activities, mixing)?;
        let excess = |i: usize| ln(all.mean[i] / (self.fractions[i] * all.total_count()));
        let residuals = (1..self.fractions.len())
            .map(|i| excess(i) - excess(0))
            .chain([third, fourth - MOMENT_RATIO, fifth])
            .collect();
        Some((residuals, all))
    }

    /// Newton's method from `start`, stopping where it would go beyond `reach` from the data.
    pub fn critical_point(
        &self,
        start: &Activities,
        mut mixing: f64,
        reach: f64,
    ) -> Result<CriticalPoint, Unsolved> {
        let unknowns = self.fractions.len() + 2;
        let mut activities = start.clone();
        for _ in 0..100 {
            let (residuals, all) =
                self.critical_residuals(&activities, mixing).ok_or(Unsolved::PhaseUnvisited)?;
            let nudge = 1e-6;
            let column = |j: usize| {
                let axis: Vec<f64> = (0..unknowns).map(|i| if i == j { nudge } else { 0.0 }).collect();
                let (moved, _) =
                    self.critical_residuals(&activities.moved(1.0, &axis), mixing + axis[unknowns - 1])?;
                Some(
                    moved
                        .iter()
                        .zip(&residuals)
                        .map(|(moved, here)| (here - moved) / nudge)
                        .collect::<Vec<f64>>(),
                )
            };
            let columns: Vec<Vec<f64>> =
                (0..unknowns).map(column).collect::<Option<_>>().ok_or(Unsolved::NotConverged)?;
            // The fifth moment says little about the mixing until the rest is nearly solved.
            let is_near = residuals[..unknowns - 1].iter().all(|residual| residual.abs() < 0.03);
            let solved = if is_near { unknowns } else { unknowns - 1 };
            let mut step =
                solve_linear(|i, j| columns[j][i], &residuals[..solved]).ok_or(Unsolved::NotConverged)?;
            step.resize(unknowns, 0.0);
            let (activity_step, mixing_step) = (&step[..unknowns - 1], step[unknowns - 1]);
            let length = largest([
                quadratic_form(&all.covariance, activity_step).sqrt(),
                10.0 * mixing_step.abs(),
                largest(activity_step.iter().map(|x| 2.0 * x.abs())),
            ]);
            let damping = (0.4 / length).min(1.0);
            let next = activities.moved(damping, activity_step);
            let converged = length < 1e-7;
            if converged || self.ensemble.distance(&next) > reach {
                return Ok(CriticalPoint {
                    activities,
                    mixing,
                    density: all.total_count() / self.ensemble.volume,
                    moments: all,
                    converged,
                });
            }
            (activities, mixing) = (next, mixing + damping * mixing_step);
        }
        Err(Unsolved::NotConverged)
    }
}
