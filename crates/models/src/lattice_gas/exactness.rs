//! The lattice gas under the general sampler, against exact results.

use cloudpoint_core::{
    Estimate, Moments, Parent,
    math::{dot, exp, linear_grid, ln},
};
use cloudpoint_sampling::Scheme;
use rayon::prelude::*;

use crate::testing::{biased_run, lattice};

/// σᵢσⱼ.
pub(super) fn products(sigma: &[f64]) -> Vec<Vec<f64>> {
    sigma.iter().map(|a| sigma.iter().map(|b| a * b).collect()).collect()
}

/// ln Z of the 3×3×3 lattice, exactly: the trace of three transfer matrices between planes.
pub(super) fn exact_ln_z(attractions: &[Vec<f64>], ln_activities: &[f64], temperature: f64) -> f64 {
    let (labels, ln_z) = (attractions.len() + 1, [&[0.0], ln_activities].concat());
    let bond = |a: usize, b: usize| if a * b == 0 { 0.0 } else { attractions[a - 1][b - 1] / temperature };
    let strides: Vec<usize> = (0..9).map(|site| labels.pow(site)).collect();
    let label = |plane: usize, site: usize| plane / strides[site] % labels;
    let planes = labels.pow(9);
    let within = |plane: usize| {
        let site = |s: usize| {
            let own = label(plane, s);
            ln_z[own]
                + bond(own, label(plane, (s + 3) % 9))
                + bond(own, label(plane, s / 3 * 3 + (s + 1) % 3))
        };
        exp((0..9).map(site).sum())
    };
    let weights: Vec<f64> = (0..planes).map(within).collect();
    let bonds: Vec<Vec<f64>> = (0..labels).map(|a| (0..labels).map(|b| exp(bond(a, b))).collect()).collect();
    // The bonds between two planes factorise over the nine sites.
    let transfer = |mut vector: Vec<f64>| {
        for &stride in &strides {
            let mut next = vec![0.0; planes];
            for (next, block) in next.chunks_mut(stride * labels).zip(vector.chunks(stride * labels)) {
                for (next, bonds) in next.chunks_mut(stride).zip(&bonds) {
                    block
                        .chunks(stride)
                        .zip(bonds)
                        .for_each(|(part, bond)| cloudpoint_core::math::add_scaled(next, *bond, part));
                }
            }
            vector = next;
        }
        vector
    };
    // Permuting rows or columns maps a periodic 3×3 plane onto itself, so few first planes differ.
    let orders = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];
    let mut multiplicity = vec![0.0; planes];
    for plane in 0..planes {
        let image = |rows: [usize; 3], columns: [usize; 3]| {
            (0..9).map(|s| label(plane, rows[s / 3] * 3 + columns[s % 3]) * strides[s]).sum::<usize>()
        };
        multiplicity
            [orders.iter().flat_map(|&rows| orders.map(|columns| image(rows, columns))).min().unwrap()] +=
            1.0;
    }
    let term = |first: usize| {
        let beside = transfer((0..planes).map(|plane| f64::from(u8::from(plane == first))).collect());
        let second: Vec<f64> = beside.iter().zip(&weights).map(|(bond, weight)| bond * weight).collect();
        multiplicity[first] * weights[first] * dot(&second, &transfer(second.clone()))
    };
    ln((0..planes).into_par_iter().filter(|&first| multiplicity[first] > 0.0).map(term).sum())
}

/// The mean number of one species on that lattice.
pub(super) fn exact_count(
    attractions: &[Vec<f64>],
    ln_activities: &[f64],
    temperature: f64,
    species: usize,
) -> f64 {
    let moved = |by: f64| {
        let mut moved = ln_activities.to_vec();
        moved[species] += by;
        exact_ln_z(attractions, &moved, temperature)
    };
    (moved(1e-4) - moved(-1e-4)) / 2e-4
}

pub(super) fn deviation(estimate: Estimate, exact: f64) -> f64 {
    estimate.deviation_from(Estimate { value: exact, error: None }).unwrap().abs()
}

#[test]
fn both_schemes_agree_with_exact_enumeration() {
    for (sigma, ln_z) in [(vec![1.0], vec![-2.6]), (vec![0.8, 1.2], vec![-2.2, -4.0])] {
        let temperature = 1.2;
        let exact_count =
            |species: usize, temperature: f64| exact_count(&products(&sigma), &ln_z, temperature, species);
        let exact: Vec<f64> = (0..sigma.len()).map(|species| exact_count(species, temperature)).collect();
        // The planted bug: bonds that are 0.3 % too strong.
        let last = sigma.len() - 1;
        let planted = exact_count(last, temperature / 1.003);
        for (scheme, sweeps) in [(Scheme::Windows, 20_000), (Scheme::Multicanonical, 200_000)] {
            let parent = Parent::discrete(&sigma, &vec![1.0; sigma.len()]).unwrap();
            let run = biased_run(&lattice(&parent, temperature, 3), &ln_z, temperature, scheme, sweeps);
            for (species, &exact) in exact.iter().enumerate() {
                let measured = run.estimate(|moments| moments.mean[species]);
                assert!(
                    deviation(measured, exact) < 4.0,
                    "{scheme:?}, σ = {}: {measured} against {exact}",
                    sigma[species]
                );
            }
            assert!(deviation(run.estimate(|moments| moments.mean[last]), planted) > 6.0, "{scheme:?}");
        }
    }
}

#[test]
fn the_ideal_lattice_gas_is_exact_for_few_and_many_species() {
    for count in [3, 128] {
        let sigma = linear_grid(0.5, 1.5, count);
        let system = lattice(&Parent::discrete(&sigma, &sigma).unwrap(), 1e7, 4);
        let species = system.basis.species();
        let ln_z: Vec<f64> = species.points().map(|(sigma, fraction)| ln(fraction) + sigma - 1.5).collect();
        let activities: Vec<f64> = ln_z.iter().map(|&z| exp(z)).collect();
        let filling = activities.iter().sum::<f64>() / (1.0 + activities.iter().sum::<f64>());
        let run = biased_run(&system, &ln_z, 1e7, Scheme::Windows, 8_000);
        let total = run.estimate(Moments::total_count);
        assert!(
            deviation(total, 64.0 * filling) < 4.0 && deviation(total, 64.0 * filling * 1.005) > 6.0,
            "{total}"
        );
        let variance = run.estimate(|m| {
            (0..m.counts().len())
                .flat_map(|i| (0..m.counts().len()).map(move |j| m.covariance_of(i, j)))
                .sum()
        });
        assert!(deviation(variance, 64.0 * filling * (1.0 - filling)) < 4.0, "{variance}");
        let nodes = system.basis.nodes();
        let mean_sigma = dot(run.full.counts(), nodes.sigma()) / run.full.total_count();
        assert!(
            (mean_sigma - dot(&activities, species.sigma()) / activities.iter().sum::<f64>()).abs() < 1e-6
        );
    }
}
