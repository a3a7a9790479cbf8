//! Finding μ(σ) and the bias with no hint.
//!
//! Tuning starts on a tiny lattice, where one run covers everything, and carries the
//! activities, ln Π and the configurations up through larger ones. Each step is a
//! short run followed by a move that stays within reach of that run's data.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{Design, Pooled, Run, Scheme, Stream, System, ln_pi::LnPi};
use crate::{
    coexistence::{Branch, CRITICAL_DEPTH, Condition, Goal, Mixture, Stop, Threshold, Unsolved},
    math::{dot, exp, ln, ln_sum_exp},
    model::lattice_gas::{Configurations, Kernel},
    parent::Species,
    reweighting::{Activities, Ensemble, Phase, Source},
};

const FIRST_SIZE: usize = 4;
/// In a deeper valley the interfaces are slow to change their shape.
const EASY_DEPTH: f64 = 50.0;
/// With more weight on the last sampled bin, the tails are not known well enough for a bias.
const MAX_RIM_SHARE: f64 = 1e-3;
/// How far one step may go, in standard deviations of the composition.
pub(super) const REACH: f64 = 1.2;

/// A state that is ready for production.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Tuned {
    /// The phase that holds the parent at a cloud point.
    pub parent: Option<Phase>,
    /// Depth of the valley in the last tuning run.
    pub depth: f64,
    pub(super) pilot: Pilot,
}

impl Tuned {
    pub fn design(&self, scheme: Scheme) -> Design {
        self.pilot.design(scheme, self.parent)
    }

    /// Production stream number `index`, before its first sweep.
    pub fn stream(&self, design: &Design, index: usize) -> Stream {
        let Pilot { starts, seed, .. } = &self.pilot;
        Stream::new(
            design,
            starts[index % starts.len()].clone(),
            design.burn_in(),
            &("production", seed, design, index),
        )
    }
}

/// The current guess, with configurations that are close to equilibrium under it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Pilot {
    pub system: System,
    pub activities: Activities,
    ln_pi: LnPi,
    starts: [Configurations; 2],
    seed: u64,
    /// Attempted updates so far.
    pub updates: u64,
}

/// The outcome of one short run.
pub(super) struct PilotRun {
    pub ensemble: Ensemble,
    pub is_unbroken: bool,
}

impl Pilot {
    fn design(&self, scheme: Scheme, parent: Option<Phase>) -> Design {
        Design::new(self.system.clone(), scheme, self.activities.clone(), &self.ln_pi, parent)
    }

    /// A short run of two batches, `effort` times the shortest useful length.
    pub fn run(&mut self, kernel: Kernel, parent: Option<Phase>, effort: u64) -> PilotRun {
        let mut design = self.design(Scheme::Windows, parent);
        // A short run needs its snapshots closer together, to leave no bin empty.
        design.snapshot_interval /= 4;
        let burn_in = design.burn_in() / 2;
        let sweeps = burn_in + effort * design.burn_in().max(60 * design.snapshot_interval);
        let run = |(index, start): (usize, &Configurations)| {
            let mut stream = Stream::new(
                &design,
                start.clone(),
                burn_in,
                &("tuning", self.seed, self.updates, &design, index),
            );
            stream.advance(&design, kernel, sweeps, || true);
            stream
        };
        let streams: Vec<Stream> = self.starts.par_iter().enumerate().map(run).collect();
        self.starts = std::array::from_fn(|index| streams[index].configurations.clone());
        self.updates += 2 * sweeps * design.updates_per_sweep();
        let pooled = Pooled::new([Run::new(design, streams)]);
        PilotRun { ensemble: pooled.ensemble(None), is_unbroken: pooled.runs[0].is_unbroken() }
    }

    /// Adopts `activities`, levelled, and ln Π that `ensemble` predicts there.
    pub fn move_to(&mut self, ensemble: &Ensemble, activities: &Activities) {
        if let Some(measured) = LnPi::measure(self.system.size, ensemble, activities) {
            (self.ln_pi, self.activities) = measured;
        }
    }

