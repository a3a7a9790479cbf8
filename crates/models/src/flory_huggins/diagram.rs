//! The whole diagram: which stretch of the cloud curve to show, its points, and its landmarks.

use std::sync::Arc;

use cloudpoint_core::{
    Jackknife, LandmarkKind, SolutionCloud, SolutionDiagram, SolutionLandmark, SpinodalPoint, Transition,
    math::{Ranked, largest, linear_grid, ln, logistic, logit, smallest},
};

use super::{
    chi::Chi,
    cloud_curve::{CloudCurve, Onset, wells},
    solution::{PolymerSolution, Solvent},
};

/// The curve is followed this far beyond the densest critical point, in ln(φ/(1 − φ)).
const BEYOND_CRITICAL: f64 = 2.0;
/// And down to φ = 1e-12, in steps of at most the second number.
const DILUTE_END: (f64, f64) = (-27.6, 1.0);
/// Neighbours differ by at most this share of the diagram's height and width.
const SPACING: f64 = 0.02;
/// Parents this near whose shadows differ by the second number, in ln φ, have a kink between them.
const KINK: (f64, f64) = (1e-10, 1e-3);
const SPINODAL_POINTS: usize = 161;
/// A critical point whose χ exceeds the cloud point's by more is not stable.
const ROUNDING: f64 = 1e-10;

/// The points of the curve up to some χ.
struct Tracer<'a> {
    curve: &'a CloudCurve,
    chi: Chi,
    transitions: &'a [Option<Transition>],
    /// The lowest and the highest χ.
    range: (f64, f64),
}

impl Tracer<'_> {
    /// What the diagram has on its vertical axis, for each transition.
    fn heights(&self, chi: f64) -> Vec<Option<f64>> {
        let height =
            |own: &Option<Transition>| own.map_or(Some(chi), |own| self.chi.temperature_of(chi, own));
        self.transitions.iter().map(height).collect()
    }

    /// By rising φ, with `marks` among them.
    fn points(&self, marks: &[Onset]) -> Vec<Onset> {
        let ends = self.curve.ends(self.range.1);
        let outline = self.curve.outline();
        let first =
            ends.first().and_then(|end| end.1).map_or(DILUTE_END.0, |end| end.place.max(DILUTE_END.0));
        let dilute = std::iter::successors(Some(first), |place| Some(place + DILUTE_END.1));
        let dilute = dilute.take_while(|&place| place < outline[0].place).map(|place| self.curve.at(place));
        let known = outline.iter().chain(marks).chain(ends.iter().flat_map(|end| &end.1)).copied();
        let mut coarse: Vec<Onset> = known.filter(|own| own.place >= first).chain(dilute).collect();
        coarse.retain(|own| own.chi <= self.range.1 + ROUNDING);
        coarse.sort_by(|a, b| a.place.nan_last(&b.place));
        coarse.dedup_by(|a, b| a.place - b.place < KINK.0);
        let heights = || coarse.iter().flat_map(|own| self.heights(own.chi)).flatten();
        let scales = [
            largest(heights()) - smallest(heights()),
            largest(coarse.iter().map(|own| own.parent().max(own.shadow()))),
        ];
        let mut points = Vec::from_iter(coarse.first().copied());
        coarse.windows(2).for_each(|pair| self.refine((pair[0], pair[1]), scales, &mut points));
        points
    }

    /// Adds those after `from`, up to `to`.
    fn refine(&self, (from, to): (Onset, Onset), [height, width]: [f64; 2], points: &mut Vec<Onset>) {
        let is_step = |(from, to): (Option<f64>, Option<f64>)| match (from, to) {
            (Some(from), Some(to)) => (to - from).abs() > SPACING * height,
            _ => from.is_some() != to.is_some(),
        };
        let is_far = self.heights(from.chi).into_iter().zip(self.heights(to.chi)).any(is_step)
            || (to.parent() - from.parent()).abs().max((to.shadow() - from.shadow()).abs()) > SPACING * width
            || ln(to.tilt.weight_mean / from.tilt.weight_mean).abs() > 5.0 * SPACING;
        if is_far && to.place - from.place > KINK.0 {
            let middle = self.curve.at(from.place.midpoint(to.place));
            self.refine((from, middle), [height, width], points);
            self.refine((middle, to), [height, width], points);
        } else {
            points.push(to);
        }
    }
}

