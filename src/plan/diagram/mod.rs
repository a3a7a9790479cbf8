//! Where a diagram's next temperatures go, given the points so far.
//!
//! Each branch goes down a fixed grid until the gas is dilute, climbs as far as its valley allows,
//! and is halved wherever neighbours differ too much. Temperatures are round numbers, so a second
//! run with another target meets most of the same.

#[cfg(test)]
mod tests;

use cloudpoint_core::{
    Branch, Floor, NU,
    math::{Ranked, exp, ln, pow, significant, square},
};
use cloudpoint_models::Coupling;
use cloudpoint_sampling::Fractionation;

/// The cold temperatures, over the model's guess at T_c. The first two open every diagram.
const COLD_GRID: [f64; 11] = [0.95, 0.87, 0.78, 0.68, 0.58, 0.48, 0.39, 0.31, 0.24, 0.18, 0.13];
/// Where a parent fractionates strongly, the grids of the gas and the liquid hang from these multiples of it instead. At T_c the
/// gas's shadow is already too dense to sample, and the liquid's still too like the parent.
const FRACTIONATING_HEADS: [f64; 2] = [1.25, 0.79];
/// So many of them are taken however dilute the gas is, since the dense end needs them.
const LEAST_COLD: usize = 3;
/// A gas below this share of the highest density is very dilute.
const DILUTE: f64 = 1e-3;
/// The liquid branch goes on until its shadow is below this share.
const THIN_SHADOW: f64 = 0.1;

/// Steps in ln T: the longest towards the top, and the shortest worth taking there.
const LONGEST_STEP: f64 = 0.09;
const SHORTEST_STEP: f64 = 0.0015;
/// The same where points are dear, and no valley's depth shows how near the top is.
const SHORTEST_BLIND_STEP: f64 = 0.015;
/// Neighbours that are closer are not halved: two points, and a point and a failure below it.
const FINEST: f64 = 0.008;
const FINEST_AT_END: f64 = 0.04;
/// A climb aims at this depth of the valley in the largest box, and ends below the second.
const DEPTHS: (f64, f64) = (6.0, 9.0);
/// It goes this share of the way, since a point that fails costs as much as one that does not.
const CAUTION: f64 = 0.75;
/// The interface's tension vanishes as the distance from a critical point to the power 2ν.
const TENSION_POWER: f64 = 2.0 * NU;
/// Neighbours are halved if they differ by more: in density over the highest, in ln n, or in the shadow.
const WIDEST: (f64, f64, f64) = (0.08, 2.5, 0.15);
/// Above this multiple of the guess at T_c, a gas-side point has a far side that is worth a try.
const WELL_ABOVE: f64 = 1.1;
/// So many are tried there. Further down, each costs as much as the rest of the diagram.
const FAR_SIDE_POINTS: usize = 2;
/// A branch with no point is sought at so many temperatures above the grid.
const MOST_BLIND_STEPS: usize = 4;
/// A temperature is rounded by no more than this share of the step to it.
const ROUNDING: f64 = 0.12;

/// A point with so deep a valley is slow for its cold, and not for a critical point.
pub(super) const DEEP: f64 = 15.0;

/// A cloud point, as far as placement cares. Densities are over the highest.
#[derive(Clone, Copy, Debug)]
pub(super) struct Found {
    pub density: f64,
    pub shadow_density: f64,
    pub shadow_mean_sigma: f64,
    /// The valley's depth over L², if the interface was crossed.
    pub tension: Option<f64>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum TrialResult {
    Found(Found),
    OnePhase,
    /// There may be a cloud point, but the sizes do not show it.
    Unresolved,
    Demixed,
    /// The liquid froze, or stopped relaxing.
    Solid,
}

/// A cloud point to be sampled.
#[derive(Clone, Copy, Debug)]
pub(super) struct Placed {
    pub temperature: f64,
    pub branch: Branch,
    /// |dn/d ln T| that is expected there, but at least 1. An error in n matters that much less.
    pub looseness: f64,
    /// The most that is expected of [`Found::tension`].
    pub tension: Option<f64>,
}

/// One that has been.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tried {
    pub temperature: f64,
    pub branch: Branch,
    pub outcome: TrialResult,
    /// Whether a colder one would be beyond the budget.
    pub is_slow: bool,
}

