//! What the unit tests share.

#[allow(dead_code, reason = "the models' own tests use the rest")]
#[path = "../crates/models/src/testing.rs"]
mod models;

use cloudpoint_core::{Activities, Basis, Branch, Goal};
use cloudpoint_sampling::{Design, Guidance, Kernel, Model, Replicas, System, Tuned, Tuner, generator_for};
pub(crate) use models::{SampledPhases, apart, lattice, resolved_basis};

/// Property tests that try the same cases on every run.
pub(crate) fn seeded(cases: u32) -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        cases,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    }
}

pub(crate) fn tune<M: Model>(system: &System<M>, temperature: f64) -> Tuned<M> {
    let mut tuner = Tuner::new(system, temperature, Goal::Cloud(Branch::Gas), 1);
    std::iter::repeat_with(|| tuner.step(Guidance::Plain, Kernel::Simd)).flatten().next().unwrap().unwrap()
}

/// (counts per species, energy, ln bias) of free replicas, one after another, as another program
/// would give.
pub(crate) fn raw_samples(
    model: &impl Model,
    design: &Design,
    per_replica: usize,
    interval: usize,
) -> Vec<(Vec<f64>, f64, f64)> {
    let (mut rng, setup) = (generator_for(&design.identity(model)), generator_for(&"setup"));
    // With a node for each species, the counts are those of the species.
    let species = design.basis.species();
    let ln_activities = design.basis.ln_activities(design.activities.ln_activities());
    let design = Design {
        basis: Basis::with_nodes(species.clone(), species.len()),
        activities: Activities::new(&ln_activities, design.activities.temperature()),
        ..design.clone()
    };
    let (start, ln_bias) = (Default::default(), design.bias.ln_weights(design.highest_count()));
    let mut replicas = model.replicas(design.setting(Kernel::Simd), start, setup);
    let mut series = vec![Vec::new(); design.bias.replicas()];
    for sample in 0..per_replica + 300 {
        (0..interval).for_each(|_| replicas.sweep(&mut rng, |_, _| {}));
        for (replica, measurement) in replicas.measure().iter().enumerate().filter(|_| sample >= 300) {
            series[replica].push((
                measurement.counts().to_vec(),
                measurement.energy,
                ln_bias[replicas.count(replica)],
            ));
        }
    }
    series.concat()
}
