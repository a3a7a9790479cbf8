//! Going down the free energy of a split sample, from however far off.
//!
//! A phase has its share ξ of the volume and a tilt t. Chains of length σ are shared out as ξ exp(tσ), so every split
//! holds the parent. The steps are Newton's, with each phase taken as stable, and so lead downhill.

use cloudpoint_core::math::{dot, exp, index_of_largest, largest, ln, ln_sum_exp, logit, solve_linear};

use crate::flory_huggins::{
    mixing::{FULLEST, Mixing},
    tilt::Chains,
};

const MOST_STEPS: usize = 4000;
const MOST_HALVINGS: usize = 60;
/// The most that one step changes any ln ξ, and half of that for any ln φ.
const LONGEST_STEP: f64 = 1.0;
/// A new phase takes at most this share of any length, and one that shrinks below the second is gone.
const SEED: (f64, f64) = (1e-3, 1e-9);
/// Two phases whose φ differ by less, relatively, are one.
const SAME_PHASE: f64 = 2e-5;
/// A phase on the spinodal counts as this stiff.
const LEAST_STIFFNESS: f64 = 1e-12;
/// Against a change of ln ξ, over the phase's density. Beyond Gibbs' rule nothing else resists one.
const DAMPING: f64 = 1e-11;
/// Of the free energy, over the size of its terms.
const ROUNDING: f64 = 1e-12;

#[derive(Clone, Copy)]
pub(super) struct Trial {
    pub ln_share: f64,
    pub tilt: f64,
}

/// What one phase holds.
#[derive(Clone)]
struct Contents {
    volume_fraction: f64,
    density: f64,
    /// Σσφ_σ.
    length: f64,
    /// The largest share of any length that it takes.
    greatest_yield: f64,
    /// With each phase: the sums of φ_σ times that phase's yield, and times 1/σ, 1 and σ.
    overlaps: Vec<[f64; 3]>,
}

pub(super) struct Split<'a> {
    chains: &'a Chains,
    pub mixing: Mixing,
    /// Its φ.
    pub parent: f64,
    pub phases: Vec<Trial>,
    contents: Vec<Contents>,
    /// Per site, up to a constant; and the size of its terms.
    free_energy: [f64; 2],
}

impl<'a> Split<'a> {
    pub fn whole(chains: &'a Chains, mixing: Mixing, parent: f64) -> Self {
        Self { chains, mixing, parent, phases: Vec::new(), contents: Vec::new(), free_energy: [0.0; 2] }
            .with(vec![Trial { ln_share: 0.0, tilt: 0.0 }])
    }

    fn with(&self, mut phases: Vec<Trial>) -> Self {
        let total = ln_sum_exp(&Vec::from_iter(phases.iter().map(|own| own.ln_share)));
        phases.iter_mut().for_each(|own| own.ln_share -= total);
        let overlaps = vec![[0.0; 3]; phases.len()];
        let empty =
            Contents { volume_fraction: 0.0, density: 0.0, length: 0.0, greatest_yield: 0.0, overlaps };
        let (mut contents, mut yields) = (vec![empty; phases.len()], vec![0.0; phases.len()]);
        let scales: Vec<f64> = phases.iter().map(|own| self.parent * exp(-own.ln_share)).collect();
        let mut free_energy = [0.0; 2];
        let mut count = |term: f64| free_energy = [free_energy[0] + term, free_energy[1] + term.abs()];
        for (&sigma, weight) in self.chains.lengths.sigma().iter().zip(&self.chains.weights) {
            let top = largest(phases.iter().map(|own| own.ln_share + own.tilt * sigma));
            yields
                .iter_mut()
                .zip(&phases)
                .for_each(|(part, own)| *part = exp(own.ln_share + own.tilt * sigma - top));
            let whole: f64 = yields.iter().sum();
            yields.iter_mut().for_each(|part| *part /= whole);
            let tilts = yields.iter().zip(&phases).map(|(part, own)| part * own.tilt * sigma);
            [tilts.sum(), -top, -ln(whole)]
                .into_iter()
                .for_each(|term| count(self.parent * weight / sigma * term));
            for ((own, scale), part) in contents.iter_mut().zip(&scales).zip(&yields) {
                let phi = weight * scale * part;
                let terms = [phi / sigma, phi, phi * sigma];
                (own.density, own.volume_fraction) = (own.density + terms[0], own.volume_fraction + phi);
                (own.length, own.greatest_yield) = (own.length + terms[2], own.greatest_yield.max(*part));
                for (overlap, other) in own.overlaps.iter_mut().zip(&yields) {
                    *overlap = [0, 1, 2].map(|power| overlap[power] + terms[power] * other);
                }
            }
        }
        for (own, Contents { volume_fraction, .. }) in phases.iter().zip(&contents) {
            let phi = volume_fraction.min(FULLEST);
            count(exp(own.ln_share) * phi * self.mixing.potential(phi));
            count(-exp(own.ln_share) * self.mixing.pressure(phi));
        }
        Self { phases, contents, free_energy, ..*self }
    }

