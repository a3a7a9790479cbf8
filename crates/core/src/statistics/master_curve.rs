//! Method A's master curve: −∂² ln r/∂n² = b²V² z/(1+z)³, with z + ln z linear in n.

use std::f64::consts::LN_2;

use super::least_squares::minimise;
use crate::{
    FitError, Goodness, Jackknife,
    math::{exp, index_of_largest, interpolate, ln, square},
};

/// Where z/(1+z)³ is largest.
const PEAK_Z: f64 = 0.5;
/// z + ln z there.
const PEAK_POSITION: f64 = PEAK_Z - LN_2;
/// z/(1+z)³ at the peak.
const PEAK_HEIGHT: f64 = 4.0 / 27.0;
/// The inversion of z + ln z converges from above, and to the last bit in this many steps.
const NEWTON_STEPS: usize = 8;

/// One point of method A's curve.
///
/// ```
/// let z: f64 = 0.5;
/// let peak = cloudpoint::CurvePoint { density: z + z.ln(), ln_ratio: z.ln(), curvature: z / (1.0 + z).powi(3) };
/// assert!((peak.curvature - 4.0 / 27.0).abs() < 1e-15);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CurvePoint {
    /// The parent density n⁰.
    pub density: f64,
    /// ln of the new phase's weight over the parent phase's.
    pub ln_ratio: f64,
    /// −∂² ln r/∂n².
    pub curvature: f64,
}

/// The master curve, scaled to one size.
///
/// ```
/// # let point = |step: i32| {
/// #     let z = 1.3_f64.powi(step);
/// #     let (density, curvature) = (0.2 + 1e-3 * (z + z.ln()), 1e6 * z / (1.0 + z).powi(3));
/// #     cloudpoint::CurvePoint { density, ln_ratio: z.ln() - 5.0, curvature }
/// # };
/// # let curve = cloudpoint::Jackknife { full: (-15..10).map(point).collect::<Vec<_>>(), replicas: Vec::new() };
/// let fitted = cloudpoint::MasterFit::new(&curve)?.curve.full;
/// assert!((fitted.value_at(fitted.position) / fitted.height - 1.0).abs() < 1e-12);
/// assert!((fitted.b(1000.0) - 1.0).abs() < 1e-3);
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct MasterCurve {
    /// The parent density at the peak: method A's cloud point.
    pub position: f64,
    /// The value at the peak.
    pub height: f64,
    /// The change of density per unit of z + ln z, 1/(bV). Negative on the liquid branch.
    pub width: f64,
    /// r at the peak, 1/(2aV).
    pub peak_ratio: f64,
}

impl MasterCurve {
    /// The curve at a parent density.
    pub fn value_at(&self, density: f64) -> f64 {
        master_curve(self.height / PEAK_HEIGHT, (density - self.position) / self.width + PEAK_POSITION)
    }

    /// The scale factor a, from the paper's Eq. (11), z = a r V, at the peak.
    pub fn a(&self, volume: f64) -> f64 {
        PEAK_Z / (self.peak_ratio * volume)
    }

    /// The scale factor b, from the height.
    pub fn b(&self, volume: f64) -> f64 {
        ((self.height / PEAK_HEIGHT).sqrt() / volume).copysign(self.width)
    }

    #[doc(hidden)]
    pub fn new(position: f64, height: f64, width: f64) -> Self {
        Self { position, height, width, peak_ratio: f64::NAN }
    }
}

/// The paper's Eq. (16), −∂² ln r/∂ñ² = z/(1+z)³, times `scale`.
fn master_curve(scale: f64, scaled_density: f64) -> f64 {
    let z = solve_z(scaled_density);
    scale * z / (square(1.0 + z) * (1.0 + z))
}

/// Inverts the paper's Eq. (15), ñ = z + ln z, by Newton's method in ln z.
fn solve_z(target: f64) -> f64 {
    let mut ln_z = if target > 1.0 { ln(target) } else { target };
    for _ in 0..NEWTON_STEPS {
        let z = exp(ln_z);
        ln_z -= (z + ln_z - target) / (z + 1.0);
    }
    exp(ln_z)
}

/// A [`MasterCurve`] fitted to the part of a measured peak above half its height.
///
/// ```
/// # let point = |step: i32| {
/// #     let z = 1.3_f64.powi(step);
/// #     let (density, curvature) = (0.2 + 1e-3 * (z + z.ln()), 1e6 * z / (1.0 + z).powi(3));
/// #     cloudpoint::CurvePoint { density, ln_ratio: z.ln() - 5.0, curvature }
/// # };
/// # let curve = cloudpoint::Jackknife { full: (-15..10).map(point).collect::<Vec<_>>(), replicas: Vec::new() };
/// let fit = cloudpoint::MasterFit::new(&curve)?;
/// assert!((fit.curve.full.width - 1e-3).abs() < 1e-6);
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MasterFit {
    /// The fit to all blocks, and to each jackknife replica.
    pub curve: Jackknife<MasterCurve>,
    /// The points are correlated, so this χ² shows the misfit but gives no p-value.
    pub goodness: Goodness,
    /// The smallest and largest density that were fitted.
    pub range: (f64, f64),
}

impl MasterFit {
    /// Fits position, height and width with equal weights. The points must be in order of
    /// rising density, and at the same densities in every replica.
    pub fn new(curve: &Jackknife<Vec<CurvePoint>>) -> Result<Self, FitError> {
        let points = &curve.full;
        if points.len() < 5 {
            return Err(FitError::TooFewPoints { needed: 5, found: points.len() });
        }
        if curve.replicas.iter().any(|replica| replica.len() != points.len()) {
            return Err(FitError::Degenerate);
        }
        let top = index_of_largest(points.iter().map(|point| point.curvature));
        let peak = points[top];
        let is_low = |point: &CurvePoint| point.curvature < peak.curvature / 2.0;
        let first = points[..top].iter().rposition(is_low).ok_or(FitError::NoPeak)? + 1;
        let end = top + points[top..].iter().position(is_low).ok_or(FitError::NoPeak)?;
        if end - first < 4 {
            return Err(FitError::TooFewPoints { needed: 4, found: end - first });
        }
        // The theory's own relation between height and width is the starting guess.
        let width =
            (PEAK_HEIGHT / peak.curvature).sqrt().copysign(points[end].ln_ratio - points[first].ln_ratio);
        let scaled = |p: &[f64]| {
            MasterCurve::new(peak.density + p[0] * width, peak.curvature * exp(p[1]), width * exp(p[2]))
        };
        let fits = curve.try_map(|points| {
            let misfit = |p: &[f64]| {
                points[first..end]
                    .iter()
                    .map(|point| {
                        square((scaled(p).value_at(point.density) - point.curvature) / peak.curvature)
                    })
                    .sum()
            };
            let fit = scaled(&minimise(3, misfit)?);
            let ratios: Vec<(f64, f64)> =
                points.iter().map(|point| (point.density, point.ln_ratio)).collect();
            Ok(MasterCurve { peak_ratio: exp(interpolate(&ratios, fit.position)), ..fit })
        })?;
        let pull = |i: usize| {
            let measured = curve.estimate(|points| points[i].curvature);
            (measured.value - fits.full.value_at(points[i].density)) / measured.error.unwrap_or(f64::NAN)
        };
        let goodness = Goodness {
            chi_squared: (first..end).map(|i| square(pull(i))).sum(),
            degrees_of_freedom: end - first - 3,
        };
        Ok(Self { curve: fits, goodness, range: (points[first].density, points[end - 1].density) })
    }
}
