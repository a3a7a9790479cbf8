//! The blocks of one state, as equations of state with their jackknife replicas.

use std::sync::Arc;

use cloudpoint_core::{
    Activities, Averaged, Candidates, Configurations, EquationOfState, FreeVolume, Jackknife,
    MIN_BLOCK_LENGTH, SeparateBoxes, Sphere, Unsolved, correlation_time,
    math::{add_scaled, largest, smallest},
};
use rayon::prelude::*;
use serde::Serialize;

use super::stream::sweeps_in_round;
use crate::{
    Model, PhaseDesign, PhaseStream, Resumable, Review, System, flat_histogram::LEAST_CORRELATION_TIME,
};

pub(super) const PILOT_STREAMS: usize = 2;

/// The streams of one seed.
pub struct PhaseRun {
    pub design: PhaseDesign,
    pub streams: Vec<PhaseStream>,
}

impl PhaseRun {
    fn sweeps(&self) -> u64 {
        self.streams.iter().map(PhaseStream::sweeps).min().unwrap_or(0)
    }

    fn sums(&self, phase: usize, omitted: Option<usize>) -> Vec<f64> {
        let mut total = vec![0.0; self.streams[0].phases[phase].sums.len()];
        for (_, stream) in self.streams.iter().enumerate().filter(|(block, _)| Some(*block) != omitted) {
            add_scaled(&mut total, 1.0, &stream.phases[phase].sums);
        }
        total
    }

    fn measured(&self, phase: usize, omitted: Option<usize>, events: f64) -> Arc<dyn EquationOfState> {
        self.design.samplers[phase].0.measured(&self.sums(phase, omitted), events)
    }

    fn block_length(&self) -> f64 {
        let time = |phase: usize| {
            correlation_time(
                &self.streams.iter().map(|stream| stream.phases[phase].order).collect::<Vec<_>>(),
            )
        };
        (self.sweeps() - self.design.burn_in) as f64
            / largest((0..self.design.samplers.len()).filter_map(time)).max(LEAST_CORRELATION_TIME)
    }
}

/// Runs of one or more seeds. Block i of each is left out together.
pub struct PhasePool {
    runs: Vec<PhaseRun>,
    fractions: Vec<f64>,
    volume: f64,
}

impl PhasePool {
    pub fn new(System { basis, model }: &System<impl Model>, runs: Vec<PhaseRun>) -> Self {
        Self { runs, fractions: basis.species().fractions().to_vec(), volume: model.geometry().volume() }
    }

    fn phase(&self, phase: usize, omitted: Option<usize>, events: f64) -> Arc<dyn EquationOfState> {
        Arc::new(Averaged(self.runs.iter().map(|run| run.measured(phase, omitted, events)).collect()))
    }

    pub(super) fn pair(&self, omitted: Option<usize>, events: f64) -> SeparateBoxes {
        let phases = [0, 1].map(|phase| self.phase(phase, omitted, events));
        SeparateBoxes { phases, fractions: self.fractions.clone(), volume: self.volume }
    }

    pub(super) fn set(&self, omitted: Option<usize>, events: f64) -> Candidates {
        let phases = (0..self.runs[0].design.samplers.len()).map(|phase| self.phase(phase, omitted, events));
        Candidates { phases: phases.collect(), fractions: self.fractions.clone() }
    }

    pub fn pairs(&self) -> Jackknife<SeparateBoxes> {
        self.resampled(Self::pair)
    }

    /// With the scatter of the blocks alone, which is what a longer run would lessen.
    pub fn plain_pairs(&self) -> Jackknife<SeparateBoxes> {
        self.resampled(|pool, omitted, _| pool.pair(omitted, 0.0))
    }

    pub fn sets(&self) -> Jackknife<Candidates> {
        self.resampled(Self::set)
    }

    /// The same for any number of phases.
    pub(super) fn plain_sets(&self) -> Jackknife<Candidates> {
        self.resampled(|pool, omitted, _| pool.set(omitted, 0.0))
    }

