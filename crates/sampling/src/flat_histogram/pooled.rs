//! The blocks of one or more states, as a source for reweighting.

use std::sync::Arc;

use cloudpoint_core::{
    Ensemble, FreeVolume, MIN_BLOCK_LENGTH, MIN_TRIPS_PER_BLOCK, Source, Sphere, Unsolved, correlation_time,
    math::largest,
};

use super::{recorder::Relaxation, tally::Tally};
use crate::{Ability, BLOCKS, Design, Model, Resumable, Scheme, Stream};

/// Blocks of so many burn-ins should make about five round trips each; a fluid with fewer than this
/// in all of them has stopped relaxing.
const ARRESTED_BURN_INS: u64 = 8;
const ARRESTED_TRIPS: u64 = 8;

/// Streams whose replicas are kept, to find one of each phase's mean density among them.
const PICTURED_STREAMS: usize = 8;

/// Uncorrelated snapshots have this correlation time.
pub(crate) const LEAST_CORRELATION_TIME: f64 = 0.5;

/// The streams of one design.
pub struct Run {
    pub design: Design,
    /// Per stream, burn-in included.
    pub sweeps: u64,
    blocks: Vec<Tally>,
    total: Tally,
    /// By stream, then replica.
    relaxation: Vec<Vec<Relaxation>>,
    /// What the model finds wrong with any stream's replicas.
    diagnosis: Option<Unsolved>,
    /// The replicas of the first few streams.
    pub configurations: Arc<[Vec<Sphere>]>,
    /// Those of every stream, if their free volume is wanted.
    probed: Vec<Vec<Vec<Sphere>>>,
}

impl Run {
    pub fn new<M: Model>(model: &M, design: Design, streams: Vec<Stream<M>>) -> Self {
        let diagnosis = streams.iter().find_map(|stream| model.diagnose(&stream.configuration));
        let configurations = streams
            .iter()
            .take(PICTURED_STREAMS)
            .flat_map(|stream| model.spheres(&stream.configuration))
            .collect();
        let has_polymer = design.geometry.polymer_size().is_some();
        let probed = streams
            .iter()
            .filter(|_| has_polymer)
            .map(|stream| model.spheres(&stream.configuration))
            .collect();
        let sweeps = streams.iter().map(Stream::sweeps).min().unwrap_or(0);
        let relaxation = streams.iter().map(|stream| stream.relaxation.clone()).collect();
        let blocks: Vec<Tally> = streams.into_iter().flat_map(|stream| stream.tallies).collect();
        let mut total = Tally::new(&design);
        blocks.iter().for_each(|block| total.merge(1.0, block));
        let run = Self { design, sweeps, blocks, total, relaxation, diagnosis, configurations, probed };
        Self { diagnosis: run.diagnosis.clone().or(run.is_arrested().then_some(Unsolved::Arrested)), ..run }
    }

    /// Whether a fluid's particles come and go without its density changing, as in a gel.
    fn is_arrested(&self) -> bool {
        self.design.geometry.has(Ability::Arrest)
            && self.blocks.len() == BLOCKS
            && self.sweeps > ARRESTED_BURN_INS * self.design.schedule.burn_in
            && self.round_trips() < ARRESTED_TRIPS
    }

    pub fn is_unbroken(&self) -> bool {
        self.total.is_unbroken(&self.design)
    }

    /// The replicas that share a window, window by window.
    fn by_window(&self) -> Vec<Vec<&Relaxation>> {
        match self.design.scheme {
            Scheme::Windows => {
                let window =
                    |index: usize| self.relaxation.iter().filter_map(|stream| stream.get(index)).collect();
                (0..self.design.bias.replicas()).map(window).collect()
            }
            Scheme::Multicanonical => vec![self.relaxation.iter().flatten().collect()],
        }
    }

    /// Round trips across the slowest window; for free replicas, from peak to peak.
    fn round_trips(&self) -> u64 {
        // A window beyond the peaks has nothing to cross.
        let has_span = |window| self.design.marks(window).0 + 1 < self.design.marks(window).1;
        let crossed = self
            .by_window()
            .into_iter()
            .zip(&self.design.bias.windows)
            .filter(|(_, window)| has_span(**window));
        crossed
            .map(|(replicas, _)| replicas.iter().map(|replica| replica.trips.crossings).sum::<u64>() / 2)
            .min()
            .unwrap_or(0)
    }

