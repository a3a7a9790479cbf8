//! Two phases that together make up the parent.

use std::{fmt, sync::Arc};

use super::daughters::Observable;
use crate::{
    Activities, Blocks, Condition, Daughter, Daughters, DensityHistogram, Estimate, Jackknife, Method,
    Origin, Phase, Route, Size, Status, Threshold,
    analysis::blocks::State,
    math::{ln, square},
};

/// The relative error that rounding leaves in a solution.
const ROUNDING: f64 = 1e-13;
/// A logarithm with a larger error than this rests on about ten events, so the error means little.
const VAGUE: f64 = 0.3;

/// A state on the dilution line, by method A or B.
///
/// ```
/// use cloudpoint::Method;
///
/// # let parent = cloudpoint::Parent::discrete(&[0.9, 1.1], &[0.5, 0.5])?;
/// # let simulation = cloudpoint::Simulation::new(cloudpoint::LatticeGas::with_side(6)?, &parent, 1.0);
/// # let samples = simulation.target_error(2e-3).method_a().run()?;
/// let state = samples.coexistence(Method::B, 0.4)?;
/// let xi = state.liquid_fraction.value;
/// let mixed = (1.0 - xi) * state.gas.density.value + xi * state.liquid.density.value;
/// assert!((mixed - 0.4).abs() < 1e-7);
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Coexistence {
    /// How the activities were fixed.
    pub method: Method,
    /// T.
    pub temperature: Estimate,
    /// `None` for imported data.
    pub size: Option<Size>,
    /// n⁰; it has an error where it was solved for.
    pub parent_density: Estimate,
    /// Liquid over gas: r, of the weights, for method A; r_ξ, of the volumes, for method B.
    pub ratio: Estimate,
    /// ξ: the liquid's share of the weight for method A, and of the volume for method B.
    pub liquid_fraction: Estimate,
    /// The phase below the threshold.
    pub gas: Daughter,
    /// The phase above it.
    pub liquid: Daughter,
    /// For method B: in a fluid, on separate phases, or on imported data that include the empty box.
    pub pressure: Option<Estimate>,
    /// n*; NaN for separate phases.
    pub threshold: Estimate,
    /// ln p(peak) − ln p(minimum), with the peaks made level; NaN for separate phases.
    pub valley_depth: Estimate,
    /// Whether the valley is deep enough to trust.
    pub status: Status,
    pub(crate) solved: Solved,
}

/// The jackknife replicas, which are too bulky to print.
#[derive(Clone)]
pub struct Solved {
    pub states: Arc<Jackknife<State>>,
    pub origin: Arc<Origin>,
}

impl Solved {
    /// The density of a nearly full lattice is known to more digits than the interface route ever
    /// reaches, and at last to all that a double holds.
    pub fn estimate(&self, quantity: Observable) -> Estimate {
        let of_state = |state: &State| quantity(&state.solution);
        if self.states.full.solution.route == Route::Interface || self.states.replicas.is_empty() {
            return self.states.estimate(of_state);
        }
        let Estimate { value, error } = self.states.scatter(of_state);
        Estimate::new(value, error.unwrap_or(0.0).max(ROUNDING * value.abs()))
    }

    /// The σ of each trace species whose activity or densities are not known within their errors.
    pub fn unmeasured(&self) -> Vec<f64> {
        let State { linear_steps, .. } = &self.states.full;
        let is_unmeasured = |species: usize| {
            let ln_activity = self.states.scatter(|state| state.solution.activities.ln_activities()[species]);
            let [gas, liquid] = [Phase::Gas, Phase::Liquid]
                .map(|phase| self.states.scatter(|state| ln(state.solution.phase(phase).counts()[species])));
            // A count of zero, with all blocks or without one, leaves no finite error.
            let is_known = |ln: &Estimate| ln.error.is_some_and(|error| error <= VAGUE);
            // The count goes as z, so first order misses by about half the square of the step.
            let is_biased = ln_activity.error.is_some_and(|error| {
                linear_steps.get(species).is_some_and(|&step| square(step) / 2.0 > error)
            });
            is_biased || ![ln_activity, gas, liquid].iter().all(is_known)
        };
        let has_errors = !self.states.replicas.is_empty();
        let traces = self.origin.composition.traces().into_iter().filter(|_| has_errors);
        traces.filter_map(|(species, sigma)| is_unmeasured(species).then_some(sigma)).collect()
    }
}

impl fmt::Debug for Solved {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} replicas", self.states.replicas.len())
    }
}

impl Coexistence {
    /// Each of `states`, with its errors from one pass over the blocks.
    pub(crate) fn resampled(blocks: &Blocks, states: Vec<State>, threshold: Threshold) -> Vec<Self> {
        let resampled = blocks.resample_states(states, threshold);
        resampled.into_iter().map(|states| Self::new(&blocks.origin, states)).collect()
    }

    pub(crate) fn new(origin: &Arc<Origin>, states: Jackknife<State>) -> Self {
        let solved = Solved { states: Arc::new(states), origin: Arc::clone(origin) };
        let (states, of) = (&solved.states, |quantity: Observable| solved.estimate(quantity));
        let (method, temperature) = match states.full.solution.condition {
            Condition::Average(_) => (Method::A, origin.temperature),
            Condition::CloudTemperature(..) => (Method::B, of(&|solution| solution.activities.temperature())),
            Condition::Cloud(_) | Condition::Lever(_) => (Method::B, origin.temperature),
        };
        let parent_density = match states.full.solution.condition {
            Condition::Cloud(_) => of(&|solution| solution.density),
            _ => Estimate::exact(states.full.solution.density),
        };
        let pressure = of(&|solution| solution.pressure().unwrap_or(f64::NAN)).finite();
        Self {
            method,
            temperature,
            size: origin.size,
            parent_density,
            ratio: of(&|solution| solution.ratio()),
            liquid_fraction: of(&|solution| solution.xi),
            gas: Daughter::new(Phase::Gas, &origin.composition, of),
            liquid: Daughter::new(Phase::Liquid, &origin.composition, of),
            // In method A the two phases differ in pressure.
            pressure: pressure.filter(|_| method == Method::B),
            threshold: of(&|solution| solution.threshold_density()),
            valley_depth: states.estimate(State::depth),
            status: Status::of_depth(states.full.depth()),
            solved,
        }
    }

    /// The phase that fills less than half of the volume.
    pub fn minority(&self) -> Daughter {
        if self.solved.states.full.solution.parent() == Phase::Gas { self.liquid } else { self.gas }
    }

    /// The solution, for the species of [`Samples::fractions`](crate::Samples::fractions).
    /// [`daughters`](Self::daughters) has it for every σ, with errors.
    pub fn activities(&self) -> &Activities {
        &self.solved.states.full.solution.activities
    }

    /// p(n); empty for separate phases.
    pub fn histogram(&self) -> DensityHistogram {
        let bins = self.solved.states.map(|state| state.histogram.clone());
        DensityHistogram::new(self.temperature, self.size, &bins)
    }

    /// The size distributions of both phases.
    pub fn daughters(&self) -> Daughters {
        Daughters::new(
            &self.solved.origin,
            self.temperature,
            &self.solved.states.part(|state| &state.solution),
        )
        .without(&self.solved.unmeasured())
    }
}