    /// Of each phase, if they are confined, from the first run.
    pub(super) fn reviews(&self, activities: &Activities) -> Vec<Review> {
        let run = &self.runs[0];
        run.design
            .confined
            .iter()
            .enumerate()
            .map(|(phase, sampler)| sampler.review(&run.sums(phase, None), activities))
            .collect()
    }

    /// Why this phase was not a fluid in equilibrium, if it was not.
    pub fn diagnosis(&self, phase: usize) -> Option<Unsolved> {
        self.runs.iter().find_map(|run| {
            let ends: Vec<&[u8]> =
                run.streams.iter().map(|stream| &stream.phases[phase].configuration[..]).collect();
            run.design.confined.get(phase)?.diagnose(&ends, &run.sums(phase, None))
        })
    }

    /// Of one phase of `system`, if it is of spheres.
    pub fn configurations(
        &self,
        System { basis, model }: &System<impl Model>,
        phase: usize,
    ) -> Configurations {
        let of_block = |block: usize| -> Vec<Vec<Sphere>> {
            let of_run = |run: &PhaseRun| {
                Some(
                    run.design
                        .confined
                        .get(phase)?
                        .spheres(&run.streams.get(block)?.phases[phase].configuration),
                )
            };
            self.runs.iter().filter_map(of_run).flatten().collect()
        };
        let free_volume = |polymer_size: f64| {
            let blocks: Vec<Vec<Vec<Sphere>>> = (0..self.blocks()).map(of_block).collect();
            let blocks: Vec<Vec<&[Sphere]>> =
                blocks.iter().map(|block| block.iter().map(Vec::as_slice).collect()).collect();
            FreeVolume::measure(&blocks, model.geometry().size().side(), polymer_size, basis.nodes().sigma())
        };
        Configurations {
            pictures: of_block(0).into(),
            free_volume: model.geometry().polymer_size().map(free_volume),
        }
    }

    fn blocks(&self) -> usize {
        self.runs.iter().map(|run| run.streams.len()).min().unwrap_or(0)
    }

    /// In a very cold phase nothing may happen during a whole run, and all blocks agree. So the
    /// replicas also scatter, up and down in turn, by what one unseen event would change.
    fn resampled<T>(&self, measured: fn(&Self, Option<usize>, f64) -> T) -> Jackknife<T> {
        let blocks = self.blocks();
        let events = 1.0 / ((blocks - 1) as f64 * self.runs.len() as f64).sqrt();
        let replica = |block: usize| {
            measured(self, Some(block), if block.is_multiple_of(2) { events } else { -events })
        };
        Jackknife { full: measured(self, None, 0.0), replicas: (0..blocks).map(replica).collect() }
    }

    pub fn has_escaped(&self) -> bool {
        let streams = self.runs.iter().flat_map(|run| &run.streams);
        streams.flat_map(|stream| &stream.phases).any(|phase| phase.has_escaped)
    }

    /// A short run of `design`, with one stream for each core of the smallest machine.
    pub(super) fn pilot(
        system: &System<impl Model>,
        design: PhaseDesign,
        round: usize,
        identity: &(impl Serialize + Sync),
    ) -> Self {
        let run = |index: usize| {
            let mut stream = PhaseStream::new(&design, &(identity, index));
            stream.advance(&design, sweeps_in_round(design.burn_in, round), || true);
            stream
        };
        let streams = (0..PILOT_STREAMS).into_par_iter().map(run).collect();
        Self::new(system, vec![PhaseRun { design, streams }])
    }

    /// The shortest block, in correlation times of the order parameter.
    pub fn block_length(&self) -> f64 {
        smallest(self.runs.iter().map(PhaseRun::block_length))
    }

    pub fn has_long_blocks(&self) -> bool {
        self.block_length() >= MIN_BLOCK_LENGTH
    }

    /// Attempted updates, burn-in included.
    pub fn updates(&self) -> u64 {
        self.runs
            .iter()
            .map(|run| run.sweeps() * run.design.updates_per_sweep * run.streams.len() as u64)
            .sum()
    }
}
