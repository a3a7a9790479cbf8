use rayon::prelude::*;

use super::{ln_pi::LnPi, stream::generator_for, *};
use crate::{
    Activities, Branch, Estimate, Kernel, LatticeGas, PairFluid, Parent, Scheme, Simulation, SquareWell,
    Unsolved,
    coexistence::{Goal, resample},
    encoding::encode,
    math::linear_grid,
    model::{FirstGuess, Model, Replicas},
    reweighting::{Moments, Source},
    statistics::Jackknife,
    store::{Expense, SampleFolder, Store, Task, Tuning},
};

pub(crate) fn lattice(parent: &Parent, temperature: f64, side: usize) -> System<LatticeGas> {
    let model = LatticeGas::with_side(side).unwrap();
    System { basis: model.basis(parent, temperature), model }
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

/// The cloud point of a fluid whose stored tuning was `spoilt`, and whether it was tuned again.
fn after_a_poor_tuning(spoil: impl Fn(&mut Tuned<PairFluid<SquareWell>>)) -> (Estimate, bool) {
    let (parent, folder) =
        (Parent::discrete(&[0.9, 1.1], &[1.0, 1.0]).unwrap(), tempfile::tempdir().unwrap());
    let model = PairFluid::new(SquareWell::with_range(1.6).unwrap(), 4.0).unwrap();
    let system = System { basis: model.basis(&parent, 1.2), model: model.clone() };
    let mut tuned = tune(&system, 1.2);
    spoil(&mut tuned);
    let store = Store::in_folder(folder.path());
    let task = Task::Tune(Tuning { system, temperature: 1.2, goal: Goal::Cloud(Branch::Gas), seed: 1 });
    store.save(&task.key(), &encode(&Ok::<_, Unsolved>(tuned))).unwrap();
    store.save(&task.within(1).key(), &encode(&Expense::Updates(1))).unwrap();
    let samples =
        Simulation::new(model, &parent, 1.2).relative_error(0.05).stored_in(folder.path()).run().unwrap();
    let tunings = SampleFolder::of(folder.path()).files(|name| name == "tuning.bin");
    (samples.cloud_point(Branch::Gas).unwrap().density, tunings.len() > 1)
}

#[test]
fn a_state_that_is_far_from_its_solution_or_cut_off_is_sampled_again() {
    let (sound, is_retuned) = after_a_poor_tuning(|_| {});
    let far = after_a_poor_tuning(|tuned| {
        tuned.pilot.activities = tuned.pilot.activities.along(0.25, &[1.0, -1.0])
    });
    let cut_off = after_a_poor_tuning(|tuned| tuned.pilot.ln_pi.points.retain(|point| point.0 < 0.45));
    assert!(!is_retuned && far.1 && cut_off.1);
    assert!([far.0, cut_off.0].iter().all(|density| density.deviation_from(sound).unwrap().abs() < 3.5));
}
