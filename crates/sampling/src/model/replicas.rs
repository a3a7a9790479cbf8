//! Copies of a system that advance under a bias, and what they report.

use cloudpoint_core::{Activities, Basis};

use crate::{Bias, Kernel, Scheme};

/// The source of all random numbers. A model must use no other, so that runs repeat to the bit.
pub type Generator = rand_xoshiro::Xoshiro256PlusPlus;

/// What stays fixed while replicas advance.
///
/// ```
/// use cloudpoint::{Activities, Parent, model::{Basis, Bias, Setting}};
///
/// let basis = Basis::with_nodes(Parent::discrete(&[1.0], &[1.0])?.measure(), 1);
/// let (activities, bias) = (Activities::new(&[-3.0], 1.0), Bias::unconfined(8, vec![0.0; 9], 1));
/// let setting = Setting::new(&basis, &activities, &bias);
/// assert_eq!(setting.basis.ln_activities(setting.activities.ln_activities()), [-3.0]);
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Setting<'a> {
    /// Turns the activities of the nodes into those of any σ, and particles into counts per node.
    pub basis: &'a Basis,
    /// ln z of each node, and T.
    pub activities: &'a Activities,
    /// With one window for each replica.
    pub bias: &'a Bias,
    /// With `Multicanonical`, report plain counts.
    pub scheme: Scheme,
    /// A model with one implementation ignores it.
    pub kernel: Kernel,
    /// Whether threads are idle, so that it pays to spread the replicas over them.
    pub has_spare_threads: bool,
}

impl<'a> Setting<'a> {
    /// With the default scheme and kernel.
    pub fn new(basis: &'a Basis, activities: &'a Activities, bias: &'a Bias) -> Self {
        Self {
            basis,
            activities,
            bias,
            scheme: Scheme::default(),
            kernel: Kernel::default(),
            has_spare_threads: false,
        }
    }
}

/// A short stretch of one replica's path. p(N) is estimated from these.
///
/// ```
/// use cloudpoint::model::Visit;
///
/// // One insertion that had a chance of 0.3, and was accepted.
/// let visit = Visit::at(41).with_control_variate(1.0 - 0.3, 1.0);
/// assert_ne!(visit, Visit::at(41));
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Visit(#[doc(hidden)] pub Observation);

/// What a visit holds, for either estimator of p(N).
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Observation {
    Stretch(Stretch),
    Exchanges(Exchanges),
}

/// For a histogram of N, with a control variate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stretch {
    pub count: usize,
    pub control_variate: f64,
    pub flips: f64,
}

/// For a transition matrix: any number of trials from one N, in bins of one particle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Exchanges {
    pub count: usize,
    pub insertions: Attempts,
    pub deletions: Attempts,
}

/// Trials of one kind, with the sum of their chances of acceptance.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Attempts {
    pub count: u32,
    pub chances: f64,
}

impl Attempts {
    /// With one more.
    #[inline(always)]
    pub fn with(self, chance: f64) -> Self {
        self.plus(Self { count: 1, chances: chance })
    }

    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        Self { count: self.count + other.count, chances: self.chances + other.chances }
    }
}

impl Visit {
    /// A stretch that began with `count` particles. All must hold equally many attempts, and be
    /// short enough that N moves by less than a few bins.
    #[inline(always)]
    pub fn at(count: usize) -> Self {
        Self(Observation::Stretch(Stretch { count, control_variate: 0.0, flips: 0.0 }))
    }

    /// So many stretches at one N, for a model whose bins hold one N each.
    #[doc(hidden)]
    pub fn repeated(count: usize, times: u32) -> Self {
        let visits = Attempts { count: times, chances: 0.0 };
        Self(Observation::Exchanges(Exchanges { count, insertions: visits, deletions: visits }))
    }

