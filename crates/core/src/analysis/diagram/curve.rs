//! The cloud and shadow curves between sampled points.
//!
//! Everything is a function of the cloud density, which rises along the whole curve. It enters as
//! x = ln(n/(n_max − n)), in which 1/T is nearly straight at both cold ends.

use crate::{
    Estimate,
    equilibrium::{ALPHA, BETA, NU, OMEGA},
    math::{exp, ln, logistic, logit, square},
    statistics::{
        Stencil, interpolated,
        interpolation::{
            Term,
            Term::{Even, Odd},
        },
    },
};

const POLYNOMIAL: &[Term] = &[Odd(1.0), Even(2.0), Odd(3.0)];
/// Near a critical point T falls as this power of the distance, apart from a smooth part that
/// fractionation adds.
const ORDER: f64 = 1.0 / BETA;
/// The same with the leading correction to scaling.
const CORRECTED_ORDER: f64 = (1.0 + OMEGA * NU) / BETA;
/// That of the mean of the two densities.
const DIAMETER: f64 = (1.0 - ALPHA) / BETA;

/// Forms across a critical point, and the points that each takes from either side.
type CriticalForms = [(&'static [Term], usize); 4];
const TEMPERATURE_FORMS: CriticalForms = [
    (&[Odd(1.0), Even(ORDER), Even(2.0), Odd(ORDER + 1.0)], 3),
    (&[Odd(1.0), Even(ORDER), Even(2.0), Odd(3.0)], 2),
    (&[Odd(1.0), Even(ORDER), Even(2.0), Odd(ORDER + 1.0), Even(CORRECTED_ORDER), Odd(3.0)], 4),
    (&[Odd(1.0), Even(2.0), Even(ORDER), Odd(3.0), Even(4.0)], 3),
];
const SHADOW_FORMS: CriticalForms = [
    (&[Odd(1.0), Even(2.0), Odd(3.0), Even(DIAMETER)], 3),
    (&[Odd(1.0), Even(DIAMETER), Odd(3.0)], 2),
    (&[Odd(1.0), Even(2.0), Odd(3.0), Even(DIAMETER), Odd(DIAMETER + 1.0)], 4),
    (&[Odd(1.0), Even(2.0), Odd(3.0), Even(4.0)], 2),
];

/// A shadow may fill the lattice to the last bit.
const FULLEST: f64 = 1.0 - 1e-15;
/// The step in x across which the curve's slope and curvature are taken.
const STEP: f64 = 0.02;

/// A cloud point with its shadow.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct CurveState {
    /// T; for depletion, 1/η.
    pub temperature: Estimate,
    /// The parent's.
    pub density: Estimate,
    /// The new phase's.
    pub shadow_density: Estimate,
    /// Its number mean.
    pub shadow_mean_sigma: Estimate,
    /// Its (π/6) Σσ³/V.
    pub shadow_volume_fraction: Estimate,
}

impl CurveState {
    /// The shadow's density less the parent's. It changes sign at a critical point.
    pub(crate) fn contrast(&self) -> f64 {
        self.shadow_density.value - self.density.value
    }
}

/// What the curves need to know of the parent and the model.
#[derive(Clone, Copy, Debug)]
pub struct CurveScales {
    /// n_max: the full lattice, or close packing.
    pub highest_density: f64,
    pub mean_sigma: f64,
    /// The parent's volume fraction over its density.
    pub particle_volume: f64,
    /// For chains.
    pub weight_mean_sigma: Option<f64>,
}

impl CurveScales {
    /// x.
    pub fn place(&self, density: f64) -> f64 {
        logit((density / self.highest_density).clamp(f64::MIN_POSITIVE, FULLEST))
    }

    pub fn density_at(&self, place: f64) -> f64 {
        self.highest_density * logistic(place)
    }

    /// dn/dx.
    fn stretch(&self, place: f64) -> f64 {
        self.density_at(place) * logistic(-place)
    }

    fn placed(&self, density: Estimate) -> Estimate {
        let place = self.place(density.value);
        // A density that is full within its error says little of the distance to full.
        Estimate::new(place, (density.error.unwrap_or(0.0) / self.stretch(place)).min(1.0))
    }

    fn unplaced(&self, place: Estimate) -> Estimate {
        Estimate::new(self.density_at(place.value), place.error.unwrap_or(0.0) * self.stretch(place.value))
    }
}

fn logarithm(estimate: Estimate) -> Estimate {
    Estimate::new(ln(estimate.value), estimate.error.unwrap_or(0.0) / estimate.value)
}

fn exponential(estimate: Estimate) -> Estimate {
    Estimate::new(exp(estimate.value), estimate.error.unwrap_or(0.0) * exp(estimate.value))
}

fn reciprocal(estimate: Estimate) -> Estimate {
    Estimate::new(1.0 / estimate.value, estimate.error.unwrap_or(0.0) / square(estimate.value))
}

/// Points that one smooth curve joins, by rising cloud density.
pub(super) struct Curve<'a> {
    pub states: &'a [CurveState],
    /// Which of them is a critical point. It is neither the first nor the last.
    pub critical: Option<usize>,
    pub scales: CurveScales,
}

