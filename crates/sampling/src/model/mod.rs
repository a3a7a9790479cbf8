//! The trait that a simulated model implements.

pub(crate) mod ability;
pub(crate) mod bias;
pub(crate) mod geometry;
pub(crate) mod guess;
pub(crate) mod kernel;
pub(crate) mod mobility;
pub(crate) mod replicas;
pub(crate) mod schedule;

pub(crate) use replicas::{Exchanges, Observation, Stretch};

use std::fmt::Debug;

use cloudpoint_core::{BadArgument, Basis, Goal, Parent, Sphere, Unsolved};
use serde::{Serialize, de::DeserializeOwned};

use self::{
    bias::Scheme,
    geometry::Geometry,
    guess::FirstGuess,
    kernel::Kernel,
    mobility::Mobility,
    replicas::{Generator, Replicas, Setting},
    schedule::{Cost, Defaults, Schedule},
};
use crate::{Expectation, PairGuess, SinglePhases};

/// A polydisperse system in a box of one size.
///
/// A value holds the size and the parameters of the interaction, and its serialised form keys
/// the stored samples. Every method must be a pure function of its arguments.
/// `tests/library/mean_field.rs` is a whole model in a page or two.
///
/// ```
/// use cloudpoint::{LatticeGas, Parent, model::Model};
///
/// let model = LatticeGas::with_side(10)?;
/// assert_eq!(model.geometry().largest_count(), Some(1000));
/// assert_eq!(model.ladder(), [4, 5, 6, 8, 10].map(|side| LatticeGas::with_side(side).unwrap()));
/// assert_eq!(model.basis(&Parent::schulz(50.0, 0.5..=1.4)?, 1.171).species().sigma().len(), 6);
/// # Ok::<(), cloudpoint::Error>(())
/// ```
pub trait Model: Clone + Debug + PartialEq + Serialize + DeserializeOwned + Send + Sync + 'static {
    /// One word that keeps this model's stored samples apart from any other's.
    const NAME: &'static str;

    /// Raise it whenever the same task would give other bits. Stored samples are keyed by it.
    const VERSION: u32;

    /// The same for its separate phases alone.
    #[doc(hidden)]
    const SEPARATE_VERSION: u32 = 0;

    /// What is aimed for unless the user says otherwise.
    const DEFAULTS: Defaults = Defaults::LATTICE;

    /// All replicas of one block, as they are stored. The default is the empty box.
    type Configuration: Clone + Debug + Default + PartialEq + Serialize + DeserializeOwned + Send + Sync;

    /// The version whose stored samples this value stands for.
    fn version(&self) -> u32 {
        Self::VERSION
    }

    /// It is never called.
    #[deprecated = "the store reads the samples of earlier versions"]
    fn earlier(&self) -> Option<Self> {
        None
    }

    /// The box: its side, its largest N if it has one, and the [abilities](crate::Ability) of its particles.
    fn geometry(&self) -> Geometry;

    /// The species that stand for `parent`, and the nodes that their activities are given at.
    fn basis(&self, parent: &Parent, temperature: f64) -> Basis;

    /// Where the search for the critical point starts.
    fn critical_temperature_guess(&self, parent: &Parent) -> f64;

    /// Where tuning starts. It is asked of the first size of the [`ladder`](Self::ladder).
    fn first_guess(&self, basis: &Basis, temperature: f64, goal: Goal) -> FirstGuess;

    /// How many replicas there are, and how long they take to relax.
    fn schedule(&self, basis: &Basis, scheme: Scheme) -> Schedule;

    /// The same for replicas that go on from `start`, if that shows how fast they relax.
    fn schedule_from(&self, basis: &Basis, scheme: Scheme, _start: &Self::Configuration) -> Schedule {
        self.schedule(basis, scheme)
    }

    /// How fast N changes along its range, as `start` shows. With it the windows, their shares of
    /// a sweep and the burn-in are fitted to that, and the model must keep to [`Bias::share`](crate::Bias::share).
    fn mobility(&self, _basis: &Basis, _start: &Self::Configuration) -> Option<Mobility> {
        None
    }

    /// Replicas that go on from `start`, which may come from a smaller size of the ladder, from
    /// other activities, or from outside their windows. If the number of replicas depends on the
    /// size or the scheme, `start` may hold another number of them.
    ///
    /// `rng` is in the same state each time that a block is resumed, and serves to build tables.
    fn replicas(
        &self,
        setting: Setting<'_>,
        start: Self::Configuration,
        rng: Generator,
    ) -> impl Replicas<Configuration = Self::Configuration>;

    /// Refuses, before any sampling, what the model cannot simulate.
    fn check(&self, _parent: &Parent, _temperature: f64, _goal: Goal) -> Result<(), BadArgument> {
        Ok(())
    }

    /// The limits of the model's own validity at this state. Each becomes a warning of the result.
    fn caveats(&self, _parent: &Parent, _temperature: f64) -> Vec<&'static str> {
        Vec::new()
    }

    /// Why replicas that end as `configuration` have not sampled a fluid in equilibrium, if they
    /// have not: [`Unsolved::Frozen`] or [`Unsolved::Arrested`].
    fn diagnose(&self, _configuration: &Self::Configuration) -> Option<Unsolved> {
        None
    }

    /// The particles of each replica, if there is a picture to draw of them. Of chains, these are the monomers in
    /// order, each with its chain's length as σ.
    fn spheres(&self, _configuration: &Self::Configuration) -> Vec<Vec<Sphere>> {
        Vec::new()
    }

    /// The smaller sizes that tuning passes through, in rising order, and then this one.
    /// A model that has no tiny system to start from leaves it at this one alone.
    fn ladder(&self) -> Vec<Self> {
        vec![self.clone()]
    }

    /// A theory of the phases, and a way to simulate each alone. Without one, every result comes
    /// from crossing the interface.
    fn single_phases(&self) -> Option<SinglePhases> {
        None
    }

    /// The same model for this `parent`, to which it matches any species that it names.
    #[doc(hidden)]
    fn for_parent(&self, _parent: &Parent) -> Result<Self, BadArgument> {
        Ok(self.clone())
    }

    /// The same model, whose replicas count the species that tell these two phases apart.
    #[doc(hidden)]
    fn telling_apart(&self, _pair: &PairGuess) -> Self {
        self.clone()
    }

    /// Whether the N that its replicas report counts this node.
    #[doc(hidden)]
    fn counts(&self, _node: usize) -> bool {
        true
    }

    /// What a theory expects at this state, for a model whose cost depends much on the state.
    fn expectation(&self, _basis: &Basis, _temperature: f64, _goal: Goal) -> Option<Expectation> {
        None
    }

    /// What a result is likely to take, in updates.
    fn cost(&self, _scheme: Scheme) -> Cost {
        Cost::default()
    }

    /// What an update takes on this machine's one core, if the model can tell within a moment.
    fn seconds_per_update(&self, _kernel: Kernel) -> Option<f64> {
        None
    }
}
