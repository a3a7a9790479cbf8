//! The cloud curve in the plane of φ and χ, which no temperature enters.
//!
//! For each s there is one χ at which the tilted phase lies on the parent's tangent. The least of those is the cloud point.

use std::{
    collections::BTreeMap,
    sync::{Arc, Mutex, OnceLock, PoisonError},
};

use cloudpoint_core::{
    Branch,
    math::{Ranked, dot, exp, linear_grid, ln, logistic, logit, square},
    minimise_between, root_between,
};

use super::{
    mixing::{FULLEST, Mixing, balance_slopes, solvent_balance},
    tilt::{Chains, Tilt},
};

/// Between the tilts that are scanned for shadows, in ln K.
const SCAN_STEP: f64 = 0.1;
/// Between the points of the outline, in ln(φ/(1 − φ)), and the last of them.
const OUTLINE_STEP: f64 = 0.2;
const DENSEST: f64 = 22.0;
/// ln 1e-300.
pub(super) const MOST_DILUTE: f64 = -690.0;
/// Stands for the slope where the shadow would overfill the lattice.
const STEEP: f64 = 1e30;
const MOST_DOUBLINGS: usize = 200;
/// Of the search for critical points, in ln(φ/(1 − φ)).
const CRITICAL_POINTS: usize = 2000;

/// The tilts of a scan, each made once. They hold for any χ.
#[derive(Debug)]
pub(super) struct Scan {
    pub chains: Chains,
    tilts: Mutex<BTreeMap<i32, Tilt>>,
}

impl Scan {
    pub fn new(chains: Chains) -> Self {
        Self { chains, tilts: Mutex::default() }
    }

    /// Those whose ln K covers this range. None has s = 0, which is no other phase.
    fn over(&self, from: f64, to: f64) -> Vec<Tilt> {
        let mut tilts = self.tilts.lock().unwrap_or_else(PoisonError::into_inner);
        let tilt = |index: i32| {
            let make = || self.chains.tilt_to((f64::from(index) + 0.5) * SCAN_STEP, SCAN_STEP / 4.0);
            *tilts.entry(index).or_insert_with(make)
        };
        ((from / SCAN_STEP).floor() as i32 - 1..=(to / SCAN_STEP).ceil() as i32 + 1).map(tilt).collect()
    }
}

/// A parent, with a shadow and the χ at which that appears.
#[derive(Clone, Copy, Debug)]
pub(super) struct Onset {
    /// ln(φ/(1 − φ)) of the parent.
    pub place: f64,
    pub chi: f64,
    pub tilt: Tilt,
}

/// ln φ.
fn ln_fraction(place: f64) -> f64 {
    place.min(0.0) - libm::log1p(exp(-place.abs()))
}

/// Each minimum of χ among these points, between its neighbours.
pub(super) fn wells(points: &[Onset]) -> impl Iterator<Item = &[Onset]> {
    points.windows(3).filter(|three| three[1].chi < three[0].chi && three[1].chi <= three[2].chi)
}

impl Onset {
    pub fn parent(&self) -> f64 {
        logistic(self.place)
    }

    pub fn shadow(&self) -> f64 {
        exp(ln_fraction(self.place) + self.tilt.ln_gain).min(FULLEST)
    }
}

#[derive(Debug)]
pub(super) struct CloudCurve {
    pub scan: Arc<Scan>,
    /// χ's coefficients of φ and φ².
    pub terms: [f64; 2],
    outline: OnceLock<Vec<Onset>>,
}

impl CloudCurve {
    pub fn new(scan: Arc<Scan>, terms: [f64; 2]) -> Self {
        Self { scan, terms, outline: OnceLock::new() }
    }

    pub fn chains(&self) -> &Chains {
        &self.scan.chains
    }

    /// The χ that puts this tilt on the parent's tangent, and a number with the sign of its slope in s.
    fn balance(&self, place: f64, tilt: &Tilt) -> (f64, f64) {
        let (parent, unit) = (logistic(place), exp(ln_fraction(place) + tilt.ln_unit));
        let jump = unit * tilt.excess;
        let (shadow, (of_solvent, ln_solvent)) = (parent + jump, solvent_balance(parent, jump));
        let chi = tilt.entropy / (jump * tilt.excess)
            + of_solvent
            + dot(&self.terms, &balance_slopes(parent, shadow));
        let mismatch =
            (tilt.s - ln_solvent) / jump + Mixing { chi, terms: self.terms }.contact_slope(parent, shadow);
        // That vanishes at s = 0 too, where the shadow is the parent.
        let slope = mismatch * (tilt.s.signum() + 1.0 / (tilt.s * self.chains().weight_mean));
        (chi, if shadow >= FULLEST || !slope.is_finite() { STEEP } else { slope })
    }

