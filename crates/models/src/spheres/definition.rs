//! A pair potential in a box as a model: its limits, its species, its pace and its cost.

use std::time::Duration;

use cloudpoint_core::{
    BadArgument, Basis, Goal, Parent, Size, Species, Sphere, Unsolved, math::square, require,
};
use cloudpoint_sampling::{
    Ability, Cost, Defaults, Expectation, FirstGuess, Generator, Geometry, Kernel, Mobility, Model, Replicas,
    Schedule, Scheme, Setting, SinglePhases,
};
use serde::{Deserialize, Serialize};

use super::{
    crystal::is_frozen,
    fluid_benchmark::seconds_per_trial,
    limits,
    moves::{FluidReplicas, MEMORY, StoredBox, StoredBoxes},
    nodes,
    nodes::SLICES,
    pace::Pace,
    potentials::{pair_energy, pair_tail},
    theory::{critical_temperature, expect, first_guess, isotherm::Isotherm},
};
use crate::PairPotential;

/// Raise it whenever the same task would give other bits with every potential.
const FLUID_VERSION: u32 = 3;
/// Particles between the knots of the bias. Windows overlap by five times as many.
const KNOT_SPACING: usize = 2;

/// The fullest replicas, which are the first to freeze, are examined for it.
const EXAMINED: usize = 3;
/// A replica has arrested if it accepts less than this share of so many exchanges. Lennard-Jones
/// at its triple point accepts ten times as many.
const ARREST: (f64, f64) = (1e-5, MEMORY[0] / 2.0);

/// Trials × error² for the cloud density, and for the critical temperature at [`TYPICAL_VOLUME`].
const CLOUD_COST: f64 = 100.0;
const CRITICAL_COST: f64 = 300.0;
const TYPICAL_VOLUME: f64 = 512.0;
/// Sweeps in a block that is long enough to trust.
const SHORTEST_RUN: f64 = 1000.0;
const STATES_ON_LINE: f64 = 12.0;

/// Spheres of any diameter σ in a periodic cube, which interact through a pair potential.
///
/// Activities are defined so that an ideal gas has ρ(σ) = z(σ).
///
/// ```
/// use cloudpoint::{LennardJones, PairFluid, Parent, Simulation};
///
/// let parent = Parent::schulz(50.0, 0.5..=1.4)?;
/// let fluid = PairFluid::new(LennardJones::cut_at(2.5)?, 6.0)?;
/// // The largest particles reach 3.5, which is more than half of this box.
/// let error = Simulation::new(fluid, &parent, 1.05).run().unwrap_err();
/// assert!(error.to_string().contains("at least 7"));
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PairFluid<P> {
    pub(super) potential: P,
    pub(super) side: f64,
}

impl<P: PairPotential> PairFluid<P> {
    /// In a cube of this side, which must be at least twice the longest range in the parent.
    pub fn new(potential: P, side: f64) -> Result<Self, BadArgument> {
        let remedy = "give the side of the cube in the units of σ, such as 8";
        require((1e-6..=1e9).contains(&side), "box_sizes", format!("L = {side} is out of range"), remedy)?;
        Ok(Self { potential, side })
    }

    /// u of two particles with these diameters.
    pub fn pair_energy(&self, distance: f64, sigma: [f64; 2]) -> f64 {
        pair_energy(&self.potential, distance, sigma)
    }

    /// The sum of u over all pairs, each at its nearest image, in double precision.
    pub fn energy(&self, spheres: &[Sphere]) -> f64 {
        let of_pair = |a: &Sphere, b: &Sphere| {
            let along = |axis: usize| square(libm::remainder(a.position[axis] - b.position[axis], self.side));
            self.pair_energy((along(0) + along(1) + along(2)).sqrt(), [a.sigma, b.sigma])
        };
        spheres.iter().enumerate().flat_map(|(i, a)| spheres[..i].iter().map(move |b| of_pair(a, b))).sum()
    }

    /// The parent's species by their labels, if the potential has any.
    fn labelled(&self, parent: &Parent) -> Option<Species> {
        let (labels, listed) = (self.potential.labels(), parent.listed()?);
        (labels.len() == listed.len())
            .then(|| Species::listed(labels.iter().copied().zip(listed.fractions().iter().copied())))
    }

    pub(super) fn labelled_basis(&self, parent: &Parent) -> Option<Basis> {
        Some(Basis::of_each(parent.listed()?).simulated_as(self.labelled(parent)?))
    }

    pub(super) fn isotherm(&self, species: &Species, temperature: f64) -> Isotherm {
        Isotherm::new(&self.potential, species, temperature)
    }

    /// Enough of them for the theory's critical point.
    fn few(&self, parent: &Parent) -> Species {
        self.labelled(parent).unwrap_or_else(|| parent.reduced(3))
    }

