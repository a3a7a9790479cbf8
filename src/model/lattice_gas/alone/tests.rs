//! Separate phases against exact results, and against the route that crosses the interface.
//!
//! The planted bug is an error in the pressure of the dense phase's reference state.

use std::sync::Arc;

use rayon::prelude::*;

use crate::{
    Branch, CloudPoint, Condition, Estimate, LatticeGas, Parent, Route, Simulation, Status,
    coexistence::{PhasePair, Raised, Solution},
    math::{dot, exp, ln},
    model::{
        Forecast, Model,
        lattice_gas::exactness::{deviation, exact_count, exact_ln_z},
    },
    parent::Basis,
    sampling::{Aim, BLOCKS, PairDesign, PairPool, PairRun, PairStream, PairTuner, System, TunedPair},
    statistics::Jackknife,
};

/// Both phases near a cloud point, sampled for a fixed length.
struct Sampled {
    state: TunedPair,
    pairs: Jackknife<PhasePair>,
    condition: Condition,
}

impl Sampled {
    fn new(basis: Basis, temperature: f64, side: usize, branch: Branch, round: usize) -> Self {
        let system = System { basis, model: LatticeGas::with_side(side).unwrap() };
        let (model, species) = (system.model.single_phases().unwrap(), system.basis.species());
        let mut tuner = PairTuner::new(&system, temperature, (branch, 0, Aim::Cloud), 1).unwrap();
        let state = std::iter::repeat_with(|| tuner.step(&system, &model)).flatten().next().unwrap().unwrap();
        let design = PairDesign::new(&model, species, &state);
        let run = |block: usize| {
            let mut stream = PairStream::new(&design, &block);
            stream.advance(&design, state.sweeps_in_round(round), || true);
            stream
        };
        let streams = (0..BLOCKS).into_par_iter().map(run).collect();
        let pool = PairPool::new(&system, vec![PairRun { design, streams }]);
        assert!(!pool.has_escaped());
        let parent = model.0.survey(species, temperature).candidates(branch)[0].parent;
        Self { state, pairs: pool.pairs(), condition: Condition::Cloud(parent) }
    }

    /// With `planted` added to the dense phase's P/T.
    fn pairs(&self, planted: f64) -> Jackknife<PhasePair> {
        self.pairs.map(|pair| {
            let mut pair = pair.clone();
            pair.phases[1] = Arc::new(Raised(Arc::clone(&pair.phases[1]), planted));
            pair
        })
    }

    fn cloud(&self, planted: f64) -> Jackknife<Solution> {
        self.pairs(planted)
            .map(|pair| pair.solve(self.condition, &self.state.activities, self.state.xi).unwrap())
    }
}

/// The species that a simulation would use.
fn basis(parent: &Parent, temperature: f64) -> Basis {
    Forecast::new(&LatticeGas::with_side(3).unwrap(), parent, temperature).unwrap().separate.basis
}

fn apart(a: Estimate, b: Estimate) -> f64 {
    a.deviation_from(b).unwrap().abs()
}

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
        let sampled = Sampled::new(basis(&parent, temperature), temperature, 3, branch, 20);
        let (activities, ln_z) = (&sampled.state.activities, sampled.state.activities.ln_activities());
        let split = |planted: f64| {
            sampled.pairs(planted).map(|pair| pair.split(sampled.condition, activities.clone(), 0.0).unwrap())
        };
        let total = |phases: &Solution| ln(exp(phases.gas.ln_weight) + exp(phases.liquid.ln_weight));
        let (exact, measured) = (exact_ln_z(&sigma, ln_z, temperature), split(0.0).estimate(total));
        assert!(deviation(measured, exact) < 4.0, "{sigma:?}, {branch}: ln Z = {measured} against {exact}");
        assert!(deviation(split(1e-3).estimate(total), exact) > 6.0, "{sigma:?}, {branch}");
        for species in 0..sigma.len() {
            let count = split(0.0).estimate(|phases| {
                let parts = [&phases.gas, &phases.liquid];
                parts.iter().map(|phase| exp(phase.ln_weight - total(phases)) * phase.mean[species]).sum()
            });
            let exact = exact_count(&sigma, ln_z, temperature, species);
            assert!(deviation(count, exact) < 4.0, "{sigma:?}, {branch}: N = {count} against {exact}");
        }
    }
}

fn simulated(
    parent: &Parent,
    temperature: f64,
    side: usize,
    branch: Branch,
    route: Route,
    error: f64,
) -> CloudPoint {
    let simulation = Simulation::new(LatticeGas::with_side(side).unwrap(), parent, temperature);
    let samples = simulation.branches(&[branch]).route(route).target_error(error).run().unwrap();
    let point = samples.cloud_point(branch).unwrap();
    assert_eq!((point.status, point.effort.route), (Status::Ok, Some(route)));
    point
}