    /// Each shadow of the parent at this `place`, by rising χ. The first is the cloud point.
    pub fn shadows(&self, place: f64) -> Vec<Onset> {
        let (chains, ln_parent) = (self.chains(), ln_fraction(place));
        let slope = |tilt: &Tilt| self.balance(place, tilt).1;
        let mut tilts = self.scan.over(ln(chains.dilute()) - ln_parent, -ln_parent);
        // A dense parent's shadow can be dilute beyond any scan.
        for _ in 0..MOST_DOUBLINGS {
            if tilts[0].s > 0.0 || slope(&tilts[0]) < 0.0 {
                break;
            }
            tilts.insert(0, chains.tilt(2.0 * tilts[0].s));
        }
        let slopes: Vec<f64> = tilts.iter().map(slope).collect();
        let minima = (1..tilts.len()).filter(|&above| slopes[above - 1] < 0.0 && slopes[above] >= 0.0);
        let onset = |above: usize| {
            let (from, to) = (tilts[above - 1].s, tilts[above].s);
            let s = root_between(from, to, 1e-13 * (to - from), |s| slope(&chains.tilt(s)))?;
            let tilt = chains.tilt(s);
            Some(Onset { place, chi: self.balance(place, &tilt).0, tilt })
                .filter(|onset| onset.chi.is_finite())
        };
        let mut onsets: Vec<Onset> = minima.filter_map(onset).collect();
        onsets.sort_by(|a, b| a.chi.nan_last(&b.chi));
        onsets
    }

    /// The cloud point of the parent at this `place`.
    pub fn at(&self, place: f64) -> Onset {
        self.shadows(place).first().copied().unwrap_or_else(|| self.unstable(place))
    }

    /// The parent as its own shadow, on the spinodal.
    pub fn unstable(&self, place: f64) -> Onset {
        Onset { place, chi: self.spinodal(logistic(place)), tilt: self.chains().tilt(0.0) }
    }

    /// The χ at which 1/(N_w φ) + F″ vanishes.
    pub fn spinodal(&self, phi: f64) -> f64 {
        (1.0 / (self.chains().weight_mean * phi) + Mixing { chi: 0.0, terms: self.terms }.curvature(phi))
            / 2.0
    }

    fn places(&self) -> (f64, f64) {
        (ln(self.chains().dilute()) - 1.0, DENSEST)
    }

    /// Where F‴ = N_z/(N_w φ)² on the spinodal, by rising φ. Not all need be stable.
    pub fn critical_points(&self) -> Vec<Onset> {
        let (Chains { weight_mean, z_mean, .. }, mixing) =
            (self.chains(), Mixing { chi: 0.0, terms: self.terms });
        let excess =
            |place: f64| mixing.skew(logistic(place)) * square(weight_mean * logistic(place)) / z_mean - 1.0;
        let grid = linear_grid(self.places().0, self.places().1, CRITICAL_POINTS);
        let brackets = grid.windows(2).filter(|pair| (excess(pair[0]) < 0.0) != (excess(pair[1]) < 0.0));
        brackets
            .filter_map(|pair| root_between(pair[0], pair[1], 1e-15, excess))
            .map(|place| self.unstable(place))
            .collect()
    }

    /// The curve by rising φ, with each of its minima among the points.
    pub fn outline(&self) -> &[Onset] {
        self.outline.get_or_init(|| {
            let (from, to) = self.places();
            // A concentrated solution's curve only rises.
            let coarse = logit(0.999);
            let places =
                [linear_grid(from, coarse, ((coarse - from) / OUTLINE_STEP) as usize), vec![to]].concat();
            let mut outline: Vec<Onset> = places.into_iter().map(|place| self.at(place)).collect();
            let bottom = |three: &[Onset]| {
                minimise_between(three[0].place, three[2].place, |place| self.at(place).chi)
            };
            let bottoms: Vec<Onset> = wells(&outline).flat_map(bottom).map(|place| self.at(place)).collect();
            outline.extend(bottoms);
            outline.sort_by(|a, b| a.place.nan_last(&b.place));
            outline.dedup_by_key(|onset| onset.place);
            outline
        })
    }

    /// The ends of the stretches that separate at this `chi`, by rising φ. One is `None` if it is too dilute to hold.
    pub fn ends(&self, chi: f64) -> Vec<(Branch, Option<Onset>)> {
        let mut curve = self.outline().to_vec();
        while curve[0].chi < chi && curve[0].place > MOST_DILUTE {
            curve.insert(0, self.at((2.0 * curve[0].place).max(MOST_DILUTE)));
        }
        let crossings = curve.windows(2).filter(|pair| (pair[0].chi < chi) != (pair[1].chi < chi));
        let end = |pair: &[Onset]| {
            let place = root_between(pair[0].place, pair[1].place, 1e-12, |place| self.at(place).chi - chi);
            let branch = if pair[0].chi < chi { Branch::Liquid } else { Branch::Gas };
            (branch, place.map(|place| Onset { chi, ..self.at(place) }))
        };
        (curve[0].chi < chi).then_some((Branch::Gas, None)).into_iter().chain(crossings.map(end)).collect()
    }
}
