//! A measured phase at any activities near its own.
//!
//! A change that all ln z share only tilts p(N), and is exact. For the rest, each N is an ideal mixture with the measured
//! composition, corrected to second order.

use cloudpoint_core::{
    EquationOfState, PhaseState,
    math::{
        add_scaled, difference, dot, exp, ln, ln_normalised, ln_sum_exp, solve_linear, split_ln_sum, square,
    },
};

use super::{
    design::{Design, Leg, Lessons},
    measurement::{energy_per_particle, excess_step, ln_anchor_weight, ln_compositions, responses},
    path::Target,
    peak::{Interpolation, Peak},
    sums::Sums,
};

/// Beyond the stations, ln p bends down at least this share as much as an ideal gas's does.
const LEAST_BEND: f64 = 0.5;
/// The error of ln p there, which grows with the distance, and of the second-order term for each unit of strain.
const TAIL_DOUBT: f64 = 0.5;
const RESPONSE_DOUBT: f64 = 0.3;
/// A strain of 1 is a change of the composition, or of N, by so many of its standard deviations.
const REACH: (f64, f64) = (2.4, 3.0);
/// One pilot run moves the composition by at most so many of a single particle's deviations, and N by this share, or by so many widths of a broad peak.
const LONGEST_STEP: (f64, f64) = (0.6, 0.13);
const STEP_IN_WIDTHS: f64 = 5.0;
/// A dense liquid's N moves by at most this share, and its peak widens by this factor. Noise would otherwise ask for boxes that cannot be filled.
const DENSE_STEP: f64 = 0.05;
const WIDENING: f64 = 1.3;
/// How far from their middle the slope and the curvature of a trend hold, in spans of the stations.
const TREND_REACH: (f64, f64) = (4.0, 0.6);
const TILT_HALVINGS: usize = 30;
const STEEPEST_TILT: f64 = 64.0;

pub(super) struct MeasuredFluid {
    ln_activities: Vec<f64>,
    /// As they were expected.
    shares: Vec<f64>,
    peak: [f64; 2],
    is_dense: bool,
    volume: f64,
    anchor: (usize, f64),
    bounds: [usize; 2],
    /// The N of the stations, with their [`excess_step`] and its slope beyond each end.
    counts: Vec<usize>,
    steps: Vec<f64>,
    through: Interpolation,
    outer_slopes: [f64; 2],
    /// Quadratics in the distance from the peak: each species' ln share, and then the energy of one particle.
    trends: Vec<[f64; 3]>,
    responses: Vec<Vec<f64>>,
    energy_response: Vec<f64>,
    events: f64,
}

/// The activities as they differ from the phase's own.
struct Change {
    whole: Vec<f64>,
    /// Without the part that all share.
    relative: Vec<f64>,
    /// What interactions add to each ln share, and to ln Q a particle.
    feedback: Vec<f64>,
    gain: f64,
    /// In standard deviations of the composition.
    distance: f64,
}

impl MeasuredFluid {
    /// Its uncertain parts are moved by so many `events` times their doubt.
    pub fn new(design: &Design, sums: &[Sums<&[f64]>], bounds: [usize; 2], volume: f64, events: f64) -> Self {
        let counts: Vec<usize> = design.on(Leg::Peak).map(|own| own.1.count).collect();
        let steps: Vec<f64> =
            design.on(Leg::Peak).map(|(number, own)| excess_step(own, &sums[number])).collect();
        let (last, middle) = (counts.len() - 1, counts.len() / 2);
        let outer_slopes = [0, last].map(|end| {
            let slope = (steps[end] - steps[middle]) / (counts[end] as f64 - counts[middle] as f64);
            slope.min((1.0 - LEAST_BEND) / (counts[end].max(counts[middle]) + 1) as f64)
        });
        let (responses, energy_response) = responses(design, sums);
        let mut fluid = Self {
            ln_activities: design.ln_activities().to_vec(),
            shares: design.composition.clone(),
            peak: design.peak,
            is_dense: design.is_dense(),
            volume,
            anchor: (design.anchor, ln_anchor_weight(design, sums)),
            bounds: [bounds[0].min(design.anchor), bounds[1].max(design.anchor + 1)],
            through: Interpolation::through(counts.iter().copied()),
            trends: Vec::new(),
            counts,
            steps,
            outer_slopes,
            responses,
            energy_response,
            events,
        };
        let mut values = ln_compositions(design, sums, events);
        for (own, (number, station)) in values.iter_mut().zip(design.on(Leg::Peak)) {
            own.push(energy_per_particle(station, &sums[number]));
        }
        fluid.trends = fluid.fitted(design, &values);
        fluid
    }

