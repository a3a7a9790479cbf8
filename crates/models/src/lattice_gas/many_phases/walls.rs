//! The walls that keep a phase apart from the others.
//!
//! A lattice belongs to the phase whose layout is nearest to its own. Each phase's sampler is confined to that cell,
//! and so measures one side of method B's threshold without ever crossing the valley.

use cloudpoint_core::math::{difference, dot, largest};
use cloudpoint_sampling::ExpectedPhase;

/// Of the way from one phase to another.
pub(super) const WALL: f64 = 0.5;

/// The same chessboard on the other sublattices.
fn mirrored(layout: &[f64]) -> Vec<f64> {
    let mut mirrored = layout.to_vec();
    mirrored.rotate_left(layout.len() / 2);
    mirrored
}

/// Each state's share of the whole lattice.
pub(super) fn overall(layout: &[f64]) -> Vec<f64> {
    let (first, second) = layout.split_at(layout.len() / 2);
    first.iter().zip(second).map(|(a, &b)| a.midpoint(b)).collect()
}

pub(super) fn with_layout(layout: Vec<f64>, softness: f64, is_chessboard: bool) -> ExpectedPhase {
    let mut sites = overall(&layout);
    let layout = if is_chessboard { layout } else { sites.repeat(2) };
    ExpectedPhase { densities: sites.split_off(1), layout, softness, is_chessboard }
}

/// One phase in the place of two, in which the second has this `weight`. A chessboard that merges with itself melts.
pub(super) fn merged(first: &ExpectedPhase, second: &ExpectedPhase, weight: f64) -> ExpectedPhase {
    let squared = |layout: &[f64]| dot(layout, layout) - 2.0 * dot(layout, &first.layout);
    let mirror = mirrored(&second.layout);
    let other = if squared(&mirror) < squared(&second.layout) { &mirror } else { &second.layout };
    let layout = first.layout.iter().zip(other).map(|(a, b)| a + weight * (b - a)).collect();
    let is_chessboard = first != second && (first.is_chessboard || second.is_chessboard);
    with_layout(layout, first.softness.max(second.softness), is_chessboard)
}

pub(super) struct Walls {
    home: Vec<f64>,
    /// Each with the phase beyond it, and the direction there, scaled so that the phase lies at 1.
    pub sides: Vec<(usize, Vec<f64>)>,
}

impl Walls {
    /// A chessboard counts twice, with its sublattices exchanged, and so has a wall against itself.
    pub fn new(phases: &[ExpectedPhase], own: usize) -> Self {
        let home = phases[own].layout.clone();
        let layouts = phases.iter().enumerate().flat_map(|(index, phase)| {
            let both = [Some(phase.layout.clone()), phase.is_chessboard.then(|| mirrored(&phase.layout))];
            both.into_iter().flatten().map(move |layout| (index, layout))
        });
        let side = |(index, layout): (usize, Vec<f64>)| {
            let step = difference(&layout, &home);
            let squared = dot(&step, &step);
            (squared > 0.0).then(|| (index, step.iter().map(|x| x / squared).collect()))
        };
        Self { sides: layouts.filter_map(side).collect(), home }
    }

    pub fn home(&self) -> &[f64] {
        &self.home
    }

    /// How far a lattice with this `layout` has gone towards each phase.
    pub fn progress<'a>(&'a self, layout: &'a [f64]) -> impl Iterator<Item = f64> {
        let along = move |direction: &[f64]| -> f64 {
            direction
                .iter()
                .zip(layout)
                .zip(&self.home)
                .map(|((step, here), home)| step * (here - home))
                .sum()
        };
        self.sides.iter().map(move |(_, direction)| along(direction))
    }

    /// The largest of those. With no other phase it is the change of the density, scaled to stay short of a wall.
    pub fn furthest(&self, layout: &[f64]) -> f64 {
        if self.sides.is_empty() { WALL * (self.home[0] - layout[0]) } else { largest(self.progress(layout)) }
    }
}
