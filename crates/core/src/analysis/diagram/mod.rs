//! The whole phase diagram: sampled points, the curves between them, and what else there is to mark.

pub(crate) mod curve;
#[cfg(test)]
mod tests;

use self::curve::{Curve, CurveScales, CurveState};
use crate::{
    BoundedLimit, Branch, CriticalLimit, Estimate, Status, Unsolved, Warning,
    math::{Ranked, index_of_largest, largest, linear_grid, ln},
};

/// Rows are at most about this far apart, as a share of the highest density, and in x.
const ROW_SPACING: (f64, f64) = (0.008, 0.25);
/// Places in one interval at which the top is sought.
const TOP_GRID: usize = 101;
/// Two points whose densities are within so many errors are the same root, met from both ends.
const SAME_ROOT: f64 = 3.0;
/// Mean σ that differ by less, relatively, differ by rounding.
const SAME_SIGMA: f64 = 1e-9;
/// Within this much of ln T, a shadow that changes by `JUMP` more than the parent is another phase.
const NEARBY: f64 = 0.015;
const JUMP: f64 = 0.15;

/// One row of the curves.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct DiagramRow {
    /// With errors that include the finite-size correction.
    pub state: CurveState,
    /// Rows are joined only within a segment.
    pub segment: usize,
    /// `None` at the critical point, and where no branch could be sampled.
    pub branch: Option<Branch>,
    /// `None` if it is interpolated.
    pub sampled: Option<Status>,
    /// The largest L behind a sampled cloud point.
    pub side: Option<f64>,
}

/// What a landmark is. It prints as the column `kind`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumString, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
#[non_exhaustive]
pub enum LandmarkKind {
    /// Where the cloud and shadow curves cross.
    CriticalPoint,
    /// The warmest cloud point.
    Top,
    /// The shadow jumps to another phase.
    ThirdPhase,
    /// Theory finds one behind the first cloud point.
    CompetingPhase,
    /// The curves are left open.
    Gap,
    /// This and the rest end a branch.
    End,
    /// The parent sheds a second dense phase.
    Demixed,
    /// The liquid crystallises.
    Frozen,
    /// The liquid stops relaxing, or is too slow for the budget.
    Arrested,
    /// Sampling was stopped.
    Unfinished,
    /// A critical point within the cloud curve, which no sample reaches.
    HiddenCriticalPoint,
}

/// A place on the diagram that is worth a remark.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Landmark {
    /// What it is.
    pub kind: LandmarkKind,
    /// `None` if it has no place on the curves.
    pub state: Option<CurveState>,
    /// A sentence for the reader. It names no temperature, since a model may have another word for that.
    pub remark: String,
}

/// Why a branch was followed to no lower temperature, though its last point has numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Floor {
    Dilute,
    /// The liquid relaxes so slowly that a colder point is beyond the budget.
    Slow,
    /// The model cannot simulate a colder one.
    Coldest,
    Unfinished,
}

impl Floor {
    /// With `beyond`, the words that point to the branch's last point if it has one.
    fn describe(self, beyond: &str) -> String {
        match self {
            Self::Dilute => "the gas is very dilute from here on".to_owned(),
            Self::Slow => format!("the liquid relaxes too slowly{beyond} to be sampled within `budget`"),
            Self::Coldest => "this is as far as temperatures are placed; name others to go on".to_owned(),
            Self::Unfinished => "sampling is unfinished".to_owned(),
        }
    }
}

/// The cloud and shadow curves of one parent. `examples/diagram.rs` traces one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PhaseDiagram {
    /// By rising cloud density.
    pub rows: Vec<DiagramRow>,
    /// With one for the end of each branch.
    pub landmarks: Vec<Landmark>,
    /// What to be wary of in the cloud points, each with its temperature and branch.
    pub warnings: Vec<(f64, Branch, Warning)>,
    #[doc(hidden)]
    pub scales: CurveScales,
}