    pub fn fractions(&self) -> Vec<f64> {
        self.system.basis.nodes().fractions().to_vec()
    }
}

/// What one step found out about the goal.
enum Verdict {
    Moving,
    /// Reached, at this distance from the state that was simulated.
    Reached {
        distance: f64,
        depth: f64,
    },
    Absent(Unsolved),
}

/// A tuning in progress. It can be stored after any step.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Tuner {
    goal: Goal,
    final_size: usize,
    pilot: Pilot,
    steps_at_size: u64,
    /// Steps at this size that found the goal, and steps that found it absent.
    arrivals: u64,
    failures: u64,
    /// Depth of the valley over L², at the last size where the goal was reached.
    depth_per_area: f64,
}

impl Tuner {
    /// For the critical point, `temperature` is only the first guess.
    pub fn new(system: &System, temperature: f64, goal: Goal, seed: u64) -> Self {
        let size = FIRST_SIZE.min(system.size);
        let pilot = Pilot {
            system: System { basis: system.basis.clone(), size },
            activities: mean_field_guess(system.basis.nodes(), temperature, goal),
            ln_pi: LnPi::flat(size),
            starts: [Configurations::empty(), Configurations::empty()],
            seed,
            updates: 0,
        };
        Self {
            goal,
            final_size: system.size,
            pilot,
            steps_at_size: 0,
            arrivals: 0,
            failures: 0,
            depth_per_area: 0.0,
        }
    }

    pub fn updates(&self) -> u64 {
        self.pilot.updates
    }

    /// One short run; the result once there is one.
    pub fn step(&mut self, kernel: Kernel) -> Option<Result<Tuned, Unsolved>> {
        let size = self.pilot.system.size;
        let is_final = size == self.final_size;
        // Runs on tiny lattices cost nothing, and a goal that keeps slipping needs better data.
        let effort = (if size <= 6 { 4 } else { 1 })
            * (1 + self.arrivals + self.failures + self.steps_at_size / 10).min(6);
        let pilot_run = self.pilot.run(kernel, self.goal.parent(), effort);
        let verdict = self.follow(&pilot_run);
        self.steps_at_size += 1;
        let is_exhausted = self.steps_at_size
            >= if size <= FIRST_SIZE {
                60
            } else if is_final {
                30
            } else {
                15
            };
        let outcome = match verdict {
            Verdict::Reached { distance, depth } => {
                self.arrivals += 1;
                self.depth_per_area = depth / (size * size) as f64;
                let is_settled = !is_final || (self.arrivals > 1 && distance < 0.25) || self.arrivals > 5;
                is_settled.then_some(if depth < CRITICAL_DEPTH && self.goal != Goal::Critical {
                    Err(Unsolved::NoPhaseSplit)
                } else {
                    Ok(depth)
                })
            }
            Verdict::Absent(reason) => {
                self.failures += 1;
                (self.failures >= if is_final { 5 } else { 2 }).then_some(Err(reason))
            }
            Verdict::Moving => None,
        };
        let easy_size = (EASY_DEPTH / self.depth_per_area).sqrt().max(3.0) as usize;
        let gave_up = || match pilot_run.is_unbroken {
            _ if easy_size < size => Err(Unsolved::ValleyTooDeep { easy_size }),
            true => Err(Unsolved::NotConverged),
            false => Err(Unsolved::PhaseUnvisited),
        };
        let outcome = outcome.or_else(|| is_exhausted.then(gave_up))?;
        if is_final {
            return Some(outcome.map(|depth| Tuned {
                parent: self.goal.parent(),
                depth,
                pilot: self.pilot.clone(),
            }));
        }
        // A small lattice may lack a cloud point that a larger one has, so go on regardless.
        self.pilot.system.size = (size + size / 3).min(self.final_size);
        self.pilot.ln_pi = self.pilot.ln_pi.resized(self.pilot.system.size);
        (self.steps_at_size, self.arrivals, self.failures) = (0, 0, 0);
        None
    }

