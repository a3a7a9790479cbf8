//! From what replicas report to the entries of a tally.

use std::ops::Range;

use cloudpoint_core::{BlockSums, math::exp};

use super::tally::Tally;
use crate::{
    Design, Measurement, Visit,
    model::{Exchanges, Observation, Stretch},
};

/// One replica's passages between the two marks of its window.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct RoundTrips {
    /// Whether the upper mark was the last one touched.
    pub was_high: Option<bool>,
    /// Two make a round trip.
    pub crossings: u64,
}

/// The evidence that one replica has relaxed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Relaxation {
    pub trips: RoundTrips,
    /// Energy per particle, which follows the slow changes of an interface's shape.
    pub energy: BlockSums,
}

/// Where one replica's records go.
struct Destination {
    tally: usize,
    bins: Range<usize>,
    marks: (usize, usize),
}

/// The look-up tables that turn a replica's N into entries of a tally.
pub(super) struct Recorder {
    /// For each N: its bin, and how far through the bin it is.
    places: Vec<(u32, f32)>,
    /// For each N: 1/bias, relative to the start of its bin.
    weights: Vec<f64>,
    destinations: Vec<Destination>,
}

impl Recorder {
    pub fn new(design: &Design) -> Self {
        let (highest, width) = (design.highest_count(), design.geometry.bin_width());
        let ln_bias = design.bias.ln_weights(highest);
        let destination = |(replica, &window)| Destination {
            tally: replica % design.blocks_per_stream(),
            bins: design.bins_of(window),
            marks: design.marks(window),
        };
        Self {
            places: (0..=highest)
                .map(|n| ((n / width) as u32, ((n % width) as f32 + 0.5) / width as f32))
                .collect(),
            weights: (0..=highest).map(|n| exp(ln_bias[n - n % width] - ln_bias[n])).collect(),
            destinations: design.bias.windows.iter().enumerate().map(destination).collect(),
        }
    }

    /// The bin of `count` and the place within it, unless it is outside the replica's window.
    #[inline(always)]
    fn place(&self, replica: usize, count: usize) -> Option<(usize, f64)> {
        let &(bin, through) = self.places.get(count)?;
        self.destinations[replica]
            .bins
            .contains(&(bin as usize))
            .then_some((bin as usize, f64::from(through)))
    }

    #[inline(always)]
    pub fn record_visit(&self, tallies: &mut [Tally], replica: usize, visit: Visit) {
        match visit.0 {
            Observation::Stretch(stretch) => self.record_stretch(tallies, replica, stretch),
            Observation::Exchanges(exchanges) => self.record_exchanges(tallies, replica, exchanges),
        }
    }

    #[inline(always)]
    fn record_stretch(&self, tallies: &mut [Tally], replica: usize, stretch: Stretch) {
        let Some((bin, through)) = self.place(replica, stretch.count) else { return };
        let Destination { tally, bins, .. } = &self.destinations[replica];
        let links = &mut tallies[*tally].links;
        if bin + 1 < bins.end {
            let link = &mut links[bin];
            link.visits_below += 1.0;
            link.imbalance += through * stretch.control_variate;
            link.acceptances += through * stretch.flips;
        }
        if bin > bins.start {
            let link = &mut links[bin - 1];
            link.visits_above += 1.0;
            link.imbalance += (1.0 - through) * stretch.control_variate;
            link.acceptances += (1.0 - through) * stretch.flips;
        }
    }

    /// Each kind counts towards the link that it would cross, which gives a transition matrix's p(N).
    fn record_exchanges(&self, tallies: &mut [Tally], replica: usize, exchanges: Exchanges) {
        let Exchanges { count, insertions: up, deletions: down } = exchanges;
        let Destination { tally, bins, .. } = &self.destinations[replica];
        let links = &mut tallies[*tally].links;
        if let Some(link) = links.get_mut(count).filter(|_| bins.contains(&count)) {
            link.visits_below += f64::from(up.count);
            link.imbalance -= up.chances;
            link.acceptances += up.chances;
        }
        if let Some(link) =
            count.checked_sub(1).filter(|below| bins.contains(below)).and_then(|below| links.get_mut(below))
        {
            link.visits_above += f64::from(down.count);
            link.imbalance += down.chances;
            link.acceptances += down.chances;
        }
    }

    pub fn record_crossing(&self, trips: &mut RoundTrips, replica: usize, count: usize) {
        let (low, high) = self.destinations[replica].marks;
        if count <= low || count >= high {
            trips.crossings += u64::from(trips.was_high == Some(count <= low));
            trips.was_high = Some(count > low);
        }
    }

    pub fn record_snapshot(
        &self,
        tallies: &mut [Tally],
        replica: usize,
        count: usize,
        measurement: &Measurement,
    ) {
        let Some((bin, _)) = self.place(replica, count).filter(|_| measurement.is_physical) else { return };
        let with_energy = |counts: &[f64]| [counts, &[measurement.energy]].concat();
        tallies[self.destinations[replica].tally].bins[bin].push(
            self.weights[count],
            &with_energy(measurement.counts()),
            &with_energy(measurement.expected_counts()),
        );
    }
}
