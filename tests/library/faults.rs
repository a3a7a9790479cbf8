//! A sampler that goes wrong, and data that cannot support a result, are told from sound ones.

use cloudpoint::{
    Branch, CloudPoint, Condition, Pair, PairFluid, PairPotential, Parent, Phase, Samples, Scheme,
    Simulation, Status, Unsolved, Warning,
    import::{DataFile, Format, Import},
    model::{
        Basis, FirstGuess, Generator, Geometry, Goal, Measurement, Model, Replicas, Schedule, Setting, Visit,
    },
};
use serde::{Deserialize, Serialize};

use crate::mean_field::MeanFieldFluid;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
enum Fault {
    None,
    /// The windows in the valley report nothing.
    Gap,
    /// The counts rise with every sweep.
    Creep,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Faulty(MeanFieldFluid, Fault);

struct Aging<R> {
    replicas: R,
    sweeps: u32,
    fault: Fault,
}

impl Model for Faulty {
    const NAME: &'static str = "faulty";
    const VERSION: u32 = 1;
    type Configuration = (Vec<Vec<usize>>, u32);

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
        (start, sweeps): Self::Configuration,
        rng: Generator,
    ) -> impl Replicas<Configuration = Self::Configuration> {
        Aging { replicas: self.0.replicas(setting, start, rng), sweeps, fault: self.1 }
    }
}

impl<R: Replicas> Replicas for Aging<R> {
    type Configuration = (R::Configuration, u32);

    fn sweep(&mut self, rng: &mut Generator, mut record: impl FnMut(usize, Visit)) {
        self.sweeps += 1;
        self.replicas.sweep(rng, |replica, visit| {
            if self.fault != Fault::Gap || !(2..5).contains(&replica) {
                record(replica, visit);
            }
        });
    }

    fn count(&self, replica: usize) -> usize {
        self.replicas.count(replica)
    }

    fn measure(&self) -> Vec<Measurement> {
        let factor = if self.fault == Fault::Creep { 1.0 + 2e-5 * f64::from(self.sweeps) } else { 1.0 };
        let crept = |true_one: Measurement| {
            let counts = true_one.counts().iter().map(|count| factor * count).collect();
            true_one.with_expected_counts(counts)
        };
        self.replicas.measure().into_iter().map(crept).collect()
    }

    fn configuration(&self) -> Self::Configuration {
        (self.replicas.configuration(), self.sweeps)
    }
}

fn cloud_point(fault: Fault) -> Result<CloudPoint, Unsolved> {
    let (model, parent) =
        (Faulty(MeanFieldFluid { side: 6.0 }, fault), Parent::discrete(&[1.0], &[1.0]).unwrap());
    Simulation::new(model, &parent, 0.8)
        .target_error(1e-6)
        .budget(2e8)
        .run()
        .unwrap()
        .cloud_point(Branch::Gas)
}

#[test]
fn an_estimate_that_creeps_and_a_valley_that_is_not_crossed_are_named() {
    let drifts = |fault| cloud_point(fault).unwrap().warnings.contains(&Warning::Drift);
    assert!(drifts(Fault::Creep) && !drifts(Fault::None));
    assert_eq!(Status::of(&cloud_point(Fault::Gap).unwrap_err()), Status::PhaseUnvisited);
}

/// A square well, in which a particle above σ = 1.05 repels all others as far as the well reaches.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Misfit;

impl PairPotential for Misfit {
    const NAME: &'static str = "misfit";

    fn range(&self, sigma: f64) -> f64 {
        1.7 * sigma
    }

    fn energy(&self, pair: Pair) -> f64 {
        if pair.reduced_squared() < 1.0 || pair.sigma[0].max(pair.sigma[1]) > 1.05 {
            f64::INFINITY
        } else {
            -1.0
        }
    }
}

#[test]
fn a_trace_that_fits_into_no_liquid_is_named() {
    let parent = Parent::discrete(&[0.9, 1.0, 1.3], &[1.0, 1.0, 1e-40]).unwrap();
    let simulation =
        Simulation::new(PairFluid::new(Misfit, 4.5).unwrap(), &parent, 1.35).relative_error(0.05);
    let samples = simulation.branches(&[Branch::Gas, Branch::Liquid]).run().unwrap();
    let point = samples.cloud_point(Branch::Gas).unwrap();
    assert!(point.warnings.contains(&Warning::RareSpecies { sigma: 1.3 }), "{point}");
    assert!(point.state.daughters().liquid[2].value.is_nan());
    assert_eq!(Status::of(&samples.cloud_point(Branch::Liquid).unwrap_err()), Status::RareSpecies);
}

fn imported(format: Format, text: String) -> Samples {
    let file = DataFile::from_text("data.csv", text).ln_activities(&[-3.0]);
    Import::new(format).temperature(1.0).volume(200.0).file(file).read().unwrap().at(1.0).unwrap()
}

/// With a Gaussian peak at each (N, height).
fn peaks(peaks: &[(f64, f64)]) -> Samples {
    let row = |count: u32| {
        let term = |(centre, height): &(f64, f64)| {
            height * libm::exp(-libm::pow(f64::from(count) - centre, 2.0) / 50.0)
        };
        format!("{count},{}\n", libm::log(peaks.iter().map(term).sum()))
    };
    imported(Format::LnPi, format!("N,lnPI\n{}", (0..=160).map(row).collect::<String>()))
}

#[test]
fn a_third_peak_and_equations_without_a_root_are_named() {
    let warnings = |all: &[(f64, f64)]| peaks(all).cloud_point(Branch::Gas).unwrap().warnings;
    assert_eq!(warnings(&[(25.0, 1.0), (80.0, 0.01), (120.0, 1.0)]), [Warning::ThirdPeak]);
    assert_eq!(warnings(&[(25.0, 1.0), (120.0, 1.0)]), []);
    let one_phase = peaks(&[(25.0, 1.0)]);
    let reason = one_phase.solve(Condition::Cloud(Phase::Gas), &one_phase.activities().unwrap()).unwrap_err();
    assert_eq!(Status::of(&reason), Status::NotConverged);
}

#[test]
fn a_liquid_that_one_block_alone_has_seen_is_unstable() {
    let row = |step: u32| {
        let count = (step.wrapping_mul(2_654_435_761) >> 8).count_ones();
        format!("{}\n", count + if (20_100..20_900).contains(&step) { 35 } else { 0 })
    };
    let samples = imported(Format::Samples, format!("n\n{}", (0..32_000).map(row).collect::<String>()));
    assert_eq!(Status::of(&samples.cloud_point(Branch::Gas).unwrap_err()), Status::Unstable);
}
