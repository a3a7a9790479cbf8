//! The critical point on the dilution line, by matching the Ising order-parameter distribution.
//!
//! The ordering operator is M = N + s·e, where e is the part of the energy that N does not
//! predict. The activities, T and the mixing s are fixed by the parent composition, by the
//! symmetry of p(M) (no third or fifth moment) and by the universal ⟨M⁴⟩/⟨M²⟩².

use super::cloud_point::LENGTH_PER_LN_ACTIVITY;
use crate::{
    Activities, Moments, SharedBox, Unsolved,
    math::{index_of_largest, largest, linear_grid, ln, quadratic_form, solve_linear, square},
    reweighting::Displacement,
};

/// ⟨m⁴⟩/⟨m²⟩² of the three-dimensional Ising class in a periodic cube: Hasenbusch,
/// Phys. Rev. B 82, 174433 (2010).
const MOMENT_RATIO: f64 = 1.6036;
/// The correlation-length exponent of that class: Ferrenberg, Xu and Landau, arXiv:1806.03558.
pub const NU: f64 = 0.6299;
/// Its leading correction-to-scaling exponent, again from Hasenbusch.
pub(crate) const OMEGA: f64 = 0.83;
/// The exponents of the order parameter and of the heat capacity.
pub(crate) const BETA: f64 = 0.3264;
pub(crate) const ALPHA: f64 = 0.110;
/// 2β/ν.
pub(crate) const TWO_BETA_OVER_NU: f64 = 1.036;

const MAX_STEPS: usize = 100;
/// In standard deviations. The moments of M are far less linear than the mean counts.
const MAX_STEP: f64 = 0.4;
/// A shorter step is within the error of the differenced Jacobian.
const TOLERANCE: f64 = 1e-7;
/// The change of each unknown across which the Jacobian is differenced.
const DIFFERENCE_STEP: f64 = 1e-6;
/// The fifth moment says little about the mixing until the other residuals are below this.
const NEARLY_SOLVED: f64 = 0.03;
/// A change of 1 in the mixing counts as this many standard deviations; it is of order 0.1.
const LENGTH_PER_MIXING: f64 = 10.0;
/// The widest state is sought among so many changes of ln z, up to this one, and again around the best.
const LEVELS: usize = 101;
const LEVEL_REACH: f64 = 1.0;

/// Whether s is an unknown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FieldMixing {
    Fitted,
    /// Rare large particles swamp the fifth moment. Leaving s out adds only to the finite-size correction.
    Neglected,
}

#[derive(Clone, Debug)]
pub struct CriticalSolution {
    pub activities: Activities,
    pub mixing: f64,
    pub density: f64,
    /// Of both phases together.
    pub moments: Moments,
    /// Whether the equations are solved, or the edge of the data was met first.
    pub converged: bool,
}

impl SharedBox<'_> {
    /// Moments 3, 4 and 5 of M in units of its width, and the statistics of all counts.
    fn shape(&self, activities: &Activities, mixing: f64) -> Option<([f64; 3], Moments)> {
        let profile = self.ensemble.at(activities);
        let all = profile.overall()?;
        let (species, order) = (self.fractions.len(), &self.ensemble.axis.coefficients);
        let with_count = |j: usize| (0..species).map(|i| order[i] * all.covariance_of(i, j)).sum::<f64>();
        let predicted = with_count(species) / (0..species).map(|j| order[j] * with_count(j)).sum::<f64>();
        let operator: Vec<f64> =
            order.iter().map(|c| c * (1.0 - mixing * predicted)).chain([mixing]).collect();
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

    /// `near` with the field of N moved to where N varies most. The third moment vanishes there,
    /// while in one phase Newton's method may lose it by running off towards the ideal gas.
    pub fn widest_state(&self, near: &Activities) -> Activities {
        let order = &self.ensemble.axis.coefficients;
        let raised = |level: f64| near.along(level / largest(order.iter().copied()), order);
        let variance = |level: &f64| {
            let all = self.ensemble.at(&raised(*level)).overall();
            all.map_or(0.0, |all| quadratic_form(&all.covariance, &[&order[..], &[0.0]].concat()))
        };
        let best = |centre: f64, reach: f64| {
            let levels = linear_grid(centre - reach, centre + reach, LEVELS);
            levels[index_of_largest(levels.iter().map(variance))]
        };
        raised(best(best(0.0, LEVEL_REACH), 2.0 * LEVEL_REACH / LEVELS as f64))
    }

    /// Newton's method from `start`, stopping where it would go beyond `reach` from the data.
    pub fn critical_point(
        &self,
        start: &Activities,
        mut mixing: f64,
        field_mixing: FieldMixing,
        reach: f64,
    ) -> Result<CriticalSolution, Unsolved> {
        // Each ln z, −1/T, and the mixing.
        let (species, unknowns) = (self.fractions.len(), self.fractions.len() + 2);
        let unit = start.energy_unit();
        let displacement = |step: &[f64]| Displacement {
            ln_activities: step[..species].to_vec(),
            minus_beta: step[species] / unit,
        };
        let mut activities = start.clone();
        for _ in 0..MAX_STEPS {
            let (residuals, all) =
                self.critical_residuals(&activities, mixing).ok_or(Unsolved::PhaseUnvisited)?;
            let column = |j: usize| {
                let axis: Vec<f64> =
                    (0..unknowns).map(|i| if i == j { DIFFERENCE_STEP } else { 0.0 }).collect();
                let (moved, _) = self.critical_residuals(
                    &activities.moved(1.0, &displacement(&axis)),
                    mixing + axis[unknowns - 1] / unit,
                )?;
                Some(
                    moved
                        .iter()
                        .zip(&residuals)
                        .map(|(moved, here)| (here - moved) / DIFFERENCE_STEP)
                        .collect::<Vec<f64>>(),
                )
            };
            let columns: Vec<Vec<f64>> =
                (0..unknowns).map(column).collect::<Option<_>>().ok_or(Unsolved::NotConverged)?;
            let is_near = residuals[..unknowns - 1].iter().all(|residual| residual.abs() < NEARLY_SOLVED);
            let solved = if is_near && field_mixing == FieldMixing::Fitted { unknowns } else { unknowns - 1 };
            let mut step =
                solve_linear(|i, j| columns[j][i], &residuals[..solved]).ok_or(Unsolved::NotConverged)?;
            step.resize(unknowns, 0.0);
            let (activity_step, mixing_step) = (&step[..unknowns - 1], step[unknowns - 1]);
            let length = largest([
                quadratic_form(&all.covariance, &displacement(&step).to_vector()).sqrt(),
                LENGTH_PER_MIXING * mixing_step.abs(),
                largest(activity_step.iter().map(|x| LENGTH_PER_LN_ACTIVITY * x.abs())),
            ]);
            let damping = (MAX_STEP / length).min(1.0);
            let next = activities.moved(damping, &displacement(&step));
            let converged = length < TOLERANCE;
            if converged || self.ensemble.distance(&next) > reach {
                return Ok(CriticalSolution {
                    activities,
                    mixing,
                    density: all.total_count() / self.ensemble.volume,
                    moments: all,
                    converged,
                });
            }
            (activities, mixing) = (next, mixing + damping * mixing_step / unit);
        }
        Err(Unsolved::NotConverged)
    }
}