    /// With the nodes that the theory must see.
    fn for_theory(&self, basis: &Basis) -> Basis {
        if self.potential.labels().is_empty() {
            basis.clone()
        } else {
            Basis::of_each(basis.species().clone())
        }
    }

    /// The tail correction, which is added to that sum; zero for most potentials.
    pub fn tail_energy(&self, spheres: &[Sphere]) -> f64 {
        let pairs = spheres.iter().flat_map(|a| spheres.iter().map(move |b| [a.sigma, b.sigma]));
        pairs.map(|sigma| pair_tail(&self.potential, sigma)).sum::<f64>() / Size::Box(self.side).volume()
    }
}

impl<P: PairPotential> Model for PairFluid<P> {
    const NAME: &'static str = P::NAME;
    const VERSION: u32 = 1000 * FLUID_VERSION + P::VERSION;
    const SEPARATE_VERSION: u32 = 1;
    const DEFAULTS: Defaults = Defaults::FLUID;
    type Configuration = StoredBoxes;

    fn geometry(&self) -> Geometry {
        let geometry = Geometry::new(Size::Box(self.side)).with_spheres().with_knot_spacing(KNOT_SPACING);
        geometry.with(Ability::SlowLiquid).with_polymer_size(self.potential.polymer_size())
    }

    fn basis(&self, parent: &Parent, _: f64) -> Basis {
        self.labelled_basis(parent).unwrap_or_else(|| nodes::measurable(parent))
    }

    fn for_parent(&self, parent: &Parent) -> Result<Self, BadArgument> {
        Ok(Self { potential: self.potential.for_parent(parent)?, side: self.side })
    }

    fn critical_temperature_guess(&self, parent: &Parent) -> f64 {
        critical_temperature(&self.potential, &self.few(parent)).unwrap_or(1.0)
    }

    fn first_guess(&self, basis: &Basis, temperature: f64, goal: Goal) -> FirstGuess {
        first_guess(&self.potential, self.side, &self.for_theory(basis), temperature, goal)
    }

    fn schedule(&self, basis: &Basis, scheme: Scheme) -> Schedule {
        Pace::new(self.side, basis).schedule(scheme)
    }

    fn mobility(&self, basis: &Basis, start: &StoredBoxes) -> Option<Mobility> {
        Some(Pace::new(self.side, basis).mobility(&self.potential, start.acceptances()))
    }

    fn replicas(
        &self,
        setting: Setting<'_>,
        start: StoredBoxes,
        _: Generator,
    ) -> impl Replicas<Configuration = StoredBoxes> {
        FluidReplicas::new(&self.potential, self.side, setting, start, None)
    }

    fn check(&self, parent: &Parent, temperature: f64, goal: Goal) -> Result<(), BadArgument> {
        require(
            goal != Goal::Critical || critical_temperature(&self.potential, &self.few(parent)).is_some(),
            "model",
            "nothing attracts, so the fluid has no critical point and no cloud curve",
            "give the potential a well, where its energy is negative",
        )?;
        let species = self.labelled(parent).map_or_else(|| parent.slices(SLICES), |labelled| (labelled, 0.0));
        limits::check(&self.potential, self.side, species, temperature)
    }

    fn caveats(&self, parent: &Parent, _: f64) -> Vec<&'static str> {
        self.potential.caveats(parent)
    }

    fn diagnose(&self, configuration: &StoredBoxes) -> Option<Unsolved> {
        let mut replicas: Vec<&StoredBox> = configuration.replicas.iter().collect();
        replicas.sort_by_key(|replica| std::cmp::Reverse(replica.particles.len()));
        if replicas.iter().take(EXAMINED).any(|replica| is_frozen(&replica.particles)) {
            return Some(Unsolved::Frozen);
        }
        configuration.has_arrested(ARREST).then_some(Unsolved::Arrested)
    }

    fn spheres(&self, configuration: &StoredBoxes) -> Vec<Vec<Sphere>> {
        let spheres =
            |replica: &StoredBox| replica.particles.iter().map(|own| own.0.sphere(self.side)).collect();
        configuration.replicas.iter().map(spheres).collect()
    }

    fn single_phases(&self) -> Option<SinglePhases> {
        Some(SinglePhases::in_continuum(self.clone(), self.clone()))
    }

    fn expectation(&self, basis: &Basis, temperature: f64, goal: Goal) -> Option<Expectation> {
        Some(expect(&self.potential, self.side, &self.for_theory(basis), temperature, goal))
    }

    fn cost(&self, _: Scheme) -> Cost {
        Cost {
            shortest_run: SHORTEST_RUN,
            cloud_point: CLOUD_COST,
            critical_point: CRITICAL_COST * self.geometry().volume() / TYPICAL_VOLUME,
            states_on_line: STATES_ON_LINE,
        }
    }

    fn seconds_per_update(&self, kernel: Kernel) -> Option<f64> {
        seconds_per_trial(&self.potential, self.side, kernel, Duration::from_millis(30))
    }
}
