//! A cloud point with its shadow, its diagnostics and its verdict.

use std::{fmt, sync::Arc};

use super::resampled_cloud::Cloud;
use crate::{
    Audience, Branch, ChainSnapshot, Coexistence, Daughter, Diagnosis, Effort, Estimate, Jackknife,
    MasterCurve, Method, Phase, Size, Snapshot, Sphere, Status, TwoPhases, Warning,
};

/// Where the parent begins to separate, at one temperature and size.
///
/// ```
/// use cloudpoint::{Branch, LatticeGas, Parent, Simulation, Status};
///
/// let parent = Parent::schulz(50.0, 0.5..=1.4)?;
/// let samples = Simulation::new(LatticeGas::with_side(6)?, &parent, 1.0).target_error(1e-3).run()?;
/// let point = samples.cloud_point(Branch::Gas)?;
/// assert!(point.status == Status::Ok && point.density.error.is_some_and(|error| error < 1e-3));
/// println!("{point}");
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct CloudPoint {
    /// How it was found.
    pub method: Method,
    /// Which end of the two-phase region it is. For a cloud temperature: whether the parent is the lighter phase or the denser.
    pub branch: Branch,
    /// T. For a [cloud temperature](crate::Samples::cloud_temperature) it has the error, and the density has none.
    pub temperature: Estimate,
    /// `None` for imported data.
    pub size: Option<Size>,
    /// The parent's density; for method A, at the peak of its curve.
    pub density: Estimate,
    /// The new phase.
    pub shadow: Daughter,
    /// For method B: in a fluid, on separate phases, or on imported data that include the empty box.
    pub pressure: Option<Estimate>,
    /// Whether the numbers can be taken as they stand.
    pub status: Status,
    /// What to be wary of, even when the status is `Ok`.
    pub warnings: Vec<Warning>,
    /// Of method B's p(n), from which method A borrows its n*.
    pub diagnostics: Diagnostics,
    /// How the sampling went.
    pub effort: Effort,
    /// The two phases, with their p(n) and size distributions.
    pub state: Coexistence,
    /// The density with each block left out, for fits of your own.
    pub density_replicas: Jackknife<f64>,
    /// For a fluid: one configuration of the gas, and one of the liquid.
    pub snapshots: Arc<[Snapshot]>,
    /// The same for lattice chains.
    pub chain_snapshots: Arc<[ChainSnapshot]>,
    /// Method B's solution, in either case.
    pub(crate) cloud: Arc<Cloud>,
    /// Method A's fit.
    pub(crate) curve: Option<Jackknife<MasterCurve>>,
}

/// How well p(n) separates the phases at a cloud point. Separate phases have no p(n), and give NaN.
///
/// ```
/// # let parent = cloudpoint::Parent::discrete(&[0.9, 1.1], &[0.5, 0.5])?;
/// # let simulation = cloudpoint::Simulation::new(cloudpoint::LatticeGas::with_side(5)?, &parent, 1.0);
/// # let samples = simulation.target_error(2e-3).run()?;
/// let point = samples.cloud_point(cloudpoint::Branch::Gas)?;
/// let n_star = point.diagnostics.threshold.value;
/// assert!(point.density.value < n_star && n_star < point.shadow.density.value);
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Diagnostics {
    /// n*.
    pub threshold: Estimate,
    /// The change of the cloud density, or of a cloud temperature, when n* moves by a tenth of the distance between the peaks.
    pub threshold_sensitivity: Option<f64>,
    /// ln p(peak) − ln p(minimum), with the peaks made level.
    pub valley_depth: Estimate,
    /// Kish's number for the less well sampled phase. It ignores correlation in time.
    pub effective_samples: f64,
}

