//! How the sampling is spread along N: the bias, and the windows.

use cloudpoint_core::{
    Phase,
    math::{exp, interpolate, largest, ln},
};

use crate::{Bias, Geometry, Scheme, Window};

/// Extra effort on the parent's peak, whose mean sets half of the error, relative to the rest.
const PARENT_EFFORT: f64 = 0.7;
/// The same for the shadow's peak, which can be too narrow to get its share otherwise.
const SHADOW_EFFORT: f64 = 0.04;
/// The extra effort follows p to this power: a little wider than the peak, as its mean needs.
const PEAK_POWER: f64 = 0.8;
/// Beyond the peaks the effort follows √p, so that the tails are known well enough to reweight.
const TAIL_POWER: f64 = 0.5;
/// Segments added to both ends of a window. The control variate works less well near a wall.
const OVERLAP: usize = 2;

/// What a bias is built from.
pub(super) struct BiasTarget<'a> {
    /// For N = 0 to the highest.
    pub ln_p: &'a [f64],
    pub peaks: (usize, usize),
    /// The N up to which replicas must relax.
    pub flank: usize,
    /// The phase whose peak gets extra effort.
    pub parent: Option<Phase>,
    pub geometry: Geometry,
}

impl BiasTarget<'_> {
    pub fn ln_effort(&self, scheme: Scheme) -> Vec<f64> {
        effort(self, self.parent.filter(|_| scheme == Scheme::Windows))
    }

    /// Flattens ln p between its peaks, with knots every `spacing` particles.
    pub fn bias(&self, scheme: Scheme, spacing: usize, replicas: usize) -> Bias {
        let effort = self.ln_effort(scheme);
        let wanted: Vec<(f64, f64)> = effort
            .iter()
            .zip(self.ln_p)
            .enumerate()
            .map(|(n, (effort, ln_p))| (n as f64, effort - ln_p))
            .collect();
        let highest = self.ln_p.len() - 1;
        let segments = highest / spacing + 1;
        let slope = |segment: usize| {
            let from = (segment * spacing).min(highest - 1) as f64;
            let to = (from + spacing as f64).min(highest as f64);
            let slope = (interpolate(&wanted, to) - interpolate(&wanted, from)) / (to - from);
            slope.clamp(-Bias::MAX_SLOPE, Bias::MAX_SLOPE)
        };
        let free = Bias::unconfined(spacing, (0..segments).map(slope).collect(), replicas);
        match scheme {
            Scheme::Windows => Bias { windows: windows(&effort, &free, OVERLAP), ..free },
            Scheme::Multicanonical => free,
        }
    }
}

/// ln of the time to spend at each N: flat between the peaks, and falling outside them.
fn effort(target: &BiasTarget, parent: Option<Phase>) -> Vec<f64> {
    let BiasTarget { ln_p, peaks: (gas, liquid), .. } = *target;
    // The empty box is the zero of the pressure.
    let flat = if target.geometry.reaches_empty_box() { 0 } else { gas }..=liquid;
    let below_peak = |n: usize, peak: usize| (ln_p[n] - ln_p[peak]).min(0.0);
    let mut effort: Vec<f64> = (0..ln_p.len())
        .map(|n| if flat.contains(&n) { 0.0 } else { TAIL_POWER * below_peak(n, n.clamp(gas, liquid)) })
        .collect();
    let Some(parent) = parent else { return effort };
    let (middle, flat_total) = ((gas + liquid) / 2, effort.iter().map(|&x| exp(x)).sum::<f64>());
    for (phase, peak) in [(Phase::Gas, gas), (Phase::Liquid, liquid)] {
        // Tapering to zero at the middle keeps the bias continuous when the valley is shallow.
        let shape = |n: usize| exp(PEAK_POWER * below_peak(n, peak));
        let side = if phase == Phase::Gas { 0..middle } else { middle..ln_p.len() };
        let extras: Vec<f64> = side.clone().map(|n| (shape(n) - shape(middle)).max(0.0)).collect();
        let weight = if phase == parent { PARENT_EFFORT } else { SHADOW_EFFORT };
        let scale = weight * flat_total / extras.iter().sum::<f64>().max(1.0);
        for (n, extra) in side.zip(extras).filter(|pair| pair.1 > 0.0) {
            effort[n] = ln(exp(effort[n]) + scale * extra);
        }
    }
    effort
}

/// A window for each replica of `bias`, with equal sums of exp(`effort`). Neighbours share one
/// segment, and `overlap` more on either side.
pub(super) fn windows(effort: &[f64], bias: &Bias, overlap: usize) -> Vec<Window> {
    let (spacing, segments, count) = (bias.spacing, bias.slopes.len(), bias.replicas());
    let top = largest(effort.iter().copied());
    let mut total = 0.0;
    let cumulative: Vec<f64> = effort
        .iter()
        .map(|x| {
            total += exp(x - top);
            total
        })
        .collect();
    let segment_at = |window: usize| {
        cumulative.partition_point(|&sum| sum < total * window as f64 / count as f64) / spacing
    };
    (0..count)
        .map(|window| Window {
            first: if window == 0 { 0 } else { segment_at(window).saturating_sub(overlap) },
            end: if window + 1 == count {
                segments
            } else {
                (segment_at(window + 1) + 1 + overlap).min(segments)
            },
        })
        .collect()
}
