//! The library's way to sample: one model, one parent, and no files.

mod any_model;
mod family;
mod memory;

pub use self::{any_model::AnyModel, family::ModelFamily, memory::SampleMemory};

use std::{
    fmt,
    path::{Path, PathBuf},
    sync::{Arc, atomic::AtomicBool},
    time::Duration,
};

use cloudpoint_core::{
    Audience, Branch, Method, Parent, PhaseDiagram, Precision, Request, Result, Route, Samples, Unsolved,
    require,
};
use cloudpoint_models::Coupling;
use cloudpoint_sampling::{Kernel, Scheme};

use crate::{
    executor::{Control, Options, Progress},
    plan::{AnyStudy, Choice, Coverage, LineChoice, Plan, Settings, sample_until_done},
    store::{SampleFolder, Store},
};

/// A simulation that tunes itself, and samples until its target error is met.
///
/// It is what the command runs for each temperature and size, and gives the same bits.
///
/// ```
/// use cloudpoint::{Branch, LatticeGas, Parent, Simulation};
///
/// let parent = Parent::schulz(50.0, 0.5..=1.4)?;
/// let simulation = Simulation::new(LatticeGas::with_side(6)?, &parent, 1.0);
/// let samples = simulation.branches(&[Branch::Gas, Branch::Liquid]).seed(7).target_error(1e-3).run()?;
/// let (dilute, dense) = (samples.cloud_point(Branch::Gas)?, samples.cloud_point(Branch::Liquid)?);
/// assert!(dilute.density.value < dense.density.value);
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Simulation<M = AnyModel> {
    model: M,
    settings: Settings,
    /// `None` for the model's default.
    error: Option<Precision>,
    options: Options,
    folder: Option<PathBuf>,
    memory: Option<SampleMemory>,
}

impl<M: Clone + Into<AnyModel>> Simulation<M> {
    /// For the cloud point on the gas branch, to the model's [default](crate::model::Defaults) error, with seed 1.
    pub fn new(model: M, parent: &Parent, temperature: f64) -> Self {
        let mut simulation = Self::critical(model, parent);
        simulation.settings.temperatures.push(temperature);
        simulation
    }

    /// For the temperature at which a parent of this `density` begins to separate, on whichever branch. The target error
    /// is that of the temperature: by default 0.015 % on the lattice, and 0.1 % in a fluid.
    ///
    /// ```
    /// use cloudpoint::{LatticeGas, Parent, Simulation};
    ///
    /// let parent = Parent::schulz(50.0, 0.5..=1.4)?;
    /// let samples = Simulation::cloud_temperature(LatticeGas::with_side(6)?, &parent, 0.05).target_error(1e-3).run()?;
    /// let point = samples.cloud_temperature()?;
    /// assert!(point.temperature.error < Some(1e-3) && point.shadow.density.value > 0.9);
    /// # Ok::<(), cloudpoint::Error>(())
    /// ```
    pub fn cloud_temperature(model: M, parent: &Parent, density: f64) -> Self {
        let mut simulation = Self::critical(model, parent);
        simulation.settings.samples.push(density);
        simulation
    }

    /// For the phases of one sample, however many, and nothing else. The target error is that of each
    /// phase's share of the volume, and of its densities. [`LatticeMixture`](crate::LatticeMixture) has an example.
    pub fn flash(model: M, parent: &Parent, temperature: f64, density: f64) -> Self {
        let mut simulation = Self::new(model, parent, temperature);
        (simulation.settings.parent_densities, simulation.settings.line) =
            (vec![density], LineChoice::Skipped);
        simulation
    }

    /// For the critical point, to the model's default error in its temperature.
    pub fn critical(model: M, parent: &Parent) -> Self {
        Self::of(model.clone().into().0.defaults().budget, model, parent)
    }

    /// Samples until the target is met, or the budget or the time is spent.
    ///
    /// It fails only on a bad argument or a folder that cannot be used. That there is no cloud
    /// point, and why, is for the [`Samples`] to say.
    pub fn run(&self) -> Result<Samples> {
        let study = self.model.clone().into().0.study(self.settings.clone(), self.error)?;
        self.sample(study.as_ref(), |plan, store| {
            plan.points().next().ok_or(Unsolved::Unfinished)?.samples(store)
        })
    }
}

impl Simulation<ModelFamily> {
    /// For the whole diagram, at sizes and temperatures of its own choice, like a manifest that names neither.
    pub fn diagram(family: ModelFamily, parent: &Parent) -> Self {
        let mut simulation = Self::of(family.keys.defaults().diagram_budget, family, parent);
        (simulation.settings.placement, simulation.settings.sizes) = (Choice::Automatic, Choice::Automatic);
        simulation.branches(&[Branch::Gas, Branch::Liquid])
    }

    /// Samples until the diagram is whole, or the time is spent. Its landmarks say where each branch ends, and why.
    pub fn trace(&self) -> Result<PhaseDiagram> {
        let (cause, remedy) = ("a whole diagram has no dilution line", "ask for that at one temperature");
        require(self.settings.coverage == Coverage::CloudPoints, "parent_densities", cause, remedy)?;
        let branches = self.settings.branches.clone();
        let request =
            Request { methods: vec![Method::B], branches, parent_densities: Vec::new(), follows_line: false };
        let study = self.model.keys.diagram(self.settings.clone(), self.error)?;
        self.sample(study.as_ref(), |plan, store| {
            Ok(plan.findings(store, &request, None)?.diagram.ok_or(Unsolved::Unfinished)?)
        })
    }
}