    /// Moves the pilot as far towards the goal as `pilot_run` allows.
    fn follow(&mut self, PilotRun { ensemble, is_unbroken }: &PilotRun) -> Verdict {
        let (fractions, simulated) = (self.pilot.fractions(), self.pilot.activities.clone());
        let mixture = Mixture { ensemble, fractions: &fractions };
        self.pilot.move_to(ensemble, &simulated);
        if !is_unbroken {
            return Verdict::Moving;
        }
        let (activities, verdict) = match self.goal {
            Goal::Critical => {
                let Ok(point) = mixture.critical_point(&self.pilot.activities, 0.0, REACH) else {
                    return Verdict::Absent(Unsolved::NotConverged);
                };
                let reached = Verdict::Reached {
                    distance: ensemble.distance(&point.activities),
                    depth: CRITICAL_DEPTH,
                };
                (
                    point.activities,
                    if point.converged && point.moments.rim_share < MAX_RIM_SHARE {
                        reached
                    } else {
                        Verdict::Moving
                    },
                )
            }
            Goal::Cloud(end) => {
                let found = mixture.continue_towards(
                    Condition::Cloud(end.usual_parent()),
                    end,
                    &self.pilot.activities,
                    Threshold::Valley,
                    REACH,
                );
                let Some(found) = found else { return Verdict::Absent(Unsolved::NoPhaseSplit) };
                let is_enclosed =
                    found.solution.gas.rim_share.max(found.solution.liquid.rim_share) < MAX_RIM_SHARE;
                let verdict = match found.stop {
                    _ if found.valley.depth < CRITICAL_DEPTH / 2.0 => Verdict::Absent(Unsolved::NoPhaseSplit),
                    Stop::Arrived if is_enclosed => Verdict::Reached {
                        distance: ensemble.distance(&found.solution.activities),
                        depth: found.valley.depth,
                    },
                    Stop::Arrived | Stop::OutOfReach => Verdict::Moving,
                    Stop::NoRoot => Verdict::Absent(Unsolved::AboveCloudCurve),
                    Stop::LostValley => Verdict::Absent(Unsolved::NoPhaseSplit),
                };
                (found.solution.activities, verdict)
            }
        };
        self.pilot.move_to(ensemble, &activities);
        verdict
    }
}

/// Activities that give the parent's composition in a mean field typical of its phase, and
/// equal weight to the empty and the full lattice.
fn mean_field_guess(nodes: &Species, temperature: f64, goal: Goal) -> Activities {
    let neighbours = match goal {
        Goal::Cloud(Branch::Gas) => 1.0,
        Goal::Critical => 4.0,
        Goal::Cloud(Branch::Liquid) => 5.5,
    };
    let in_field = |ln_z: &[f64], h: f64| -> Vec<f64> {
        ln_z.iter().zip(nodes.sigma()).map(|(z, sigma)| z + sigma * h / temperature).collect()
    };
    let ln_z =
        in_field(&nodes.fractions().iter().map(|&f| ln(f)).collect::<Vec<_>>(), -neighbours * nodes.mean());
    let mut mean_sigma = nodes.mean();
    for _ in 0..50 {
        let exponents = in_field(&ln_z, 6.0 * mean_sigma);
        let total = ln_sum_exp(&exponents);
        mean_sigma = dot(&exponents.iter().map(|x| exp(x - total)).collect::<Vec<_>>(), nodes.sigma());
    }
    let ln_full =
        ln_sum_exp(&in_field(&ln_z, 6.0 * mean_sigma)) - 3.0 * mean_sigma * mean_sigma / temperature;
    Activities::new(&ln_z.iter().map(|z| z - ln_full).collect::<Vec<_>>(), temperature)
}
