//! Short runs at a state that is still being sought, and the state once it is found.

use cloudpoint_core::{Activities, Ensemble, Goal, Phase, SharedBox, Source, Unsolved};
use rayon::prelude::*;

use crate::{Design, Kernel, LnPi, Model, Pooled, Run, Schedule, Scheme, Stream, System};

/// How far one step may go from a pilot run's state, in standard deviations of the composition.
pub(super) const REACH: f64 = 1.2;
/// Streams in a pilot run: one for each core of the smallest machine.
const STREAMS: usize = 2;
/// A short run takes its snapshots this many times closer together, to leave no bin empty.
const SNAPSHOT_SPEEDUP: u64 = 4;
/// The fewest snapshots of each replica in the shortest useful run.
const LEAST_SNAPSHOTS: u64 = 60;

/// The current guess, with configurations that are close to equilibrium under it.
#[derive(Clone, Debug, PartialEq)]
pub struct Pilot<M: Model> {
    pub system: System<M>,
    pub activities: Activities,
    pub ln_pi: LnPi<M>,
    pub starts: [M::Configuration; STREAMS],
    pub seed: u64,
    /// Attempted updates so far.
    pub updates: u64,
}

/// The outcome of one short run.
pub struct PilotRun {
    ensemble: Ensemble,
    fractions: Vec<f64>,
    pub is_unbroken: bool,
    /// What the model finds wrong with the replicas.
    pub diagnosis: Option<Unsolved>,
}

impl PilotRun {
    fn new(pooled: &Pooled) -> Self {
        Self {
            ensemble: pooled.ensemble(None),
            fractions: pooled.runs[0].design.basis.nodes().fractions().to_vec(),
            is_unbroken: pooled.is_unbroken(),
            diagnosis: pooled.diagnosis(),
        }
    }

    pub fn shared_box(&self) -> SharedBox<'_> {
        SharedBox { ensemble: &self.ensemble, fractions: &self.fractions }
    }
}

impl<M: Model> Pilot<M> {
    /// At the model's first guess, with the box empty.
    pub fn new(system: System<M>, temperature: f64, goal: Goal, seed: u64) -> Self {
        let guess = system.model.first_guess(&system.basis, temperature, goal);
        Self {
            activities: Activities::new(&guess.ln_activities, temperature),
            ln_pi: LnPi::guessed(&system.model, &guess),
            system,
            starts: Default::default(),
            seed,
            updates: 0,
        }
    }

    pub fn schedule(&self) -> Schedule {
        self.system.model.schedule(&self.system.basis, Scheme::Windows)
    }

    fn design(&self, scheme: Scheme, parent: Option<Phase>) -> Design {
        Design::new(&self.system, (scheme, &self.starts[0]), self.activities.clone(), &self.ln_pi, parent)
    }

    /// The design of a short run, the sweeps that it discards, and those in all.
    fn short_run(&self, parent: Option<Phase>, effort: u64) -> (Design, u64, u64) {
        let mut design = self.design(Scheme::Windows, parent);
        design.schedule =
            design.schedule.with_snapshot_interval(design.schedule.snapshot_interval / SNAPSHOT_SPEEDUP);
        design.has_spare_threads = rayon::current_num_threads() > STREAMS;
        let Schedule { burn_in, snapshot_interval, .. } = design.schedule;
        // The state has moved only a little since the last run, so half the burn-in will do.
        let discarded = burn_in / 2;
        (design, discarded, discarded + effort * burn_in.max(LEAST_SNAPSHOTS * snapshot_interval))
    }

    pub fn burn_in(&self, parent: Option<Phase>) -> u64 {
        self.design(Scheme::Windows, parent).schedule.burn_in
    }

    /// The updates that [`Self::run`] would take.
    pub fn cost(&self, parent: Option<Phase>, effort: u64) -> u64 {
        let (design, _, sweeps) = self.short_run(parent, effort);
        STREAMS as u64 * sweeps * design.schedule.updates_per_sweep
    }

    /// A short run, `effort` times the shortest useful length.
    pub fn run(&mut self, kernel: Kernel, parent: Option<Phase>, effort: u64) -> PilotRun {
        let (model, (design, discarded, sweeps)) = (&self.system.model, self.short_run(parent, effort));
        let run = |(index, start): (usize, &M::Configuration)| {
            let identity = ("tuning", self.seed, self.updates, design.identity(model), index);
            let mut stream = Stream::new(&design, start.clone(), discarded, &identity);
            stream.advance(model, &design, kernel, sweeps, || true);
            stream
        };
        let streams: Vec<Stream<M>> = self.starts.par_iter().enumerate().map(run).collect();
        self.updates += STREAMS as u64 * sweeps * design.schedule.updates_per_sweep;
        self.go_on_from(design, streams)
    }

    /// Takes over the configurations of `streams`, which were run at the pilot's state.
    pub fn go_on_from(&mut self, design: Design, streams: Vec<Stream<M>>) -> PilotRun {
        self.starts = std::array::from_fn(|index| streams[index % streams.len()].configuration.clone());
        PilotRun::new(&Pooled::new([Run::new(&self.system.model, design, streams)]))
    }

    /// Adopts `activities`, levelled, and the ln Π that `ensemble` predicts there.
    pub fn move_to(&mut self, ensemble: &Ensemble, activities: &Activities) {
        if let Some(measured) = LnPi::measure(&self.system.model, ensemble, activities) {
            (self.ln_pi, self.activities) = measured;
        }
    }

    pub fn peak_densities(&self) -> [f64; 2] {
        self.ln_pi.peaks.into()
    }

    /// Lets the range of N grow, unless it already reaches `density`. Says whether it does.
    pub fn reach_for(&mut self, density: f64) -> bool {
        let is_reached = self.ln_pi.highest_known() >= density;
        if !is_reached {
            self.ln_pi.open();
        }
        is_reached
    }

    /// Carries the activities, ln Π and the configurations over to another size.
    pub fn resize(&mut self, model: M) {
        self.ln_pi = self.ln_pi.resized(&model);
        self.system.model = model;
    }
}

/// A state that is ready for production.
#[derive(Clone, Debug, PartialEq)]
pub struct Tuned<M: Model> {
    /// The phase that holds the parent at a cloud point.
    pub parent: Option<Phase>,
    /// Depth of the valley in the last tuning run.
    pub depth: f64,
    pub pilot: Pilot<M>,
}

impl<M: Model> Tuned<M> {
    pub fn design(&self, scheme: Scheme) -> Design {
        self.pilot.design(scheme, self.parent)
    }

    /// Production stream number `index`, before its first sweep.
    pub fn stream(&self, design: &Design, index: usize) -> Stream<M> {
        let Pilot { system, starts, seed, .. } = &self.pilot;
        let identity = ("production", seed, design.identity(&system.model), index);
        Stream::new(design, starts[index % STREAMS].clone(), design.schedule.burn_in, &identity)
    }
}