impl Curve<'_> {
    /// The state at x = `place`, between number `left` and the next. Its temperature's and its
    /// density's errors are the height and the width of one band.
    pub fn at(&self, left: usize, place: f64) -> Option<CurveState> {
        let scales = self.scales;
        let temperature = self.temperature(left, place)?;
        let shadow =
            |quantity: &dyn Fn(&CurveState) -> Estimate| self.of(quantity, &SHADOW_FORMS, left, place);
        let shadow_density = scales.unplaced(shadow(&|state| scales.placed(state.shadow_density))?);
        // The shadow's mean volume is smoother than its volume fraction.
        let volume = |state: &CurveState| {
            logarithm(state.shadow_volume_fraction.scaled(1.0 / state.shadow_density.value))
        };
        let volume = exponential(shadow(&volume)?);
        let [before, after] = [-STEP, STEP].map(|step| self.temperature(left, place + step));
        let (before, after, height) = (before?.value, after?.value, temperature.error.unwrap_or(0.0));
        let slope = (after - before).abs() / (2.0 * STEP);
        let curvature = (after + before - 2.0 * temperature.value).abs() / square(STEP);
        let width = 2.0 * height / (slope + (square(slope) + 2.0 * curvature * height).sqrt());
        Some(CurveState {
            temperature,
            density: scales.unplaced(Estimate::new(place, width.min(1.0))),
            shadow_density,
            shadow_mean_sigma: exponential(shadow(&|state| logarithm(state.shadow_mean_sigma))?),
            shadow_volume_fraction: shadow_density
                .scaled(volume.value)
                .widened(volume.error.unwrap_or(0.0) * shadow_density.value),
        })
    }

    pub fn temperature(&self, left: usize, place: f64) -> Option<Estimate> {
        self.of(&|state| reciprocal(state.temperature), &TEMPERATURE_FORMS, left, place).map(reciprocal)
    }

    fn of(
        &self,
        quantity: &dyn Fn(&CurveState) -> Estimate,
        forms: &CriticalForms,
        left: usize,
        place: f64,
    ) -> Option<Estimate> {
        let points: Vec<[Estimate; 2]> =
            self.states.iter().map(|state| [self.scales.placed(state.density), quantity(state)]).collect();
        let stencils = match self.critical {
            Some(critical) if critical == left || critical == left + 1 => self.across(critical, forms),
            _ => self.beside(left),
        };
        let estimate = interpolated(&points, &stencils, place)?;
        if stencils.len() > 1 {
            return Some(estimate);
        }
        // Two points say nothing of the bend, which is taken to be as large as a parabola's from rest.
        let [[from, low], [to, high]] = [points[left], points[left + 1]];
        let share = (place - from.value) / (to.value - from.value);
        let bend = share * (1.0 - share) * (high.value - low.value);
        Some(Estimate::new(estimate.value, libm::hypot(estimate.error.unwrap_or(0.0), bend)))
    }

    fn across(&self, anchor: usize, forms: &CriticalForms) -> Vec<Stencil> {
        let stencil = |&(terms, reach): &(&'static [Term], usize)| {
            let points = anchor.saturating_sub(reach)..(anchor + reach + 1).min(self.states.len());
            Stencil { points, anchor, terms }
        };
        forms.iter().map(stencil).collect()
    }

    /// Cubics through the nearest points on this side of any critical point, the most central first.
    fn beside(&self, left: usize) -> Vec<Stencil> {
        let side = match self.critical {
            Some(critical) if left < critical => 0..critical + 1,
            Some(critical) => critical..self.states.len(),
            None => 0..self.states.len(),
        };
        let windows = |count: usize| {
            let side = side.clone();
            // By how many points each starts before the interval.
            [1, 0, 2].into_iter().filter(move |before| before + 2 <= count).filter_map(move |before| {
                let first = left.checked_sub(before).filter(|&first| first >= side.start)?;
                (first + count <= side.end).then_some(Stencil {
                    points: first..first + count,
                    anchor: left,
                    terms: POLYNOMIAL,
                })
            })
        };
        let most = side.len().min(POLYNOMIAL.len() + 1);
        let mut stencils: Vec<Stencil> = windows(most).collect();
        if stencils.len() == 1 {
            stencils.extend(windows(most - 1));
        }
        stencils
    }
}