/// Whether the parent of this `critical` point separates before it gets there.
fn is_hidden(curve: &CloudCurve, critical: &Onset) -> bool {
    curve.at(critical.place).chi < critical.chi - ROUNDING
}

fn is_kink(from: &Onset, to: &Onset) -> bool {
    to.place - from.place <= KINK.0
        && (to.shadow() - from.shadow()).abs() > KINK.1 * to.shadow().max(from.shadow())
}

/// The lowest χ of the curve, and the highest that is shown.
fn range(solution: &PolymerSolution, critical: &[Onset]) -> (f64, f64) {
    let Solvent { chi, curve } = &solution.solvents.full;
    let top = smallest(curve.outline().iter().map(|own| own.chi));
    let measured = solution
        .fit()
        .iter()
        .flat_map(|fit| &fit.points)
        .map(|point| logit(point.volume_fraction))
        .collect::<Vec<_>>();
    let of_measured = measured.iter().map(|&place| top + 1.15 * (curve.at(place).chi - top));
    let beyond = critical.iter().map(|own| curve.at(own.place + BEYOND_CRITICAL).chi);
    let depth = largest(beyond.chain(of_measured)) - top;
    // In an hourglass χ never falls as far as the top.
    let least = chi.turn().filter(|&turn| chi.slope(2.0 * turn) > 0.0).map_or(top, |turn| chi.at(turn));
    (top, top.max(least) + depth)
}

/// The unbroken stretches of `items`, which are cut at each `None`.
fn stretches<T>(items: impl IntoIterator<Item = Option<T>>) -> Vec<Vec<T>> {
    let mut stretches = vec![Vec::new()];
    for item in items {
        match (item, stretches.last_mut()) {
            (Some(item), Some(last)) => last.push(item),
            _ => stretches.push(Vec::new()),
        }
    }
    stretches.retain(|stretch| stretch.len() > 1);
    stretches
}

/// `onset` with the errors of a fit. `find` gives its counterpart on a curve with other terms in φ.
fn cloud(
    solution: &PolymerSolution,
    (onset, transition): (&Onset, Option<Transition>),
    find: impl Fn(&CloudCurve) -> Option<Onset>,
) -> Option<SolutionCloud> {
    let own = |solvent: &Solvent| match Arc::ptr_eq(&solvent.curve, &solution.solvents.full.curve) {
        true => solvent.reached(onset, transition),
        false => solvent.reached(&find(&solvent.curve)?, transition),
    };
    solution.with_errors(own).map(|found| solution.brief(found))
}

fn nearest(onsets: impl IntoIterator<Item = Onset>, to: &Onset) -> Option<Onset> {
    onsets.into_iter().min_by(|a, b| (a.place - to.place).abs().nan_last(&(b.place - to.place).abs()))
}

/// The minima of χ along the curve.
fn tops(curve: &CloudCurve) -> Vec<Onset> {
    wells(curve.outline()).map(|three| three[1]).collect()
}

