//! The lattice gas as a model: its limits, its species, its pace and its cost.

use std::time::Duration;

use cloudpoint_core::{BadArgument, Basis, Goal, Parent, Size, Species, math::square, require};
use cloudpoint_sampling::{
    CRITICAL_DIP, Cost, FirstGuess, Generator, Geometry, Kernel, Model, Replicas, Schedule, Scheme, Setting,
    SinglePhases,
};
use serde::{Deserialize, Serialize};

use super::{
    benchmark::nanoseconds_per_update,
    kernel::{LANES, LatticeReplicas, MAX_EXPONENT, NEIGHBOURS, SIDES, StoredLattices},
    many_phases::{Attractions, LatticeSets},
    single_phase::LatticePhases,
    theory::{BetheTheory, mean_field},
};

/// Tuning starts here, where one unbiased run covers every N.
const FIRST_SIDE: usize = 4;
/// Largest 6σ²/T whose exponential a double can hold, with room for the activities.
const MAX_SINGLE_PHASE_EXPONENT: f64 = 600.0;
/// T_c of one species with σ = 1, rounded.
pub(super) const TYPICAL_CRITICAL_TEMPERATURE: f64 = 1.1;

/// Sweeps between snapshots, for each [`SPECIES_PER_INTERVAL`] species. A snapshot costs about
/// ten sweeps with conditional expectations, and half of one without.
const EXPECTATION_INTERVAL: u64 = 40;
const PLAIN_INTERVAL: u64 = 2;
const SPECIES_PER_INTERVAL: u64 = 32;
/// Sweeps in which the composition relaxes, at any size.
const LEAST_BURN_IN: u64 = 100;
/// Up to these sides, pilot runs in tuning and along the line cost nothing, and are made longer.
const TINY_SIDE: usize = 6;
const SMALL_SIDE: usize = 12;

/// Updates × error² for the cloud density of a parent like the paper's; L hardly matters.
const CLOUD_COST: f64 = 70.0;
/// The same for the critical temperature at [`TYPICAL_SIDE`]; it grows roughly as L².
const CRITICAL_COST: f64 = 150.0;
const TYPICAL_SIDE: usize = 12;
/// How many times more updates free replicas need.
const MULTICANONICAL_FACTOR: f64 = 5.0;
/// States along the paper's dilution line, per unit of L.
const STATES_PER_SIDE: f64 = 0.8;
/// Production costs this much more than the bare kernel, for snapshots and records.
const OVERHEAD: f64 = 1.3;

/// The paper's model: a periodic cubic lattice with at most one particle a site, where each bond
/// between nearest neighbours has energy −σᵢσⱼ.
///
/// ```
/// use cloudpoint::{Branch, LatticeGas, Parent, Simulation};
///
/// // One species is the Ising model, so gas and liquid mirror each other.
/// let parent = Parent::discrete(&[1.0], &[1.0])?;
/// let samples = Simulation::new(LatticeGas::with_side(6)?, &parent, 1.0).target_error(1e-3).run()?;
/// let point = samples.cloud_point(Branch::Gas)?;
/// assert!((point.density.value + point.shadow.density.value - 1.0).abs() < 5e-3);
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "usize", into = "usize")]
pub struct LatticeGas {
    side: usize,
}

impl LatticeGas {
    /// A lattice of L³ sites, with L from 3 to 96.
    pub fn with_side(side: usize) -> Result<Self, BadArgument> {
        let remedy = format!("use sizes from {} to {}", SIDES.start(), SIDES.end());
        require(SIDES.contains(&side), "lattice_sizes", format!("L = {side} is out of range"), remedy)?;
        Ok(Self { side })
    }

    fn sites(self) -> usize {
        self.side * self.side * self.side
    }
}

impl TryFrom<usize> for LatticeGas {
    type Error = BadArgument;

    fn try_from(side: usize) -> Result<Self, BadArgument> {
        Self::with_side(side)
    }
}

impl From<LatticeGas> for usize {
    fn from(model: LatticeGas) -> Self {
        model.side
    }
}

/// σ enters only through exp(σh/T), where h is the sum of the neighbours' σ.
fn steepest(species: &Species, temperature: f64) -> f64 {
    NEIGHBOURS * species.range().1 / temperature
}

impl Model for LatticeGas {
    const NAME: &'static str = "lattice_gas";
    const VERSION: u32 = 1;
    type Configuration = StoredLattices;

    fn geometry(&self) -> Geometry {
        Geometry::new(Size::Lattice(self.side))
            .with_largest_count(self.sites())
            .with_smallest_side(*SIDES.start() as f64)
            // The distance between knots also limits the kernel's sublattices.
            .with_knot_spacing(2 * self.side)
    }

