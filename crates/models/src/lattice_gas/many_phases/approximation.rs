//! The Bethe approximation and mean-field theory for any attractions, with two sublattices.
//!
//! A site passes a message m to its neighbours on the other sublattice, and they feel the field F(m).
//!
//! |            | F           | m ∝  | A bond's term in P/T |
//! |------------|-------------|------|----------------------|
//! | Bethe      | exp(ε/T) m  | z F⁵ | ln(m·F)              |
//! | Mean field | exp(ε m/T)  | z F⁶ | m·ln F               |
//!
//! In both, ρ ∝ z F⁶, and P/T is the sublattices' mean of ln Σ z F⁶, less three bonds' terms.

use std::sync::Arc;

use cloudpoint_core::{
    EquationOfState, PhaseState,
    math::{add_scaled, dot, exp, largest, ln, ln_normalised, ln_sum_exp, split_ln_sum},
};
use cloudpoint_sampling::ExpectedPhase;
use nalgebra::{DMatrix, DVector};

use crate::lattice_gas::kernel::NEIGHBOURS;

/// The iteration ends when no field changes by a larger share, which is just above its rounding.
const TOLERANCE: f64 = 1e-12;
/// A phase that takes longer is at its spinodal.
const MAX_ITERATIONS: usize = 2000;
/// Rounds of the power method for the slowest mode.
const POWER_ITERATIONS: usize = 20;
/// Sublattices that differ in a smaller share of their sites are alike.
const LEAST_ORDER: f64 = 1e-3;
/// Damped steps from a layout to its messages.
const INVERSIONS: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Closure {
    Bethe,
    MeanField,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Approximation {
    closure: Closure,
    /// exp(ε/T), or in mean field ε/T.
    bonds: Vec<Vec<f64>>,
    /// The largest ε/T.
    pub strongest: f64,
}

/// What each sublattice passes on, and the field that it feels.
#[derive(Clone, Debug)]
pub(crate) struct Messages {
    sent: [Vec<f64>; 2],
    felt: [Vec<f64>; 2],
}

/// A phase at given activities.
#[derive(Clone, Debug)]
pub(crate) struct Solution {
    pub messages: Messages,
    /// ln of each state's share of each sublattice,
    ln_sites: [Vec<f64>; 2],
    /// and of the whole lattice.
    pub ln_densities: Vec<f64>,
    /// P/T.
    pub pressure: f64,
}

/// The share of sites in which two distributions differ.
fn apart(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).sum::<f64>() / 2.0
}

impl Messages {
    /// As a share of the sites, with the sublattices matched in the better way.
    pub fn distance(&self, other: &Self) -> f64 {
        let ([a, b], [c, d]) = (&self.sent, &other.sent);
        (apart(a, c) + apart(b, d)).min(apart(a, d) + apart(b, c)) / 2.0
    }

    pub fn is_chessboard(&self) -> bool {
        apart(&self.sent[0], &self.sent[1]) > LEAST_ORDER
    }
}

impl Solution {
    pub fn distance(&self, other: &Self) -> f64 {
        self.messages.distance(&other.messages)
    }

    /// Of each species.
    pub fn densities(&self) -> Vec<f64> {
        self.ln_densities[1..].iter().map(|&x| exp(x)).collect()
    }

    pub fn density(&self) -> f64 {
        self.densities().iter().sum()
    }
}

impl Approximation {
    pub(super) fn new(closure: Closure, couplings: Vec<Vec<f64>>) -> Self {
        let (strongest, mut bonds) = (largest(couplings.iter().flatten().copied()), couplings);
        if closure == Closure::Bethe {
            bonds.iter_mut().flatten().for_each(|bond| *bond = exp(*bond));
        }
        Self { closure, bonds, strongest }
    }

    pub fn states(&self) -> usize {
        self.bonds.len()
    }

    /// The power of the field in a message.
    fn power(&self) -> f64 {
        if self.closure == Closure::Bethe { NEIGHBOURS - 1.0 } else { NEIGHBOURS }
    }

    fn field(&self, message: &[f64]) -> Vec<f64> {
        let mut field = vec![0.0; message.len()];
        self.bonds.iter().zip(message).for_each(|(bonds, &share)| add_scaled(&mut field, share, bonds));
        if self.closure == Closure::MeanField {
            field.iter_mut().for_each(|field| *field = exp(*field));
        }
        field
    }

    /// That root of each z whose product with the field never overflows.
    pub fn roots(&self, ln_weights: &[f64]) -> Vec<f64> {
        ln_weights.iter().map(|ln_z| exp(ln_z / self.power())).collect()
    }

