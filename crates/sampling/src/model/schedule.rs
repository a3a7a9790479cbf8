//! How long a model must run, and what that costs.

use cloudpoint_core::{Basis, Precision, Trace, math::decade};

/// The pace of a model's runs, in its own sweeps.
///
/// ```
/// use cloudpoint::model::Schedule;
///
/// let schedule = Schedule::new(8, 4000).with_burn_in(200).with_snapshot_interval(4);
/// assert_eq!(schedule.replicas(), 8);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Schedule {
    replicas: usize,
    #[doc(hidden)]
    pub updates_per_sweep: u64,
    #[doc(hidden)]
    pub burn_in: u64,
    pub(crate) snapshot_interval: u64,
    pub(crate) tuning_effort: u64,
    pub(crate) line_effort: u64,
    /// Whether snapshots hold test particles of the basis's traces.
    #[doc(hidden)]
    pub has_test_particles: bool,
}

impl Schedule {
    /// `replicas` advance together, each in a window of its own, with `updates_per_sweep`
    /// attempts between them. Unless changed, 100 sweeps are discarded, and each later one is measured.
    pub fn new(replicas: usize, updates_per_sweep: u64) -> Self {
        Self {
            replicas: replicas.max(1),
            updates_per_sweep: updates_per_sweep.max(1),
            burn_in: 100,
            snapshot_interval: 1,
            tuning_effort: 1,
            line_effort: 2,
            has_test_particles: false,
        }
    }

    /// Sweeps discarded at the start of a block: enough to forget a nearby state.
    #[must_use]
    pub fn with_burn_in(self, sweeps: u64) -> Self {
        Self { burn_in: sweeps, ..self }
    }

    /// Sweeps between two calls of [`Replicas::measure`](crate::Replicas::measure).
    #[must_use]
    pub fn with_snapshot_interval(self, sweeps: u64) -> Self {
        Self { snapshot_interval: sweeps.max(1), ..self }
    }

    /// The lengths of pilot runs in tuning and along the dilution line, as multiples of the
    /// shortest useful one, in place of 1 and 2. Raise them where runs are cheap.
    #[must_use]
    pub fn with_pilot_efforts(self, tuning: u64, line: u64) -> Self {
        Self { tuning_effort: tuning.max(1), line_effort: line.max(1), ..self }
    }

    /// The species whose snapshots hold test particles.
    pub(crate) fn traces(&self, basis: &Basis) -> Vec<Trace> {
        if self.has_test_particles { basis.traces() } else { Vec::new() }
    }

    /// The number of replicas, and of windows.
    pub fn replicas(&self) -> usize {
        self.replicas
    }
}

/// Rough costs, for `check`, `status` and the progress bar. They never affect a result.
///
/// ```
/// use cloudpoint::model::Cost;
///
/// let cost = Cost { cloud_point: 70.0, ..Cost::default() };
/// let updates_for_an_error_of_1e_4 = cost.cloud_point / 1e-8;
/// assert!(updates_for_an_error_of_1e_4 > 1e9);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cost {
    /// Sweeps in a block of the shortest useful run.
    pub shortest_run: f64,
    /// Updates × error² for the cloud density.
    pub cloud_point: f64,
    /// Updates × error² for the critical temperature.
    pub critical_point: f64,
    /// States that cover the dilution line.
    pub states_on_line: f64,
}

/// Knows no costs, so that estimates are those of the shortest run until the first errors are in.
impl Default for Cost {
    fn default() -> Self {
        Self { shortest_run: 1000.0, cloud_point: 0.0, critical_point: 0.0, states_on_line: 10.0 }
    }
}

/// The errors that a model's results are sampled to, and the most that is spent, unless the user
/// says otherwise.
///
/// ```
/// use cloudpoint::{LatticeGas, model::{Defaults, Model}};
///
/// assert_eq!(LatticeGas::DEFAULTS, Defaults::LATTICE);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Defaults {
    #[doc(hidden)]
    pub cloud_error: Precision,
    /// Of each size's critical temperature: below the error of the extrapolation.
    #[doc(hidden)]
    pub critical_error: f64,
    /// In attempted updates for one point.
    #[doc(hidden)]
    pub budget: f64,
    /// The same two for a whole diagram, which has dozens of points.
    #[doc(hidden)]
    pub diagram_error: Precision,
    #[doc(hidden)]
    pub diagram_budget: f64,
}

impl Defaults {
    /// The error of a critical temperature near `guess`. A fluid's energies may be in any unit.
    #[doc(hidden)]
    pub fn critical_error_near(&self, guess: f64) -> f64 {
        self.critical_error
            * if matches!(self.cloud_error, Precision::Relative(_)) { decade(guess) } else { 1.0 }
    }

    /// That of a cloud temperature.
    #[doc(hidden)]
    pub fn temperature_error(&self) -> Precision {
        Precision::Relative(self.critical_error)
    }

    /// 3e-4 in the cloud density, 1.5e-4 in T_c, and 5e11 updates: a quarter of an hour of one core.
    pub const LATTICE: Self = Self {
        cloud_error: Precision::Absolute(3e-4),
        critical_error: 1.5e-4,
        budget: 5e11,
        diagram_error: Precision::Absolute(3e-4),
        diagram_budget: 6e10,
    };
    /// 0.3 % of the cloud density, 1e-3 in T_c, and 3e10 trials: three quarters of an hour of one core.
    pub const FLUID: Self = Self {
        cloud_error: Precision::Relative(3e-3),
        critical_error: 1e-3,
        budget: 3e10,
        diagram_error: Precision::Relative(1e-2),
        diagram_budget: 4e9,
    };
}
