//! One configuration of each phase.

use std::fmt::Write;

use crate::{Phase, Size, Sphere, TwoPhases, math::Ranked, reweighting::free_volume::free_share};

/// The particles of one phase at one moment: of the stored configurations, that whose N is nearest
/// the phase's mean.
///
/// ```
/// use cloudpoint::{Phase, Snapshot, Sphere};
///
/// let sphere = Sphere { position: [1.0, 2.0, 3.0], sigma: 1.2 };
/// let text = Snapshot { phase: Phase::Gas, side: 8.0, spheres: vec![sphere] }.to_xyz();
/// assert!(text.starts_with("1\nLattice=\"8 0 0 0 8 0 0 0 8\"") && text.ends_with(" 0.60000000\n"));
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Snapshot {
    /// Which phase it shows.
    pub phase: Phase,
    /// L.
    pub side: f64,
    /// Its particles.
    pub spheres: Vec<Sphere>,
}

/// That of the keys in the comment line.
pub(super) const XYZ_VERSION: u32 = 1;

impl Snapshot {
    /// The gas and then the liquid, as far as their `configurations` hold any on their side of any threshold.
    pub(super) fn of_phases(
        configurations: [&[Vec<Sphere>]; 2],
        solution: &TwoPhases,
        size: Option<Size>,
        mean_count: impl Fn(Phase) -> f64,
    ) -> Vec<Self> {
        let of_phase = |phase: Phase| {
            let distance = |spheres: &Vec<Sphere>| (spheres.len() as f64 - mean_count(phase)).abs();
            let belongs = |spheres: &&Vec<Sphere>| {
                let is_above = spheres.len() as f64 > solution.threshold;
                !spheres.is_empty() && (solution.threshold.is_nan() || is_above == (phase == Phase::Liquid))
            };
            let nearest = configurations[phase.index()]
                .iter()
                .filter(belongs)
                .min_by(|a, b| distance(a).nan_last(&distance(b)))?;
            Some(Self { phase, side: size?.side(), spheres: nearest.clone() })
        };
        [Phase::Gas, Phase::Liquid].into_iter().filter_map(of_phase).collect()
    }

    /// The share of the box that is open to the centres of polymers of this diameter.
    pub fn free_volume(&self, polymer_size: f64) -> f64 {
        free_share(&self.spheres, self.side, polymer_size.clamp(0.0, 2.0 * self.side))
    }

    /// As extended XYZ with radii, which OVITO and ASE open. Every particle has the dummy element X.
    pub fn to_xyz(&self) -> String {
        let (count, side, phase) = (self.spheres.len(), self.side, <&str>::from(self.phase));
        let mut text = format!(
            "{count}\nLattice=\"{side} 0 0 0 {side} 0 0 0 {side}\" Properties=species:S:1:pos:R:3:radius:R:1 \
             pbc=\"T T T\" phase={phase} format_version={XYZ_VERSION}\n"
        );
        for sphere in &self.spheres {
            let [x, y, z] = sphere.position;
            let _ = writeln!(text, "X {x:.8} {y:.8} {z:.8} {:.8}", sphere.radius());
        }
        text
    }
}
