//! Timing a fluid's trial moves.

use std::time::{Duration, Instant};

use cloudpoint_core::{Activities, BadArgument, Basis, Species, require_within};
use cloudpoint_sampling::{Bias, Generator, Kernel, Replicas, Setting};
use rand::SeedableRng;

use super::{
    moves::{FluidReplicas, StoredBoxes, trials_of},
    pace::Mix,
    theory::critical_temperature,
};
use crate::{LennardJones, PairPotential};

/// The density at which a trial costs about the mean of a run's.
const TYPICAL_DENSITY: f64 = 0.45;
/// A box too large to fill in a moment is timed at this side; with cells the cost hardly grows beyond it.
const LARGEST_SIDE: f64 = 16.0;

/// Unbiased grand-canonical Monte Carlo of particles with σ = 1.
struct Workload {
    side: f64,
    temperature: f64,
    ln_activity: f64,
    /// No insertion goes beyond it.
    most_particles: usize,
    mix: Mix,
    /// Along the side, in place of as many as suit the box.
    cells: Option<usize>,
}

impl Workload {
    /// Seconds per trial and the mean N, over about `duration`, after so many sweeps.
    fn time(
        &self,
        potential: &impl PairPotential,
        kernel: Kernel,
        sweeps: usize,
        duration: Duration,
    ) -> (f64, f64) {
        let basis = Basis::with_nodes(Species::new([(1.0, 1.0)]), 1);
        let activities = Activities::new(&[self.ln_activity], self.temperature);
        let bias = Bias::unconfined(1, vec![0.0; self.most_particles], 1);
        let replicas = |kernel: Kernel, start: StoredBoxes| {
            let mut setting = Setting::new(&basis, &activities, &bias);
            setting.kernel = kernel;
            let mut replicas = FluidReplicas::new(potential, self.side, setting, start, self.cells);
            replicas.mix = self.mix;
            replicas
        };
        let (mut rng, mut filling) =
            (Generator::seed_from_u64(0), replicas(Kernel::Simd, StoredBoxes::default()));
        (0..sweeps).for_each(|_| filling.sweep(&mut rng, |_, _| {}));

        let (mut timed, began) = (replicas(kernel, filling.configuration()), Instant::now());
        let (mut exchanges, mut counts) = (0.0, 0.0);
        while exchanges == 0.0 || began.elapsed() < duration {
            timed.sweep(&mut rng, |_, visit| {
                let (count, trials) = trials_of(visit);
                (exchanges, counts) = (exchanges + trials, counts + trials * count as f64)
            });
        }
        let trials = exchanges * f64::from(self.mix.trials()) / f64::from(self.mix.exchanges);
        (began.elapsed().as_secs_f64() / trials, counts / exchanges)
    }
}

/// What a run's trials take on average, judged by a fluid at its critical temperature.
pub(super) fn seconds_per_trial(
    potential: &impl PairPotential,
    side: f64,
    kernel: Kernel,
    duration: Duration,
) -> Option<f64> {
    let side = side.min(LARGEST_SIDE).max(2.0 * potential.range(1.0));
    let temperature =
        critical_temperature(potential, &Species::new([(1.0, 1.0)])).filter(|_| side <= LARGEST_SIDE)?;
    let most_particles = (TYPICAL_DENSITY * side * side * side) as usize + 1;
    let workload =
        Workload { side, temperature, ln_activity: -2.0, most_particles, mix: Mix::ONE_SPECIES, cells: None };
    Some(workload.time(potential, kernel, 30, duration).0)
}

/// Microseconds per trial on one thread, and the mean density, measured for about `duration`.
///
/// The state is a Lennard-Jones liquid, cut at 3, at T = 1.2 and μ = −3.1. Half of the trials are
/// displacements, and half insertions or deletions. `side` runs from 6 to 36. `cells` are counted
/// along it, and are chosen as in a run unless they are given.
pub fn microseconds_per_trial(
    kernel: Kernel,
    side: f64,
    cells: Option<usize>,
    duration: Duration,
) -> Result<(f64, f64), BadArgument> {
    require_within("side", side, 6.0..=36.0)?;
    require_within("cells", cells.unwrap_or(1) as f64, 1.0..=32.0)?;
    let (volume, mix) = (side * side * side, Mix { exchanges: 8, displacements: 8, resizings: 0 });
    let workload = Workload {
        side,
        temperature: 1.2,
        ln_activity: -3.1 / 1.2,
        most_particles: volume as usize,
        mix,
        cells,
    };
    let (seconds, count) = workload.time(&LennardJones::cut_at(3.0)?, kernel, 500, duration);
    Ok((1e6 * seconds, count / volume))
}
