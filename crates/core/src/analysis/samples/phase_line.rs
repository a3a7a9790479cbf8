//! The whole dilution line of a parent that may form many phases.

use super::Samples;
use crate::{
    Branch, Flash, PhaseBoundary, PhaseChange, SolvedSet, Unsolved,
    analysis::results::mean_field::counterparts, math::Ranked,
};

/// A sampled state of the line, and a number for each of its phases that stays with that phase along the line.
pub struct NumberedState {
    pub flash: Flash,
    pub numbers: Vec<usize>,
}

impl Samples {
    /// Every density at which a phase appears or vanishes, ascending, or why it could not be found.
    ///
    /// It needs the dilution line of a mixture with a matrix, or of a parent that forms a third phase or demixes.
    pub fn phase_boundaries(&self) -> Result<Vec<Result<PhaseBoundary, Unsolved>>, Unsolved> {
        let runs = self.many_phases.boundaries.as_ref().ok_or_else(|| Unsolved::NotSampled {
            what: "the boundaries between more than two phases".to_owned(),
            remedy:
                "add `.dilution_line()` to a mixture's simulation; two phases have only their cloud points"
                    .to_owned(),
        })?;
        let boundary = |(change, solved): &(PhaseChange, Result<SolvedSet, Unsolved>)| {
            solved.as_ref().map(|set| set.boundary(*change)).map_err(Clone::clone)
        };
        let mut boundaries: Vec<_> = runs.iter().map(boundary).collect();
        // Two of the theory's can turn out to be one.
        let is_repeat = |index: usize| {
            let earlier = boundaries[..index].iter().flatten();
            boundaries[index].as_ref().is_ok_and(|own| earlier.into_iter().any(|other| own.repeats(other)))
        };
        for index in (0..boundaries.len()).rev().filter(|&index| is_repeat(index)).collect::<Vec<_>>() {
            drop(boundaries.remove(index));
        }
        let mut found: Vec<&mut PhaseBoundary> = boundaries.iter_mut().flatten().collect();
        // Two that are close may come in another order than the theory's.
        for pass in (1..found.len()).flat_map(|end| (0..end).rev()) {
            if let [first, second] = &mut found[pass..pass + 2]
                && first.density.value > second.density.value
            {
                std::mem::swap(*first, *second);
            }
        }
        let Some(origin) = runs.iter().flat_map(|run| &run.1).map(SolvedSet::origin).next() else {
            return Ok(boundaries);
        };
        let theory = origin.mean_field.as_ref().map(|theory| theory.boundaries()).unwrap_or_default();
        let distance = |own: usize, other: usize| {
            let (PhaseBoundary { change, phase, state, .. }, other) = (&found[own], &theory[other]);
            let densities = origin.composition.at_points(other.densities.clone());
            if *change == other.change { state.distance(*phase, densities) } else { f64::INFINITY }
        };
        for (own, other) in counterparts(found.len(), theory.len(), distance).into_iter().enumerate() {
            found[own].mean_field_density = other.map(|other| theory[other].density);
        }
        Ok(boundaries)
    }

    /// The cloud density of `branch` in mean-field theory, on the lattice, if it has one.
    pub fn mean_field_cloud_density(&self, branch: Branch) -> Option<f64> {
        let boundaries = self.origin.mean_field.as_ref()?.boundaries();
        let appearances =
            boundaries.iter().filter(|boundary| boundary.change == PhaseChange::Appears).count();
        let end = match branch {
            Branch::Gas => boundaries.first(),
            Branch::Liquid => boundaries.last().filter(|_| 2 * appearances == boundaries.len()),
        };
        end.map(|boundary| boundary.density)
    }

    /// For two species with a matrix: states across the whole isotherm, one in each region of three phases.
    /// It is empty unless the simulation asked for them.
    pub fn tie_lines(&self) -> Vec<Flash> {
        let all = self.many_phases.tie_lines.iter().map(SolvedSet::flash);
        all.filter(|flash| flash.phases.len() > 1).collect()
    }

    /// The states of the grid and the `others`, by rising density.
    pub(crate) fn numbered_states<'a>(&self, others: impl Iterator<Item = &'a Flash>) -> Vec<NumberedState> {
        let mut states: Vec<Flash> = self.many_phases.grid.iter().map(SolvedSet::flash).collect();
        states.extend(others.cloned());
        states.sort_by(|a, b| a.parent_density.nan_last(&b.parent_density));
        // The densities that each number was last seen with.
        let mut known: Vec<Vec<f64>> = Vec::new();
        let number = |flash: Flash| {
            let distance = |own, other: usize| flash.distance(own, known[other].iter().copied());
            let mut numbers = Vec::new();
            for (phase, found) in
                flash.phases.iter().zip(counterparts(flash.phases.len(), known.len(), distance))
            {
                let place = found.unwrap_or(known.len());
                known.resize(known.len().max(place + 1), Vec::new());
                known[place] = phase.densities.iter().map(|density| density.value).collect();
                numbers.push(place + 1);
            }
            NumberedState { flash, numbers }
        };
        states.into_iter().map(number).collect()
    }
}