    /// 1, x and x², where x is the distance of N from the peak. Beyond the stations only the slope goes on.
    fn powers(&self, count: usize) -> [f64; 3] {
        let (least, most) = (self.counts[0] as f64, self.counts[self.counts.len() - 1] as f64);
        let x = (count as f64 - 1.0 - least.midpoint(most)) / (most - least);
        [1.0, x.clamp(-TREND_REACH.0, TREND_REACH.0), square(x.clamp(-TREND_REACH.1, TREND_REACH.1))]
    }

    /// By least squares, to a row of `values` for each station.
    fn fitted(&self, design: &Design, values: &[Vec<f64>]) -> Vec<[f64; 3]> {
        let points: Vec<([f64; 3], f64)> =
            design.on(Leg::Peak).map(|(_, own)| (self.powers(own.count + 1), own.weight + 1e-4)).collect();
        let normal = |i: usize, j: usize| {
            points.iter().map(|(powers, weight)| weight * powers[i] * powers[j]).sum::<f64>()
        };
        let mut trends = vec![[0.0; 3]; values[0].len()];
        for ((powers, weight), values) in points.iter().zip(values) {
            let influence = solve_linear(normal, powers).unwrap_or_else(|| vec![1.0, 0.0, 0.0]);
            trends
                .iter_mut()
                .zip(values)
                .for_each(|(trend, value)| add_scaled(trend, weight * value, &influence));
        }
        trends
    }

    /// ln Q(N + 1)/Q(N) at the phase's own activities.
    fn step(&self, count: usize) -> f64 {
        let (last, beyond) = (self.counts.len() - 1, |end: usize| count as f64 - self.counts[end] as f64);
        let excess = match count {
            _ if count < self.counts[0] => self.steps[0] + self.outer_slopes[0] * beyond(0),
            _ if count > self.counts[last] => {
                self.steps[last] + self.outer_slopes[1] * beyond(last).min(self.counts[last] as f64)
            }
            _ => dot(&self.through.weights(count as f64), &self.steps),
        };
        excess - ln((count + 1) as f64)
    }

    fn ln_shares(&self, count: usize) -> Vec<f64> {
        let powers = self.powers(count);
        ln_normalised(&Vec::from_iter(
            self.trends[..self.shares.len()].iter().map(|trend| dot(trend, &powers)),
        ))
    }

    fn change(&self, ln_activities: &[f64]) -> Change {
        let whole = difference(ln_activities, &self.ln_activities);
        let common = dot(&whole, &self.shares);
        let relative: Vec<f64> = whole.iter().map(|own| own - common).collect();
        let mut feedback: Vec<f64> = self.responses.iter().map(|row| dot(row, &relative)).collect();
        let mut ln_shares = self.ln_shares(self.peak[0].round() as usize);
        let shares: Vec<f64> = ln_shares.iter().map(|&x| exp(x)).collect();
        let gain =
            shares.iter().zip(&relative).zip(&feedback).map(|((share, a), b)| share * a * b).sum::<f64>()
                / 2.0;
        add_scaled(&mut ln_shares, 1.0, &relative);
        let tilted: Vec<f64> = ln_normalised(&ln_shares).into_iter().map(exp).collect();
        let divergence = dot(&difference(&tilted, &shares), &relative) + 2.0 * gain.max(0.0);
        let distance = (self.peak[0].max(1.0) * divergence.max(0.0)).sqrt();
        let doubted = 1.0 + self.events * RESPONSE_DOUBT * (distance / REACH.0).min(1.0);
        feedback.iter_mut().for_each(|own| *own *= doubted);
        Change { whole, relative, feedback, gain: gain * doubted, distance }
    }

