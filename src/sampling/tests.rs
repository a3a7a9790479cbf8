use rayon::prelude::*;

use super::{ln_pi::LnPi, stream::generator_for, *};
use crate::{
    Activities, Branch, Kernel, LatticeGas, Parent, Scheme,
    coexistence::{Goal, resample},
    encoding::encode,
    math::linear_grid,
    model::{FirstGuess, Model, Replicas},
    reweighting::{Moments, Source},
    statistics::Jackknife,
};

pub(crate) fn lattice(parent: &Parent, temperature: f64, side: usize) -> System<LatticeGas> {
    let model = LatticeGas::with_side(side).unwrap();
    System { basis: model.basis(parent, temperature), model }
}

pub(crate) fn tune<M: Model>(system: &System<M>, temperature: f64) -> Tuned<M> {
    let mut tuner = Tuner::new(system, temperature, Goal::Cloud(Branch::Gas), 1);
    std::iter::repeat_with(|| tuner.step(Kernel::Simd)).flatten().next().unwrap().unwrap()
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
        basis: crate::parent::Basis::with_nodes(species.clone(), species.len()),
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

/// A run under an arbitrary, strongly varying bias.
pub(crate) fn biased_run<M: Model>(
    system: &System<M>,
    ln_activities: &[f64],
    temperature: f64,
    scheme: Scheme,
    sweeps: u64,
) -> Jackknife<Moments> {
    let activities = Activities::new(&system.basis.fit_ln_activities(ln_activities), temperature);
    let flat = LnPi::guessed(&system.model, &FirstGuess::flat(Vec::new(), 1.0));
    let mut design = Design::new(system, (scheme, &Default::default()), activities.clone(), &flat, None);
    design.bias.slopes = linear_grid(-0.3, 0.2, design.bias.slopes.len());
    let stream = |index: usize| {
        let mut stream = Stream::new(&design, Default::default(), 200, &index);
        stream.advance(&system.model, &design, Kernel::Simd, sweeps, || true);
        stream
    };
    let streams = (0..design.streams()).into_par_iter().map(stream).collect();
    let pooled = Pooled::new([Run::new(&system.model, design, streams)]);
    resample(&pooled, vec![pooled.ensemble(None).at(&activities).overall().unwrap()], |ensemble, _| {
        ensemble.at(&activities).overall()
    })
    .remove(0)
}

#[test]
fn a_stream_split_anywhere_equals_an_unbroken_one() {
    let system = lattice(&Parent::discrete(&[0.9, 1.1], &[1.0, 1.0]).unwrap(), 1.0, 5);
    let tuned = tune(&system, 1.0);
    let design = tuned.design(Scheme::Windows);
    let (mut whole, mut split) = (tuned.stream(&design, 3), tuned.stream(&design, 3));
    whole.advance(&system.model, &design, Kernel::Simd, 500, || true);
    for stop in [1, 77, design.schedule.burn_in, 240, 241, 500] {
        split.advance(&system.model, &design, Kernel::Simd, stop, || true);
        split = Stream::decode(&encode(&split)).unwrap();
    }
    assert!(split == whole);
    assert!(tuned.stream(&design, 5) != tuned.stream(&design, 3));
}