#[test]
fn one_species_follows_the_low_temperature_series() {
    // The magnetisation of the simple cubic Ising model in powers of exp(−1/T): OEIS A002929.
    const SERIES: [i32; 21] = [
        1,
        0,
        0,
        -2,
        0,
        -12,
        14,
        -90,
        192,
        -792,
        2148,
        -7716,
        23_262,
        -79_512,
        252_054,
        -846_628,
        2_753_520,
        -9_205_800,
        30_371_124,
        -101_585_544,
        338_095_596,
    ];
    let (temperature, parent) = (0.6, Parent::discrete(&[1.0], &[1.0]).unwrap());
    let gas_density = |terms: &[i32]| {
        (1.0 - terms.iter().rfold(0.0, |sum, &term| sum * exp(-1.0 / temperature) + f64::from(term))) / 2.0
    };
    // The terms alternate, so the sum lies between the last two partial sums.
    let (short, long) = (gas_density(&SERIES[..20]), gas_density(&SERIES));
    let series = Estimate::new((short + long) / 2.0, (short - long).abs() / 2.0);

    let point = simulated(&parent, temperature, 10, Branch::Gas, Route::Separate, 1e-6);
    let vacancies = Estimate { value: 1.0 - point.shadow.density.value, ..point.shadow.density };
    println!("T = {temperature}: gas {}, vacancies {vacancies}, series {series}", point.density);
    assert!(apart(point.density, series) < 4.0 && apart(vacancies, series) < 4.0);
    assert!(deviation(point.state.daughters().chemical_potentials[0], -3.0) < 4.0);

    let sampled = Sampled::new(basis(&parent, temperature), temperature, 10, Branch::Gas, 8);
    let miss = |planted: f64| apart(sampled.cloud(planted).estimate(|cloud| cloud.density), series);
    assert!(miss(0.0) < 4.0 && miss(3e-3) > 6.0);
}

/// With both routes run to `error`.
fn assert_routes_agree(error: f64, planted: f64) {
    let cases = [
        (Parent::schulz(50.0, 0.5..=1.4), 0.9, 8),
        (Parent::lognormal(0.12, 0.0..=1.5), 0.85, 7),
        (Parent::discrete(&[0.85, 1.15], &[0.7, 0.3]), 0.8, 7),
    ];
    for (parent, temperature, side) in cases {
        let parent = parent.unwrap();
        for branch in [Branch::Gas, Branch::Liquid] {
            let [crossed, alone] = [Route::Interface, Route::Separate].map(|route| {
                let point = simulated(&parent, temperature, side, branch, route, error);
                [point.density, point.shadow.density, point.shadow.mean_sigma.unwrap()]
            });
            for (crossed, alone) in crossed.into_iter().zip(alone) {
                println!(
                    "T = {temperature}, {branch}: {crossed} and {alone}, {:.1} apart",
                    apart(crossed, alone)
                );
                assert!(apart(crossed, alone) < 4.0);
            }
            let sampled = Sampled::new(basis(&parent, temperature), temperature, side, branch, 2);
            let miss =
                |planted: f64| apart(sampled.cloud(planted).estimate(|cloud| cloud.density), crossed[0]);
            assert!(miss(0.0) < 4.0 && miss(planted) > 6.0, "{branch}: {} and {}", miss(0.0), miss(planted));
        }
    }
}

#[test]
fn the_routes_agree_on_three_parents_and_both_branches() {
    assert_routes_agree(2e-4, 0.06);
}

mod validation {
    #[test]
    #[ignore = "takes minutes"]
    fn the_routes_agree_closely() {
        super::assert_routes_agree(3e-5, 0.02);
    }
}

#[test]
fn doubling_the_species_of_a_shadow_on_the_cutoff_changes_nothing() {
    let (parent, temperature) = (Parent::lognormal(0.3, 0.0..=2.5).unwrap(), 1.3);
    let with = |count: usize| {
        let basis = Basis::with_nodes(parent.reduced(count), count);
        let sigma = basis.species().sigma().to_vec();
        let cloud = Sampled::new(basis, temperature, 6, Branch::Gas, 4).cloud(0.0);
        let mean_sigma = |cloud: &Solution| dot(cloud.liquid.counts(), &sigma) / cloud.liquid.total_count();
        [cloud.estimate(|cloud| cloud.density), cloud.estimate(mean_sigma)]
    };
    let chosen = basis(&parent, temperature).species().len();
    // The planted bug: the six species that suit the paper's parent.
    for ((chosen, doubled), few) in with(chosen).into_iter().zip(with(2 * chosen)).zip(with(6)) {
        assert!(apart(chosen, doubled) < 4.0 && apart(few, doubled) > 6.0, "{few}, {chosen}, {doubled}");
    }
}
