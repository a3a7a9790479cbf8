//! A fluid as its samplers 1 and 2 saw it, so that their samples still give their numbers.

use cloudpoint_core::{
    BadArgument, Basis, Goal, Parent, Sphere, Unsolved,
    math::{smallest, square},
};
use cloudpoint_models::{PairFluid, PairPotential, by_width};
use cloudpoint_sampling::{
    Cost, FirstGuess, Generator, Geometry, Mobility, Model, Replicas, Schedule, Scheme, Setting,
};
use serde::{Deserialize, Serialize};

/// Sampler 1 took the burn-in from the lowest acceptance alone: these over it, for soft cores and for
/// hard ones, and within these bounds.
const FIRST_BURN_IN: ([f64; 2], (f64, f64)) = ([4.0, 11.0], (100.0, 4000.0));
/// Its replica had arrested if it accepted less than this share of so many exchanges.
const FIRST_ARREST: (f64, f64) = (1e-4, 5e5);

/// It is stored as the fluid is, and samples nothing.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct EarlierFluid<P> {
    pub fluid: PairFluid<P>,
    #[serde(skip)]
    pub sampler: u32,
}

/// From the latest back.
pub(crate) const EARLIER_FLUID_SAMPLERS: [u32; 2] = [2, 1];

impl<P: PairPotential> Model for EarlierFluid<P> {
    const NAME: &'static str = P::NAME;
    const VERSION: u32 = PairFluid::<P>::VERSION;
    type Configuration = <PairFluid<P> as Model>::Configuration;

    fn version(&self) -> u32 {
        1000 * self.sampler + P::VERSION
    }

    fn geometry(&self) -> Geometry {
        Geometry::new(self.fluid.geometry().size()).with_spheres().with_knot_spacing(2)
    }

    fn basis(&self, parent: &Parent, _: f64) -> Basis {
        by_width(parent)
    }

    fn schedule(&self, basis: &Basis, scheme: Scheme) -> Schedule {
        let mut schedule = self.fluid.schedule(basis, scheme);
        schedule.has_test_particles = false;
        schedule
    }

    fn schedule_from(&self, basis: &Basis, scheme: Scheme, start: &Self::Configuration) -> Schedule {
        if self.sampler > 1 {
            return self.schedule(basis, scheme);
        }
        let (sigma, (scales, (least, most))) = (basis.species().mean(), FIRST_BURN_IN);
        let scale = scales[usize::from(self.fluid.pair_energy(0.99 * sigma, [sigma; 2]).is_infinite())];
        let burn_in = (scale / smallest(start.acceptances().iter().map(|at| at.1))).clamp(least, most);
        let windows = self.schedule(basis, Scheme::Windows).replicas() as f64;
        let crossing = if scheme == Scheme::Windows { 1.0 } else { square(windows / 2.0) };
        self.schedule(basis, scheme).with_burn_in((burn_in * crossing) as u64)
    }

    fn mobility(&self, basis: &Basis, start: &Self::Configuration) -> Option<Mobility> {
        self.fluid.mobility(basis, start).filter(|_| self.sampler > 1)
    }

    fn diagnose(&self, configuration: &Self::Configuration) -> Option<Unsolved> {
        match self.fluid.diagnose(configuration) {
            found if self.sampler > 1 || found == Some(Unsolved::Frozen) => found,
            _ => configuration.has_arrested(FIRST_ARREST).then_some(Unsolved::Arrested),
        }
    }

    fn critical_temperature_guess(&self, parent: &Parent) -> f64 {
        self.fluid.critical_temperature_guess(parent)
    }

    fn first_guess(&self, basis: &Basis, temperature: f64, goal: Goal) -> FirstGuess {
        self.fluid.first_guess(basis, temperature, goal)
    }

    fn replicas(
        &self,
        setting: Setting<'_>,
        start: Self::Configuration,
        rng: Generator,
    ) -> impl Replicas<Configuration = Self::Configuration> {
        self.fluid.replicas(setting, start, rng)
    }

    fn check(&self, parent: &Parent, temperature: f64, goal: Goal) -> Result<(), BadArgument> {
        self.fluid.check(parent, temperature, goal)
    }

    fn caveats(&self, parent: &Parent, temperature: f64) -> Vec<&'static str> {
        self.fluid.caveats(parent, temperature)
    }

    fn spheres(&self, configuration: &Self::Configuration) -> Vec<Vec<Sphere>> {
        self.fluid.spheres(configuration)
    }

    fn cost(&self, scheme: Scheme) -> Cost {
        self.fluid.cost(scheme)
    }
}