fn landmarks(
    solution: &PolymerSolution,
    tracer: &Tracer,
    critical: &[Onset],
    points: &[Onset],
) -> Vec<SolutionLandmark> {
    let mut marks = Vec::new();
    let mut mark = |kind, onset: &Onset, remark: String, find: &dyn Fn(&CloudCurve) -> Option<Onset>| {
        let found =
            tracer.transitions.iter().filter_map(|&transition| cloud(solution, (onset, transition), find));
        marks.extend(found.map(|point| SolutionLandmark::new(kind, point, &remark)));
    };
    for point in critical {
        let (kind, remark) = match is_hidden(tracer.curve, point) {
            true => (LandmarkKind::HiddenCriticalPoint, "another phase appears first, so it is not stable"),
            false => (LandmarkKind::CriticalPoint, "the cloud and shadow curves cross here"),
        };
        mark(kind, point, remark.to_owned(), &|curve| nearest(curve.critical_points(), point));
    }
    // With one length the top is the critical point.
    let is_apart = |top: &Onset| critical.iter().all(|point| (point.chi - top.chi).abs() > ROUNDING);
    for top in tops(tracer.curve).iter().filter(|top| is_apart(top)) {
        let remark = "no solution near this one turns cloudy sooner".to_owned();
        mark(LandmarkKind::Top, top, remark, &|curve| nearest(tops(curve), top));
    }
    for pair in points.windows(2).filter(|pair| is_kink(&pair[0], &pair[1])) {
        let [from, to] = [pair[0], pair[1]]
            .map(|own| format!("φ = {:.4} and Nw = {:.0}", own.shadow(), own.tilt.weight_mean));
        let remark = format!("three phases coexist: the shadow jumps from {from} to {to}");
        mark(LandmarkKind::ThirdPhase, &pair[0], remark, &|curve| Some(curve.at(pair[0].place)));
    }
    marks
}

fn spinodals(solution: &PolymerSolution, tracer: &Tracer, points: &[Onset]) -> Vec<Vec<SpinodalPoint>> {
    let is_shown = |&place: &f64| tracer.curve.spinodal(logistic(place)) <= tracer.range.1;
    let (from, to) = (ln(tracer.curve.chains().dilute()), points.last().map_or(0.0, |last| last.place));
    let shown: Vec<f64> = linear_grid(from, to, 20 * SPINODAL_POINTS).into_iter().filter(is_shown).collect();
    let Some((&from, &to)) = shown.first().zip(shown.last()) else { return Vec::new() };
    let point = |place: f64, transition: Option<Transition>| {
        let phi = Some(place).filter(is_shown).map(logistic)?;
        let own = |solvent: &Solvent| {
            let chi = solvent.curve.spinodal(phi);
            Some([chi, transition.map_or(Some(f64::NAN), |own| solvent.chi.temperature_of(chi, own))?])
        };
        let (found, _): (Jackknife<[f64; 2]>, _) = solution.with_errors(own)?;
        Some(SpinodalPoint::new(phi, found.estimate(|own| own[0]), found.estimate(|own| own[1]).finite()))
    };
    let along = |&transition| {
        stretches(linear_grid(from, to, SPINODAL_POINTS).into_iter().map(|place| point(place, transition)))
    };
    tracer.transitions.iter().flat_map(along).collect()
}

pub(super) fn trace(solution: &PolymerSolution) -> SolutionDiagram {
    let (Solvent { chi, curve }, transitions) = (&solution.solvents.full, solution.transitions());
    let critical = curve.critical_points();
    let tracer = Tracer { curve, chi: *chi, transitions: &transitions, range: range(solution, &critical) };
    let stable: Vec<Onset> = critical.iter().copied().filter(|own| !is_hidden(curve, own)).collect();
    let points = tracer.points(&stable);
    let along = |&transition: &Option<Transition>| {
        let item = |(index, onset): (usize, &Onset)| {
            let is_shown = onset.chi <= tracer.range.1 + ROUNDING;
            let own = cloud(solution, (onset, transition), |curve| Some(curve.at(onset.place)))
                .filter(|_| is_shown);
            let cut = (index > 0 && is_kink(&points[index - 1], onset)).then_some(None);
            cut.into_iter().chain([own])
        };
        stretches(points.iter().enumerate().flat_map(item))
    };
    let mut diagram = SolutionDiagram::default();
    diagram.curves.extend(transitions.iter().flat_map(along));
    diagram.spinodals.extend(spinodals(solution, &tracer, &points));
    diagram.landmarks.extend(landmarks(solution, &tracer, &critical, &points));
    diagram
}
