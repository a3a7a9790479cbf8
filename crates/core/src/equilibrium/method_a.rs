//! Method A: the peak in −∂² ln r/∂n², and its scale factors.

use super::cloud_point::new_phase_sign;
use crate::{
    Activities, Condition, CurvePoint, Phase, SeparateBoxes, SharedBox, Threshold, TwoPhases,
    math::{Ranked, dot, exp, largest, ln, logistic},
};

/// Points per width 1/(bV) of the peak.
const RESOLUTION: f64 = 3.0;
/// The curve is followed outwards and inwards until it is below this share of its height.
const FOOT: f64 = 0.08;
/// Twenty widths; the master curve is at its foot within ten.
const MAX_POINTS_PER_SIDE: usize = 60;
/// The change of ln r across which the second derivative is differenced. Its error is the square.
const DIFFERENCE_STEP: f64 = 1e-3;

/// The master curve peaks at this z.
const PEAK: f64 = 0.5;
/// Steps towards the peak, and the distance in ñ at which they end.
const MAX_PEAK_STEPS: usize = 40;
const PEAK_TOLERANCE: f64 = 0.01;

/// The master curve's scale factors from the susceptibility at a cloud point, with no fit.
#[derive(Clone, Copy, Debug)]
pub struct ScaleFactors {
    pub a: f64,
    pub b: f64,
    volume: f64,
}

impl ScaleFactors {
    /// Eq. (13), a = Δρ·χ⁻¹Δρ, and Eq. (14), b = Δρ·χ⁻¹f, where χ = ∂ρ/∂ ln z includes β.
    pub fn at(cloud: &TwoPhases, fractions: &[f64]) -> Option<Self> {
        let jump = cloud.jump();
        let response = cloud.respond(&jump[..fractions.len()])?;
        Some(Self {
            a: dot(&response, &jump) / cloud.volume,
            b: new_phase_sign(cloud.parent()) * dot(&response, fractions),
            volume: cloud.volume,
        })
    }

    /// Eq. (12): ñ = bV(n⁰ − n_cl) + ln aV, for a parent that is denser than the cloud by `excess`.
    pub fn scaled_density(&self, excess: f64) -> f64 {
        self.b * self.volume * excess + ln(self.a * self.volume)
    }
}

impl TwoPhases {
    /// ∂ ln z/∂n along method A's dilution line.
    fn tangent(&self, fractions: &[f64]) -> Option<Vec<f64>> {
        self.respond(&fractions.iter().map(|fraction| fraction * self.volume).collect::<Vec<_>>())
    }

    /// ∂ ln r/∂n along the same line: the derivative of Eq. (10),
    /// ln r = V Δρ·χ⁻¹[(n⁰ − n_cl) f − r Δρ].
    ///
    /// In method B the term in r is absent. That is Eq. (20), which is zero at n_cl alone.
    fn slope(&self, fractions: &[f64]) -> Option<f64> {
        Some(dot(&self.jump(), &self.tangent(fractions)?))
    }
}

/// A method A solution with the second derivative of ln r.
#[derive(Clone, Debug)]
pub struct Response {
    pub solution: TwoPhases,
    pub point: CurvePoint,
}

impl Response {
    /// The first derivative is analytic; the second is its central difference along the tangent.
    pub fn at(
        shared_box: SharedBox,
        density: f64,
        near: &Activities,
        threshold: f64,
        parent: Phase,
    ) -> Option<Self> {
        let ensemble = shared_box.ensemble.combined_near(near);
        let shared_box = SharedBox { ensemble: &ensemble, ..shared_box };
        let solution = shared_box
            .solve_unchecked(Condition::Average(density), near, Threshold::Fixed(threshold))
            .ok()?;
        Self::differenced(solution, shared_box.fractions, parent, |activities| {
            shared_box
                .split(&ensemble.at(&activities), Condition::Average(density), activities, threshold)
                .ok()
        })
    }

    /// The same for separate phases.
    pub fn of_pair(pair: &SeparateBoxes, density: f64, near: &TwoPhases, parent: Phase) -> Option<Self> {
        let condition = Condition::Average(density);
        let solution = pair.solve(condition, &near.activities, near.xi)?;
        Self::differenced(solution, &pair.fractions, parent, |activities| {
            pair.split(condition, activities, near.xi)
        })
    }

