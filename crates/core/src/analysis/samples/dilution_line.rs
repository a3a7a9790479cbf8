//! The dilution line by both methods, and the top of the cloud curve.

use crate::{
    Blocks, CRITICAL_DEPTH, CloudPoint, Coexistence, Condition, Method, SeparateRuns, SharedBox, Status,
    Threshold, TwoPhases, Unsolved, analysis::blocks::State, math::Ranked,
};

/// Steps across the whole gap between the two phases' densities, away from the cloud point.
const STEPS_ACROSS: usize = 50;
/// With phases that demix the gap may vanish, so it counts as at least this share of the density.
const LEAST_GAP: f64 = 0.2;
/// The first step, as a share of the cloud density, and the growth of the offset with each
/// further one. ξ(n) is strongly curved just inside the cloud point.
const FIRST_STEP: f64 = 1e-3;
const GROWTH: f64 = 0.7;
/// The gap can widen along the line, but not fourfold.
const MAX_STATES: usize = 4 * STEPS_ACROSS;
/// A valley this deep does not close within one step.
const OPEN_VALLEY: f64 = 10.0;

/// The line from one cloud point inwards.
pub(crate) struct DilutionLine<'a> {
    pub samples: LineSamples<'a>,
    pub point: &'a CloudPoint,
    /// Method B's states, from the cloud point inwards.
    pub grid: &'a [TwoPhases],
    /// The parent density up to which a theory is sure of two phases.
    pub sure_until: Option<f64>,
}

#[derive(Clone, Copy)]
pub(crate) enum LineSamples<'a> {
    Interface(&'a Blocks, Threshold),
    Separate(&'a SeparateRuns),
}

impl LineSamples<'_> {
    pub fn grid(self, point: &CloudPoint) -> Vec<TwoPhases> {
        match self {
            Self::Interface(blocks, threshold) => march(blocks, point, threshold),
            Self::Separate(runs) => {
                let by_b = runs.line.iter().flatten().filter(|state| state.method == Method::B);
                by_b.flat_map(|state| state.solve()).collect()
            }
        }
    }
}

/// Method B from `point` inwards until the two-phase region, the valley or the data end.
fn march(blocks: &Blocks, point: &CloudPoint, threshold: Threshold) -> Vec<TwoPhases> {
    let (shared_box, from) = (blocks.shared_box(), point.cloud.solution());
    let gap = (from.liquid.total_count() - from.gas.total_count()).abs();
    let longest = gap.max(LEAST_GAP * from.gas.total_count()) / from.volume / STEPS_ACROSS as f64;
    let (mut grid, mut offset) = (Vec::<TwoPhases>::new(), (FIRST_STEP * from.density).min(longest));
    while grid.len() < MAX_STATES {
        let condition = Condition::Lever(from.density + point.branch.inward() * offset);
        let next =
            shared_box.solve_on_nearest_layers(condition, &grid.last().unwrap_or(from).activities, threshold);
        match next.map(|solution| State::new(shared_box.ensemble, solution)) {
            Ok(state) if state.depth() >= CRITICAL_DEPTH && (0.0..1.0).contains(&state.solution.xi) => {
                grid.push(state.solution)
            }
            // The pooled cloud point can lie a hair beyond the first offsets.
            Ok(state) if grid.is_empty() && state.depth() >= CRITICAL_DEPTH && offset < longest => {}
            _ => break,
        }
        offset += (GROWTH * offset).min(longest);
    }
    grid
}

