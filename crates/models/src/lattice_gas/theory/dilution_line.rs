//! Two phases along the dilution line, in the Bethe approximation.

use std::sync::Arc;

use cloudpoint_core::{
    Branch, Condition, EquationOfState, SeparateBoxes,
    math::{ln, logistic, logit},
};
use cloudpoint_sampling::{LineEnd, LineSurvey, PairGuess};

use super::bethe::{Bethe, BethePhase, FixedPoint};

/// Steps in ln(n/(1 − n)). They start short, since ξ is strongly curved inside a cloud point.
const FIRST_STEP: f64 = 0.01;
const GROWTH: f64 = 1.5;
const LONGEST_STEP: f64 = 0.2;
/// The end of the line is placed to within this.
const SHORTEST_STEP: f64 = 1e-3;
/// Enough to come from n = 1e-130.
const MAX_STEPS: usize = 4000;
/// A softer phase could not be simulated alone.
pub(crate) const SOFTEST: f64 = 0.8;
/// A phase that moves by more than this share of the gap in one step has become another.
const LARGEST_JUMP: f64 = 0.2;

pub(crate) fn follow(
    theory: &Arc<Bethe>,
    from: &PairGuess,
    branch: Branch,
    until: Option<f64>,
) -> LineSurvey {
    let (mut path, mut step) = (vec![from.clone()], FIRST_STEP);
    for _ in 0..MAX_STEPS {
        let last = &path[path.len() - 1];
        if until.is_some_and(|until| (until - last.density) * branch.inward() <= 0.0) {
            return LineSurvey { path, end: LineEnd::Arrived };
        }
        let density = logistic(logit(last.density.min(1.0 - f64::EPSILON)) + branch.inward() * step);
        let density = until.filter(|until| (until - density) * branch.inward() < 0.0).unwrap_or(density);
        match next(theory, last, density) {
            Ok(pair) => {
                path.push(pair);
                step = (GROWTH * step).min(LONGEST_STEP);
            }
            Err(end) if step < SHORTEST_STEP => return LineSurvey { path, end },
            Err(_) => step /= GROWTH * GROWTH,
        }
    }
    LineSurvey { path, end: LineEnd::Merges }
}

fn next(theory: &Arc<Bethe>, last: &PairGuess, density: f64) -> Result<PairGuess, LineEnd> {
    let phases = last.phases.each_ref().map(|phase| {
        let vacancies = ln((1.0 - phase.density()).max(f64::MIN_POSITIVE));
        let point = theory.with_densities(&[&[vacancies], &phase.ln_densities[..]].concat())?;
        Some(Arc::new(BethePhase { theory: Arc::clone(theory), message: point.message }))
    });
    let [Some(gas), Some(liquid)] = phases else { return Err(LineEnd::Merges) };
    let pair = SeparateBoxes {
        phases: [&gas, &liquid].map(|phase| Arc::clone(phase) as Arc<dyn EquationOfState>),
        fractions: theory.fractions.clone(),
        volume: 1.0,
    };
    let solution = pair.solve(Condition::Lever(density), &last.activities, last.xi).ok_or(LineEnd::Merges)?;
    let points = [gas, liquid].map(|phase| phase.fixed_point(solution.activities.ln_activities()));
    let [Some(gas), Some(liquid)] = points else { return Err(LineEnd::Merges) };
    let (guesses, gap) =
        ([&gas, &liquid].map(|point| theory.guess(point)), last.phases[1].order - last.phases[0].order);
    let is_third = |phase: &FixedPoint| {
        phase.pressure > gas.pressure && !theory.are_one(phase, &gas) && !theory.are_one(phase, &liquid)
    };
    if guesses
        .iter()
        .zip(&last.phases)
        .any(|(now, before)| (now.order - before.order).abs() > LARGEST_JUMP * gap)
    {
        Err(LineEnd::Merges)
    } else if !(0.0..=1.0).contains(&solution.xi) {
        Err(LineEnd::FarEnd)
    } else if let Some(third) = theory.phases(&gas.ln_weights).into_iter().find(is_third) {
        Err(LineEnd::ThirdPhase { density, phase: theory.guess(&third) })
    } else if guesses.iter().any(|phase| phase.softness > SOFTEST) {
        Err(LineEnd::Merges)
    } else {
        Ok(PairGuess { activities: solution.activities, phases: guesses, density, xi: solution.xi })
    }
}
