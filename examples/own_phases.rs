//! A model of your own that simulates each phase alone: the lattice gas of one species, with mean-field
//! theory to steer and Metropolis sweeps to measure. Gas and liquid mirror each other at ln z = −3/T,
//! which ties their pressures together.

use std::sync::Arc;

use cloudpoint::{
    Activities, Branch, LatticeGas, Parent, Phase, Route, Scheme, Simulation,
    model::{
        Basis, Candidate, EquationOfState, FirstGuess, Generator, Geometry, Goal, LineEnd, LineSurvey, Model,
        PairGuess, PhaseGuess, PhaseSampler, PhaseSampling, PhaseState, Replicas, Schedule, Setting,
        SinglePhases, Species, Survey, Theory, rand::RngExt,
    },
};
use libm::{exp, log};
use serde::{Deserialize, Serialize};

/// It borrows the built-in model's way across the interface.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Ising(pub LatticeGas);

impl Model for Ising {
    const NAME: &'static str = "ising";
    const VERSION: u32 = 1;
    type Configuration = <LatticeGas as Model>::Configuration;

    fn single_phases(&self) -> Option<SinglePhases> {
        Some(SinglePhases::new(MeanField, Metropolis { side: self.geometry().size().side() as usize }))
    }

    fn geometry(&self) -> Geometry {
        self.0.geometry()
    }

    fn basis(&self, parent: &Parent, temperature: f64) -> Basis {
        self.0.basis(parent, temperature)
    }

    fn critical_temperature_guess(&self, parent: &Parent) -> f64 {
        self.0.critical_temperature_guess(parent)
    }

    fn first_guess(&self, basis: &Basis, temperature: f64, goal: Goal) -> FirstGuess {
        self.0.first_guess(basis, temperature, goal)
    }

    fn schedule(&self, basis: &Basis, scheme: Scheme) -> Schedule {
        self.0.schedule(basis, scheme)
    }

    fn replicas(
        &self,
        setting: Setting<'_>,
        start: Self::Configuration,
        rng: Generator,
    ) -> impl Replicas<Configuration = Self::Configuration> {
        self.0.replicas(setting, start, rng)
    }
}

struct MeanField;

impl Theory for MeanField {
    fn survey(&self, _: &Species, temperature: f64) -> Survey {
        let gas = (0..1000).fold(0.0, |n, _| 1.0 / (1.0 + exp((3.0 - 6.0 * n) / temperature)));
        let softness = 6.0 * gas * (1.0 - gas) / temperature;
        let phases = [gas, 1.0 - gas].map(|n| PhaseGuess { ln_densities: vec![log(n)], order: n, softness });
        let activities = Activities::new(&[-3.0 / temperature], temperature);
        let cloud_point = |parent: Phase, density: f64, xi: f64| {
            let pair = PairGuess { activities: activities.clone(), phases: phases.clone(), density, xi };
            // That of a sharp interface.
            let tension = (1.0 - 2.0 * gas) * (1.0 - 2.0 * gas) / (2.0 * temperature);
            Vec::from_iter((temperature < 1.5).then_some(Candidate { pair, parent, tension }))
        };
        Survey {
            from_gas: cloud_point(Phase::Gas, gas, 0.0),
            from_liquid: cloud_point(Phase::Liquid, 1.0 - gas, 1.0),
            demixed: None,
        }
    }

    fn temperature_margin(&self) -> f64 {
        1.4
    }

    /// With one species only the phases' shares change.
    fn follow_line(&self, _: &Species, from: &Candidate, branch: Branch, until: Option<f64>) -> LineSurvey {
        let [gas, liquid] = from.pair.phases.each_ref().map(|phase| phase.order);
        let density = until.unwrap_or(if branch == Branch::Gas { liquid } else { gas });
        let last = PairGuess { density, xi: (density - gas) / (liquid - gas), ..from.pair.clone() };
        let end = if until.is_some() { LineEnd::Arrived } else { LineEnd::FarEnd };
        LineSurvey { path: vec![from.pair.clone(), last], end }
    }
}

struct Metropolis {
    side: usize,
}

impl PhaseSampling for Metropolis {
    fn sampler(&self, _: &Species, activities: &Activities, order: f64) -> Box<dyn PhaseSampler> {
        let (ln_z, temperature) = (activities.ln_activities()[0], activities.temperature());
        Box::new(OnePhase { side: self.side, ln_z, temperature, is_liquid: order > 0.5 })
    }

    fn updates_per_sweep(&self, _: &Species) -> u64 {
        self.side.pow(3) as u64
    }
}

struct OnePhase {
    side: usize,
    ln_z: f64,
    temperature: f64,
    is_liquid: bool,
}

impl PhaseSampler for OnePhase {
    fn start(&self) -> Vec<u8> {
        vec![u8::from(self.is_liquid); self.side.pow(3)]
    }

    fn sweep(&self, sites: &mut Vec<u8>, rng: &mut Generator, sums: Option<&mut Vec<f64>>) -> f64 {
        let side = self.side;
        for site in 0..sites.len() {
            let moved = |stride: usize, step: usize| {
                let along = site / stride % side;
                f64::from(sites[site - along * stride + (along + step) % side * stride])
            };
            let bonds: f64 =
                [1, side, side * side].map(|axis| moved(axis, 1) + moved(axis, side - 1)).iter().sum();
            let gain = self.ln_z + bonds / self.temperature;
            if rng.random::<f64>() < exp(if sites[site] == 0 { gain } else { -gain }) {
                sites[site] ^= 1;
            }
        }
        let density = sites.iter().map(|&site| f64::from(site)).sum::<f64>() / sites.len() as f64;
        if let Some(sums) = sums {
            sums.resize(3, 0.0);
            sums.iter_mut().zip([1.0, density, density * density]).for_each(|(sum, value)| *sum += value);
        }
        density
    }

    fn measured(&self, sums: &[f64], events: f64) -> Arc<dyn EquationOfState> {
        let volume = self.side.pow(3) as f64;
        let density = (sums[1] + events / volume) / sums[0];
        let response = volume * (sums[2] - sums[1] * sums[1] / sums[0]) / sums[1];
        Arc::new(Measured { ln_z: self.ln_z, mirror: -3.0 / self.temperature, density, response })
    }
}

struct Measured {
    ln_z: f64,
    mirror: f64,
    density: f64,
    response: f64,
}

impl EquationOfState for Measured {
    /// Only the difference of the pressures matters, so each is counted from the mirror.
    fn at(&self, ln_activities: &[f64]) -> Option<PhaseState> {
        let ln_density = log(self.density) + self.response * (ln_activities[0] - self.ln_z);
        let pressure = exp(ln_density) * (ln_activities[0] - self.mirror);
        Some(PhaseState { pressure, ln_densities: vec![ln_density], response: vec![self.response] })
    }
}

fn main() -> cloudpoint::Result<()> {
    let simulation =
        Simulation::new(Ising(LatticeGas::with_side(10)?), &Parent::discrete(&[1.0], &[1.0])?, 0.8);
    println!("{}", simulation.route(Route::Separate).run()?.cloud_point(Branch::Gas)?);
    Ok(())
}