    /// Removes most of the noise of p(N). `excess` is the stretch's change of N less its
    /// expectation, and must have mean zero; `flips` counts its accepted insertions and deletions.
    #[must_use]
    #[inline(always)]
    pub fn with_control_variate(self, excess: f64, flips: f64) -> Self {
        let Observation::Stretch(Stretch { count, .. }) = self.0 else { return self };
        Self(Observation::Stretch(Stretch { count, control_variate: excess, flips }))
    }
}

/// A snapshot of one replica.
///
/// ```
/// use cloudpoint::{Parent, model::{Basis, Measurement}};
///
/// let basis = Basis::with_nodes(Parent::schulz(50.0, 0.5..=1.4)?.measure(), 4);
/// // Particles of any σ add their basis functions, which take the place of species counts.
/// let mut sums = vec![0.0; 4];
/// for sigma in [0.93, 1.21, 1.07] {
///     sums.iter_mut().zip(basis.shares_at(sigma)).for_each(|(sum, share)| *sum += share);
/// }
/// let measurement = Measurement::new(sums, -2.5);
/// assert!((measurement.counts().iter().sum::<f64>() - 3.0).abs() < 1e-12);
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Measurement {
    counts: Vec<f64>,
    expected_counts: Option<Vec<f64>>,
    #[doc(hidden)]
    pub energy: f64,
    pub(crate) is_physical: bool,
}

impl Measurement {
    /// The count of each node of the basis, and the energy that is conjugate to −1/T.
    pub fn new(counts: Vec<f64>, energy: f64) -> Self {
        Self { counts, expected_counts: None, energy, is_physical: true }
    }

    /// Adds a conditional expectation of the counts: the same mean at every N, with less noise.
    #[must_use]
    pub fn with_expected_counts(self, counts: Vec<f64>) -> Self {
        Self { expected_counts: Some(counts), ..self }
    }

    /// Of a state that only leads from one of the model's states to another. It shows how the replica relaxes, and
    /// enters no result. No [`Visit`] may be reported from it either.
    #[must_use]
    pub fn in_passing(self) -> Self {
        Self { is_physical: false, ..self }
    }

    /// The count of each node.
    pub fn counts(&self) -> &[f64] {
        &self.counts
    }

    pub(crate) fn expected_counts(&self) -> &[f64] {
        self.expected_counts.as_deref().unwrap_or(&self.counts)
    }
}

/// The replicas of one block, one for each window of the bias.
///
/// Whether they advance in SIMD lanes, in turn or on several threads is the model's business.
/// Stopping after any sweep and starting again from [`configuration`](Self::configuration) must
/// change no bit.
///
/// ```
/// use cloudpoint::model::{Bias, Generator, Model, Replicas, Setting, rand::SeedableRng};
/// use cloudpoint::{Activities, LatticeGas, Parent};
///
/// let model = LatticeGas::with_side(4)?;
/// let basis = model.basis(&Parent::discrete(&[1.0], &[1.0])?, 2.0);
/// let (activities, bias) = (Activities::new(&[-1.5], 2.0), Bias::unconfined(8, vec![0.0; 9], 16));
/// let setting = Setting::new(&basis, &activities, &bias);
/// let mut replicas = model.replicas(setting, Default::default(), Generator::seed_from_u64(1));
/// replicas.sweep(&mut Generator::seed_from_u64(2), |_replica, _visit| {});
/// assert_eq!(replicas.measure()[3].counts(), [replicas.count(3) as f64]);
/// # Ok::<(), cloudpoint::Error>(())
/// ```
pub trait Replicas {
    /// The stored form of all the replicas.
    type Configuration;

    /// Advances every replica by one sweep, and reports (replica, visit) along the way.
    fn sweep(&mut self, rng: &mut Generator, record: impl FnMut(usize, Visit));

    /// N of one replica.
    fn count(&self, replica: usize) -> usize;

    /// A snapshot of each replica.
    fn measure(&self) -> Vec<Measurement>;

    /// The state to store, and to go on from.
    fn configuration(&self) -> Self::Configuration;
}
