//! Every shadow along the dilution line, in the Bethe approximation.
//!
//! The line is measured by x = ln(n/(1 − n)), which resolves both a dilute gas and a nearly full lattice.

use cloudpoint_core::{
    Activities, Phase,
    math::{Ranked, largest, linear_grid, ln, ln_normalised, logistic, square},
};
use cloudpoint_sampling::{Candidate, PairGuess, Survey};

use super::bethe::{Bethe, FixedPoint};
use crate::lattice_gas::kernel::NEIGHBOURS;

/// The grid of x has this spacing up to about |x| = `CORE`, and is geometric beyond.
const SPACING: f64 = 0.24;
const CORE: f64 = 2.0;
/// How far in x the grid goes beyond the cloud point of the largest species alone.
const OVERSHOOT: f64 = 12.0;
/// Halvings of an interval of the grid, down to the rounding of x.
const BISECTIONS: usize = 48;
/// Steps that narrow in on the top of the cloud curve, to 1e-3 of the grid's spacing.
const REFINEMENTS: usize = 20;
/// With pressures further apart, bisection has found the place where a shadow vanishes.
const SAME_PRESSURE: f64 = 1e-7;
/// A softer parent is at its spinodal, where it is its own shadow.
const SPINODAL: f64 = 0.999;

/// The parent at one x, and the other phases at its activities.
struct Station {
    x: f64,
    parent: FixedPoint,
    shadows: Vec<FixedPoint>,
}

impl Station {
    fn new(theory: &Bethe, x: f64) -> Option<Self> {
        let parent = parent_at(theory, x)?;
        let mut shadows = theory.phases(&parent.ln_weights);
        shadows.retain(|phase| !theory.are_one(phase, &parent));
        Some(Self { x, parent, shadows })
    }

    /// Positive where the parent separates.
    fn excess_pressure(&self) -> f64 {
        largest(self.shadows.iter().map(|shadow| shadow.pressure - self.parent.pressure))
    }
}

fn parent_at(theory: &Bethe, x: f64) -> Option<FixedPoint> {
    let weights: Vec<f64> = [0.0].into_iter().chain(theory.fractions.iter().map(|&f| x + ln(f))).collect();
    theory.with_densities(&ln_normalised(&weights))
}

/// The stations' x, where a particle's bonds in a full lattice are worth at most this `cohesion`, over T.
pub(crate) fn line_grid(cohesion: f64) -> Vec<f64> {
    let end = libm::asinh((cohesion + OVERSHOOT) / CORE);
    let grid = linear_grid(-end, end, 2 * (end * CORE / SPACING) as usize + 1);
    grid.into_iter().map(|t| CORE * libm::sinh(t)).collect()
}

pub(crate) fn survey(theory: &Bethe) -> Survey {
    let grid =
        line_grid(NEIGHBOURS / 2.0 * square(theory.sigma[theory.sigma.len() - 1]) / theory.temperature);
    let mut stations: Vec<Station> = grid.into_iter().filter_map(|x| Station::new(theory, x)).collect();
    let tops: Vec<Station> = stations.windows(3).filter_map(|three| top_between(theory, three)).collect();
    stations.extend(tops);
    stations.sort_by(|a, b| a.x.nan_last(&b.x));

    let full = stations.last().filter(|full| full.excess_pressure() > 0.0);
    let demixed = full.and_then(|full| full.shadows.iter().max_by(|a, b| a.pressure.nan_first(&b.pressure)));
    let demixed = demixed.map(|phase| theory.guess(phase));
    let from_gas = candidates(theory, &stations);
    stations.reverse();
    let from_liquid = if demixed.is_some() { Vec::new() } else { candidates(theory, &stations) };
    Survey { from_gas, from_liquid, demixed }
}

/// Just under the top of the cloud curve, the two-phase stretch can fit between two stations.
fn top_between(theory: &Bethe, three: &[Station]) -> Option<Station> {
    let [before, middle, after] = [0, 1, 2].map(|index| three[index].excess_pressure());
    if middle > 0.0 || middle <= before.max(after) {
        return None;
    }
    let (mut low, mut high) = (three[0].x, three[2].x);
    for _ in 0..REFINEMENTS {
        let [left, right] = [1.0, 2.0].map(|thirds| Station::new(theory, low + thirds * (high - low) / 3.0));
        let (left, right) = (left?, right?);
        let better = if left.excess_pressure() > right.excess_pressure() {
            high = right.x;
            left
        } else {
            low = left.x;
            right
        };
        if better.excess_pressure() > 0.0 {
            return Some(better);
        }
    }
    None
}

/// In the order that they are met, until the parent is no longer even metastable.
fn candidates(theory: &Bethe, stations: &[Station]) -> Vec<Candidate> {
    let mut found = Vec::new();
    for pair in stations.windows(2) {
        let (outer, inner) = (&pair[0], &pair[1]);
        let mut roots: Vec<Root> =
            inner.shadows.iter().filter_map(|shadow| root(theory, outer, inner, shadow)).collect();
        roots.sort_by(|a, b| (a.x - outer.x).abs().nan_last(&(b.x - outer.x).abs()));
        roots.dedup_by(|a, b| theory.are_one(&a.shadow, &b.shadow));
        found.extend(roots.iter().map(|root| root.candidate(theory)));
        if theory.softness(&inner.parent) > SPINODAL {
            break;
        }
    }
    found
}

struct Root {
    x: f64,
    parent: FixedPoint,
    shadow: FixedPoint,
}

/// Where `shadow` overtakes the parent, if that is between the two stations.
fn root(theory: &Bethe, outer: &Station, inner: &Station, shadow: &FixedPoint) -> Option<Root> {
    let ahead_at = |x: f64, known: &FixedPoint| {
        let parent = parent_at(theory, x)?;
        let shadow = theory.phase(&parent.ln_weights, &known.message)?;
        (shadow.pressure > parent.pressure && !theory.are_one(&shadow, &parent)).then_some(Root {
            x,
            parent,
            shadow,
        })
    };
    if shadow.pressure <= inner.parent.pressure || ahead_at(outer.x, shadow).is_some() {
        return None;
    }
    let (mut behind, mut ahead) = (outer.x, ahead_at(inner.x, shadow)?);
    for _ in 0..BISECTIONS {
        let middle = (behind + ahead.x) / 2.0;
        match ahead_at(middle, &ahead.shadow) {
            Some(nearer) => ahead = nearer,
            None => behind = middle,
        }
    }
    let is_level = ahead.shadow.pressure - ahead.parent.pressure < SAME_PRESSURE;
    (is_level && theory.softness(&ahead.parent) < SPINODAL).then_some(ahead)
}

impl Root {
    fn candidate(&self, theory: &Bethe) -> Candidate {
        let (parent, phases) = if self.parent.order < self.shadow.order {
            (Phase::Gas, [&self.parent, &self.shadow])
        } else {
            (Phase::Liquid, [&self.shadow, &self.parent])
        };
        Candidate {
            pair: PairGuess {
                activities: Activities::new(&self.parent.ln_weights[1..], theory.temperature),
                phases: phases.map(|phase| theory.guess(phase)),
                density: logistic(self.x),
                xi: parent.index() as f64,
            },
            parent,
            tension: theory.tension(&self.parent, &self.shadow),
        }
    }
}