    /// ln Q(N) after `change`, less that at the anchor before it.
    fn peak(&self, change: &Change, bounds: [usize; 2]) -> Peak {
        let tilt = |count: usize| {
            let mut ln_weights = self.ln_shares(count);
            add_scaled(&mut ln_weights, 1.0, &change.whole);
            count as f64 * (ln_sum_exp(&ln_weights) + change.gain)
        };
        let (anchor, ends) = (self.anchor.0, [self.counts[0], self.counts[self.counts.len() - 1] + 1]);
        let usual = tilt(anchor + 1) / (anchor + 1) as f64;
        let mut peak = Peak::by_steps(anchor, ends, bounds, |count| self.step(count) + usual);
        for (count, ln_weight) in peak.counts().zip(&mut peak.ln_weights) {
            let beyond = count.abs_diff(count.clamp(ends[0], ends[1])) as f64 / (ends[1] - ends[0]) as f64;
            let doubt =
                if beyond > 0.0 { self.events * TAIL_DOUBT * (1.0 + 4.0 * beyond.min(1.0)) } else { 0.0 };
            *ln_weight += tilt(count) - usual * (count as f64 - anchor as f64) + doubt;
        }
        peak
    }

    /// Each N of `peak` with its chance and its ln shares.
    fn terms(&self, change: &Change, peak: &Peak) -> Vec<(f64, f64, Vec<f64>)> {
        let term = |(count, chance): (usize, f64)| {
            let mut ln_shares = self.ln_shares(count);
            add_scaled(&mut ln_shares, 1.0, &change.relative);
            add_scaled(&mut ln_shares, 1.0, &change.feedback);
            (count as f64, chance, ln_normalised(&ln_shares).into_iter().map(exp).collect())
        };
        peak.counts().zip(peak.chances()).filter(|own| own.0 > 0).map(term).collect()
    }

    fn mean_counts(&self, terms: &[(f64, f64, Vec<f64>)]) -> Vec<f64> {
        let mut counts = vec![f64::MIN_POSITIVE; self.shares.len()];
        terms.iter().for_each(|(count, chance, shares)| add_scaled(&mut counts, count * chance, shares));
        counts
    }

    /// How far ln p falls on the way to N = `wall`, as far as the stations can tell.
    pub fn fall_towards(&self, ln_activities: &[f64], wall: usize) -> f64 {
        let (least, most) = (self.counts[0], self.counts[self.counts.len() - 1] + 1);
        let known = wall.clamp(least.saturating_sub((most - least) / 4), most + (most - least) / 4);
        let nearby = self.within_one_step(ln_activities);
        self.peak(&self.change(&nearby), self.bounds).fall_towards(known)
    }

    /// How far one pilot run may move the mean N.
    fn room(&self) -> f64 {
        let [from, width] = self.peak;
        if self.is_dense {
            (DENSE_STEP * from).max(width)
        } else if width > LONGEST_STEP.1 * from {
            STEP_IN_WIDTHS * width.max(1.0)
        } else {
            LONGEST_STEP.1 * from
        }
    }

