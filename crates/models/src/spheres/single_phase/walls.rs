//! Where one phase ends and another begins, as the threshold has it for method B.

use cloudpoint_core::math::{dot, square};
use cloudpoint_sampling::ExpectedPhase;

/// Phases are told apart by N if theirs differ by this share of the larger.
const OTHER_COUNT: f64 = 0.25;
/// They are by composition if the wall lies so many of an ideal mixture's deviations away.
const OTHER_COMPOSITION: f64 = 4.0;
/// With more contrast, of 2 for no species in common, N is not asked.
const STRONG_CONTRAST: f64 = 0.8;

/// Halfway to another phase's composition.
#[derive(Clone, Debug)]
pub(super) struct CompositionWall {
    pub phase: usize,
    /// What each particle adds to a sum that is 0 in this phase, and 1 at the wall.
    pub leanings: Vec<f64>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Walls {
    /// Each other phase that differs in N, with the N halfway to it.
    pub counts: Vec<(usize, usize)>,
    pub compositions: Vec<CompositionWall>,
    /// Those that nothing tells from this one.
    pub alike: Vec<usize>,
    /// The least and the most N within them.
    pub bounds: [usize; 2],
}

impl Walls {
    pub fn around(own: usize, phases: &[ExpectedPhase], volume: f64) -> Self {
        let total = |phase: usize| phases[phase].densities.iter().sum::<f64>();
        let shares = |phase: usize| {
            Vec::from_iter(phases[phase].densities.iter().map(|density| density / total(phase)))
        };
        let (count, ours) = (total(own) * volume, shares(own));
        let mut walls = Self { bounds: [0, usize::from(u16::MAX)], ..Self::default() };
        for other in (0..phases.len()).filter(|&other| other != own) {
            let (their_count, theirs) = (total(other) * volume, shares(other));
            let scores: Vec<f64> = ours.iter().zip(&theirs).map(|(a, b)| (b - a) / (a + b)).collect();
            let (usual, larger) = (dot(&scores, &ours), count.max(their_count));
            let contrast = dot(&scores, &theirs) - usual;
            let variance = count.max(1.0)
                * dot(&ours, &Vec::from_iter(scores.iter().map(|score| square(score - usual))));
            let limit = larger * contrast / 2.0;
            let by_composition = limit > OTHER_COMPOSITION * variance.sqrt().max(1.0);
            if by_composition {
                let leanings = scores.iter().map(|score| (score - usual) / limit).collect();
                walls.compositions.push(CompositionWall { phase: other, leanings });
            }
            if (count - their_count).abs() > OTHER_COUNT * larger
                && !(by_composition && contrast > STRONG_CONTRAST)
            {
                let halfway = count.midpoint(their_count).round() as usize;
                walls.counts.push((other, halfway));
                walls.bounds = match their_count > count {
                    true => [walls.bounds[0], walls.bounds[1].min(halfway)],
                    false => [walls.bounds[0].max(halfway), walls.bounds[1]],
                };
            } else if !by_composition {
                walls.alike.push(other);
            }
        }
        walls
    }
}
