//! Timing the lattice gas's sweep kernels.

use std::time::{Duration, Instant};

use cloudpoint_core::{
    Activities, MAX_MATRIX_SPECIES, Species,
    math::{linear_grid, ln},
};
use cloudpoint_sampling::{Bias, ExpectedPhase, Kernel, PhaseSampler, PhaseSampling, Window};
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{
    kernel::{LANES, ReplicaBatch, Rules, SIDES, StoredLattices, update_plane},
    many_phases::{Attractions, MatrixPhase, updates_per_sweep},
    single_phase::LatticePhases,
};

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

/// Nanoseconds per attempted update of a phase that is simulated alone. An update offers one state to one site.
///
/// ```
/// let times = cloudpoint::benchmark::nanoseconds_with_matrix(4, 3, std::time::Duration::ZERO);
/// assert!(times.sweeps > 0.0);
/// ```
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct PhaseTimes {
    /// For the heat bath alone.
    pub sweeps: f64,
    /// In production.
    pub with_measurements: f64,
}

/// A liquid of 1 to 64 species in equal shares, with σᵢσⱼ as a matrix. Each time is measured for about `duration`.
pub fn nanoseconds_with_matrix(size: usize, species: usize, duration: Duration) -> PhaseTimes {
    time_phase(size, species, duration, |side, species, activities| {
        let liquid = [vec![0.0], species.fractions().to_vec()].concat();
        let phase = ExpectedPhase {
            densities: liquid[1..].to_vec(),
            layout: liquid.repeat(2),
            softness: 0.0,
            is_chessboard: false,
        };
        Box::new(MatrixPhase::new(
            side,
            &Attractions::Product.couplings(species, TEMPERATURE),
            activities,
            &[phase],
            0,
        ))
    })
}

/// The same liquid with the heat bath that knows σᵢσⱼ to be a product.
pub fn nanoseconds_with_product(size: usize, species: usize, duration: Duration) -> PhaseTimes {
    time_phase(size, species, duration, |side, species, activities| {
        LatticePhases { side }.sampler(species, activities, 1.0)
    })
}

fn time_phase(
    size: usize,
    species: usize,
    duration: Duration,
    sampler: fn(usize, &Species, &Activities) -> Box<dyn PhaseSampler>,
) -> PhaseTimes {
    let (side, count) = (size.clamp(*SIDES.start(), *SIDES.end()), species.clamp(1, MAX_MATRIX_SPECIES));
    let species =
        Species::new((0..count).map(|index| (0.8 + 0.4 * (index as f64 + 0.5) / count as f64, 1.0)));
    let ln_activity = |sigma: &f64| (3.5 - 6.0 * sigma) / TEMPERATURE - ln(count as f64);
    let sampler = sampler(
        side,
        &species,
        &Activities::new(&Vec::from_iter(species.sigma().iter().map(ln_activity)), TEMPERATURE),
    );
    let (mut sites, mut rng) = (sampler.start(), Xoshiro256PlusPlus::seed_from_u64(0));
    let mut time = |mut sums: Option<Vec<f64>>| {
        let (began, mut sweeps) = (Instant::now(), 0);
        while sweeps == 0 || began.elapsed() < duration {
            std::hint::black_box(sampler.sweep(&mut sites, &mut rng, sums.as_mut()));
            sweeps += 1;
        }
        began.elapsed().as_secs_f64() * 1e9 / (sweeps * updates_per_sweep(side, count, 0.0)) as f64
    };
    PhaseTimes { sweeps: time(None), with_measurements: time(Some(Vec::new())) }
}