impl Tried {
    fn found(&self) -> Option<Found> {
        if let TrialResult::Found(found) = self.outcome { Some(found) } else { None }
    }

    /// Whether it lies between the top of the cloud curve and the critical point.
    fn is_on_far_side(&self) -> bool {
        self.branch == Branch::Liquid
            && self.found().is_some_and(|found| found.shadow_density > found.density)
    }
}

pub(super) struct Placement<'a> {
    /// The model's guess at T_c.
    pub guess: f64,
    /// If it is strong. Neither the critical region nor the top is then sought, since a crossing seldom finds its way there.
    pub fractionation: Option<Fractionation>,
    /// Whether even a point of separate phases takes a while.
    pub has_dear_points: bool,
    pub largest_side: f64,
    pub coupling: Coupling,
    pub branches: &'a [Branch],
    /// Whether the model can simulate a temperature.
    pub allows: &'a dyn Fn(f64) -> bool,
}

impl Placement<'_> {
    /// What to sample after `trials`; nothing once the diagram is whole.
    pub fn next(&self, trials: &[Tried]) -> Vec<Placed> {
        let mut next = Vec::new();
        for &branch in self.branches {
            let own = of_branch(trials, branch);
            let plain = |temperature| Placed { temperature, branch, looseness: 1.0, tension: None };
            if own.is_empty() {
                next.extend(self.grid(branch).take(2).map(plain));
                continue;
            }
            next.extend(self.colder(trials, branch).ok().map(plain));
            next.extend((0..own.len()).filter_map(|index| self.above(&own, index)));
        }
        let mut new: Vec<Placed> = Vec::new();
        for placed in next {
            let known = trials.iter().map(|trial| (trial.temperature, trial.branch));
            let mut known = known.chain(new.iter().map(|other| (other.temperature, other.branch)));
            if !known.any(|other| other == (placed.temperature, placed.branch)) {
                new.push(placed);
            }
        }
        let has_far_side = self.branches.contains(&Branch::Liquid) && self.fractionation.is_none();
        if has_far_side && new.iter().all(|placed| placed.branch == Branch::Liquid) {
            let is_new = |far: &Placed| new.iter().all(|placed| placed.temperature != far.temperature);
            new.extend(self.far_side(trials).filter(is_new));
        }
        new
    }

    fn grid(&self, branch: Branch) -> impl Iterator<Item = f64> {
        let head = self.guess
            * if self.fractionation.is_some() {
                FRACTIONATING_HEADS[usize::from(branch == Branch::Liquid)]
            } else {
                1.0
            };
        let cold = COLD_GRID.iter().map(move |share| self.rounded(share * head, LONGEST_STEP));
        cold.take_while(|&temperature| (self.allows)(temperature))
    }

    /// The next temperature of the grid, or else why there is none.
    pub fn colder(&self, trials: &[Tried], branch: Branch) -> Result<f64, Floor> {
        let own = of_branch(trials, branch);
        let coldest = own.first().ok_or(Floor::Coldest)?;
        if own.iter().any(|trial| trial.is_slow || matches!(trial.outcome, TrialResult::Solid)) {
            return Err(Floor::Slow);
        }
        // The parent sets the floor for both branches, or else the liquid's shadow does.
        let is_dilute = |trial: &&Tried| {
            let gas = trial.found().map(|found| found.density.min(found.shadow_density));
            trial.temperature >= coldest.temperature && gas.is_some_and(|density| density < DILUTE)
        };
        let has_enough = self.grid(branch).filter(|&cold| cold >= coldest.temperature).count() >= LEAST_COLD;
        let is_sought =
            own.iter().all(|trial| matches!(trial.outcome, TrialResult::Unresolved | TrialResult::OnePhase));
        // A broad parent's dense end is still far from full when its gas is dilute, and may yet demix.
        let is_short = branch == Branch::Liquid
            && coldest.found().is_some_and(|found| found.shadow_density > THIN_SHADOW);
        // With strong fractionation the gas branch ends far above the liquid's, often before it is dilute.
        let would_be_dilute = self.fractionation.is_some()
            && branch == Branch::Liquid
            && extrapolated_gas(trials, coldest.temperature).is_some_and(|density| density < DILUTE);
        if has_enough
            && !is_sought
            && !is_short
            && (would_be_dilute || trials.iter().any(|trial| is_dilute(&trial)))
        {
            return Err(Floor::Dilute);
        }
        self.grid(branch).find(|&cold| cold < coldest.temperature).ok_or(Floor::Coldest)
    }

    /// A point between number `index` of one branch and the next warmer one, if that is worth having.
    fn above(&self, own: &[Tried], index: usize) -> Option<Placed> {
        let (here, warmer) = (own[index], own.get(index + 1));
        if here.is_on_far_side()
            || warmer.is_some_and(|warmer| warmer.is_on_far_side() && here.found().is_none())
        {
            return None;
        }
        let warmer = warmer.filter(|warmer| !warmer.is_on_far_side());
        let room = warmer.map_or(f64::INFINITY, |warmer| ln(warmer.temperature / here.temperature));
        let placed = |step: f64, slope: f64, tension: Option<f64>| Placed {
            temperature: self.rounded(here.temperature * exp(step), step),
            branch: here.branch,
            looseness: slope.max(1.0),
            tension,
        };
        match (here.outcome, warmer.map(|warmer| warmer.outcome)) {
            (TrialResult::Found(low), Some(TrialResult::Found(high))) => (room > FINEST
                && differ(&low, &high))
            .then(|| placed(room / 2.0, (high.density - low.density).abs() / room, low.tension)),
            // Near the critical point failures are dear, and the bridge spans this stretch anyway.
            (TrialResult::Found(_), Some(TrialResult::Unresolved))
                if here.branch == Branch::Liquid && room < FINEST_AT_END =>
            {
                None
            }
            (TrialResult::Found(_), None)
                if self.fractionation.is_some() && here.branch == Branch::Liquid =>
            {
                None
            }
            (TrialResult::Found(found), _) => {
                let colder = index.checked_sub(1).and_then(|index| Some((own[index], own[index].found()?)));
                let colder = colder.map(|(trial, found)| (ln(here.temperature / trial.temperature), found));
                let headroom =
                    self.fractionation.map_or(room, |own| room.min(ln(own.top / here.temperature)));
                let step = self.climb(found, colder)?.min(headroom / 2.0);
                // The curve flattens towards its top.
                let slope =
                    colder.map_or(0.0, |(back, low)| 2.0 * (found.density - low.density).abs() / back);
                let is_blind = self.has_dear_points && found.tension.is_none();
                (step > if is_blind { SHORTEST_BLIND_STEP } else { SHORTEST_STEP })
                    .then(|| placed(step, slope, found.tension))
            }
            (_, Some(TrialResult::Found(_)))
            | (TrialResult::Solid, Some(TrialResult::OnePhase | TrialResult::Unresolved)) => {
                (room > FINEST_AT_END).then(|| placed(room / 2.0, 0.0, None))
            }
            (TrialResult::Solid | TrialResult::Demixed, None) => {
                let blind = own.iter().filter(|trial| trial.temperature > self.guess).count();
                (blind < MOST_BLIND_STEPS).then(|| placed(LONGEST_STEP, 0.0, None))
            }
            _ => None,
        }
    }

    /// The step in ln T from `found` that the largest box should still resolve, given a `colder`
    /// point and the step back to it.
    fn climb(&self, found: Found, colder: Option<(f64, Found)>) -> Option<f64> {
        let Some(tension) = found.tension else { return Some(LONGEST_STEP) };
        let area = square(self.largest_side);
        if tension * area < DEPTHS.1 {
            return None;
        }
        let straightened = |tension: f64| pow(tension, 1.0 / TENSION_POWER);
        let fall =
            |(back, low): (f64, Found)| Some((straightened(low.tension?) - straightened(tension)) / back);
        Some(match colder.and_then(fall).filter(|&fall| fall > 0.0) {
            Some(fall) => {
                (CAUTION * (straightened(tension) - straightened(DEPTHS.0 / area)) / fall).min(LONGEST_STEP)
            }
            None => LONGEST_STEP / 2.0,
        })
    }

    /// A broad parent's cloud curve comes down from its top well above the critical point, where
    /// the liquid branch can be resolved again. It is followed from the top, at the gas branch's
    /// temperatures, for a few points while its valley is deep.
    fn far_side(&self, trials: &[Tried]) -> Option<Placed> {
        let is_deep = |found: &Found| {
            found.tension.is_none_or(|tension| tension * square(self.largest_side) > 2.0 * DEPTHS.1)
        };
        let is_high = |trial: &Tried| trial.temperature > WELL_ABOVE * self.guess;
        let (gas, mut liquid) = (of_branch(trials, Branch::Gas), of_branch(trials, Branch::Liquid));
        liquid.retain(is_high);
        let is_shallow = |trial: &Tried| trial.found().is_some_and(|found| !is_deep(&found));
        if liquid.len() >= FAR_SIDE_POINTS || liquid.iter().any(is_shallow) {
            return None;
        }
        // At the very top the two ends merge, so even the first is a step below it.
        let last = liquid.first().or(gas.iter().rfind(|trial| trial.found().is_some()))?;
        let ceiling = last.temperature * exp(-FINEST);
        let mut found = gas.iter().rev().filter_map(|trial| Some((trial, trial.found()?)));
        let (trial, high) = found.find(|(trial, found)| trial.temperature < ceiling && is_deep(found))?;
        let (colder, low) = found.next()?;
        let slope = (high.density - low.density).abs() / ln(trial.temperature / colder.temperature);
        is_high(trial).then_some(Placed {
            temperature: trial.temperature,
            branch: Branch::Liquid,
            looseness: (2.0 * slope).max(1.0),
            tension: high.tension,
        })
    }

    /// The roundest number, in the user's terms, that is near enough for a `step` in ln T.
    fn rounded(&self, temperature: f64, step: f64) -> f64 {
        let written =
            |value: f64| if self.coupling == Coupling::PolymerFraction { 1.0 / value } else { value };
        let exact = written(temperature);
        let is_near = |round: &f64| ln(round / exact).abs() <= ROUNDING * step;
        written((1..=8).map(|digits| significant(exact, digits)).find(is_near).unwrap_or(exact))
    }
}

/// By rising temperature.
fn of_branch(trials: &[Tried], branch: Branch) -> Vec<Tried> {
    let mut own: Vec<Tried> = trials.iter().filter(|trial| trial.branch == branch).copied().collect();
    own.sort_by(|a, b| a.temperature.nan_last(&b.temperature));
    own
}

/// The gas's density at `temperature`, if its ln goes on linearly in 1/T from its two coldest points.
fn extrapolated_gas(trials: &[Tried], temperature: f64) -> Option<f64> {
    let gas = of_branch(trials, Branch::Gas);
    let mut points =
        gas.iter().filter_map(|trial| Some((1.0 / trial.temperature, ln(trial.found()?.density))));
    let (cold, warm) = (points.next()?, points.next()?);
    Some(exp(cold.1 + (1.0 / temperature - cold.0) * (cold.1 - warm.1) / (cold.0 - warm.0)))
}

fn differ(a: &Found, b: &Found) -> bool {
    let shadows =
        (a.shadow_density - b.shadow_density).abs() + ln(a.shadow_mean_sigma / b.shadow_mean_sigma).abs();
    (a.density - b.density).abs() > WIDEST.0
        || ln(a.density / b.density).abs() > WIDEST.1
        || shadows > WIDEST.2
}
