//! One batch of replicas with its own random numbers, and all that it has recorded.

use std::ops::Range;

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;
use serde::{Deserialize, Serialize};

use super::{Design, Scheme, stream_for, tally::Tally};
use crate::{
    math::exp,
    model::lattice_gas::{Configurations, Counting, Kernel, LANES, PlaneRecord, ReplicaBatch, Snapshot},
    statistics::BlockSums,
};

/// How one replica moved within its window.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct RoundTrips {
    /// Whether the upper mark was the last one touched.
    was_high: Option<bool>,
    pub crossings: u64,
    /// Energy per particle, which follows the slow changes of an interface's shape.
    pub energy: BlockSums,
}

/// The whole state of a stream. Advancing it in any number of pieces gives the same bits.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Stream {
    /// Shuffles the proposal pool, which is rebuilt and not stored.
    pool_rng: Xoshiro256PlusPlus,
    rng: Xoshiro256PlusPlus,
    pub(super) configurations: Configurations,
    burn_in: u64,
    sweeps: u64,
    pub(super) tallies: Vec<Tally>,
    pub(super) trips: [RoundTrips; LANES],
}

impl Stream {
    /// A stream whose random numbers follow from `identity` alone.
    pub(super) fn new(
        design: &Design,
        start: Configurations,
        burn_in: u64,
        identity: &impl Serialize,
    ) -> Self {
        let mut rng = stream_for(identity);
        let blocks = super::BLOCKS / design.scheme.streams();
        Self {
            pool_rng: Xoshiro256PlusPlus::from_rng(&mut rng),
            rng,
            configurations: start,
            burn_in,
            sweeps: 0,
            tallies: vec![Tally::new(design); blocks],
            trips: Default::default(),
        }
    }

    pub fn sweeps(&self) -> u64 {
        self.sweeps
    }

    /// Sweeps until there are `total` in all, or until `proceed`, asked after each, says no.
    pub fn advance(
        &mut self,
        design: &Design,
        kernel: Kernel,
        total: u64,
        mut proceed: impl FnMut() -> bool,
    ) {
        let rules = design.rules(&mut self.pool_rng.clone());
        let mut batch = ReplicaBatch::new(&self.configurations, &rules);
        let recorder = Recorder::new(design);
        let counting =
            if design.scheme == Scheme::Windows { Counting::ConditionalExpectation } else { Counting::Plain };
        while self.sweeps < total {
            let recording = self.sweeps >= self.burn_in;
            for z in 0..design.system.size {
                let before = batch.counts();
                let record = batch.update_plane(kernel, &rules, z, &mut self.rng);
                if recording {
                    recorder.record_plane(&mut self.tallies, &before, &record);
                }
            }
            self.sweeps += 1;
            if recording {
                recorder.record_crossings(&mut self.trips, &batch.counts());
                if self.sweeps.is_multiple_of(design.snapshot_interval) {
                    recorder.record_snapshot(
                        self,
                        &batch.counts(),
                        &batch.snapshot(kernel, &rules, counting),
                    );
                }
            }
            if !proceed() {
                break;
            }
        }
        self.configurations = batch.configurations(&rules);
    }
}

/// The look-up tables that turn a batch's N into entries of a tally.
struct Recorder<'a> {
    design: &'a Design,
    /// For each N: its bin, and how far through the bin it is.
    places: Vec<(u32, f32)>,
    /// For each N: 1/bias, relative to the start of its bin.
    weights: Vec<f64>,
    window_bins: [Range<usize>; LANES],
    marks: [(usize, usize); LANES],
}

impl<'a> Recorder<'a> {
    fn new(design: &'a Design) -> Self {
        let (volume, width) = (design.system.volume(), design.system.bin_width());
        let ln_bias = design.bias.ln_weights(volume);
        Self {
            design,
            places: (0..=volume)
                .map(|n| ((n / width) as u32, ((n % width) as f32 + 0.5) / width as f32))
                .collect(),
            weights: (0..=volume).map(|n| exp(ln_bias[n - n % width] - ln_bias[n])).collect(),
            window_bins: design.bias.windows.map(|window| design.bins_of(window)),
            marks: design.bias.windows.map(|window| design.marks(window)),
        }
    }

    fn record_plane(&self, tallies: &mut [Tally], before: &[usize; LANES], record: &PlaneRecord) {
        let last_tally = tallies.len() - 1;
        for (lane, window) in self.window_bins.iter().enumerate() {
            let (bin, through) = self.places[before[lane]];
            let (bin, through) = (bin as usize, f64::from(through));
            if !window.contains(&bin) {
                continue;
            }
            let control_variate = f64::from(record.control_variate[lane]) * PlaneRecord::CONTROL_VARIATE_UNIT;
            let flips = f64::from(record.flips[lane]);
            let links = &mut tallies[lane.min(last_tally)].links;
            if bin + 1 < window.end {
                links[bin].visits_below += 1.0;
                links[bin].control_variate += through * control_variate;
                links[bin].flips += through * flips;
            }
            if bin > window.start {
                links[bin - 1].visits_above += 1.0;
                links[bin - 1].control_variate += (1.0 - through) * control_variate;
                links[bin - 1].flips += (1.0 - through) * flips;
            }
        }
    }

    fn record_crossings(&self, trips: &mut [RoundTrips; LANES], counts: &[usize; LANES]) {
        for ((replica, &count), (low, high)) in trips.iter_mut().zip(counts).zip(self.marks) {
            if count <= low || count >= high {
                replica.crossings += u64::from(replica.was_high == Some(count <= low));
                replica.was_high = Some(count > low);
            }
        }
    }

    fn record_snapshot(&self, stream: &mut Stream, counts: &[usize; LANES], snapshot: &Snapshot) {
        let last_tally = stream.tallies.len() - 1;
        for (lane, &count) in counts.iter().enumerate() {
            let bin = self.places[count].0 as usize;
            stream.trips[lane].energy.push(snapshot.energy[lane] / count.max(1) as f64);
            if !self.window_bins[lane].contains(&bin) {
                continue;
            }
            let project = |per_species: &[[f64; LANES]]| {
                let mut projected =
                    self.design.system.basis.project(per_species.iter().map(|lanes| lanes[lane]));
                projected.push(snapshot.energy[lane]);
                projected
            };
            let smoothed = project(&snapshot.expected);
            stream.tallies[lane.min(last_tally)].bins[bin].push(
                self.weights[count],
                &project(&snapshot.counts),
                &smoothed,
            );
        }
    }
}