    pub fn densest(&self) -> usize {
        index_of_largest(self.phases.iter().map(|own| own.tilt))
    }

    pub fn volume_fraction(&self, phase: usize) -> f64 {
        self.contents[phase].volume_fraction
    }

    /// ln of a length's density in a phase of this `tilt`, over the parent's.
    fn ln_enrichment(&self, tilt: f64, sigma: f64) -> f64 {
        -ln_sum_exp(&Vec::from_iter(self.phases.iter().map(|own| own.ln_share + (own.tilt - tilt) * sigma)))
    }

    pub fn ln_densities(&self, phase: usize) -> Vec<f64> {
        let (tilt, ln_density) = (self.phases[phase].tilt, ln(self.parent / self.chains.number_mean));
        let own = |(sigma, fraction): (f64, f64)| ln_density + ln(fraction) + self.ln_enrichment(tilt, sigma);
        self.chains.lengths.points().map(own).collect()
    }

    /// A trace of the phase whose t exceeds that of the phase `beside` by `tilt`.
    pub fn add(&mut self, beside: usize, tilt: f64) {
        let tilt = self.phases[beside].tilt + tilt;
        let richest =
            largest(self.chains.lengths.sigma().iter().map(|&sigma| self.ln_enrichment(tilt, sigma)));
        let trace = Trial { ln_share: ln(SEED.0) - richest.max(0.0), tilt };
        *self = self.with([&self.phases[..], &[trace]].concat());
    }

    /// F″, or where the phase is unstable a value that makes it as stable as it is not.
    fn curvature(&self, own: &Contents) -> f64 {
        let (curvature, length) = (self.mixing.curvature(own.volume_fraction), own.length);
        let stiffness = 1.0 + curvature * length;
        if stiffness > LEAST_STIFFNESS {
            curvature
        } else {
            (stiffness.abs().clamp(LEAST_STIFFNESS, 1.0) - 1.0) / length
        }
    }

    /// The change of one phase's t + F′ and of its pressure, to first order in a `step`.
    fn response(&self, phase: usize, step: &[Trial]) -> [f64; 2] {
        let own = &self.contents[phase];
        let moved = |power: usize| -> f64 {
            let term = |(overlap, other): (&[f64; 3], &Trial)| {
                overlap[power + 1] * (step[phase].tilt - other.tilt) - overlap[power] * other.ln_share
            };
            own.overlaps.iter().zip(step).map(term).sum()
        };
        let of_potential = self.curvature(own) * moved(1);
        let damping = DAMPING * own.density * step[phase].ln_share;
        [step[phase].tilt + of_potential, moved(0) + own.volume_fraction * of_potential - damping]
    }

    fn balances(&self, phase: usize) -> [f64; 2] {
        let Contents { volume_fraction, density, .. } = self.contents[phase];
        [
            self.phases[phase].tilt + self.mixing.potential(volume_fraction),
            density + self.mixing.pressure(volume_fraction),
        ]
    }