impl DilutionLine<'_> {
    /// The parent densities at the cloud point and at the far end of the grid.
    pub fn span(&self) -> (f64, f64) {
        let from = self.point.cloud.solution();
        (from.density, self.grid.last().unwrap_or(from).density)
    }

    /// The grid's densities and the `extra` ones, ascending.
    pub fn densities(&self, extra: &[f64]) -> Vec<f64> {
        let mut densities: Vec<f64> =
            self.grid.iter().map(|solution| solution.density).chain(extra.iter().copied()).collect();
        densities.sort_by(f64::nan_last);
        densities.dedup();
        densities
    }

    pub fn nearest(&self, density: f64) -> &TwoPhases {
        let (from, distance) =
            (self.point.cloud.solution(), |solution: &TwoPhases| (solution.density - density).abs());
        self.grid.iter().chain([from]).min_by(|a, b| distance(a).nan_last(&distance(b))).unwrap_or(from)
    }

    fn ends_before(&self, density: f64) -> bool {
        (density - self.span().1) * self.point.branch.inward() > 0.0
    }

    /// Whether the grid ends before `density`, and not because the valley closes.
    pub fn is_lost_before(&self, density: f64) -> bool {
        let LineSamples::Interface(blocks, _) = self.samples else { return false };
        let last = self.grid.last().unwrap_or(self.point.cloud.solution());
        self.ends_before(density)
            && State::new(blocks.shared_box().ensemble, last.clone()).depth() > OPEN_VALLEY
    }

    /// A failure beyond the grid does not show that there is one phase, if the theory is sure of two.
    fn confirmed(&self, reason: Unsolved, density: f64) -> Unsolved {
        let is_sure =
            self.sure_until.is_some_and(|sure| (sure - density) * self.point.branch.inward() >= 0.0);
        match Status::of(&reason) {
            Status::NoCoexistence if is_sure && self.is_lost_before(density) => Unsolved::LineLost,
            Status::NoCoexistence if is_sure && self.ends_before(density) => Unsolved::MergesAtCriticalPoint,
            _ => reason,
        }
    }

    fn is_outside(&self, density: f64) -> bool {
        (density - self.span().0) * self.point.branch.inward() < 0.0
    }

    fn solve(
        &self,
        shared_box: SharedBox,
        rule: Threshold,
        method: Method,
        density: f64,
    ) -> Result<State, Unsolved> {
        let (near, condition) = (self.nearest(density), method.condition(density));
        // Method A's n* is method B's at this density: at unequal weights p(n) may have no minimum.
        let threshold = if method == Method::A { Threshold::Fixed(near.threshold) } else { rule };
        let (last, inward, is_outside) =
            (self.span().1, self.point.branch.inward(), self.is_outside(density));
        if method == Method::B && is_outside {
            return Err(Unsolved::OutsideCoexistence);
        }
        let solution = shared_box.solve_on_nearest_layers(condition, &near.activities, threshold)?;
        let state = State::new(shared_box.ensemble, solution).coexisting()?;
        // Past its spinodal the minority "phase" is only the other's tail, cut at n*.
        let is_off_grid = is_outside || (density - last) * inward > 0.0;
        if method == Method::A && is_off_grid && !state.has_two_peaks() {
            return Err(Unsolved::OutsideCoexistence);
        }
        Ok(state)
    }

    /// One result for each (method, parent density). They share one pass over the blocks.
    pub fn states(&self, wanted: &[(Method, f64)]) -> Vec<Result<Coexistence, Unsolved>> {
        let (blocks, threshold) = match self.samples {
            LineSamples::Interface(blocks, threshold) => (blocks, threshold),
            LineSamples::Separate(runs) => {
                let state = |&(method, density): &(Method, f64)| {
                    if self.is_outside(density) {
                        Err(Unsolved::OutsideCoexistence)
                    } else {
                        runs.state(method, density)
                    }
                };
                return wanted.iter().map(state).collect();
            }
        };
        let solve = |&(method, density): &(Method, f64)| {
            self.solve(blocks.shared_box(), threshold, method, density)
                .map_err(|reason| self.confirmed(reason, density))
        };
        let attempts: Vec<_> = wanted.iter().map(solve).collect();
        let solved = attempts.iter().flatten().cloned().collect();
        let mut resampled = Coexistence::resampled(blocks, solved, threshold).into_iter();
        attempts
            .into_iter()
            .map(|attempt| attempt.and_then(|_| resampled.next().ok_or(Unsolved::NotConverged)))
            .collect()
    }
}

/// The cloud curve above this isotherm. T(n) has one value where n(T) has two, so the
/// density is held fixed and the isotherm's states are reweighted in temperature.
pub(crate) fn trace_top(blocks: &Blocks, point: &CloudPoint, threshold: Threshold) -> Vec<Coexistence> {
    let (shared_box, from) = (blocks.shared_box(), point.cloud.solution());
    let step = (from.liquid.total_count() - from.gas.total_count()) / from.volume / STEPS_ACROSS as f64;
    let mut states: Vec<State> = Vec::new();
    for index in 1..STEPS_ACROSS {
        let near = states.last().map_or(&from.activities, |last| &last.solution.activities);
        let condition = Condition::CloudTemperature(point.cloud.parent, from.density + index as f64 * step);
        let next = shared_box.solve_on_nearest_layers(condition, near, threshold);
        match next.map(|solution| State::new(shared_box.ensemble, solution)) {
            Ok(state) if state.depth() >= CRITICAL_DEPTH => states.push(state),
            _ => break,
        }
    }
    Coexistence::resampled(blocks, states, threshold)
}