    /// A block's length in correlation times of the slowest window.
    fn block_length(&self) -> f64 {
        let time = |replicas: Vec<&Relaxation>| {
            correlation_time(&replicas.iter().map(|replica| replica.energy).collect::<Vec<_>>())
        };
        let snapshots =
            self.sweeps.saturating_sub(self.design.schedule.burn_in) / self.design.schedule.snapshot_interval;
        snapshots as f64 / largest(self.by_window().into_iter().filter_map(time)).max(LEAST_CORRELATION_TIME)
    }
}

/// Runs of one system at any number of states and seeds. Block i of each is left out together.
pub struct Pooled {
    pub runs: Vec<Arc<Run>>,
}

impl Pooled {
    pub fn new(runs: impl IntoIterator<Item = Run>) -> Self {
        Self { runs: runs.into_iter().map(Arc::new).collect() }
    }

    /// With those of the `other` runs that reach from one phase to the other.
    pub fn joined(&self, other: Self) -> Self {
        let usable = other.runs.into_iter().filter(|run| run.is_unbroken() && run.diagnosis.is_none());
        Self { runs: self.runs.iter().cloned().chain(usable).collect() }
    }

    /// `None` for a model without polymers.
    pub fn free_volume(&self) -> Option<FreeVolume> {
        let Design { geometry, basis, .. } = &self.runs[0].design;
        let (polymer_size, mut blocks) = (geometry.polymer_size()?, vec![Vec::new(); BLOCKS]);
        for run in &self.runs {
            let per_stream = run.design.blocks_per_stream();
            for (stream, replicas) in run.probed.iter().enumerate() {
                for (replica, spheres) in replicas.iter().enumerate() {
                    blocks[stream * per_stream + replica % per_stream].push(&spheres[..]);
                }
            }
        }
        Some(FreeVolume::measure(&blocks, geometry.size().side(), polymer_size, basis.nodes().sigma()))
    }

    /// Why these are not samples of a fluid in equilibrium, if they are not.
    pub fn diagnosis(&self) -> Option<Unsolved> {
        self.runs.iter().find_map(|run| run.diagnosis.clone())
    }

    pub fn is_unbroken(&self) -> bool {
        self.runs.iter().all(|run| run.is_unbroken())
    }

    /// Whether replicas came to a wall that the sampler set, beyond which no longer run could look.
    pub fn reaches_wall(&self) -> bool {
        self.runs.iter().any(|run| run.design.ends_at_wall() && run.total.reaches_wall())
    }

    pub fn round_trips(&self) -> u64 {
        self.runs.iter().map(|run| run.round_trips()).sum()
    }

    /// The shortest block, in correlation times.
    pub fn block_length(&self) -> f64 {
        cloudpoint_core::math::smallest(self.runs.iter().map(|run| run.block_length()))
    }

    /// Round trips are asked for as well, because an interface that never changes its shape
    /// shows no correlation.
    pub fn has_long_blocks(&self) -> bool {
        let has_trips = |run: &Arc<Run>| run.round_trips() >= MIN_TRIPS_PER_BLOCK * run.blocks.len() as u64;
        self.block_length() >= MIN_BLOCK_LENGTH && self.runs.iter().all(has_trips)
    }

    /// How many times longer the blocks must become.
    pub fn lacking_length(&self) -> f64 {
        let of_trips = |run: &Arc<Run>| {
            (MIN_TRIPS_PER_BLOCK * run.blocks.len() as u64) as f64 / run.round_trips() as f64
        };
        largest(self.runs.iter().map(of_trips)).max(MIN_BLOCK_LENGTH / self.block_length())
    }

    /// Attempted updates, burn-in included.
    pub fn updates(&self) -> u64 {
        self.runs
            .iter()
            .map(|run| run.sweeps * run.design.schedule.updates_per_sweep * run.relaxation.len() as u64)
            .sum()
    }
}

impl Source for Pooled {
    fn blocks(&self) -> usize {
        self.runs.iter().map(|run| run.blocks.len()).min().unwrap_or(BLOCKS)
    }

    fn ensemble(&self, omitted: Option<usize>) -> Ensemble {
        let layer = |run: &Arc<Run>| match omitted {
            None => run.total.layer(&run.design),
            Some(block) => {
                let mut rest = run.total.clone();
                rest.merge(-1.0, &run.blocks[block]);
                rest.layer(&run.design)
            }
        };
        // Without a largest N, each run has its own range.
        let widest = self.runs.iter().map(|run| &run.design).max_by_key(|design| design.bins());
        let design = widest.unwrap_or(&self.runs[0].design);
        Ensemble::new(design.axis(), design.geometry.volume(), self.runs.iter().map(layer).collect())
    }
}