    /// Newton's step with no ln ξ changing by more than `reach`, and the changes of ln ξ that it would have had.
    fn step(&self, reach: f64) -> Option<(Vec<Trial>, Vec<f64>)> {
        let main = index_of_largest(self.phases.iter().map(|own| own.ln_share));
        let others: Vec<usize> = (0..self.phases.len()).filter(|&phase| phase != main).collect();
        let (count, unit) = (others.len(), 1.0 / self.chains.weight_mean);
        // From the others' changes of t N_w, and then of ln ξ. The main phase gives way.
        let spread = |changes: &[f64]| {
            let mut step = vec![Trial { ln_share: 0.0, tilt: 0.0 }; self.phases.len()];
            for (index, &phase) in others.iter().enumerate() {
                step[phase] = Trial { tilt: unit * changes[index], ln_share: changes[count + index] };
                step[main].ln_share -=
                    exp(self.phases[phase].ln_share - self.phases[main].ln_share) * changes[count + index];
            }
            step
        };
        let against_main = |of: &dyn Fn(usize) -> [f64; 2]| -> Vec<f64> {
            (0..2 * count).map(|row| of(main)[row / count] - of(others[row % count])[row / count]).collect()
        };
        let column = |unknown: usize| {
            let step = spread(&Vec::from_iter((0..2 * count).map(|other| f64::from(other == unknown))));
            against_main(&|phase| self.response(phase, &step).map(|change| -change))
        };
        let columns: Vec<Vec<f64>> = (0..2 * count).map(column).collect();
        let residuals = against_main(&|phase| self.balances(phase));
        let whole = solve_linear(|row, unknown| columns[unknown][row], &residuals)?;
        let wanted: Vec<f64> = spread(&whole).iter().map(|own| own.ln_share).collect();
        let damping = (reach / largest(wanted.iter().map(|change| change.abs()))).min(1.0);
        let shares: Vec<f64> = whole[count..].iter().map(|change| damping * change).collect();
        // The tilts follow the shortened step in full, so that they never lag.
        let left = |row: usize| {
            residuals[row] - dot(&Vec::from_iter(columns[count..].iter().map(|own| own[row])), &shares)
        };
        let tilts =
            solve_linear(|row, unknown| columns[unknown][row], &Vec::from_iter((0..count).map(left)))?;
        Some((spread(&[tilts, shares].concat()), wanted))
    }

    /// Of each ln ξ and each ln φ, on the way to `next`. What is too dilute to matter does not count.
    fn changes(&self, next: &Self) -> Vec<f64> {
        let place = |own: &Contents| {
            logit((own.volume_fraction + self.chains.dilute() * (1.0 - own.volume_fraction)).min(FULLEST))
        };
        let shares = self.phases.iter().zip(&next.phases).map(|(from, to)| to.ln_share - from.ln_share);
        shares
            .chain(self.contents.iter().zip(&next.contents).map(|(from, to)| 2.0 * (place(to) - place(from))))
            .collect()
    }

    /// A phase that is used up, or has become another.
    fn spent(&self, wanted: &[f64]) -> Option<usize> {
        let is_gone = |&phase: &usize| {
            self.contents[phase].greatest_yield < SEED.1
                && self.phases[phase].ln_share < ln(SEED.1)
                && wanted[phase] < -1.0
        };
        let is_copy = |&phase: &usize| {
            let (own, contents) = (self.phases[phase], &self.contents[phase]);
            let is_same = |other: &Trial| {
                (other.tilt - own.tilt).abs() * contents.length < SAME_PHASE * contents.volume_fraction
            };
            self.phases.iter().any(|other| other.ln_share > own.ln_share && is_same(other))
        };
        (0..self.phases.len()).find(|phase| is_gone(phase) || is_copy(phase))
    }

    /// To a minimum, until a whole step is shorter than `tolerance`.
    pub fn descend(&mut self, tolerance: f64) -> Option<()> {
        let (mut reach, mut last) = (LONGEST_STEP, Vec::new());
        for _ in 0..MOST_STEPS {
            if self.phases.len() == 1 {
                return Some(());
            }
            let (step, wanted) = self.step(reach)?;
            if let Some(spent) = self.spent(&wanted) {
                self.phases.remove(spent);
                (*self, last) = (self.with(self.phases.clone()), Vec::new());
                continue;
            }
            let after = |factor: f64| {
                let moved = |(own, step): (&Trial, &Trial)| Trial {
                    ln_share: own.ln_share + factor * step.ln_share,
                    tilt: own.tilt + factor * step.tilt,
                };
                let next = self.with(self.phases.iter().zip(&step).map(moved).collect());
                let changes = self.changes(&next);
                let length = largest(changes.iter().map(|change| change.abs()));
                let is_downhill = next.free_energy[0] <= self.free_energy[0] + ROUNDING * self.free_energy[1];
                (length <= 1.5 * reach && is_downhill).then_some((next, changes, length, factor))
            };
            let factors = std::iter::successors(Some(1.0), |factor| Some(factor / 2.0));
            let (next, changes, length, factor) = factors.take(MOST_HALVINGS).find_map(after)?;
            *self = next;
            if factor == 1.0 && length < tolerance && wanted.iter().all(|change| change.abs() < tolerance) {
                return Some(());
            }
            // A step that undoes most of the last has overshot.
            let overshoots = dot(&changes, &last) < -0.5 * dot(&last, &last);
            (reach, last) =
                (if overshoots { reach.min(length) / 2.0 } else { (1.3 * reach).min(LONGEST_STEP) }, changes);
        }
        None
    }
}
