//! What a model expects of one state before anything is sampled.

/// A rough theory's view of one state, and of what sampling it will take. With one, `budget` also
/// bounds the tuning. Only the built-in models can make one, and no result rests on it.
///
/// ```
/// use cloudpoint::{Branch, PairFluid, Parent, SquareWell, model::{Goal, Model}};
///
/// let fluid = PairFluid::new(SquareWell::with_range(1.5)?, 5.0)?;
/// let basis = fluid.basis(&Parent::discrete(&[1.0], &[1.0])?, 1.0);
/// assert!(fluid.expectation(&basis, 1.0, Goal::Cloud(Branch::Gas)).is_some());
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Expectation {
    /// `None` if nothing attracts.
    #[doc(hidden)]
    pub critical_temperature: Option<f64>,
    #[doc(hidden)]
    pub condensation: Condensation,
    #[doc(hidden)]
    pub cloud: Option<ExpectedCloud>,
    #[doc(hidden)]
    pub demixing: Demixing,
    /// A liquid shows as a valley below this density, so there is none if p(n) has no valley that far. For chains it is a φ.
    #[doc(hidden)]
    pub convincing_density: f64,
    /// Updates for tuning and the shortest useful run, with one seed.
    #[doc(hidden)]
    pub shortest_run: f64,
    /// Updates × (relative error)², for the cloud density or the critical temperature.
    #[doc(hidden)]
    pub cost_of_error: f64,
}

/// Where a temperature lies, from warm to cold, with room for the theory's errors.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Condensation {
    /// At no temperature.
    Never,
    FarTooWarm,
    /// Above the theory's T_c, but within reach of a broad parent's cloud curve.
    Possible,
    Likely,
    /// Clear of the critical region.
    Sure,
    /// The liquid is likely to freeze or to arrest.
    FarTooCold,
}

/// Whether the liquid splits in two, from unlikely to sure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Demixing {
    Absent,
    Possible,
    /// The cloud point's shadow is one liquid, but the parent's own would be two.
    AlongLine,
    AtCloudPoint,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ExpectedCloud {
    pub density: f64,
    pub shadow_density: f64,
}

/// The same two costs, for two phases that are each simulated alone.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ExpectedRun {
    pub shortest_run: f64,
    pub cost_of_error: f64,
}
