//! Where separate phases are sampled along the dilution line.

use cloudpoint_core::{
    Branch, Unsolved,
    math::{interpolate, significant},
};
use cloudpoint_sampling::{LineEnd, LineSurvey, Medium};

/// Each is a simulation of its own, as long as the cloud point's shortest.
pub(crate) const STATES: usize = 10;

/// Densities between the ends of `line`, spread half evenly and half by decades.
pub(super) fn grid(line: &LineSurvey, medium: Medium) -> Vec<f64> {
    let full = medium.density(f64::INFINITY);
    let densities: Vec<f64> = line.path.iter().map(|pair| pair.density.min(full - f64::EPSILON)).collect();
    let along = |density: f64| medium.place(density);
    let (first, last) = (densities[0], densities[densities.len() - 1]);
    let through = |n: f64| {
        ((n - first) / (last - first) + (along(n) - along(first)) / (along(last) - along(first))) / 2.0
    };
    let points: Vec<(f64, f64)> = densities.iter().map(|&n| (through(n), along(n))).collect();
    // Three digits read well, and keep the tasks' names when the theory's last bits change.
    let rounded = |x: f64| significant(x, 3);
    let place = |index: usize| {
        let density = medium.density(interpolate(&points, (index as f64 + 0.5) / STATES as f64));
        if density < 0.99 * full { rounded(density) } else { 1.0 - rounded(1.0 - density) }
    };
    (0..STATES).map(place).filter(|&n| (n - first) * (last - n) > 0.0).collect()
}

/// Why `density` is not reached, if it lies past the end of `line`.
pub(super) fn beyond_end(line: &LineSurvey, branch: Branch, density: f64) -> Option<Unsolved> {
    let is_beyond = (density - line.path.last()?.density) * branch.inward() > 0.0;
    is_beyond.then(|| match &line.end {
        LineEnd::ThirdPhase { density, phase } => {
            Unsolved::ThirdPhase { density: *density, mean_sigma: phase.mean_sigma() }
        }
        LineEnd::Merges => Unsolved::MergesAtCriticalPoint,
        LineEnd::FarEnd | LineEnd::Arrived => Unsolved::OutsideCoexistence,
    })
}
