//! Placing a phase's stations. The theory only shapes the path: any smooth one without a transition gives the same pressure.

use std::sync::{Arc, OnceLock};

use cloudpoint_core::{
    Species,
    math::{
        add_scaled, difference, dot, exp, index_of_largest, largest, linear_grid, ln, ln_normalised,
        ln_sum_exp, square,
    },
};
use cloudpoint_sampling::ExpectedPhase;

use super::{
    design::{Design, Leg, Lessons, Station},
    peak::{Interpolation, Peak, gauss_rule, rounded},
};
use crate::{
    PairFluid, PairPotential,
    spheres::{pace::gap, theory::perturbation::Perturbation},
};

/// Stations of filling, for a box that ends less full than each of these.
const FILLING_STATIONS: [(f64, usize); 3] = [(0.15, 4), (0.55, 6), (f64::INFINITY, 7)];
/// Those of cooling, for each ratio of its temperatures.
const COOLING_STATIONS: [(f64, usize); 3] = [(1.5, 4), (4.0, 5), (f64::INFINITY, 6)];
/// The measure whose Gauss rule is Legendre's.
const EVEN_POINTS: usize = 4000;
/// Filling is done where the theory's softness stays below this, at so many densities. It is sought by this factor in T.
const SOFTEST_PATH: f64 = 0.55;
const DENSITIES_ON_PATH: usize = 12;
const HEATING: f64 = 1.25;
const MOST_HEATINGS: usize = 14;
/// Of insertions into an empty box.
pub(super) const BEST_ACCEPTANCE: f64 = 0.27;
/// ln of how much likelier a box is to hold N + 1 than N, and see [`Station::ln_discount`].
pub(super) const LN_FULLNESS: f64 = -1.3;
const LN_DISCOUNT: f64 = 3.0;
/// The theory's peak is no wider than this times an ideal gas's, in variance.
const WIDEST: f64 = 3.0;
/// No station is expected to accept fewer.
const LEAST_ACCEPTANCE: f64 = 1e-12;
/// Where a cavity costs this many kT, sizes that spread by the second double the time to relax, up to the third factor.
const SLOW: (f64, f64, f64) = (9.0, 0.11, 4.0);

/// One phase, as its next run should find it.
pub(super) struct Target {
    pub ln_activities: Vec<f64>,
    pub ln_densities: Vec<f64>,
    pub peak: Peak,
    pub lessons: Lessons,
}

/// A fluid's species at one temperature.
pub(super) struct Designer<P> {
    pub fluid: PairFluid<P>,
    pub species: Species,
    pub temperature: f64,
    /// By the times that T is raised. Analysis needs none.
    theories: Arc<[OnceLock<Perturbation>]>,
}

/// A phase's composition, at any N in its box.
struct Composition {
    shares: Vec<f64>,
    ln_shares: Vec<f64>,
    volume: f64,
}

impl Composition {
    fn densities(&self, count: f64) -> Vec<f64> {
        self.shares.iter().map(|share| share * count / self.volume).collect()
    }

    /// ln z that give it at this N, with the mean of `like`.
    fn ln_activities(&self, theory: &Perturbation, count: f64, like: &[f64]) -> Vec<f64> {
        let mut own = theory.excess(&self.densities(count)).0;
        add_scaled(&mut own, 1.0, &self.ln_shares);
        let shift = dot(&self.shares, &difference(like, &own));
        own.iter().map(|own| own + shift).collect()
    }
}

impl<P: PairPotential> Designer<P> {
    pub fn new(fluid: &PairFluid<P>, species: &Species, temperature: f64) -> Self {
        let theories = (0..=MOST_HEATINGS).map(|_| OnceLock::new()).collect();
        Self { fluid: fluid.clone(), species: species.clone(), temperature, theories }
    }

    pub fn volume(&self) -> f64 {
        self.fluid.side * self.fluid.side * self.fluid.side
    }

    fn heated(&self, heatings: usize) -> f64 {
        (0..heatings).fold(self.temperature, |temperature, _| temperature * HEATING)
    }

    fn theory(&self, heatings: usize) -> &Perturbation {
        self.theories[heatings].get_or_init(|| {
            Perturbation::new(&self.fluid.potential, self.species.sigma(), self.heated(heatings))
        })
    }

