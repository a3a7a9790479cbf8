//! Method A across its peak, and the master curve through it.

use super::daughters::Observable;
use crate::{
    Blocks, Branch, CloudPoint, Coexistence, Condition, CurvePoint, Daughter, Estimate, FitError, Jackknife,
    MasterFit, Method, Size, Status, Threshold, TwoPhases, Unsolved,
    analysis::blocks::State,
    equilibrium::{Response, trace_peak},
    math::{index_of_largest, interpolate},
};

/// States across the peak whose p(n) is kept: as many as one figure shows clearly.
const KEPT_STATES: usize = 4;

/// −∂² ln r/∂n² around a cloud point. Its peak is method A's estimate.
///
/// ```
/// use cloudpoint::Branch;
///
/// # let parent = cloudpoint::Parent::discrete(&[0.9, 1.1], &[0.5, 0.5])?;
/// # let simulation = cloudpoint::Simulation::new(cloudpoint::LatticeGas::with_side(6)?, &parent, 1.0);
/// # let samples = simulation.target_error(2e-3).method_a().run()?;
/// let curve = samples.method_a(Branch::Gas)?;
/// // In a finite system the peak lies outside the two-phase region.
/// assert!(curve.cloud_point()?.density.value < samples.cloud_point(Branch::Gas)?.density.value);
/// # Ok::<(), cloudpoint::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct MethodACurve {
    /// Which end of the two-phase region it belongs to.
    pub branch: Branch,
    /// T.
    pub temperature: Estimate,
    /// `None` for imported data.
    pub size: Option<Size>,
    /// V, which the master curve's `a` and `b` need.
    pub volume: f64,
    /// The points in order of rising density, each with its jackknife replicas.
    pub points: Vec<Jackknife<CurvePoint>>,
    /// r, the liquid's weight over the gas's, at each point.
    pub ratios: Vec<Estimate>,
    /// The master curve through the points.
    pub fit: Result<MasterFit, FitError>,
    /// The scale factor a from the susceptibility at method B's cloud point, with no fit.
    pub a_direct: Estimate,
    /// The same for b.
    pub b_direct: Estimate,
    /// A few states across the peak, with their p(n); none for separate phases.
    pub states: Vec<Coexistence>,
    pub(crate) peak: Result<CloudPoint, Unsolved>,
}

impl MethodACurve {
    pub(crate) fn trace(blocks: &Blocks, by_b: &CloudPoint) -> Self {
        let cloud = &by_b.cloud;
        let responses = trace_peak(blocks.shared_box(), cloud.solution());
        let picks = responses.iter().step_by(responses.len().div_ceil(KEPT_STATES).max(1));
        let picks = picks.map(|response| State::new(&blocks.ensemble, response.solution.clone())).collect();
        let states = Coexistence::resampled(blocks, picks, Threshold::Valley);
        let curve = blocks.resample(responses, |shared_box, Response { solution, point }| {
            Response::at(shared_box, point.density, &solution.activities, solution.threshold, cloud.parent)
        });
        let at_peak = |near: &TwoPhases, density: f64| {
            let threshold = Threshold::Fixed(near.threshold);
            let solution =
                blocks.shared_box().solve_again(Condition::Average(density), &near.activities, threshold);
            let state = State::new(&blocks.ensemble, solution.unwrap_or_else(|_| near.clone()));
            Coexistence::resampled(blocks, vec![state], threshold).remove(0)
        };
        Self { states, ..Self::fitted(by_b, &curve, at_peak) }
    }

    /// `state_at` gives the state at a density, or failing that the solution that it starts from.
    pub(crate) fn fitted(
        by_b: &CloudPoint,
        curve: &[Jackknife<Response>],
        state_at: impl Fn(&TwoPhases, f64) -> Coexistence,
    ) -> Self {
        let (cloud, whole) = (&by_b.cloud, Jackknife::zip(curve));
        let fit = MasterFit::new(&whole.map(|responses| responses.iter().map(|r| r.point).collect()));
        Self {
            branch: by_b.branch,
            temperature: by_b.temperature,
            size: by_b.size,
            volume: cloud.solution().volume,
            points: curve.iter().map(|response| response.map(|r| r.point)).collect(),
            ratios: curve.iter().map(|response| response.estimate(|r| r.solution.ratio())).collect(),
            peak: fit
                .as_ref()
                .map(|fit| at_peak(by_b, &whole, fit, state_at))
                .map_err(|e| Unsolved::NoPeak(e.clone())),
            fit,
            a_direct: cloud.scale_factor(|factors| factors.a),
            b_direct: cloud.scale_factor(|factors| factors.b),
            states: Vec::new(),
        }
    }

    /// Method A's cloud point: the peak of the fitted master curve.
    pub fn cloud_point(&self) -> Result<CloudPoint, Unsolved> {
        self.peak.as_ref().map_err(Clone::clone)?.supported().cloned()
    }
}

fn at_peak(
    by_b: &CloudPoint,
    curve: &Jackknife<Vec<&Response>>,
    fit: &MasterFit,
    state_at: impl Fn(&TwoPhases, f64) -> Coexistence,
) -> CloudPoint {
    // Each replica is read at its own peak.
    let replicas = |quantity: Observable| {
        let value = |responses: &Vec<&Response>, position: f64| {
            let points: Vec<_> = responses.iter().map(|r| (r.point.density, quantity(&r.solution))).collect();
            interpolate(&points, position)
        };
        let others = curve.replicas.iter().zip(&fit.curve.replicas);
        Jackknife {
            full: value(&curve.full, fit.curve.full.position),
            replicas: others.map(|(responses, fit)| value(responses, fit.position)).collect(),
        }
    };
    let cloud = &by_b.cloud;
    let estimate = |quantity: Observable| {
        replicas(quantity).estimate(|value| *value).widened(cloud.temperature_effect(quantity))
    };
    let (origin, position) = (&by_b.state.solved.origin, fit.curve.full.position);
    let nearest = index_of_largest(curve.full.iter().map(|r| -(r.point.density - position).abs()));
    let point = CloudPoint {
        method: Method::A,
        density: estimate(&|solution| solution.density),
        shadow: Daughter::new(cloud.parent.other(), &origin.composition, estimate),
        pressure: None,
        state: state_at(&curve.full[nearest].solution, position),
        density_replicas: replicas(&|solution| solution.density),
        curve: Some(fit.curve.clone()),
        ..by_b.clone()
    };
    point.requiring_replicas(by_b.status == Status::Unstable || !by_b.density_replicas.replicas.is_empty())
}
