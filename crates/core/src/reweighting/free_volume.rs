//! The share α of a phase's volume that is open to the centres of ideal polymers. Their concentration
//! in that phase is α times the reservoir's.

use std::f64::consts::PI;

use rayon::prelude::*;

use crate::{
    Moments, Sphere,
    math::{add_scaled, dot, exp, solve_linear, square},
};

/// Test points along each side of the box: one for each bit of a row.
const GRID: usize = u64::BITS as usize;
/// Configurations count for a phase within at least so many particles of its mean N.
const LEAST_SPREAD: f64 = 3.0;
/// With fewer of them, a fit of three terms says too little.
const FEWEST_CONFIGURATIONS: f64 = 6.0;
/// Keeps the slopes at zero in a gas whose particles never meet.
const RIDGE: f64 = 1e-8;

fn sphere_volume(diameter: f64) -> f64 {
    PI / 6.0 * diameter * diameter * diameter
}

/// The test points along one axis that lie within `reach` of `centre`, counted on beyond the box.
fn points_within(centre: f64, reach: f64) -> std::ops::RangeInclusive<i64> {
    (centre - reach).ceil() as i64..=(centre + reach).floor() as i64
}

/// α of one configuration in a periodic cube, from a grid of test points.
pub(crate) fn free_share(spheres: &[Sphere], side: f64, polymer_size: f64) -> f64 {
    let (mut covered, per_length) = (vec![0_u64; GRID * GRID], GRID as f64 / side);
    let wrapped = |index: i64| index.rem_euclid(GRID as i64) as usize;
    for sphere in spheres {
        let [x, y, z] = sphere.position.map(|coordinate| coordinate * per_length);
        let radius = (sphere.sigma + polymer_size) / 2.0 * per_length;
        for i in points_within(x, radius) {
            let disc = (square(radius) - square(i as f64 - x)).max(0.0);
            for j in points_within(y, disc.sqrt()) {
                let chord = points_within(z, (disc - square(j as f64 - y)).max(0.0).sqrt());
                let length = (chord.end() + 1 - chord.start()).clamp(0, GRID as i64) as u32;
                let row = u64::MAX.checked_shr(u64::BITS - length).unwrap_or(0);
                covered[wrapped(i) * GRID + wrapped(j)] |= row.rotate_left(wrapped(*chord.start()) as u32);
            }
        }
    }
    covered.iter().map(|row| f64::from(row.count_zeros())).sum::<f64>() / (GRID * GRID * GRID) as f64
}

/// The volume that the depletion layers share, pair by pair.
fn overlap(spheres: &[Sphere], side: f64, polymer_size: f64) -> f64 {
    let of_pair = |a: &Sphere, b: &Sphere| {
        let along = |axis: usize| {
            let gap = (a.position[axis] - b.position[axis]).abs();
            square(gap.min(side - gap))
        };
        let distance = (along(0) + along(1) + along(2)).sqrt();
        let (reach, mismatch) = (a.sigma.midpoint(b.sigma) + polymer_size, (a.sigma - b.sigma) / 2.0);
        PI / 12.0
            * square((reach - distance).max(0.0))
            * (distance + 2.0 * reach - 3.0 * square(mismatch) / distance)
    };
    spheres.iter().enumerate().flat_map(|(i, a)| spheres[..i].iter().map(move |b| of_pair(a, b))).sum()
}

/// One configuration. Its volumes are shares of the box.
#[derive(Clone, Copy)]
struct Probe {
    count: f64,
    /// The sum of the spheres with their depletion layers.
    excluded: f64,
    overlap: f64,
    free: f64,
}

/// α of the configurations that each block ended with.
///
/// They were sampled under a bias, and near the solution only. But the ensemble knows the mean excluded volume and the
/// mean overlap, which is its energy, so those serve as control variates.
#[derive(Clone)]
pub struct FreeVolume {
    polymer_size: f64,
    volume: f64,
    /// What one particle of each node excludes.
    excluded: Vec<f64>,
    blocks: Vec<Vec<Probe>>,
}