impl PhaseDiagram {
    /// `limits` ascend in temperature.
    #[doc(hidden)]
    pub fn of(
        limits: &[BoundedLimit],
        critical: Option<&CriticalLimit>,
        floors: &[(Branch, Floor)],
        scales: CurveScales,
    ) -> Self {
        let warnings = limits.iter().flat_map(|BoundedLimit { growth, warnings, .. }| {
            warnings.iter().map(|&warning| (growth.temperature.value, growth.branch, warning))
        });
        let mut diagram =
            Self { rows: Vec::new(), landmarks: Vec::new(), warnings: warnings.collect(), scales };
        let mut sampled = sampled_rows(limits);
        if let Some(critical) = critical {
            diagram.place_critical_point(&mut sampled, critical);
        }
        diagram.part(&mut sampled);
        sampled.chunk_by(|a, b| a.segment == b.segment).for_each(|segment| diagram.join(segment));
        diagram.keep_highest_top();
        floors.iter().for_each(|&(branch, floor)| diagram.mark_end(limits, branch, floor));
        diagram.mark_rivals(limits);
        diagram
    }

    fn mark(&mut self, kind: LandmarkKind, state: Option<CurveState>, remark: impl Into<String>) {
        self.landmarks.push(Landmark { kind, state, remark: remark.into() });
    }

    /// It joins the curves where they pass from a denser shadow to a lighter one.
    fn place_critical_point(&mut self, sampled: &mut Vec<DiagramRow>, critical: &CriticalLimit) {
        let density = critical.density.estimate();
        let state = CurveState {
            temperature: critical.temperature.estimate(),
            density,
            shadow_density: density,
            shadow_mean_sigma: Estimate::exact(self.scales.mean_sigma),
            shadow_volume_fraction: density.scaled(self.scales.particle_volume),
        };
        let place = sampled.partition_point(|row| row.state.density.value < density.value);
        let before = place.checked_sub(1).map(|index| sampled[index].state);
        let remark = match before.zip(sampled.get(place).map(|row| row.state)) {
            Some((before, after))
                if before.contrast() * after.contrast() < 0.0 && !jumps(&before, &after) =>
            {
                let status = Some(critical.status);
                sampled.insert(
                    place,
                    DiagramRow { state, segment: 0, branch: None, sampled: status, side: None },
                );
                "the cloud and shadow curves cross here"
            }
            Some(_) => "it lies off the cloud curve, so another phase appears first and it is not stable",
            None => "no cloud point was resolved beyond it, so the curves are not drawn through it",
        };
        self.mark(LandmarkKind::CriticalPoint, Some(state), remark);
    }

    /// Starts a new segment wherever no smooth curve can join two neighbours.
    fn part(&mut self, sampled: &mut [DiagramRow]) {
        for index in 1..sampled.len() {
            let (before, after) = (sampled[index - 1].state, sampled[index].state);
            let is_critical = sampled[index - 1].branch.is_none() || sampled[index].branch.is_none();
            let mut segment = sampled[index - 1].segment;
            if !is_critical && jumps(&before, &after) {
                let [from, to] = [before, after].map(|state| {
                    let (density, sigma) = (state.shadow_density.value, state.shadow_mean_sigma.value);
                    format!("n = {density:.3} and mean σ = {sigma:.3}")
                });
                let remark = format!("a third phase intervenes: the shadow jumps from {from} to {to}");
                self.mark(LandmarkKind::ThirdPhase, Some(before), remark);
                segment += 1;
            } else if before.contrast() * after.contrast() < 0.0 {
                let remark = format!(
                    "the curves are left open up to n = {:.3}: the shadow passes the parent on the way, at a critical point or a third phase that was not located",
                    after.density.value
                );
                self.mark(LandmarkKind::Gap, Some(before), remark);
                segment += 1;
            }
            sampled[index].segment = segment;
        }
    }

