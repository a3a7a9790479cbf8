use std::sync::Arc;

use cloudpoint_core::{
    Activities, Branch, Condition, EquationOfState, Estimate, Jackknife, Parent, Phase, SeparateBoxes,
    Species, Unsolved,
    math::{add_scaled, exp, ln},
};
use cloudpoint_sampling::{
    Aim, ConfinedSampler, ExpectedPhase, Forecast, Generator, ManyPhases, Model, PairFailure, PairTuner,
    PhaseDesign, PhasePool, PhaseRun, PhaseStream, System, TunedPair,
};
use rand::SeedableRng;
use rayon::prelude::*;

use super::{
    design::{Design, Leg, Station},
    measurement::{ln_anchor_weight, midway_slope},
    path::Designer,
    peak::Peak,
    sums::{Sum, split},
    walls::Walls,
};
use crate::{Depletion, HardSpheres, LennardJones, PairFluid, PairPotential, SquareWell};

const BLOCKS: u64 = 24;

/// The last configuration and the sums of each block.
fn blocks(sampler: &dyn ConfinedSampler, sweeps: usize) -> Vec<(Vec<u8>, Vec<f64>)> {
    let block = |seed: u64| {
        let (mut rng, mut configuration, mut sums) =
            (Generator::seed_from_u64(seed), sampler.start(), Vec::new());
        for sweep in 0..12 + sweeps {
            sampler.sweep(&mut configuration, &mut rng, (sweep >= 12).then_some(&mut sums));
        }
        (configuration, sums)
    };
    (0..BLOCKS).into_par_iter().map(block).collect()
}

fn totals(blocks: &[(Vec<u8>, Vec<f64>)]) -> Jackknife<Vec<f64>> {
    let without = |omitted: Option<usize>| {
        let mut total = vec![0.0; blocks[0].1.len()];
        (0..blocks.len())
            .filter(|&block| Some(block) != omitted)
            .for_each(|block| add_scaled(&mut total, 1.0, &blocks[block].1));
        total
    };
    Jackknife { full: without(None), replicas: (0..blocks.len()).map(|block| without(Some(block))).collect() }
}

fn measured(
    sampler: &dyn ConfinedSampler,
    blocks: &[(Vec<u8>, Vec<f64>)],
) -> Jackknife<Arc<dyn EquationOfState>> {
    totals(blocks).map(|total| sampler.measured(total, 0.0))
}

/// To the cloud point on the gas branch.
fn tuned(system: &System<impl Model>, temperature: f64) -> TunedPair {
    let mut tuner = PairTuner::new(system, temperature, (Branch::Gas, 0, Aim::Cloud), 1).unwrap();
    let phases = system.model.single_phases().unwrap();
    std::iter::repeat_with(|| tuner.step(system, &phases)).flatten().next().unwrap().unwrap()
}

/// With an error planted in its design.
fn altered(phase: &ExpectedPhase, species: &Species, alter: impl Fn(&mut Design)) -> ExpectedPhase {
    let mut design = Design::of(phase, species.len());
    assert_eq!(design.layout(), phase.layout);
    alter(&mut design);
    ExpectedPhase { layout: design.layout(), ..phase.clone() }
}

fn weighted(leg: Leg, factor: f64) -> impl Fn(&mut Design) {
    move |design| design.stations.iter_mut().filter(|own| own.leg == leg).for_each(|own| own.weight *= factor)
}

#[test]
fn both_phases_give_a_separate_program_s_cloud_point_unless_the_path_s_pressure_is_wrong() {
    let (model, parent) = (
        PairFluid::new(LennardJones::cut_at(2.5).unwrap(), 8.0).unwrap(),
        Parent::schulz(50.0, 0.5..=1.4).unwrap(),
    );
    let forecast = Forecast::new(&model, &parent, 1.05).unwrap();
    let system = System { basis: forecast.separate.basis.clone(), model };
    let state = tuned(&system, 1.05);
    let (species, activities) = (system.basis.species(), &state.activities);
    let sampler =
        |phases: &[ExpectedPhase], own: usize| system.model.sampler(species, activities, phases, own);
    let runs = [0, 1].map(|own| blocks(sampler(&state.phases, own).as_ref(), 24));
    let deviation = |alter: &dyn Fn(&mut Design)| {
        let phases = [state.phases[0].clone(), altered(&state.phases[1], species, alter)];
        let [gas, liquid] = [0, 1].map(|own| measured(sampler(&phases, own).as_ref(), &runs[own]));
        let cloud = |gas: &Arc<dyn EquationOfState>, liquid: &Arc<dyn EquationOfState>| {
            let pair = SeparateBoxes {
                phases: [gas, liquid].map(Arc::clone),
                fractions: species.fractions().to_vec(),
                volume: 512.0,
            };
            pair.solve(Condition::Cloud(Phase::Gas), activities, 0.0).unwrap().density
        };
        let replicas =
            gas.replicas.iter().zip(&liquid.replicas).map(|(gas, liquid)| cloud(gas, liquid)).collect();
        let found = Jackknife { full: cloud(&gas.full, &liquid.full), replicas }.estimate(|density| *density);
        println!("{found}");
        found.deviation_from(Estimate::new(0.06333, 9e-5)).unwrap().abs()
    };
    assert!(deviation(&|_| {}) < 3.0);
    // The planted bugs: either leg's quadrature is off by 1 %, and the path ends one particle short.
    assert!(deviation(&weighted(Leg::Cooling, 1.01)) > 5.0 && deviation(&weighted(Leg::Filling, 1.01)) > 5.0);
    assert!(deviation(&|design| design.anchor -= 1) > 5.0);
}

