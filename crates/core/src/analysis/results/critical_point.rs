//! The critical point of one size, and of the infinite system.

use super::histogram::coarse_bins;
use crate::{
    Activities, Blocks, DensityHistogram, Estimate, Extrapolation, FieldMixing, FitError, Jackknife, Scaling,
    SharedBox, Size, Status, Unsolved,
    equilibrium::{NU, OMEGA, TWO_BETA_OVER_NU},
    math::{Ranked, largest},
};

/// How far from the simulated state the solution may lie, in standard deviations. The fourth
/// and fifth moments suffer from second-order reweighting sooner than the means do.
const REACH: f64 = 1.0;

/// Where a finite system has the Ising class's distribution of the order parameter.
///
/// ```
/// use cloudpoint::{LatticeGas, Parent, Simulation};
///
/// let parent = Parent::discrete(&[1.0], &[1.0])?;
/// let samples = Simulation::critical(LatticeGas::with_side(6)?, &parent).target_error(2e-3).run()?;
/// assert!((samples.critical_point()?.temperature.value - 1.128).abs() < 0.02);
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct CriticalPoint {
    /// L.
    pub size: Size,
    /// T_c(L).
    pub temperature: Estimate,
    /// n_c(L).
    pub density: Estimate,
    /// s in the ordering operator N + s·e, where e is the energy that N does not predict.
    /// It is zero without an error where it was not fitted.
    pub field_mixing: Estimate,
    /// Whether the target error was reached.
    pub status: Status,
    /// p(n) there.
    pub histogram: DensityHistogram,
    temperatures: Jackknife<f64>,
    densities: Jackknife<f64>,
}

impl CriticalPoint {
    pub(crate) fn find(
        blocks: &Blocks,
        size: Size,
        start: &Activities,
        field_mixing: FieldMixing,
        shortfall: Option<Status>,
    ) -> Result<Self, Unsolved> {
        let solve = |shared_box: SharedBox, activities: &Activities, mixing: f64| {
            let ensemble = &shared_box.ensemble.combined_near(start);
            let point = SharedBox { ensemble, ..shared_box }.critical_point(
                activities,
                mixing,
                field_mixing,
                REACH,
            )?;
            if !point.converged {
                return Err(Unsolved::PoorOverlap {
                    ln_activities: point.activities.ln_activities().to_vec(),
                });
            }
            let bins = coarse_bins(&ensemble.at(&point.activities), ensemble.volume);
            Ok((point, bins))
        };
        let full = solve(blocks.shared_box(), start, 0.0)?;
        blocks.shared_box().check_support(&full.0.activities, &[&full.0.moments])?;
        let found = blocks
            .resample(vec![full], |shared_box, (full, _)| {
                solve(shared_box, &full.activities, full.mixing).ok()
            })
            .remove(0);
        let temperatures = found.map(|(point, _)| point.activities.temperature());
        let (temperature, densities) = (temperatures.estimate(|t| *t), found.map(|(point, _)| point.density));
        Ok(Self {
            size,
            temperature,
            density: densities.estimate(|n| *n),
            field_mixing: found.estimate(|(point, _)| point.mixing),
            status: shortfall.unwrap_or(Status::Ok),
            histogram: DensityHistogram::new(temperature, Some(size), &found.map(|(_, bins)| bins.clone())),
            temperatures,
            densities,
        })
    }
}

/// A value for the infinite system, with both parts of its error.
///
/// ```
/// # use cloudpoint::{LatticeGas, Parent, Simulation};
/// # let (parent, mut points) = (Parent::discrete(&[1.0], &[1.0])?, Vec::new());
/// # for side in [4, 5, 6] {
/// #     let simulation = Simulation::critical(LatticeGas::with_side(side)?, &parent);
/// #     points.push(simulation.target_error(2e-3).run()?.critical_point()?);
/// # }
/// let temperature = cloudpoint::CriticalLimit::of(&points)?.temperature;
/// assert!(temperature.estimate().error > temperature.fit.limit().error);
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Extrapolated {
    /// The fit, whose limit has the statistical error.
    pub fit: Extrapolation,
    /// How far the limit moves with another plausible exponent, or without the smallest size.
    pub extrapolation_error: f64,
}

impl Extrapolated {
    fn new(points: &[(f64, Jackknife<f64>)], power: f64, other_power: f64) -> Result<Self, FitError> {
        let fit = Scaling::Power(power).fit_sides(points)?;
        let variants =
            [Scaling::Power(other_power).fit_sides(points), Scaling::Power(power).fit_sides(&points[1..])];
        let shifts =
            variants.iter().flatten().map(|variant| (variant.limit().value - fit.limit().value).abs());
        Ok(Self { extrapolation_error: largest(shifts), fit })
    }

    /// The limit, with both errors added in quadrature.
    pub fn estimate(&self) -> Estimate {
        self.fit.limit().widened(self.extrapolation_error)
    }
}

/// The critical point of the infinite system.
///
/// ```
/// use cloudpoint::{CriticalLimit, LatticeGas, Parent, Simulation};
///
/// let (parent, mut points) = (Parent::discrete(&[1.0], &[1.0])?, Vec::new());
/// for side in [4, 5, 6] {
///     let simulation = Simulation::critical(LatticeGas::with_side(side)?, &parent);
///     points.push(simulation.target_error(2e-3).run()?.critical_point()?);
/// }
/// assert!((CriticalLimit::of(&points)?.density.estimate().value - 0.5).abs() < 0.05);
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CriticalLimit {
    /// From T_c(L) − T_c ∝ L^−(1/ν + ω).
    pub temperature: Extrapolated,
    /// From n_c(L) − n_c ∝ L^−(3 − 1/ν).
    pub density: Extrapolated,
    /// Whether every size reached its target error.
    pub status: Status,
    /// The sizes that were fitted, ascending.
    pub points: Vec<CriticalPoint>,
}

impl CriticalLimit {
    /// From three or more sizes of one system.
    pub fn of(points: &[CriticalPoint]) -> Result<Self, FitError> {
        let mut points = points.to_vec();
        points.sort_by(|a, b| a.size.side().nan_last(&b.size.side()));
        if !points.is_sorted_by(|a, b| a.size.side() < b.size.side()) {
            return Err(FitError::Mismatched);
        }
        let of = |quantity: fn(&CriticalPoint) -> &Jackknife<f64>| -> Vec<_> {
            points.iter().map(|point| (point.size.side(), quantity(point).clone())).collect()
        };
        Ok(Self {
            temperature: Extrapolated::new(&of(|point| &point.temperatures), -(1.0 / NU + OMEGA), -1.0 / NU)?,
            // Pressure mixing would give the slower power.
            density: Extrapolated::new(&of(|point| &point.densities), -(3.0 - 1.0 / NU), -TWO_BETA_OVER_NU)?,
            status: Status::combined(points.iter().map(|point| point.status)),
            points,
        })
    }
}