    fn basis(&self, parent: &Parent, temperature: f64) -> Basis {
        let species = parent.species(steepest(&parent.measure(), temperature));
        let steepest = steepest(&species, temperature);
        Basis::resolving(species, steepest)
    }

    /// Mean-field theory has T_c ∝ ⟨σ²⟩.
    fn critical_temperature_guess(&self, parent: &Parent) -> f64 {
        TYPICAL_CRITICAL_TEMPERATURE * parent.measure().average(square)
    }

    fn first_guess(&self, basis: &Basis, temperature: f64, goal: Goal) -> FirstGuess {
        FirstGuess::flat(mean_field::ln_activities(basis.nodes(), temperature, goal), 1.0)
    }

    fn schedule(&self, basis: &Basis, scheme: Scheme) -> Schedule {
        let side = self.side as u64;
        // An interface relaxes in a time ∝ L²; a free replica must also cross from peak to peak.
        let (burn_in, interval) = match scheme {
            Scheme::Windows => (LEAST_BURN_IN + 3 * side * side / 2, EXPECTATION_INTERVAL),
            _ => (2 * side * side * side, PLAIN_INTERVAL),
        };
        let effort = |cheap_side: usize, usual: u64| if self.side <= cheap_side { 4 } else { usual };
        Schedule::new(LANES, (self.sites() * LANES) as u64)
            .with_burn_in(burn_in)
            .with_snapshot_interval(interval * (basis.species().len() as u64).div_ceil(SPECIES_PER_INTERVAL))
            .with_pilot_efforts(effort(TINY_SIDE, 1), effort(SMALL_SIDE, 2))
    }

    fn replicas(
        &self,
        setting: Setting<'_>,
        start: StoredLattices,
        mut rng: Generator,
    ) -> impl Replicas<Configuration = StoredLattices> {
        LatticeReplicas::new(self.side, setting, &start, &mut rng)
    }

    /// Only the kernels that hold 6σ²/T in fixed point can sample a critical point.
    fn check(&self, parent: &Parent, temperature: f64, goal: Goal) -> Result<(), BadArgument> {
        let limit =
            if goal == Goal::Critical { MAX_EXPONENT * CRITICAL_DIP } else { MAX_SINGLE_PHASE_EXPONENT };
        let lowest_for = |sigma: f64| NEIGHBOURS * square(sigma) / limit;
        // No species lies beyond the cutoff, so most parents need not be reduced for this.
        if temperature >= lowest_for(parent.range().1) {
            return Ok(());
        }
        let measure = parent.measure();
        let species =
            if goal == Goal::Critical { parent.species(steepest(&measure, temperature)) } else { measure };
        let largest = species.range().1;
        let lowest = lowest_for(largest);
        let (fault, remedy) = if goal == Goal::Critical {
            (
                format!(
                    "the critical point, near T = {temperature:.2}, is too cold to sample with particles of σ = {largest:.4}"
                ),
                "lower `max`, or ask for cloud points at given temperatures only",
            )
        } else {
            (
                format!(
                    "T = {temperature:.4} is too low for particles of σ = {largest:.4}; the sampler needs T ≥ {lowest:.4}"
                ),
                "raise the temperature or lower `max`; one species condenses at T = 1.13 σ²",
            )
        };
        require(temperature >= lowest, "temperature", fault, remedy)
    }

    /// Each side is a third longer than the last, which about doubles the volume.
    fn ladder(&self) -> Vec<Self> {
        let next = |&side: &usize| (side < self.side).then(|| (side + side / 3).min(self.side));
        std::iter::successors(Some(FIRST_SIDE.min(self.side)), next).map(|side| Self { side }).collect()
    }

    fn single_phases(&self) -> Option<SinglePhases> {
        let sets = LatticeSets { side: self.side, attractions: Attractions::Product };
        Some(SinglePhases::new(BetheTheory, LatticePhases { side: self.side }).with_many(sets))
    }

    fn cost(&self, scheme: Scheme) -> Cost {
        let (side, factor) =
            (self.side as f64, if scheme == Scheme::Windows { 1.0 } else { MULTICANONICAL_FACTOR });
        Cost {
            shortest_run: Cost::default().shortest_run + 3.0 * square(side),
            cloud_point: factor * CLOUD_COST,
            critical_point: factor * CRITICAL_COST * square(side / TYPICAL_SIDE as f64),
            states_on_line: STATES_PER_SIDE * side,
        }
    }

    fn seconds_per_update(&self, kernel: Kernel) -> Option<f64> {
        Some(OVERHEAD * 1e-9 * nanoseconds_per_update(kernel, TYPICAL_SIDE, Duration::from_millis(30)))
    }
}