    /// The phase of these densities and this `share` of the volume, where no pilot run has been.
    pub fn by_theory(&self, ln_densities: &[f64], share: f64) -> ExpectedPhase {
        let (fluid, ln_activities) = self.theory(0).fluid(ln_densities.to_vec());
        let (densities, mean) = (fluid.densities(), exp(ln_sum_exp(ln_densities)) * self.volume());
        let spread = |response: Vec<f64>| -> f64 {
            response
                .chunks(densities.len())
                .zip(&densities)
                .map(|(row, own)| own * row.iter().sum::<f64>())
                .sum()
        };
        let variance =
            self.theory(0).state(fluid).map_or(1.0, |state| spread(state.response) * self.volume() / mean);
        let stiffness = (1.0 / variance).max(1.0 / WIDEST) - 1.0;
        let step = |count: usize| {
            ln(mean / (count + 1) as f64) + stiffness * ((mean - count as f64) / mean.max(1.0)).max(-1.0)
        };
        let (usual, work) = (
            Lessons::default(),
            dot(&self.theory(0).cavity_works(&densities), &densities) * self.volume() / mean,
        );
        let crowding = square(work / SLOW.0).min(1.0);
        let pace = usual.pace * (1.0 + crowding * square(self.species.polydispersity() / SLOW.1)).min(SLOW.2);
        let peak = Peak::by_steps(mean as usize, [0, 3], [0, usize::from(u16::MAX)], step);
        self.design(Target {
            ln_activities,
            ln_densities: ln_densities.to_vec(),
            peak,
            lessons: Lessons { pace, has_volume: share > 0.0, ..usual },
        })
    }

    pub fn design(&self, Target { ln_activities, ln_densities, peak, lessons }: Target) -> ExpectedPhase {
        let ln_shares = ln_normalised(&ln_densities);
        let shares: Vec<f64> = ln_shares.iter().map(|&x| exp(x)).collect();
        let composition = Composition { shares, ln_shares, volume: self.volume() };
        let (counts, mean) = (peak.stations(), peak.mean());
        let anchor = if counts[0] == 0 {
            0
        } else {
            (mean[0].round() as usize).clamp(counts[0], counts[counts.len() - 1])
        };
        let path = Path { designer: self, composition, anchor, ln_activities, lessons };
        let at_peak = |(&count, weight): (&usize, f64)| Station {
            leg: Leg::Peak,
            count,
            temperature: self.temperature,
            bias: LN_FULLNESS - peak.step(count),
            ln_discount: LN_DISCOUNT,
            weight,
            reach: path.reach(count),
            acceptance: path.acceptance(0, count, lessons.hindrances[0]),
            ln_activities: path.ln_activities.clone(),
            slopes: vec![0.0; self.species.len()],
        };
        let (heatings, mut stations) = (path.heatings(), Vec::new());
        if anchor > 0 {
            stations.extend(path.filling(heatings).into_iter().chain(path.cooling(heatings)));
        }
        stations.extend(counts.iter().zip(peak.weights(&counts)).map(at_peak));
        let design = Design { anchor, peak: mean, lessons, composition: path.composition.shares, stations };
        ExpectedPhase {
            densities: ln_densities.iter().map(|&x| exp(x).max(f64::MIN_POSITIVE)).collect(),
            layout: design.layout(),
            softness: (1.0 - mean[0] / square(mean[1])).max(0.0),
            is_chessboard: false,
        }
    }
}

/// From the empty box to N = `anchor` at the phase's own activities.
struct Path<'a, P> {
    designer: &'a Designer<P>,
    composition: Composition,
    anchor: usize,
    ln_activities: Vec<f64>,
    lessons: Lessons,
}