    /// Adds the rows of one segment, and its top.
    fn join(&mut self, sampled: &[DiagramRow]) {
        let (scales, states) = (self.scales, sampled.iter().map(|row| row.state).collect::<Vec<_>>());
        let curve =
            Curve { states: &states, critical: sampled.iter().position(|row| row.branch.is_none()), scales };
        let mut places = Vec::new();
        for (left, pair) in sampled.windows(2).enumerate() {
            let [from, to] = [0, 1].map(|end| pair[end].state.density.value);
            let span = (to - from) / scales.highest_density / ROW_SPACING.0;
            let (from, to) = (scales.place(from), scales.place(to));
            let steps = span.max((to - from) / ROW_SPACING.1).ceil().max(2.0) as usize;
            let branch = pair[0].branch.filter(|_| pair[0].branch == pair[1].branch);
            let row = |state| DiagramRow { state, branch, sampled: None, side: None, ..pair[0] };
            self.rows.push(pair[0]);
            let inner = &linear_grid(from, to, steps + 1)[1..steps];
            self.rows.extend(inner.iter().filter_map(|&place| curve.at(left, place)).map(row));
            // Along one branch the temperature only rises, or only falls.
            if branch.is_none() {
                places.extend(linear_grid(from, to, TOP_GRID).into_iter().map(|place| (left, place)));
            }
        }
        self.rows.extend(sampled.last());

        let Some(top) = top_of(&curve, &places) else { return };
        let is_level = |critical: &CurveState| {
            top.temperature.deviation_from(critical.temperature).is_some_and(|errors| errors < 1.0)
        };
        let Some(critical) = curve.critical.map(|index| states[index]).filter(is_level) else {
            return self.mark(LandmarkKind::Top, Some(top), "the parent never separates beyond this");
        };
        // Only fractionation can lift the top above the critical point.
        let is_pure = states
            .iter()
            .all(|state| (state.shadow_mean_sigma.value / scales.mean_sigma - 1.0).abs() < SAME_SIGMA);
        let place = if is_pure { critical } else { top };
        self.mark(LandmarkKind::Top, Some(place), "within the errors it is the critical point");
    }

    /// A segment's top is none if another segment rises above it.
    fn keep_highest_top(&mut self) {
        let rows = &self.rows;
        let is_overtopped = |top: CurveState| {
            let reach = top.temperature.value + SAME_ROOT * top.temperature.error.unwrap_or(0.0);
            rows.iter().any(|row| row.sampled.is_some() && row.state.temperature.value > reach)
        };
        self.landmarks
            .retain(|mark| mark.kind != LandmarkKind::Top || !mark.state.is_some_and(is_overtopped));
    }

    /// The cold end of a branch, with the reason of the first colder point that failed.
    fn mark_end(&mut self, limits: &[BoundedLimit], branch: Branch, floor: Floor) {
        let own: Vec<&BoundedLimit> = limits.iter().filter(|limit| limit.growth.branch == branch).collect();
        let coldest = own.iter().position(|limit| state_of(limit).is_some());
        let colder = &own[..coldest.unwrap_or(own.len())];
        let state = coldest.and_then(|index| state_of(own[index]));
        let reasons = || colder.iter().rev().filter_map(|limit| limit.values.as_ref().err()?.as_ref());
        let is_telling = |reason: &&Unsolved| {
            matches!(reason, Unsolved::Demixed { .. } | Unsolved::Frozen | Unsolved::Arrested)
        };
        let beyond = if state.is_some() { " beyond this" } else { "" };
        let (kind, why) = match reasons().find(is_telling).or(reasons().next()) {
            Some(Unsolved::Demixed { mean_sigma }) => (
                LandmarkKind::Demixed,
                format!(
                    "a third phase intervenes{beyond}: even at the highest density the parent sheds a second dense phase, of mean σ ≈ {mean_sigma:.2}"
                ),
            ),
            _ if floor == Floor::Unfinished => (LandmarkKind::Unfinished, floor.describe(beyond)),
            Some(Unsolved::Frozen) => (LandmarkKind::Frozen, format!("the liquid freezes{beyond}")),
            Some(Unsolved::Arrested) => {
                (LandmarkKind::Arrested, format!("the liquid stops relaxing{beyond}"))
            }
            Some(Unsolved::OverBudget { .. }) | None if floor == Floor::Slow => {
                (LandmarkKind::Arrested, floor.describe(beyond))
            }
            Some(reason) => (LandmarkKind::End, reason.problem()),
            None if colder.is_empty() => (LandmarkKind::End, floor.describe(beyond)),
            None => (LandmarkKind::End, "the sizes within `budget` do not tell the phases apart".to_owned()),
        };
        let remark =
            format!("the {branch} branch {}: {why}", if state.is_some() { "ends" } else { "has no point" });
        self.mark(kind, state, remark);
    }