    /// The activities on the way to these, at which the phase can still be foreseen.
    fn within_one_step(&self, ln_activities: &[f64]) -> Vec<f64> {
        let change = self.change(ln_activities);
        let part = (LONGEST_STEP.0 * self.peak[0].max(1.0).sqrt() / change.distance).min(1.0);
        let mut nearer = ln_activities.to_vec();
        add_scaled(&mut nearer, part - 1.0, &change.relative);
        let raised = |tilt: f64| Vec::from_iter(nearer.iter().map(|own| own + tilt));
        let mean = |tilt: f64| self.peak(&self.change(&raised(tilt)), self.bounds).mean()[0];
        let (from, room, reached) = (self.peak[0], self.room(), mean(0.0));
        let wanted = reached.clamp(from - room, from + room);
        let halve = |(low, high): (f64, f64), _| match mean(low.midpoint(high)) < wanted {
            true => (low.midpoint(high), high),
            false => (low, low.midpoint(high)),
        };
        raised(if wanted == reached {
            0.0
        } else {
            (0..TILT_HALVINGS).fold((-STEEPEST_TILT, STEEPEST_TILT), halve).0
        })
    }

    /// Where the phase should next be simulated, on its way to these activities.
    pub fn target(&self, ln_activities: &[f64], lessons: Lessons) -> Target {
        let ln_activities = self.within_one_step(ln_activities);
        let change = self.change(&ln_activities);
        let mut peak = self.peak(&change, self.bounds);
        let ([mean, width], widest) = (peak.mean(), WIDENING * self.peak[1]);
        // Where noise has bent ln p the wrong way, no tilt holds the peak, and it runs off to a wall.
        let has_run_off = (mean - self.peak[0]).abs() > 2.0 * self.room();
        if self.is_dense && (width > widest || has_run_off) {
            let mean =
                if has_run_off { self.peak[0] + self.room().copysign(mean - self.peak[0]) } else { mean };
            let step = |count: usize| (mean - count as f64 - 0.5) / square(widest);
            peak = Peak::by_steps(mean as usize, [mean as usize; 2], self.bounds, step);
        }
        let ln_densities = self
            .mean_counts(&self.terms(&change, &peak))
            .iter()
            .map(|count| ln(count / self.volume))
            .collect();
        Target { ln_activities, ln_densities, peak, lessons }
    }
}

impl EquationOfState for MeasuredFluid {
    fn at(&self, ln_activities: &[f64]) -> Option<PhaseState> {
        let change = self.change(ln_activities);
        let peak = self.peak(&change, self.bounds);
        let (terms, (top, rest)) = (self.terms(&change, &peak), split_ln_sum(&peak.ln_weights));
        let counts = self.mean_counts(&terms);
        let mut response = Vec::new();
        for (a, own) in self.responses.iter().enumerate() {
            let mut row = difference(own, &counts);
            row[a] += 1.0;
            for (count, chance, shares) in &terms {
                add_scaled(&mut row, chance * count * shares[a] / counts[a] * (count - 1.0), shares);
            }
            response.extend(row);
        }
        let pressure = (self.anchor.1 + top + rest) / self.volume;
        let ln_densities = counts.iter().map(|count| ln(count / self.volume)).collect();
        pressure.is_finite().then_some(PhaseState { pressure, ln_densities, response })
    }

    fn strain(&self, ln_activities: &[f64]) -> Option<f64> {
        let change = self.change(ln_activities);
        let ([mean, width], [from, usual]) = (self.peak(&change, self.bounds).mean(), self.peak);
        let span = (self.counts[self.counts.len() - 1] - self.counts[0]) as f64;
        let widening = (width / usual.max(span / 8.0) - 1.0).max(0.0);
        Some(
            (change.distance / REACH.0)
                .max(((mean - from).abs() / usual.max(span / 8.0) + 2.0 * widening) / REACH.1),
        )
    }

    fn energy(&self, ln_activities: &[f64]) -> f64 {
        let change = self.change(ln_activities);
        let (peak, trend) = (self.peak(&change, self.bounds), &self.trends[self.shares.len()]);
        let of_count = |count: usize| count as f64 * dot(trend, &self.powers(count));
        let mean: f64 =
            peak.counts().zip(peak.chances()).map(|(count, chance)| chance * of_count(count)).sum();
        (mean + dot(&self.energy_response, &change.relative)) / self.volume
    }
}
