//! Timing the lattice gas's sweep kernels.

use std::time::{Duration, Instant};

use cloudpoint_core::math::{linear_grid, ln};
use cloudpoint_sampling::{Bias, Kernel, Window};
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::kernel::{LANES, ReplicaBatch, Rules, SIDES, StoredLattices, update_plane};

const TEMPERATURE: f64 = 1.171;

/// Nanoseconds per attempted update on one thread, measured for about `duration`.
///
/// The load is that of a real run: six species near coexistence, a bias, and replicas in
/// windows from gas to liquid. `size` is brought within 3 to 96.
pub fn nanoseconds_per_update(kernel: Kernel, size: usize, duration: Duration) -> f64 {
    nanoseconds_with_species(kernel, size, 6, duration)
}

/// The same with 2 to 255 species.
pub fn nanoseconds_with_species(kernel: Kernel, size: usize, species: usize, duration: Duration) -> f64 {
    let (size, species) = (size.clamp(*SIDES.start(), *SIDES.end()), species.clamp(2, 255));
    let (volume, spacing) = (size * size * size, 5 * size / 2);
    let segments = volume / spacing + 1;
    let window = |lane: usize| Window {
        first: segments * (lane + 3) / (LANES + 7),
        end: segments * (lane + 5) / (LANES + 7) + 1,
    };
    let bias = Bias {
        shares: Vec::new(),
        spacing,
        slopes: linear_grid(0.02, -0.02, segments + 1),
        windows: (0..LANES).map(window).collect(),
    };
    let sigma = linear_grid(0.8, 1.2, species);
    let ln_activities: Vec<f64> =
        sigma.iter().map(|sigma| -3.0 * sigma / TEMPERATURE - ln(species as f64)).collect();
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(0);
    let rules = Rules::new(size, &sigma, &ln_activities, TEMPERATURE, &bias, &mut rng);
    let mut batch = ReplicaBatch::new(&StoredLattices::default(), &rules);
    let mut sweep = |kernel: Kernel| {
        for z in 0..size {
            std::hint::black_box(update_plane(&mut batch, kernel, &rules, z, &mut rng));
        }
    };
    (0..30).for_each(|_| sweep(Kernel::Simd));
    let (began, mut sweeps) = (Instant::now(), 0);
    while sweeps == 0 || began.elapsed() < duration {
        sweep(kernel);
        sweeps += 1;
    }
    began.elapsed().as_secs_f64() * 1e9 / (sweeps * volume * LANES) as f64
}
