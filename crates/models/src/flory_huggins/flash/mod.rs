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
        let (found, densest) = TOLERANCES.into_iter().find_map(|tolerance| {
            split.descend(tolerance)?;
            settled(scan, &split)
        })?;
        match strongest_rival(&scan.chains, mixing, &found, densest) {
            Some(tilt) => split.add(densest, tilt),
            None => return Some(found),
        }
    }
    None
}

/// With which of its phases is the densest. Only that one is sure to hold some of every length.
fn settled(scan: &Arc<Scan>, split: &Split) -> Option<(Equilibrium, usize)> {
    let (chains, densest) = (&scan.chains, split.densest());
    let ln_densities = split.ln_densities(densest);
    let potential = split.mixing.potential(split.volume_fraction(densest));
    let phase = |own: &search::Trial| -> Arc<dyn EquationOfState> {
        let tilt = own.tilt - split.phases[densest].tilt;
        Arc::new(Phase { scan: Arc::clone(scan), mixing: split.mixing, potential, tilt })
    };
    let candidates = Candidates {
        phases: split.phases.iter().map(phase).collect(),
        fractions: chains.lengths.fractions().to_vec(),
    };
    let density = split.parent / chains.number_mean;
    let start = Division {
        activities: Activities::new(&ln_densities, 1.0),
        ln_density: ln(density),
        shares: split.phases.iter().map(|own| exp(own.ln_share)).collect(),
        members: (0..split.phases.len()).collect(),
    };
    if split.phases.len() == 1 {
        // A parent that is unstable has no equation of state to solve.
        let state = phase::state(chains, split.mixing, ln_densities);
        return Some((Equilibrium { division: start, states: vec![Some(state)] }, densest));
    }
    let found = candidates.settle(Constraint::Flash(density), &start)?;
    found.division.shares.iter().all(|&share| share > 0.0).then_some((found, densest))
}