    fn message(&self, roots: &[f64], field: &[f64]) -> Vec<f64> {
        let mut message: Vec<f64> = roots.iter().zip(field).map(|(root, field)| root * field).collect();
        let (scale, is_bethe) = (1.0 / largest(message.iter().copied()), self.closure == Closure::Bethe);
        for weight in &mut message {
            let (base, squared) = (*weight * scale, (*weight * scale) * (*weight * scale));
            *weight = squared * squared * if is_bethe { base } else { squared };
        }
        let scale = 1.0 / message.iter().sum::<f64>();
        message.iter_mut().for_each(|weight| *weight *= scale);
        message
    }

    pub fn messages(&self, sent: [Vec<f64>; 2]) -> Messages {
        Messages { felt: [self.field(&sent[1]), self.field(&sent[0])], sent }
    }

    /// Those that give a phase's layout, at whatever activities.
    pub fn near(&self, phase: &ExpectedPhase) -> Messages {
        let (first, second) = phase.layout.split_at(self.states());
        let mut messages = self.messages([first.to_vec(), second.to_vec()]);
        // A message lacks one neighbour's field.
        for _ in 0..if self.closure == Closure::Bethe { INVERSIONS } else { 0 } {
            let sent = |(side, layout): (usize, &[f64])| {
                let terms = layout.iter().zip(&messages.felt[side]).zip(&messages.sent[side]);
                let sent: Vec<f64> =
                    terms.map(|((share, field), sent)| (share / field * sent).sqrt()).collect();
                let total: f64 = sent.iter().sum();
                sent.into_iter().map(|weight| weight / total).collect()
            };
            messages = self.messages([(0, first), (1, second)].map(sent));
        }
        messages
    }

    /// Half of the way to the next messages, on both sublattices at once. Also gives the largest relative change of a field.
    pub fn damped(&self, roots: &[f64], messages: &Messages) -> (Messages, f64) {
        let halfway = |side: usize| -> Vec<f64> {
            let next = self.message(roots, &messages.felt[side]);
            next.iter().zip(&messages.sent[side]).map(|(next, now)| (next + now) / 2.0).collect()
        };
        let first = halfway(0);
        let next = if messages.is_chessboard() {
            self.messages([first, halfway(1)])
        } else {
            let field = self.field(&first);
            Messages { sent: [first.clone(), first], felt: [field.clone(), field] }
        };
        let change = relative_change(&next.felt[0], &messages.felt[0]);
        (next, change)
    }

    /// The phase that `start` relaxes to, unless the way `is_known`. The sublattices answer each other in turn,
    /// so a uniform phase that would rather order does so.
    pub fn relax(
        &self,
        ln_weights: &[f64],
        start: &Messages,
        is_known: impl Fn(&Messages) -> bool,
    ) -> Option<Solution> {
        let (roots, mut felt) = (self.roots(ln_weights), start.felt[0].clone());
        for _ in 0..MAX_ITERATIONS {
            let first = self.message(&roots, &felt);
            let answered = self.field(&first);
            let second = self.message(&roots, &answered);
            let next = self.field(&second);
            let is_settled = relative_change(&next, &felt) < TOLERANCE;
            let messages = Messages { sent: [first, second], felt: [next, answered] };
            if is_known(&messages) {
                return None;
            } else if is_settled {
                return Some(self.solution(ln_weights, messages));
            }
            [felt, _] = messages.felt;
        }
        None
    }

    fn bond(&self, message: &[f64], field: &[f64]) -> f64 {
        match self.closure {
            Closure::Bethe => ln(dot(message, field)),
            Closure::MeanField => message.iter().zip(field).map(|(share, &field)| share * ln(field)).sum(),
        }
    }

    /// With these `messages`, settled or not.
    pub fn solution(&self, ln_weights: &[f64], messages: Messages) -> Solution {
        let site = |side: usize| {
            let felt = ln_weights.iter().zip(&messages.felt[side]);
            let weights: Vec<f64> = felt.map(|(ln_z, &field)| ln_z + NEIGHBOURS * ln(field)).collect();
            let (top, rest) = split_ln_sum(&weights);
            (weights.iter().map(|weight| weight - top - rest).collect::<Vec<f64>>(), top + rest)
        };
        let bonds = NEIGHBOURS / 2.0 * self.bond(&messages.sent[0], &messages.felt[0]);
        let (first, ln_sum) = site(0);
        if !messages.is_chessboard() {
            let ln_sites = [first.clone(), first.clone()];
            // The two sublattices' errors cancel only if both are counted.
            let ln_other = if messages.felt[0] == messages.felt[1] { ln_sum } else { site(1).1 };
            return Solution {
                messages,
                ln_sites,
                ln_densities: first,
                pressure: ln_sum.midpoint(ln_other) - bonds,
            };
        }
        let (second, ln_other) = site(1);
        let both: Vec<f64> = first.iter().zip(&second).map(|(&a, &b)| ln_sum_exp(&[a, b])).collect();
        let pressure = ln_sum.midpoint(ln_other) - bonds;
        Solution { messages, ln_sites: [first, second], ln_densities: ln_normalised(&both), pressure }
    }

