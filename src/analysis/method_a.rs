//! Method A across its peak, and the master curve through it.

use super::{Blocks, CloudPoint, Coexistence, Daughter, Method, blocks::State, daughters::Quantity};
use crate::{
    coexistence::{Branch, Condition, Response, Threshold, Unsolved, trace_peak},
    math::{index_of_largest, interpolate},
    size::Size,
    statistics::{CurvePoint, Estimate, FitError, Jackknife, MasterFit},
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
    /// A few states across the peak, with their p(n).
    pub states: Vec<Coexistence>,
    pub(crate) peak: Result<CloudPoint, Unsolved>,
}

impl MethodACurve {
    pub(super) fn trace(blocks: &Blocks, by_b: &CloudPoint) -> Self {
        let cloud = &by_b.cloud;
        let responses = trace_peak(blocks.mixture(), cloud.solution());
        let picks = responses.iter().step_by(responses.len().div_ceil(KEPT_STATES).max(1));
        let picks = picks.map(|response| State::new(&blocks.ensemble, response.solution.clone())).collect();
        let states = Coexistence::resampled(blocks, picks, Threshold::Valley);
        let curve = blocks.resample(responses, |mixture, Response { solution, point }| {
            Response::at(mixture, point.density, &solution.activities, solution.threshold, cloud.parent)
        });
        let whole = Jackknife::zip(&curve);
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
                .map(|fit| at_peak(blocks, by_b, &whole, fit))
                .map_err(|e| Unsolved::NoPeak(e.clone())),
            fit,
            a_direct: cloud.scale_factor(|factors| factors.a),
            b_direct: cloud.scale_factor(|factors| factors.b),
            states,
        }
    }

    /// Method A's cloud point: the peak of the fitted master curve.
    pub fn cloud_point(&self) -> Result<CloudPoint, Unsolved> {
        self.peak.as_ref().map_err(Clone::clone)?.supported().cloned()
    }
}

fn at_peak(
    blocks: &Blocks,
    by_b: &CloudPoint,
    curve: &Jackknife<Vec<&Response>>,
    fit: &MasterFit,
) -> CloudPoint {
    // Each replica is read at its own peak.
    let replicas = |quantity: Quantity| {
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
    let estimate = |quantity: Quantity| {
        replicas(quantity).estimate(|value| *value).widened(cloud.temperature_effect(quantity))
    };
    let point = CloudPoint {
        method: Method::A,
        density: estimate(&|solution| solution.density),
        shadow: Daughter::new(cloud.parent.other(), &blocks.origin.composition, estimate),
        pressure: None,
        status: cloud.status(&by_b.effort),
        state: state_at(blocks, &curve.full, fit.curve.full.position),
        density_replicas: replicas(&|solution| solution.density),
        curve: Some(fit.curve.clone()),
        ..by_b.clone()
    };
    point.requiring_replicas(blocks.gives_errors())
}

/// The state at `density`, or failing that the nearest one of the curve.
fn state_at(blocks: &Blocks, curve: &[&Response], density: f64) -> Coexistence {
    let near = &curve[index_of_largest(curve.iter().map(|r| -(r.point.density - density).abs()))].solution;
    let threshold = Threshold::Fixed(near.threshold);
    let solution = blocks.mixture().solve_again(Condition::Average(density), &near.activities, threshold);
    let state = State::new(&blocks.ensemble, solution.unwrap_or_else(|_| near.clone()));
    Coexistence::resampled(blocks, vec![state], threshold).remove(0)
}
