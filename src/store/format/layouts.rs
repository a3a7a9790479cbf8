//! What formats 1 and 2 hold. To change a line takes a new format.
#![allow(clippy::init_numbered_fields, reason = "one macro builds variants of every shape")]

use cloudpoint_core::{BlockSums, Unsolved};
use cloudpoint_sampling::{
    Discarded, ExpectedPhase, Generator, Line, LineWalker, Link, LnPi, Model, PairFailure, PairTuner,
    PhaseRecord, PhaseStream, Pilot, Relaxation, RoundTrips, SetFailure, SetTuner, Snapshots, Stage, Stream,
    System, Tally, Tuned, TunedPair, TunedSet, Tuner,
};

use super::{Stored, fields, variants};
use crate::store::task::Expense;

fields! {
    System<M> { basis, model }
    LnPi<M> { model, points, peaks }
    Pilot<M> { system, activities, ln_pi, starts, seed, updates }
    Tuner<M> { goal, final_model, pilot, steps_at_size, arrivals, failures, depth_per_area }
    Tuned<M> { parent, depth, pilot }
    LineWalker<M> { branch, cloud, pilot, stage, density, outer_density, line }
    Line<M> { metastable, coexisting, far_end }

    Stream<M> { setup_rng, rng, configuration, burn_in, sweeps, tallies, ..relaxation }
    Tally { links, bins }
    Link { visits_below, visits_above, imbalance, acceptances }
    Snapshots { count, weight, squared_weight, raw, smoothed, products }
    Relaxation { trips, energy }
    RoundTrips { was_high, crossings }
    BlockSums { count, sum, sum_of_squares }

    TunedPair { activities, density, xi, orders, burn_in, ..phases }
    PhaseStream { rng, sweeps, ..phases }
    PhaseRecord { configuration, sums, order, has_escaped }

    SetTuner { aim, seed, state, discarded, round, steps, failures, updates }
    TunedSet { activities, density, shares, phases }
    Discarded { phase, activities }
    ExpectedPhase { densities, layout, softness, is_chessboard }
}

/// Its state's phases, which only confined samplers have, come last.
impl Stored for PairTuner {
    fn write(&self, bytes: &mut Vec<u8>) {
        let (Self { branch, parent, aim, seed, steps, failures, updates, .. }, state) =
            (self.clone(), self.state.clone());
        let TunedPair { activities, density, xi, orders, burn_in, phases } = state;
        (branch, parent, aim, seed, activities, density, xi, orders, burn_in, steps, failures, updates)
            .write(bytes);
        phases.iter().for_each(|phase| phase.write(bytes));
    }

    fn read(bytes: &mut &[u8]) -> Option<Self> {
        let (branch, parent, aim, seed, activities, density, xi, orders, burn_in, steps, failures, updates) =
            Stored::read(bytes)?;
        let phases = std::iter::from_fn(|| Stored::read(bytes)).collect();
        let state = TunedPair { activities, density, xi, orders, burn_in, phases };
        Some(Self { branch, parent, aim, seed, state, steps, failures, updates })
    }
}

variants! {
    Option<T> { 0: None, 1: Some { 0: value } };
    Result<T, E> { 0: Ok { 0: value }, 1: Err { 0: reason } };
    Stage { 0: Metastable, 1: Coexisting, 2: FarEnd { parent: parent, steps: steps } };
    PairFailure { 0: Escaped, 1: NoRoot, 2: Unsettled, 3: Frozen, 4: Arrested };
    SetFailure { 0: Alike, 1: Unsettled, 2: Merges, 3: Frozen, 4: Arrested };
    Expense { 0: Updates { 0: updates }, 1: MoreThanAllowed };
    // Those that a tuning can end with.
    Unsolved {
        0: NoPhaseSplit, 1: AboveCloudCurve, 4: PhaseUnvisited, 5: ValleyTooDeep { easy_size: side },
        8: NotConverged, 12: Frozen, 13: Arrested, 14: RareSpecies { sigma: sigma }
    } else NotConverged;
}

/// Where the tallies begin in a stream's bytes.
pub(crate) fn tallies_start<M: Model>(bytes: &[u8]) -> Option<usize> {
    let mut rest = bytes;
    <(Generator, Generator, M::Configuration, u64, u64)>::read(&mut rest)?;
    Some(bytes.len() - rest.len())
}
