//! The phases of a sample, however many.
//!
//! The `search` finds which there are, and roughly where. The solver of all models then settles them, and a scan for
//! `rivals` shows that no other would form.

mod phase;
mod rivals;
mod search;

use std::sync::Arc;

use cloudpoint_core::{
    Activities, Candidates, Constraint, Division, EquationOfState, Equilibrium,
    math::{exp, ln},
};

use self::{phase::Phase, rivals::strongest_rival, search::Split};
use super::{cloud_curve::Scan, mixing::Mixing};

/// Phases that may be added in turn.
const MOST_ROUNDS: usize = 16;
/// Of the search. Near a critical point the solver needs a closer start.
const TOLERANCES: [f64; 2] = [1e-4, 1e-8];

/// `None` if no stable set of phases was found. The activities are those of a gauge of its own.
pub(super) fn flash(scan: &Arc<Scan>, mixing: Mixing, volume_fraction: f64) -> Option<Equilibrium> {
    let mut split = Split::whole(&scan.chains, mixing, volume_fraction);
    for _ in 0..MOST_ROUNDS {
        let solved = TOLERANCES.into_iter().find_map(|tolerance| {
            split.descend(tolerance)?;
            settled(scan, &split)
        });
        // A phase that is still unstable has no equation of state to solve, but it has a rival.
        let is_solved = solved.is_some();
        let found = solved.unwrap_or_else(|| as_searched(scan, &split));
        match strongest_rival(&scan.chains, mixing, &found, split.densest()) {
            Some(tilt) => split.add(split.densest(), tilt),
            None => return is_solved.then_some(found),
        }
    }
    None
}

/// The activities are the densities of the densest phase. Only that one is sure to hold some of every length.
fn as_searched(scan: &Scan, split: &Split) -> Equilibrium {
    let members: Vec<usize> = (0..split.phases.len()).collect();
    let state = |&member: &usize| Some(phase::state(&scan.chains, split.mixing, split.ln_densities(member)));
    Equilibrium {
        states: members.iter().map(state).collect(),
        division: Division {
            activities: Activities::new(&split.ln_densities(split.densest()), 1.0),
            ln_density: ln(split.parent / scan.chains.number_mean),
            shares: split.phases.iter().map(|own| exp(own.ln_share)).collect(),
            members,
        },
    }
}

fn settled(scan: &Arc<Scan>, split: &Split) -> Option<Equilibrium> {
    let (start, densest) = (as_searched(scan, split), split.densest());
    if split.phases.len() == 1 {
        return Some(start);
    }
    let potential = split.mixing.potential(split.volume_fraction(densest));
    let phase = |own: &search::Trial| -> Arc<dyn EquationOfState> {
        let tilt = own.tilt - split.phases[densest].tilt;
        Arc::new(Phase { scan: Arc::clone(scan), mixing: split.mixing, potential, tilt })
    };
    let candidates = Candidates {
        phases: split.phases.iter().map(phase).collect(),
        fractions: scan.chains.lengths.fractions().to_vec(),
    };
    let found = candidates.settle(Constraint::Flash(start.density()), &start.division)?;
    found.division.shares.iter().all(|&share| share > 0.0).then_some(found)
}