    fn differenced(
        solution: TwoPhases,
        fractions: &[f64],
        parent: Phase,
        split: impl Fn(Activities) -> Option<TwoPhases>,
    ) -> Option<Self> {
        let (density, tangent) = (solution.density, solution.tangent(fractions)?);
        let step = DIFFERENCE_STEP / solution.slope(fractions)?.abs();
        let slope_at = |shift: f64| split(solution.activities.along(shift, &tangent))?.slope(fractions);
        let sign = new_phase_sign(parent);
        let curvature = -sign * (slope_at(step)? - slope_at(-step)?) / (2.0 * step);
        Some(Self {
            point: CurvePoint { density, ln_ratio: sign * solution.ln_weight_ratio(), curvature },
            solution,
        })
    }
}

/// Method A across its peak, in order of rising density, as far as the data reach.
///
/// The threshold stays at the cloud point's: outside the two-phase region the new phase's
/// peak shrinks to a shoulder, and p(n) has no minimum to follow.
pub(crate) fn trace_peak(shared_box: SharedBox, cloud: &TwoPhases) -> Vec<Response> {
    let Some(factors) = ScaleFactors::at(cloud, shared_box.fractions) else { return Vec::new() };
    let width = 1.0 / (factors.b * cloud.volume);
    // The theory puts the peak close to ñ = 0; the scan finds where it really is.
    let expected = cloud.density - factors.scaled_density(0.0) * width;
    let threshold = Threshold::Fixed(cloud.threshold);
    scan(expected, width, cloud, |density, near| {
        let rough = shared_box
            .solve_on_nearest_layers(Condition::Average(density), &near.activities, threshold)
            .ok()?;
        Response::at(shared_box, density, &rough.activities, cloud.threshold, cloud.parent())
    })
}

impl SeparateBoxes {
    /// a and b for the `parent` phase at the state of `near`.
    fn scale_factors(&self, near: &TwoPhases, parent: Phase) -> Option<ScaleFactors> {
        ScaleFactors::at(
            &self.split(Condition::Cloud(parent), near.activities.clone(), near.xi)?,
            &self.fractions,
        )
    }

    /// Method A's state at z = ½, from the cloud point or any state between the two.
    ///
    /// A rare species makes ln aV large, and a and b change on the way, so the step is repeated.
    pub fn peak(&self, start: &TwoPhases, parent: Phase) -> Option<TwoPhases> {
        let (mut state, sign) = (start.clone(), new_phase_sign(parent));
        for _ in 0..MAX_PEAK_STEPS {
            let factors = self.scale_factors(&state, parent)?;
            let ln_z = sign * state.ln_weight_ratio() + factors.scaled_density(0.0);
            // At a cloud point the new phase takes nothing from the parent, whatever its weight.
            let is_solved = matches!(state.condition, Condition::Average(_));
            let distance = PEAK + ln(PEAK) - ln_z - if is_solved { exp(ln_z) } else { 0.0 };
            if is_solved && distance.abs() < PEAK_TOLERANCE {
                return Some(state);
            }
            let density = state.density + distance / (factors.b * self.volume);
            let xi = logistic(sign * (ln(PEAK) - factors.scaled_density(0.0)));
            state =
                self.solve(Condition::Average(density.max(state.density / 2.0)), &state.activities, xi)?;
        }
        None
    }

    /// As `trace_peak`, around the state that [`peak`](Self::peak) found.
    pub fn trace_peak(&self, peak: &TwoPhases, parent: Phase) -> Vec<Response> {
        let Some(factors) = self.scale_factors(peak, parent) else { return Vec::new() };
        let width = 1.0 / (factors.b * self.volume);
        scan(peak.density, width, peak, |density, near| Response::of_pair(self, density, near, parent))
    }
}

/// Both ways from `centre`, each state by `respond` from the one before.
fn scan(
    centre: f64,
    width: f64,
    start: &TwoPhases,
    respond: impl Fn(f64, &TwoPhases) -> Option<Response>,
) -> Vec<Response> {
    let spacing = width / RESOLUTION;
    let side = |direction: f64, first: usize, height: f64| {
        let mut found: Vec<Response> = Vec::new();
        for step in first..MAX_POINTS_PER_SIDE {
            let density = centre + direction * step as f64 * spacing;
            let Some(next) = respond(density, found.last().map_or(start, |last| &last.solution)) else {
                break;
            };
            let (top, value) = (
                largest(found.iter().map(|response| response.point.curvature)).max(height),
                next.point.curvature,
            );
            // Far outside, the new phase is a mere tail at the threshold, and the curve turns up again.
            if found.last().is_some_and(|last| last.point.curvature < value.min(top / 2.0)) {
                break;
            }
            found.push(next);
            if value < FOOT * top {
                break;
            }
        }
        found
    };
    let mut responses = side(1.0, 0, 0.0);
    responses.extend(side(-1.0, 1, largest(responses.iter().map(|response| response.point.curvature))));
    responses.sort_by(|a, b| a.point.density.nan_last(&b.point.density));
    responses
}