impl<M> Simulation<M> {
    fn of(budget: f64, model: M, parent: &Parent) -> Self {
        let settings = Settings {
            parent: parent.clone(),
            seeds: vec![Settings::DEFAULT_SEED],
            temperatures: Vec::new(),
            placement: Choice::Given,
            sizes: Choice::Given,
            adds_critical_temperature: false,
            demands_critical_point: false,
            foresees_fractionation: true,
            coupling: Coupling::Temperature,
            audience: Audience::Library,
            remarks: Vec::new(),
            branches: vec![Branch::Gas],
            coverage: Coverage::CloudPoints,
            line: LineChoice::NotAsked,
            draws_tie_lines: false,
            budget,
            scheme: Scheme::default(),
            route: None,
            parent_densities: Vec::new(),
            samples: Vec::new(),
            polymer_fractions: Vec::new(),
        };
        Self { model, settings, error: None, options: Options::default(), folder: None, memory: None }
    }

    fn sample<T: Send>(
        &self,
        study: &dyn AnyStudy,
        analyse: impl FnOnce(Plan, &Store) -> Result<T> + Send,
    ) -> Result<T> {
        let folder = self.folder.as_deref();
        let _lock = folder.map(|folder| SampleFolder::of(folder).lock()).transpose()?;
        let in_memory = || self.memory.clone().unwrap_or_default().0;
        let store = folder.map_or_else(in_memory, |folder| Arc::new(Store::in_folder(folder)));
        let control = Control::new(&self.options);
        self.options.on_threads(folder.unwrap_or(Path::new("simulation")), || {
            analyse(sample_until_done(study.planner(&store), &store, &control)?, &store)
        })
    }

    /// Chooses the random numbers.
    pub fn seed(self, seed: u64) -> Self {
        self.seeds(&[seed])
    }

    /// Independent runs, tuned separately and pooled.
    pub fn seeds(mut self, seeds: &[u64]) -> Self {
        self.settings.seeds = seeds.to_vec();
        self.settings.seeds.sort_unstable();
        self
    }

    /// The standard error to reach in method B's cloud density, or in the temperature that is sought.
    pub fn target_error(self, error: f64) -> Self {
        Self { error: Some(Precision::Absolute(error)), ..self }
    }

    /// The same as a share of that density or temperature.
    pub fn relative_error(self, share: f64) -> Self {
        Self { error: Some(Precision::Relative(share)), ..self }
    }

    /// The most attempted updates to spend on one point. The shortest useful run may take more: on the
    /// lattice it is always made, and in a fluid it is given up as [`Unsolved::OverBudget`] at a bound.
    pub fn budget(mut self, updates: f64) -> Self {
        self.settings.budget = updates;
        self
    }

    /// The ends of the two-phase region to sample.
    pub fn branches(mut self, branches: &[Branch]) -> Self {
        let known = [Branch::Gas, Branch::Liquid];
        self.settings.branches = known.into_iter().filter(|branch| branches.contains(branch)).collect();
        self
    }

    /// Also samples across the two-phase region, for [`Samples::coexistence`], and where there are more phases
    /// the [`Samples::phase_boundaries`]. That costs several times more.
    pub fn dilution_line(mut self) -> Self {
        self.settings.coverage = self.settings.coverage.max(Coverage::DilutionLine);
        self.settings.line = LineChoice::Followed;
        self
    }

    /// Also samples the dilution line, and for two species with a matrix the [whole isotherm](Samples::tie_lines).
    pub fn tie_lines(mut self) -> Self {
        self.settings.draws_tie_lines = true;
        self.dilution_line()
    }

    /// Also samples the dilution line, and around the peak of [`Samples::method_a`] on each branch.
    pub fn method_a(mut self) -> Self {
        self.settings.coverage = Coverage::MethodA;
        self
    }

    /// Also samples the dilution line, and these points of it. Separate phases give
    /// [`Samples::coexistence`] only where they were simulated.
    pub fn parent_densities(mut self, densities: &[f64]) -> Self {
        self.settings.parent_densities = densities.to_vec();
        self.dilution_line()
    }

    /// Keeps to one route, in place of the one that suits the state.
    pub fn route(mut self, route: Route) -> Self {
        self.settings.route = Some(route);
        self
    }

    /// Chooses how replicas cover the range of N.
    pub fn scheme(mut self, scheme: Scheme) -> Self {
        self.settings.scheme = scheme;
        self
    }

    /// Chooses the number of threads. Results do not depend on it.
    pub fn threads(mut self, threads: usize) -> Self {
        self.options.threads = Some(threads);
        self
    }

    /// Chooses the kernel. Results do not depend on it.
    pub fn kernel(mut self, kernel: Kernel) -> Self {
        self.options.kernel = kernel;
        self
    }

    /// Stops sampling after this long. What there is by then has the status `Unfinished`.
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.options.time_limit = Some(limit);
        self
    }

    /// Stops sampling in the same way once `flag` is set.
    pub fn stop_when(mut self, flag: Arc<AtomicBool>) -> Self {
        self.options.stop = flag;
        self
    }

    /// Calls `observer` several times a second while sampling.
    pub fn on_progress(mut self, observer: impl Fn(&Progress) + Send + Sync + 'static) -> Self {
        self.options.observer = Some(Arc::new(observer));
        self
    }

    /// Keeps the samples in a results folder, and not only in memory. Whatever is there is reused
    /// or continued, whether the library or the command made it.
    pub fn stored_in(mut self, folder: impl Into<PathBuf>) -> Self {
        self.folder = Some(folder.into());
        self
    }

    /// Keeps the samples in `memory` in the same way, unless they are stored in a folder.
    pub fn kept_in(mut self, memory: &SampleMemory) -> Self {
        self.memory = Some(memory.clone());
        self
    }
}

impl<M: fmt::Debug> fmt::Debug for Simulation<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Simulation")
            .field("model", &self.model)
            .field("settings", &self.settings)
            .finish_non_exhaustive()
    }
}
