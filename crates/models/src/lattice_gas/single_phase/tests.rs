//! Separate phases against exact results.
//!
//! The planted bug is an error in the pressure of the dense phase's reference state.

use cloudpoint_core::{
    Basis, Branch, Parent, TwoPhases,
    math::{dot, exp, ln},
};

use crate::{
    lattice_gas::exactness::{deviation, exact_count, exact_ln_z, products},
    testing::{SampledPhases, apart, resolved_basis},
};

/// These lattices are so cold that Z is the sum of the two phases, with nothing between them.
#[test]
fn pressures_and_densities_agree_with_exact_enumeration() {
    let cases = [
        (vec![1.0], vec![1.0], 0.4, Branch::Gas),
        (vec![0.9, 1.1], vec![0.5, 0.5], 0.35, Branch::Gas),
        (vec![0.9, 1.1], vec![0.5, 0.5], 0.35, Branch::Liquid),
        (vec![1.0, 2.5], vec![0.995, 0.005], 2.0, Branch::Gas),
    ];
    for (sigma, fractions, temperature, branch) in cases {
        let parent = Parent::discrete(&sigma, &fractions).unwrap();
        let sampled = SampledPhases::new(resolved_basis(&parent, temperature), temperature, 3, branch, 20);
        let (activities, ln_z) = (&sampled.state.activities, sampled.state.activities.ln_activities());
        let split = |planted: f64| {
            sampled.pairs(planted).map(|pair| pair.split(sampled.condition, activities.clone(), 0.0).unwrap())
        };
        let total = |phases: &TwoPhases| ln(exp(phases.gas.ln_weight) + exp(phases.liquid.ln_weight));
        let (exact, measured) =
            (exact_ln_z(&products(&sigma), ln_z, temperature), split(0.0).estimate(total));
        assert!(deviation(measured, exact) < 4.0, "{sigma:?}, {branch}: ln Z = {measured} against {exact}");
        assert!(deviation(split(1e-3).estimate(total), exact) > 6.0, "{sigma:?}, {branch}");
        for species in 0..sigma.len() {
            let count = split(0.0).estimate(|phases| {
                let parts = [&phases.gas, &phases.liquid];
                parts.iter().map(|phase| exp(phase.ln_weight - total(phases)) * phase.mean[species]).sum()
            });
            let exact = exact_count(&products(&sigma), ln_z, temperature, species);
            assert!(deviation(count, exact) < 4.0, "{sigma:?}, {branch}: N = {count} against {exact}");
        }
    }
}

#[test]
fn doubling_the_species_of_a_shadow_on_the_cutoff_changes_nothing() {
    let (parent, temperature) = (Parent::lognormal(0.3, 0.0..=2.5).unwrap(), 1.3);
    let with = |count: usize| {
        let basis = Basis::with_nodes(parent.reduced(count), count);
        let sigma = basis.species().sigma().to_vec();
        let cloud = SampledPhases::new(basis, temperature, 6, Branch::Gas, 4).cloud(0.0);
        let mean_sigma = |cloud: &TwoPhases| dot(cloud.liquid.counts(), &sigma) / cloud.liquid.total_count();
        [cloud.estimate(|cloud| cloud.density), cloud.estimate(mean_sigma)]
    };
    let chosen = resolved_basis(&parent, temperature).species().len();
    // The planted bug: the six species that suit the paper's parent.
    for ((chosen, doubled), few) in with(chosen).into_iter().zip(with(2 * chosen)).zip(with(6)) {
        assert!(apart(chosen, doubled) < 4.0 && apart(few, doubled) > 6.0, "{few}, {chosen}, {doubled}");
    }
}
