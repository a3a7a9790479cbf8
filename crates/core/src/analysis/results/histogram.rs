//! p(n), in bins that are coarse enough to draw.

use crate::{
    Estimate, Jackknife, Size,
    math::{exp, largest, ln_sum_exp},
    reweighting::Profile,
};

/// Enough points to draw a smooth curve.
const POINTS: usize = 120;
/// The tails are kept down to this share of the maximum.
const FAINTEST: f64 = 1e-10;

/// (order parameter per volume, probability density) of one ensemble.
pub(crate) type Bins = Vec<(f64, f64)>;

pub(crate) fn coarse_bins(profile: &Profile, volume: f64) -> Bins {
    let (ln_p, axis) = (profile.ln_probabilities(), &profile.axis);
    let (total, merged) = (ln_sum_exp(&ln_p), (axis.bins / POINTS).max(1));
    let point = |(index, bins): (usize, &[f64])| {
        let centre = axis.centre(index * merged) + (bins.len() - 1) as f64 * axis.width / 2.0;
        (centre / volume, exp(ln_sum_exp(bins) - total) * volume / (axis.width * bins.len() as f64))
    };
    ln_p.chunks(merged).enumerate().map(point).collect()
}

/// The distribution p(n) of the fluctuating density, normalised to unit area.
///
/// ```
/// # let parent = cloudpoint::Parent::discrete(&[0.9, 1.1], &[0.5, 0.5])?;
/// # let simulation = cloudpoint::Simulation::new(cloudpoint::LatticeGas::with_side(5)?, &parent, 1.0);
/// # let samples = simulation.target_error(2e-3).run()?;
/// let p = samples.cloud_point(cloudpoint::Branch::Gas)?.state.histogram();
/// let width = p.density[1] - p.density[0];
/// let area: f64 = p.probability.iter().map(|p| p.value * width).sum();
/// assert!((area - 1.0).abs() < 1e-6);
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct DensityHistogram {
    /// T.
    pub temperature: Estimate,
    /// `None` for imported data.
    pub size: Option<Size>,
    /// The centre of each bin: the density, or another order parameter per volume.
    pub density: Vec<f64>,
    /// p(n) in each bin.
    pub probability: Vec<Estimate>,
}

impl DensityHistogram {
    /// (n, p(n)) of each bin.
    pub fn points(&self) -> Vec<(f64, Estimate)> {
        self.density.iter().copied().zip(self.probability.iter().copied()).collect()
    }

    pub(super) fn new(temperature: Estimate, size: Option<Size>, bins: &Jackknife<Bins>) -> Self {
        let full = &bins.full;
        let top = largest(full.iter().map(|point| point.1));
        let is_visible = |point: &(f64, f64)| point.1 > FAINTEST * top;
        let range =
            full.iter().position(is_visible).unwrap_or(0)..=full.iter().rposition(is_visible).unwrap_or(0);
        let (density, probability) = range
            .filter(|&bin| full.get(bin).is_some_and(|point| point.1 > 0.0))
            .map(|bin| (full[bin].0, bins.estimate(|bins| bins[bin].1)))
            .unzip();
        Self { temperature, size, density, probability }
    }
}
