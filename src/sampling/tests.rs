use rayon::prelude::*;

use super::{ln_pi::LnPi, *};
use crate::{
    coexistence::{Branch, resample},
    math::{dot, exp, linear_grid, ln},
    model::lattice_gas::{Configurations, Counting, Kernel, LANES, ReplicaBatch},
    parent::Species,
    reweighting::{Activities, Moments, Source},
    statistics::{Estimate, Jackknife},
};

pub(crate) fn tune(system: &System, temperature: f64) -> Tuned {
    let mut tuner = Tuner::new(system, temperature, Goal::Cloud(Branch::Gas), 1);
    std::iter::repeat_with(|| tuner.step(Kernel::Simd)).flatten().next().unwrap().unwrap()
}

/// (counts, energy, ln bias) of free replicas, one after another, as another program would give.
pub(crate) fn raw_samples(design: &Design, per_replica: usize, interval: usize) -> Vec<(Vec<f64>, f64, f64)> {
    let mut rng = stream_for(design);
    let (rules, size) = (design.rules(&mut rng), design.system.size);
    let (mut batch, ln_bias) =
        (ReplicaBatch::new(&Configurations::empty(), &rules), design.bias.ln_weights(design.system.volume()));
    let mut replicas = vec![Vec::new(); LANES];
    for sample in 0..per_replica + 300 {
        for plane in 0..interval * size {
            batch.update_plane(Kernel::Simd, &rules, plane % size, &mut rng);
        }
        let snapshot = batch.snapshot(Kernel::Simd, &rules, Counting::Plain);
        for (lane, replica) in replicas.iter_mut().enumerate().filter(|_| sample >= 300) {
            replica.push((
                snapshot.counts.iter().map(|counts| counts[lane]).collect(),
                snapshot.energy[lane],
                ln_bias[batch.counts()[lane]],
            ));
        }
    }
    replicas.concat()
}

/// A run under an arbitrary, strongly varying bias.
fn biased_run(
    species: &Species,
    ln_activities: &[f64],
    temperature: f64,
    size: usize,
    scheme: Scheme,
    sweeps: u64,
) -> Jackknife<Moments> {
    let system =
        System { basis: crate::model::lattice_gas::species::basis_of(species.clone(), temperature), size };
    let activities = Activities::new(&system.basis.fit_ln_activities(ln_activities), temperature);
    let mut design = Design::new(system, scheme, activities.clone(), &LnPi::flat(size), None);
    design.bias.slopes = linear_grid(-0.3, 0.2, design.bias.slopes.len());
    let stream = |index: usize| {
        let mut stream = Stream::new(&design, Configurations::empty(), 200, &index);
        stream.advance(&design, Kernel::Simd, sweeps, || true);
        stream
    };
    let streams = (0..scheme.streams()).into_par_iter().map(stream).collect();
    let pooled = Pooled::new([Run::new(design, streams)]);
    resample(&pooled, vec![pooled.ensemble(None).at(&activities).overall().unwrap()], |ensemble, _| {
        ensemble.at(&activities).overall()
    })
    .remove(0)
}

