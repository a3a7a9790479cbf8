//! The weights of chains, of the partial chain and of N, as one replica's tables.
//!
//! A chain is a path with a head, so its activity z counts it once from each end.

use cloudpoint_core::math::{exp, interpolate, ln, ln_normalised, ln_sum_exp, square};
use cloudpoint_sampling::Setting;

use super::pace::crowding;

/// ln of what a chain's first monomer lacks against each further one, which has about five sites to choose from.
const FIRST_MONOMER: f64 = -2.0;
/// ln of the weight just outside a window, and its further fall with each monomer. A replica is drawn in, and never leaves.
const WALL: (f64, f64) = (-50.0, -2.0);
/// The share of insertions whose length is drawn evenly, so that rare lengths come and go too.
const EVEN_SHARE: f64 = 0.2;
const BISECTIONS: usize = 40;

/// What a chain weighs at each length, which is −∞ where it cannot have it.
pub(crate) struct LengthWeights {
    pub ln_weights: Vec<f64>,
    /// Of each length's next over its own; zero if either is barred.
    pub gains: Vec<f64>,
}

impl LengthWeights {
    fn new(ln_weights: Vec<f64>) -> Self {
        let gain = |pair: &[f64]| if pair[0].is_finite() { exp(pair[1] - pair[0]) } else { 0.0 };
        Self { gains: ln_weights.windows(2).map(gain).chain([0.0]).collect(), ln_weights }
    }

    /// At any `length`.
    #[inline(always)]
    pub fn ln_weight(&self, length: usize) -> f64 {
        self.ln_weights.get(length).copied().unwrap_or(f64::NEG_INFINITY)
    }

    /// Whether going `from` so many monomers `to` so many means climbing a window's wall, and is not worth a try.
    #[inline(always)]
    pub fn is_walled(&self, from: usize, to: usize) -> bool {
        self.ln_weight(to) - self.ln_weight(from) < 0.9 * WALL.0
    }
}

pub(crate) struct Weights {
    /// Of whole chains, and of the partial one.
    pub lengths: [LengthWeights; 2],
    /// By the number of monomers, without a partial chain and with one. The first is the bias of its batch, and the
    /// second has no steps to stumble over.
    pub monomers: [LengthWeights; 2],
    /// ln of the chance that an insertion tries each length, and the running sums of those chances.
    pub ln_proposals: Vec<f64>,
    pub proposal_sums: Vec<f64>,
    /// In the middle of the window, and for the mean length that an insertion tries.
    pub crowding: f64,
    pub proposed_length: f64,
}

impl Weights {
    /// The partial chain is there about so many times as often as not as `partial_odds` says for the window's crowding.
    pub fn new(
        setting: &Setting,
        replica: usize,
        (volume, batch): (usize, usize),
        partial_odds: impl Fn(f64) -> f64,
    ) -> Self {
        let species = setting.basis.species();
        let lengths: Vec<usize> = species.sigma().iter().map(|&sigma| sigma as usize).collect();
        let mut ln_activities = vec![f64::NEG_INFINITY; lengths[lengths.len() - 1] + 1];
        for (&length, ln_z) in
            lengths.iter().zip(setting.basis.ln_whole_activities(setting.activities.ln_activities()))
        {
            ln_activities[length] = ln_z;
        }
        let window = setting.bias.windows[replica];
        let middle = ((window.first + window.end) as f64 / 2.0 * batch as f64).min(volume as f64);
        // Many lengths share the mass, and each has so much less.
        let sharers = square(species.mean())
            / species.points().map(|(sigma, fraction)| square(sigma * fraction)).sum::<f64>();
        let ln_proposals = proposals(&ln_activities, middle / volume as f64);
        let chances = || ln_proposals.iter().copied().map(exp);
        let proposed_length = chances().zip(0..).map(|(chance, length)| chance * f64::from(length)).sum();
        let crowding = crowding(middle / volume as f64, proposed_length);
        let partial =
            partial_weights(&ln_activities, volume as f64, middle / sharers, partial_odds(crowding));
        let running = |sum: &mut f64, chance: f64| {
            *sum += chance;
            Some(*sum)
        };
        Self {
            lengths: [ln_activities, partial].map(LengthWeights::new),
            monomers: monomer_weights(setting, replica, (volume, batch), common_divisor(&lengths))
                .map(LengthWeights::new),
            proposal_sums: chances().scan(0.0, running).collect(),
            crowding,
            proposed_length,
            ln_proposals,
        }
    }
}