impl FreeVolume {
    /// Of each block's configurations, in an ensemble whose nodes have these `sigma`.
    pub fn measure(blocks: &[Vec<&[Sphere]>], side: f64, polymer_size: f64, sigma: &[f64]) -> Self {
        let (volume, excluded) = (side * side * side, |sigma: f64| sphere_volume(sigma + polymer_size));
        let probe = |spheres: &&[Sphere]| Probe {
            count: spheres.len() as f64,
            excluded: spheres.iter().map(|sphere| excluded(sphere.sigma)).sum::<f64>() / volume,
            overlap: overlap(spheres, side, polymer_size) / volume,
            free: free_share(spheres, side, polymer_size),
        };
        Self {
            polymer_size,
            volume,
            excluded: sigma.iter().map(|&sigma| excluded(sigma)).collect(),
            blocks: blocks.par_iter().map(|block| block.iter().map(probe).collect()).collect(),
        }
    }

    pub(crate) fn without(&self, block: usize) -> Self {
        let mut rest = self.clone();
        rest.blocks.get_mut(block).into_iter().for_each(Vec::clear);
        rest
    }

    /// NaN if too few configurations are like the phase.
    pub(crate) fn of(&self, phase: &Moments) -> f64 {
        let nodes = self.excluded.len();
        let variance: f64 = (0..nodes * nodes).map(|at| phase.covariance_of(at / nodes, at % nodes)).sum();
        let excluded = dot(&self.excluded, phase.counts()) / self.volume;
        let overlap = -phase.mean[nodes] * sphere_volume(self.polymer_size) / self.volume;
        let (mut normal, mut moments, mut squared_weights) = ([[0.0; 3]; 3], [0.0; 3], 0.0);
        for probe in self.blocks.iter().flatten() {
            let weight =
                exp(-square(probe.count - phase.total_count()) / variance.max(square(LEAST_SPREAD)) / 2.0);
            let terms = [1.0, probe.excluded - excluded, probe.overlap - overlap];
            normal.iter_mut().zip(terms).for_each(|(row, term)| add_scaled(row, weight * term, &terms));
            // What is left is the space that three or more layers share.
            add_scaled(&mut moments, weight * (probe.free - (1.0 - probe.excluded + probe.overlap)), &terms);
            squared_weights += square(weight);
        }
        let is_supported =
            normal[0][0] > 1.0 && square(normal[0][0]) >= FEWEST_CONFIGURATIONS * squared_weights;
        let fit = solve_linear(|i, j| normal[i][j] + if i == j && i > 0 { RIDGE } else { 0.0 }, &moments);
        fit.filter(|_| is_supported).map_or(f64::NAN, |fit| 1.0 - excluded + overlap + fit[0])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_touching_pair_across_the_boundary_leaves_what_geometry_says() {
        // Layers of radius 1 at a distance of 1 share 5π/12.
        let pair = |step: u32| {
            let [x, y, z] = [2.0, 3.0, 5.0_f64].map(|prime| (f64::from(step) * prime.sqrt()).fract());
            [x, x + 3.0].map(|x| Sphere { position: [x, y, z], sigma: 1.0 })
        };
        assert!((overlap(&pair(1), 4.0, 1.0) - 5.0 * PI / 12.0).abs() < 1e-12);
        // The grid is right only on average over positions.
        let covered =
            (0..400).map(|step| 64.0 * (1.0 - free_share(&pair(step), 4.0, 1.0))).sum::<f64>() / 400.0;
        assert!((covered - (8.0 / 3.0 - 5.0 / 12.0) * PI).abs() < 2e-3, "{covered}");
    }

    #[test]
    fn a_phase_that_no_configuration_is_like_has_none() {
        let empty = FreeVolume::measure(&vec![vec![&[][..]]; 32], 8.0, 0.5, &[1.0]);
        let of = |count: f64| {
            let (mean, covariance) = (vec![count, 0.0], vec![count, 0.0, 0.0, 0.0]);
            empty.of(&Moments { ln_weight: 0.0, mean, covariance, effective_samples: 1e3, rim_share: 0.0 })
        };
        assert!((of(0.1) - (1.0 - 0.1 * sphere_volume(1.5) / 512.0)).abs() < 1e-12);
        assert!(of(200.0).is_nan());
    }
}