    /// Where theory finds a second shadow behind the first.
    fn mark_rivals(&mut self, limits: &[BoundedLimit]) {
        let rival = |limit: &BoundedLimit| {
            let sigma = limit.warnings.iter().find_map(|warning| match warning {
                Warning::CompetingPhase { mean_sigma, .. } => Some(*mean_sigma),
                _ => None,
            });
            state_of(limit).zip(sigma)
        };
        if let Some((state, sigma)) = limits.iter().rev().find_map(rival) {
            let remark = format!(
                "here theory finds a third phase, of mean σ ≈ {sigma:.2}, further along the dilution line; the first cloud point stands"
            );
            self.mark(LandmarkKind::CompetingPhase, Some(state), remark);
        }
    }
}

/// The highest of `places`. Wherever the band reaches above it, the true top may be.
fn top_of(curve: &Curve, places: &[(usize, f64)]) -> Option<CurveState> {
    let heights: Vec<Estimate> =
        places.iter().map(|&(left, place)| curve.temperature(left, place)).collect::<Option<_>>()?;
    let &(left, place) = places.get(index_of_largest(heights.iter().map(|height| height.value)))?;
    let top = curve.at(left, place)?;
    let reach = |height: &Estimate| height.value + height.error.unwrap_or(0.0) - top.temperature.value;
    let rivals = places.iter().zip(&heights).filter(|(_, height)| reach(height) >= 0.0);
    let rivals: Vec<CurveState> = rivals.filter_map(|(&(left, place), _)| curve.at(left, place)).collect();
    let spread = |quantity: fn(&CurveState) -> Estimate| {
        let Estimate { value, error } = quantity(&top);
        let distances = rivals.iter().map(|rival| (quantity(rival).value - value).abs());
        Estimate::new(value, largest(distances.chain(error)))
    };
    Some(CurveState {
        temperature: Estimate::new(top.temperature.value, largest(heights.iter().map(reach))),
        density: spread(|state| state.density),
        shadow_density: spread(|state| state.shadow_density),
        shadow_mean_sigma: spread(|state| state.shadow_mean_sigma),
        shadow_volume_fraction: spread(|state| state.shadow_volume_fraction),
    })
}

/// `None` unless it is a point of the stable cloud curve.
fn state_of(limit: &BoundedLimit) -> Option<CurveState> {
    let values = limit.values.as_ref().ok().filter(|_| limit.status != Status::Metastable)?;
    Some(CurveState {
        temperature: limit.growth.temperature,
        density: values.density,
        shadow_density: values.shadow_density,
        shadow_mean_sigma: values.shadow_mean_sigma,
        shadow_volume_fraction: values.shadow_volume_fraction,
    })
}

/// By rising cloud density.
fn sampled_rows(limits: &[BoundedLimit]) -> Vec<DiagramRow> {
    let row = |limit: &BoundedLimit| {
        let (branch, side) = (Some(limit.growth.branch), Some(limit.growth.side));
        Some(DiagramRow { state: state_of(limit)?, segment: 0, branch, sampled: Some(limit.status), side })
    };
    let mut rows: Vec<DiagramRow> = limits.iter().filter_map(row).collect();
    rows.sort_by(|a, b| a.state.density.value.nan_last(&b.state.density.value));
    rows.dedup_by(|a, b| a.state.density.deviation_from(b.state.density).is_none_or(|d| d.abs() < SAME_ROOT));
    rows
}

/// Whether two neighbours have shadows that no short stretch of one curve could join.
fn jumps(a: &CurveState, b: &CurveState) -> bool {
    let change = |quantity: fn(&CurveState) -> Estimate| (quantity(a).value - quantity(b).value).abs();
    let ratio = |quantity: fn(&CurveState) -> Estimate| ln(quantity(a).value / quantity(b).value).abs();
    let densest = a.shadow_density.value.max(b.shadow_density.value);
    let of_parent = change(|state| state.density) / densest;
    let of_shadow = change(|state| state.shadow_density) / densest + ratio(|state| state.shadow_mean_sigma);
    ratio(|state| state.temperature) < NEARBY && of_shadow > JUMP + 2.0 * of_parent
}
