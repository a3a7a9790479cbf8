//! Both samplers of a general matrix against exact enumeration, and the end of a tuning that fails.

use cloudpoint_core::{
    Basis, Candidates, PairMatrix, Parent, Species,
    math::{exp, ln},
};
use cloudpoint_sampling::{
    BLOCKS, Model, PhasePool, PhaseRun, PhaseStream, Scheme, SetAim, SetFailure, SetTuner, System,
};
use rayon::prelude::*;

use crate::{
    LatticeMixture,
    lattice_gas::exactness::{deviation, exact_count, exact_ln_z},
    testing::biased_run,
};

const SITES: f64 = 27.0;

fn system(rows: &[Vec<f64>]) -> System<LatticeMixture> {
    let model = LatticeMixture::new(PairMatrix::new(rows).unwrap(), 3).unwrap();
    System { basis: Basis::of_each(Species::listed([(1.0, 0.6), (1.0, 0.4)])), model }
}

/// The walls share out all configurations among the phases. The planted bug is bonds that are 0.03 % too strong.
#[test]
fn three_confined_phases_add_up_to_exact_enumeration() {
    for (rows, temperature) in
        [([vec![1.0, -0.2], vec![-0.2, 0.8]], 0.5), ([vec![1.3, 0.5], vec![0.5, 0.9]], 0.45)]
    {
        let system = system(&rows);
        let (many, species) = (system.many_phases().unwrap(), system.basis.species());
        let mut tuner = SetTuner::new(many.as_ref(), (species, temperature), SetAim::Flash(0.3), 1).unwrap();
        let state =
            std::iter::repeat_with(|| tuner.step(&system, many.as_ref())).flatten().next().unwrap().unwrap();
        assert_eq!(state.phases.len(), 3);
        let design = state.design(many.as_ref(), species);
        let run = |block: usize| {
            let mut stream = PhaseStream::new(&design, &block);
            stream.advance(&design, state.sweeps_in_round(many.as_ref(), 16), || true);
            stream
        };
        let streams = (0..BLOCKS).into_par_iter().map(run).collect();
        let (sets, ln_z) = (
            PhasePool::new(&system, vec![PhaseRun { design, streams }]).sets(),
            state.activities.ln_activities(),
        );
        let sum = |set: &Candidates, species: Option<usize>| -> f64 {
            let states = set.phases.iter().map(|phase| phase.at(ln_z).unwrap());
            states
                .map(|own| exp(SITES * own.pressure + species.map_or(0.0, |index| own.ln_densities[index])))
                .sum()
        };
        let (measured, exact) =
            (sets.estimate(|set| ln(sum(set, None))), exact_ln_z(&rows, ln_z, temperature));
        assert!(deviation(measured, exact) < 4.0, "{rows:?}: ln Z = {measured} against {exact}");
        assert!(deviation(measured, exact_ln_z(&rows, ln_z, temperature / 1.0003)) > 6.0, "{rows:?}");
        for species in 0..2 {
            let count = sets.estimate(|set| SITES * sum(set, Some(species)) / sum(set, None));
            let exact = exact_count(&rows, ln_z, temperature, species);
            assert!(deviation(count, exact) < 4.0, "{rows:?}: N = {count} against {exact}");
        }
    }
}

/// The planted bug is a bond between unlike species that is off by 0.02 T.
#[test]
fn one_box_agrees_with_exact_enumeration_along_either_order_parameter() {
    let (rows, ln_z) = (|unlike: f64| [vec![0.3, unlike], vec![unlike, -0.1]], [-0.2, 1.2]);
    let exact = [0, 1].map(|species| exact_count(&rows(-0.6), &ln_z, 1.0, species));
    let planted = exact_count(&rows(-0.62), &ln_z, 1.0, 0);
    for uncounted in [vec![], vec![1]] {
        let model = system(&rows(-0.6)).model.leaving_out(uncounted.clone(), 0);
        let basis = model.basis(&Parent::mixture(&[("A", 0.6), ("B", 0.4)]).unwrap(), 1.0);
        let run = biased_run(&System { basis, model }, &ln_z, 1.0, Scheme::Windows, 30_000);
        let measured = [0, 1].map(|species| run.estimate(|moments| moments.mean[species]));
        for (measured, exact) in measured.into_iter().zip(exact) {
            assert!(deviation(measured, exact) < 4.0, "without {uncounted:?}: {measured} against {exact}");
        }
        assert!(deviation(measured[0], planted) > 6.0, "{} against {planted}", measured[0]);
    }
}

#[test]
fn a_tuning_that_does_not_settle_gives_up() {
    let system = system(&[vec![1.0, 0.3], vec![0.3, 0.9]]);
    let many = system.many_phases().unwrap();
    let tuner = SetTuner::new(many.as_ref(), (system.basis.species(), 0.5), SetAim::Flash(0.3), 1).unwrap();
    for mut spent in [SetTuner { steps: 1000, ..tuner.clone() }, SetTuner { failures: 1000, ..tuner }] {
        assert_eq!(spent.step(&system, many.as_ref()), Some(Err(SetFailure::Unsettled)));
    }
}