/// ln Z of the 3×3×3 lattice, exactly: the trace of three transfer matrices between planes.
fn exact_ln_z(sigma: &[f64], ln_activities: &[f64], temperature: f64) -> f64 {
    let (sigma, ln_z) = ([&[0.0], sigma].concat(), [&[0.0], ln_activities].concat());
    let labels = sigma.len();
    let strides: Vec<usize> = (0..9).map(|site| labels.pow(site)).collect();
    let label = |plane: usize, site: usize| plane / strides[site] % labels;
    let planes = labels.pow(9);
    let within = |plane: usize| {
        let site = |s: usize| {
            ln_z[label(plane, s)]
                + sigma[label(plane, s)]
                    * (sigma[label(plane, (s + 3) % 9)] + sigma[label(plane, s / 3 * 3 + (s + 1) % 3)])
                    / temperature
        };
        exp((0..9).map(site).sum())
    };
    let weights: Vec<f64> = (0..planes).map(within).collect();
    let bonds: Vec<Vec<f64>> =
        sigma.iter().map(|a| sigma.iter().map(|b| exp(a * b / temperature)).collect()).collect();
    // The bonds between two planes factorise over the nine sites.
    let transfer = |mut vector: Vec<f64>| {
        for &stride in &strides {
            let mut next = vec![0.0; planes];
            for (next, block) in next.chunks_mut(stride * labels).zip(vector.chunks(stride * labels)) {
                for (next, bonds) in next.chunks_mut(stride).zip(&bonds) {
                    block
                        .chunks(stride)
                        .zip(bonds)
                        .for_each(|(part, bond)| crate::math::add_scaled(next, *bond, part));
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

fn deviation(estimate: Estimate, exact: f64) -> f64 {
    estimate.deviation_from(Estimate { value: exact, error: None }).unwrap().abs()
}

#[test]
fn both_schemes_agree_with_exact_enumeration() {
    for (sigma, ln_z) in [(vec![1.0], vec![-2.6]), (vec![0.8, 1.2], vec![-2.2, -4.0])] {
        let temperature = 1.2;
        let exact_count = |species: usize, temperature: f64| {
            let moved = |by: f64| {
                ln_z.iter()
                    .enumerate()
                    .map(|(k, z)| if k == species { z + by } else { *z })
                    .collect::<Vec<_>>()
            };
            (exact_ln_z(&sigma, &moved(1e-4), temperature) - exact_ln_z(&sigma, &moved(-1e-4), temperature))
                / 2e-4
        };
        let exact: Vec<f64> = (0..sigma.len()).map(|species| exact_count(species, temperature)).collect();
        // The planted bug: bonds that are 0.3 % too strong.
        let last = sigma.len() - 1;
        let planted = exact_count(last, temperature / 1.003);
        for (scheme, sweeps) in [(Scheme::Windows, 20_000), (Scheme::Multicanonical, 200_000)] {
            let run = biased_run(
                &Species::new(sigma.iter().map(|&sigma| (sigma, 1.0))),
                &ln_z,
                temperature,
                3,
                scheme,
                sweeps,
            );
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
        let species = Species::new(linear_grid(0.5, 1.5, count).into_iter().map(|sigma| (sigma, sigma)));
        let ln_z: Vec<f64> = species.points().map(|(sigma, fraction)| ln(fraction) + sigma - 1.5).collect();
        let activities: Vec<f64> = ln_z.iter().map(|&z| exp(z)).collect();
        let filling = activities.iter().sum::<f64>() / (1.0 + activities.iter().sum::<f64>());
        let run = biased_run(&species, &ln_z, 1e7, 4, Scheme::Windows, 8_000);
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
        let nodes = crate::model::lattice_gas::species::basis_of(species.clone(), 1e7).nodes().clone();
        let mean_sigma = dot(run.full.counts(), nodes.sigma()) / run.full.total_count();
        assert!(
            (mean_sigma - dot(&activities, species.sigma()) / activities.iter().sum::<f64>()).abs() < 1e-6
        );
    }
}

#[test]
fn a_stream_split_anywhere_equals_an_unbroken_one() {
    let system = System {
        basis: crate::model::lattice_gas::species::basis_of(Species::new([(0.9, 1.0), (1.1, 1.0)]), 1.0),
        size: 5,
    };
    let tuned = tune(&system, 1.0);
    let design = tuned.design(Scheme::Windows);
    let (mut whole, mut split) = (tuned.stream(&design, 3), tuned.stream(&design, 3));
    whole.advance(&design, Kernel::Simd, 500, || true);
    for stop in [1, 77, design.burn_in(), 240, 241, 500] {
        split.advance(&design, Kernel::Simd, stop, || true);
        split = postcard::from_bytes(&postcard::to_stdvec(&split).unwrap()).unwrap();
    }
    assert!(split == whole);
    assert!(tuned.stream(&design, 5) != tuned.stream(&design, 3));
}