/// One phase of `species` at this density by theory.
fn alone<P: PairPotential>(fluid: &PairFluid<P>, species: &Species, density: f64) -> ExpectedPhase {
    let ln_densities: Vec<f64> = species.fractions().iter().map(|fraction| ln(density * fraction)).collect();
    Designer::new(fluid, species, 1.0).by_theory(&ln_densities, 1.0)
}

/// Both terms that keep the composition along the path would be missed with one species.
#[test]
fn hard_spheres_have_the_pressure_and_the_densities_of_bmcsl_down_to_the_rarest() {
    let (fluid, species) = (
        PairFluid::new(HardSpheres, 6.0).unwrap(),
        Species::new([(0.5, 1e-12), (0.8, 0.5), (1.1, 0.5), (1.2, 1e-9)]),
    );
    let phase = alone(&fluid, &species, 0.4);
    let ln_activities = Design::of(&phase, 4).ln_activities().to_vec();
    let sampler = |phase: &ExpectedPhase| {
        fluid.sampler(&species, &Activities::new(&ln_activities, 1.0), std::slice::from_ref(phase), 0)
    };
    let states = |sampler: &dyn ConfinedSampler| {
        measured(sampler, &blocks(sampler, 24)).map(|own| own.at(&ln_activities).unwrap())
    };
    // At this volume fraction of 0.19, BMCSL is good to about 0.1 %.
    let expected = fluid.isotherm(&species, 1.0).uniform(0.4).phases.remove(0);
    let deviation =
        |found: Estimate, value: f64| found.deviation_from(Estimate::new(value, 1e-3 * value)).unwrap().abs();
    let found = states(sampler(&phase).as_ref());
    assert!(deviation(found.estimate(|state| state.pressure), expected.pressure) < 3.0);
    for (own, value) in expected.densities().into_iter().enumerate() {
        let density = found.estimate(|state| exp(state.ln_densities[own]));
        assert!(
            deviation(density, value) < 3.5 && density.error < Some(0.03 * value),
            "{density} against {value}"
        );
    }
    // The planted bug: the path's activities change, but by half as much is recorded.
    let lopsided =
        altered(&phase, &species, |design| design.stations.iter_mut().for_each(|own| own.slopes[2] /= 2.0));
    assert!(
        deviation(states(sampler(&lopsided).as_ref()).estimate(|state| state.pressure), expected.pressure)
            > 5.0
    );
}

/// One more particle shrinks the others, which matters most where a small box is crowded.
#[test]
fn the_path_gives_one_free_energy_however_often_its_boxes_hold_one_more_particle() {
    let (fluid, species) =
        (PairFluid::new(HardSpheres, 3.4).unwrap(), Species::new([(0.7, 0.3), (0.9, 0.4), (1.1, 0.3)]));
    let phase = alone(&fluid, &species, 0.85);
    let ln_weights = |more_bias: f64| {
        let phase = altered(&phase, &species, |design| {
            design.stations.iter_mut().for_each(|own| own.bias += more_bias)
        });
        let design = Design::of(&phase, 3);
        let activities = Activities::new(design.ln_activities(), 1.0);
        let totals = totals(&blocks(fluid.sampler(&species, &activities, &[phase], 0).as_ref(), 200));
        let ln_weight = |total: &Vec<f64>| ln_anchor_weight(&design, &split(&design, total));
        // The planted bug: each snapshot counts alike, whatever its N.
        let unevenly = |total: &Vec<f64>| {
            let sums = split(&design, total);
            let slip = |(at, own): (usize, &Station)| {
                own.weight * (sums[at].mean(Sum::Slope) - midway_slope(&sums[at]))
            };
            ln_weight(total) + design.on(Leg::Filling).map(slip).sum::<f64>()
        };
        [totals.estimate(ln_weight), totals.estimate(unevenly)]
    };
    let [seldom, often] = [0.0, 2.6].map(ln_weights);
    let [right, planted] = [0, 1].map(|way| seldom[way].deviation_from(often[way]).unwrap().abs());
    assert!(right < 3.0 && planted > 5.0, "{seldom:?} {often:?}");
}

