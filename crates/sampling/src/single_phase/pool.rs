//! The blocks of one state, as two equations of state with their jackknife replicas.

use std::sync::Arc;

use cloudpoint_core::{
    Averaged, EquationOfState, Jackknife, MIN_BLOCK_LENGTH, SeparateBoxes, correlation_time,
    math::{add_scaled, largest, smallest},
};

use crate::{Model, PhaseDesign, PhaseStream, Resumable, System, flat_histogram::LEAST_CORRELATION_TIME};

/// The streams of one seed.
pub struct PhaseRun {
    pub design: PhaseDesign,
    pub streams: Vec<PhaseStream>,
}

impl PhaseRun {
    fn sweeps(&self) -> u64 {
        self.streams.iter().map(PhaseStream::sweeps).min().unwrap_or(0)
    }

    fn measured(&self, phase: usize, omitted: Option<usize>, events: f64) -> Arc<dyn EquationOfState> {
        let mut total = vec![0.0; self.streams[0].phases[phase].sums.len()];
        for (_, stream) in self.streams.iter().enumerate().filter(|(block, _)| Some(*block) != omitted) {
            add_scaled(&mut total, 1.0, &stream.phases[phase].sums);
        }
        self.design.samplers[phase].measured(&total, events)
    }

    fn block_length(&self) -> f64 {
        let time = |phase: usize| {
            correlation_time(
                &self.streams.iter().map(|stream| stream.phases[phase].order).collect::<Vec<_>>(),
            )
        };
        (self.sweeps() - self.design.state.burn_in) as f64
            / largest([0, 1].into_iter().filter_map(time)).max(LEAST_CORRELATION_TIME)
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

    pub(super) fn pair(&self, omitted: Option<usize>, events: f64) -> SeparateBoxes {
        let phase = |phase: usize| -> Arc<dyn EquationOfState> {
            Arc::new(Averaged(self.runs.iter().map(|run| run.measured(phase, omitted, events)).collect()))
        };
        SeparateBoxes { phases: [phase(0), phase(1)], fractions: self.fractions.clone(), volume: self.volume }
    }

    /// In a very cold phase nothing may happen during a whole run, and all blocks agree. So the
    /// replicas also scatter, up and down in turn, by what one unseen event would change.
    pub fn pairs(&self) -> Jackknife<SeparateBoxes> {
        let blocks = self.runs.iter().map(|run| run.streams.len()).min().unwrap_or(0);
        let events = 1.0 / ((blocks - 1) as f64 * self.runs.len() as f64).sqrt();
        let replica =
            |block: usize| self.pair(Some(block), if block.is_multiple_of(2) { events } else { -events });
        Jackknife { full: self.pair(None, 0.0), replicas: (0..blocks).map(replica).collect() }
    }

    pub fn has_escaped(&self) -> bool {
        let streams = self.runs.iter().flat_map(|run| &run.streams);
        streams.flat_map(|stream| &stream.phases).any(|phase| phase.has_escaped)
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