    /// ∂ ln F/∂ ln m of the field on one sublattice, for a message that stays normalised.
    fn feedback(&self, Messages { sent, felt }: &Messages, side: usize) -> DMatrix<f64> {
        let (message, field) = (&sent[1 - side], &felt[side]);
        let mean: Vec<f64> = field.iter().map(|&field| ln(field)).collect();
        DMatrix::from_fn(self.states(), self.states(), |k, l| match self.closure {
            Closure::Bethe => message[l] * (self.bonds[k][l] / field[k] - 1.0),
            Closure::MeanField => message[l] * (self.bonds[k][l] - mean[k]),
        })
    }

    /// ∂ ln ρ/∂ ln z of each species.
    fn response(&self, phase: &Solution) -> Option<Vec<f64>> {
        let (states, power) = (self.states(), self.power());
        let unit = DMatrix::<f64>::identity(states, states);
        let first = self.feedback(&phase.messages, 0);
        let fields = if phase.messages.is_chessboard() {
            let second = self.feedback(&phase.messages, 1);
            let round_trip = &unit - &first * &second * (power * power);
            let field = round_trip.lu().solve(&(&first * (&unit + &second * power)))?;
            let other = &second * (&unit + &field * power);
            vec![field, other]
        } else {
            vec![(&unit - &first * power).lu().solve(&first)?]
        };
        let mut response = vec![0.0; (states - 1) * (states - 1)];
        for (field, ln_site) in fields.iter().zip(&phase.ln_sites) {
            let slopes = &unit + field * NEIGHBOURS;
            let mean = slopes.tr_mul(&DVector::from_iterator(states, ln_site.iter().map(|&x| exp(x))));
            for (k, row) in (1..).zip(response.chunks_mut(states - 1)) {
                let share = exp(ln_site[k] - phase.ln_densities[k]) / fields.len() as f64;
                (1..).zip(row).for_each(|(l, entry)| *entry += share * (slopes[(k, l)] - mean[l]));
            }
        }
        Some(response)
    }

    /// The factor by which the slowest disturbance shrinks in one step, be it uniform or a chessboard.
    pub fn softness(&self, phase: &Solution) -> f64 {
        let [first, second] = [0, 1].map(|side| self.feedback(&phase.messages, side));
        let size = |mode: &DVector<f64>| {
            phase.messages.sent[0].iter().zip(mode).map(|(share, x)| share * x * x).sum::<f64>().sqrt()
        };
        // Any start will do that no symmetry of the matrix singles out.
        let (mut mode, mut factor) = (DVector::from_fn(self.states(), |k, _| libm::sin((k * k) as f64)), 0.0);
        for _ in 0..POWER_ITERATIONS {
            mode = &first * (&second * mode);
            factor = size(&mode);
            if factor < f64::MIN_POSITIVE {
                return 0.0;
            }
            mode /= factor;
        }
        self.power() * factor.sqrt()
    }

    /// Of a flat, sharp interface, over T and per site.
    pub fn tension(&self, a: &Solution, b: &Solution) -> f64 {
        let bonds = |a: &Solution, b: &Solution, shift: usize| {
            let bond = |side: usize| self.bond(&a.messages.sent[side], &b.messages.felt[side ^ shift]);
            bond(0).midpoint(bond(1))
        };
        bonds(a, a, 0).midpoint(bonds(b, b, 0)) - bonds(a, b, 0).max(bonds(a, b, 1))
    }

    pub fn expected(&self, phase: &Solution) -> ExpectedPhase {
        ExpectedPhase {
            densities: phase.densities(),
            layout: phase.ln_sites.iter().flatten().map(|&x| exp(x)).collect(),
            softness: self.softness(phase),
            is_chessboard: phase.messages.is_chessboard(),
        }
    }
}

fn relative_change(next: &[f64], now: &[f64]) -> f64 {
    largest(next.iter().zip(now).map(|(next, now)| (next / now - 1.0).abs()))
}

/// ln z of each state, from those of the species.
pub(super) fn with_vacancy(ln_activities: &[f64]) -> Vec<f64> {
    [&[0.0], ln_activities].concat()
}

/// The phase that continues a known one.
pub(super) struct Continued {
    pub theory: Arc<Approximation>,
    pub start: Messages,
}

impl Continued {
    pub fn solution(&self, ln_activities: &[f64]) -> Option<Solution> {
        self.theory.relax(&with_vacancy(ln_activities), &self.start, |_| false)
    }
}

impl EquationOfState for Continued {
    fn at(&self, ln_activities: &[f64]) -> Option<PhaseState> {
        let phase = self.solution(ln_activities)?;
        let response = self.theory.response(&phase)?;
        Some(PhaseState {
            pressure: phase.pressure,
            ln_densities: phase.ln_densities[1..].to_vec(),
            response,
        })
    }
}