impl<P: PairPotential> Path<'_, P> {
    /// Of exchanges at this N, if insertions are `hindrance` times as hard as among hard spheres.
    fn acceptance(&self, heatings: usize, count: usize, hindrance: f64) -> f64 {
        let works =
            self.designer.theory(heatings).cavity_works(&self.composition.densities(count as f64 + 0.5));
        let rooms: Vec<f64> = works.iter().map(|work| exp(-work)).collect();
        (BEST_ACCEPTANCE * exp(hindrance * ln(dot(&rooms, &self.composition.shares)))).max(LEAST_ACCEPTANCE)
    }

    fn reach(&self, count: usize) -> f64 {
        let Self { designer, composition, .. } = self;
        let filling = designer.theory(0).filling(&composition.densities(count as f64 + 0.5));
        2.0 * dot(&composition.shares, designer.species.sigma()) / designer.fluid.side * gap(1.0 / filling)
    }

    /// The fewest after which filling meets no state that is soft, or softer than its end. None if no heat would help.
    fn heatings(&self) -> usize {
        let is_safe = |&heatings: &usize| {
            let counts = linear_grid(0.0, self.anchor as f64, DENSITIES_ON_PATH + 1).into_iter().skip(1);
            let softness =
                |count| self.designer.theory(heatings).softness(&self.composition.densities(count));
            let softness: Vec<f64> = counts.map(softness).collect();
            let ends_softest = index_of_largest(softness.iter().copied()) + 1 == softness.len();
            largest(softness) < SOFTEST_PATH || (heatings == 0 && ends_softest)
        };
        if self.anchor == 0 { 0 } else { (0..=MOST_HEATINGS).find(is_safe).unwrap_or(0) }
    }

    /// Where filling has reached this N. Without cooling it must end at the phase's own activities.
    fn ln_activities_at(&self, heatings: usize, count: f64) -> Vec<f64> {
        let at = |count: f64| {
            self.composition.ln_activities(self.designer.theory(heatings), count, &self.ln_activities)
        };
        let mut own = at(count.max(1e-9));
        if heatings == 0 {
            let lack = difference(&self.ln_activities, &at(self.anchor as f64));
            add_scaled(&mut own, count / self.anchor as f64, &lack);
        }
        own
    }

    /// Their weights sum a smooth function over N = 0 … `anchor` − 1.
    fn filling(&self, heatings: usize) -> Vec<Station> {
        let (theory, composition) = (self.designer.theory(heatings), &self.composition);
        let filling = theory.filling(&composition.densities(self.anchor as f64));
        let wanted = FILLING_STATIONS.iter().find(|most| filling < most.0).map_or(1, |most| most.1);
        let counts = rounded(&gauss_rule((0..self.anchor).map(|count| (count as f64, 1.0)), wanted));
        let (through, mut weights) =
            (Interpolation::through(counts.iter().copied()), vec![0.0; counts.len()]);
        (0..self.anchor).for_each(|count| add_scaled(&mut weights, 1.0, &through.weights(count as f64)));
        let station = |(count, weight): (usize, f64)| {
            let at = |offset: f64| self.ln_activities_at(heatings, count as f64 + offset);
            let (ln_activities, middle) = (at(0.5), count as f64 + 0.5);
            let ln_densities = difference(&ln_activities, &theory.excess(&composition.densities(middle)).0);
            let step = ln_sum_exp(&ln_densities) + ln(composition.volume / (count + 1) as f64);
            Station {
                leg: Leg::Filling,
                count,
                temperature: self.designer.heated(heatings),
                ln_discount: LN_DISCOUNT,
                bias: LN_FULLNESS - step - self.lessons.filling_error * middle / self.anchor as f64,
                weight,
                reach: self.reach(count),
                acceptance: self.acceptance(heatings, count, self.lessons.hindrances[1]),
                ln_activities,
                slopes: difference(&at(1.0), &at(0.0)),
            }
        };
        counts.into_iter().zip(weights).map(station).collect()
    }

    /// Their weights integrate over 1/T, by a Gauss rule in its root: the energy of soft cores is singular at 1/T = 0.
    fn cooling(&self, heatings: usize) -> Vec<Station> {
        if heatings == 0 {
            return Vec::new();
        }
        let (hot, cold) = (1.0 / self.designer.heated(heatings), 1.0 / self.designer.temperature);
        let start = self.ln_activities_at(heatings, self.anchor as f64);
        let slopes: Vec<f64> =
            difference(&self.ln_activities, &start).iter().map(|rise| rise / (cold - hot)).collect();
        let wanted = COOLING_STATIONS.iter().find(|most| cold < most.0 * hot).map_or(1, |most| most.1);
        let even = (0..EVEN_POINTS).map(|point| ((point as f64 + 0.5) / EVEN_POINTS as f64, 1.0));
        let span = cold.sqrt() - hot.sqrt();
        let station = |(part, weight): (f64, f64)| {
            let (root, mut ln_activities) = (hot.sqrt() + part * span, start.clone());
            add_scaled(&mut ln_activities, square(root) - hot, &slopes);
            Station {
                leg: Leg::Cooling,
                count: self.anchor,
                temperature: 1.0 / square(root),
                bias: 0.0,
                ln_discount: 0.0,
                weight: weight * 2.0 * root * span,
                reach: self.reach(self.anchor),
                acceptance: self.acceptance(0, self.anchor, self.lessons.hindrances[0]),
                ln_activities,
                slopes: slopes.clone(),
            }
        };
        gauss_rule(even, wanted).points().map(station).collect()
    }
}