#[test]
fn a_box_that_cannot_be_filled_is_arrested() {
    let (fluid, species) =
        (PairFluid::new(SquareWell::with_range(1.2).unwrap(), 3.0).unwrap(), Species::new([(1.0, 1.0)]));
    let diagnosis = |density: f64| {
        let sampler =
            fluid.sampler(&species, &Activities::new(&[0.0], 1.0), &[alone(&fluid, &species, density)], 0);
        let (mut configuration, mut sums) = (sampler.start(), Vec::new());
        sampler.sweep(&mut configuration, &mut Generator::seed_from_u64(1), Some(&mut sums));
        sampler.diagnose(&[&configuration], &sums)
    };
    assert_eq!([0.5, 1.3].map(diagnosis), [None, Some(Unsolved::Arrested)]);
}

/// One start in about sixty loses a particle to the cold, and draws one in its place that is too large to enter.
#[test]
fn a_liquid_of_large_soft_spheres_is_not_arrested_by_an_unlucky_start() {
    let potential = LennardJones::cut_at(2.5).unwrap().strength_exponent(1.0).unwrap();
    let (model, parent) =
        (PairFluid::new(potential, 11.0).unwrap(), Parent::lognormal(0.25, 0.0..=2.0).unwrap());
    let system = System { basis: Forecast::new(&model, &parent, 1.69).unwrap().separate.basis, model };
    let state = tuned(&system, 1.69);
    let liquid = system.model.sampler(system.basis.species(), &state.activities, &state.phases, 1);
    let diagnosis = |seed: u64| {
        let (mut configuration, mut sums) = (liquid.start(), Vec::new());
        liquid.sweep(&mut configuration, &mut Generator::seed_from_u64(seed), Some(&mut sums));
        liquid.diagnose(&[&configuration], &sums)
    };
    assert_eq!((0..60).into_par_iter().find_map_first(diagnosis), None);
}

/// How a tuning ends whose last pilot run has a gas with far too many small spheres, for depletion with so much polymer.
fn last_word(polymer_fraction: f64) -> Option<PairFailure> {
    let model = PairFluid::new(Depletion::with_polymer_size(0.8).unwrap(), 5.0).unwrap();
    let (parent, temperature) =
        (Parent::discrete(&[0.85, 1.1], &[1.0, 1.0]).unwrap(), 1.0 / polymer_fraction);
    let system = System { basis: Forecast::new(&model, &parent, temperature).unwrap().separate.basis, model };
    let tuner = PairTuner::new(&system, temperature, (Branch::Gas, 0, Aim::Cloud), 1).unwrap();
    let (phases, mut state) = (system.model.single_phases().unwrap(), tuner.state.clone());
    state.phases[0] = altered(&state.phases[0], system.basis.species(), |design| {
        design.stations.iter_mut().for_each(|own| own.ln_activities[0] += 4.0)
    });
    let design = PhaseDesign::of_pair(&phases, system.basis.species(), &state);
    let stream = |seed: u64| {
        let mut stream = PhaseStream::new(&design, &seed);
        stream.advance(&design, state.sweeps_in_round(0), || true);
        stream
    };
    let streams = [1, 2].map(stream).into();
    let pool = PhasePool::new(&system, vec![PhaseRun { design, streams }]);
    assert_eq!(pool.diagnosis(1), None);
    PairTuner { steps: 10, ..tuner }.after_production(state, &pool).err()
}

#[test]
fn a_tuning_that_does_not_settle_is_blamed_on_a_liquid_only_if_that_takes_hardly_any_particle() {
    assert_eq!([0.55, 0.8].map(last_word), [PairFailure::Unsettled, PairFailure::Arrested].map(Some));
}

#[test]
fn walls_part_phases_by_their_number_or_by_their_composition() {
    let phase = |densities: [f64; 2]| ExpectedPhase {
        densities: densities.to_vec(),
        layout: Vec::new(),
        softness: 0.0,
        is_chessboard: false,
    };
    let phases = [[0.7, 0.03], [0.02, 0.001], [0.03, 0.7], [0.69, 0.04]].map(phase);
    let walls = Walls::around(0, &phases, 400.0);
    assert_eq!((&walls.counts, &walls.alike, walls.bounds[0]), (&vec![(1, 150)], &vec![3], 150));
    // An even mixture of the two liquids stands right at their wall.
    let [wall] = &walls.compositions[..] else { panic!("{walls:?}") };
    assert!(wall.phase == 2 && (146.0 * (wall.leanings[0] + wall.leanings[1]) - 1.0).abs() < 1e-9);
}

#[test]
fn stations_cover_a_peak_of_any_size_and_weigh_it_as_its_mean() {
    for mean in [1e-9, 0.3, 4.0, 60.0, 3000.0] {
        let peak = Peak::by_steps(mean as usize, [0, 3], [0, 60_000], |count| ln(mean / (count + 1) as f64));
        let stations = peak.stations();
        let weighted: f64 =
            stations.iter().zip(peak.weights(&stations)).map(|(&count, weight)| weight * count as f64).sum();
        // Among Poisson's, a particle has `mean` others beside it.
        assert!(stations.len() >= 3 && stations.is_sorted_by(|a, b| a < b), "{stations:?}");
        assert!((weighted - mean).abs() < 0.1 * mean.sqrt().max(1e-3), "{weighted} for {mean}");
    }
}