fn common_divisor(lengths: &[usize]) -> usize {
    (1..=lengths[0])
        .rfind(|&divisor| lengths.iter().all(|length| length.is_multiple_of(divisor)))
        .unwrap_or(1)
}

/// So that each length of the partial chain is about equally likely.
///
/// At a length that whole chains have, it is as likely as one of those times the ratio of their weights. They hold at
/// most so many `monomers`, which bounds it there. The hull of those bounds needs no extrapolation, and so cannot run away.
fn partial_weights(ln_activities: &[f64], volume: f64, monomers: f64, odds: f64) -> Vec<f64> {
    let longest = ln_activities.len() - 1;
    let bounds =
        (1..=longest).map(|length| (length as f64, ln_activities[length] + ln(length as f64 / monomers)));
    let mut hull = vec![(0.0, -ln(volume) - FIRST_MONOMER)];
    let slope = |from: (f64, f64), to: (f64, f64)| (to.1 - from.1) / (to.0 - from.0);
    for next in bounds.filter(|bound| bound.1.is_finite()) {
        while matches!(hull[..], [.., before, last] if slope(before, last) <= slope(last, next)) {
            hull.pop();
        }
        hull.push(next);
    }
    let of_length = |length: usize| ln(odds / longest as f64) + interpolate(&hull, length as f64);
    [f64::NEG_INFINITY].into_iter().chain((1..=longest).map(of_length)).collect()
}

/// In proportion to z exp(λσ), with the λ that gives this volume fraction: about the lengths that the window holds.
fn proposals(ln_activities: &[f64], volume_fraction: f64) -> Vec<f64> {
    let tilted = |slope: f64| {
        ln_activities.iter().zip(0..).map(move |(ln_z, length)| (ln_z + slope * f64::from(length), length))
    };
    let (mut below, mut above) = (-50.0, 50.0);
    for _ in 0..BISECTIONS {
        let slope = f64::midpoint(below, above);
        let masses: Vec<f64> =
            tilted(slope).map(|(ln_density, length)| ln_density + ln(f64::from(length))).collect();
        *if ln_sum_exp(&masses) + FIRST_MONOMER < ln(volume_fraction) { &mut below } else { &mut above } =
            slope;
    }
    let even = EVEN_SHARE / ln_activities.iter().filter(|ln_z| ln_z.is_finite()).count() as f64;
    let likely = ln_normalised(&Vec::from_iter(tilted(below).map(|own| own.0)));
    likely
        .into_iter()
        .map(|own| if own.is_finite() { ln((1.0 - EVEN_SHARE) * exp(own) + even) } else { own })
        .collect()
}

/// Whole chains hold a multiple of `divisor` monomers.
fn monomer_weights(
    setting: &Setting,
    replica: usize,
    (volume, batch): (usize, usize),
    divisor: usize,
) -> [Vec<f64>; 2] {
    let (window, ln_bias) = (setting.bias.windows[replica], setting.bias.ln_weights(setting.bias.ceiling()));
    let (least, most) = ((window.first * batch + 1).saturating_sub(batch), window.end * batch);
    let centre = |count: usize| {
        (count * batch) as f64 - (batch - divisor.min(batch)) as f64 / 2.0 * f64::from(count > 0)
    };
    let knots: Vec<(f64, f64)> =
        (window.first..=window.end).map(|count| (centre(count), ln_bias[count])).collect();
    let walled = |inside: &dyn Fn(usize) -> f64| -> Vec<f64> {
        let own = |monomers: usize| {
            let nearest = monomers.clamp(least, most);
            let beyond = monomers.abs_diff(nearest);
            inside(nearest) + if beyond > 0 { WALL.0 + WALL.1 * beyond as f64 } else { 0.0 }
        };
        (0..=volume).map(own).collect()
    };
    [
        walled(&|monomers| ln_bias[monomers.div_ceil(batch)]),
        walled(&|monomers| interpolate(&knots, monomers as f64)),
    ]
}