impl CloudPoint {
    pub(crate) fn by_method_b(cloud: Cloud, branch: Branch, effort: Effort) -> Self {
        let (state, solution) = (cloud.state.clone(), cloud.solution());
        let composition = &state.solved.origin.composition;
        let (temperature, density) = match solution.is_at_given_density() {
            true => (cloud.estimate(&TwoPhases::unknown), state.parent_density),
            false => (state.temperature, cloud.estimate(&TwoPhases::unknown)),
        };
        Self {
            method: Method::B,
            branch,
            temperature,
            size: state.size,
            density,
            shadow: Daughter::new(cloud.parent.other(), composition, |quantity| cloud.estimate(quantity)),
            pressure: cloud.estimate(&|solution| solution.pressure().unwrap_or(f64::NAN)).finite(),
            status: cloud.status(&effort),
            warnings: cloud.warnings(&effort),
            diagnostics: Diagnostics {
                threshold: cloud.estimate(&|solution| solution.threshold_density()),
                threshold_sensitivity: cloud.threshold_sensitivity(),
                valley_depth: state.valley_depth,
                effective_samples: solution
                    .gas
                    .effective_samples
                    .min(solution.liquid.effective_samples)
                    .round(),
            },
            effort,
            density_replicas: cloud.replicas(&|solution| solution.density),
            state,
            snapshots: Arc::default(),
            chain_snapshots: Arc::default(),
            cloud: Arc::new(cloud),
            curve: None,
        }
    }

    /// Whether the density was given, and the temperature found.
    pub fn is_cloud_temperature(&self) -> bool {
        self.cloud.solution().is_at_given_density()
    }

    /// T with each block left out. It varies only for a cloud temperature.
    pub fn temperature_replicas(&self) -> Jackknife<f64> {
        self.cloud.replicas(&|solution| solution.activities.temperature())
    }

    /// The density or the temperature, whichever was found, with the error of its sampling alone.
    #[doc(hidden)]
    pub fn unknown(&self) -> Estimate {
        if self.is_cloud_temperature() { self.state.temperature } else { self.density }
    }

    /// The phase that has the parent's composition, and fills the volume.
    pub fn parent(&self) -> Daughter {
        if self.method == Method::A {
            return if self.cloud.parent == Phase::Gas { self.state.gas } else { self.state.liquid };
        }
        Daughter::new(self.cloud.parent, &self.state.solved.origin.composition, |quantity| {
            self.cloud.estimate(quantity)
        })
    }

    /// The parent's (π/6) n ⟨σ³⟩ for a fluid of spheres, and its n ⟨σ⟩ for chains.
    pub fn volume_fraction(&self) -> Option<Estimate> {
        self.packed(self.density)
    }

    /// That of the parent at this `density`.
    pub(crate) fn packed(&self, density: Estimate) -> Option<Estimate> {
        Some(density.scaled(self.state.solved.origin.composition.particle_volume()?))
    }

    /// With those of the `configurations` that show its phases best.
    pub(crate) fn pictured(self, configurations: [&[Vec<Sphere>]; 2]) -> Self {
        let (solution, composition) = (self.cloud.solution(), &self.state.solved.origin.composition);
        let mean_count = |phase| match composition.are_chains {
            true => composition.volume_fraction(solution, phase) * solution.volume,
            false => solution.phase(phase).total_count(),
        };
        let snapshots = Snapshot::of_phases(configurations, solution, self.size, mean_count);
        match composition.are_chains {
            true => {
                Self { chain_snapshots: snapshots.iter().map(ChainSnapshot::of_monomers).collect(), ..self }
            }
            false => Self { snapshots: snapshots.into(), ..self },
        }
    }
}

/// The densities, the shadow's mean σ and the status on one line; then a line for each warning.
impl fmt::Display for CloudPoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.is_cloud_temperature() {
            true => write!(f, "cloud temperature {}, shadow {}", self.temperature, self.shadow.density)?,
            false => write!(f, "cloud {}, shadow {}", self.density, self.shadow.density)?,
        }
        if let Some(sigma) = self.shadow.mean_sigma {
            write!(f, " with mean σ {sigma}")?;
        }
        write!(f, ": {}", self.status)?;
        let warnings = Diagnosis::of_warnings(self.status, &self.warnings).sentences(&Audience::Library);
        warnings.iter().try_for_each(|warning| write!(f, "\nwarning: {warning}"))
    }
}
