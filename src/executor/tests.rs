use std::{sync::atomic::Ordering, time::Duration};

use crate::testing::lattice;
use cloudpoint_core::{Branch, Goal, PairMatrix, Parent, hash};
use cloudpoint_models::{LatticeGas, LatticeMixture, LatticePolymer, PairFluid, SquareWell};
use cloudpoint_sampling::{Aim, Forecast, Model, SAMPLER_VERSION, Scheme, SetAim, System};

use super::{Control, Options, Outset, Work};
use crate::store::{PairTuning, Place, SampleFolder, SetTuning, StateName, Store, Task, Tuning, Walk};

fn tuning(goal: Goal, seed: u64) -> Tuning<LatticeGas> {
    let parent = Parent::discrete(&[0.85, 1.0, 1.15], &[1.0, 2.0, 1.0]).unwrap();
    Tuning { system: lattice(&parent, 1.05, 7), temperature: 1.05, goal, seed }
}

/// One task of every kind, each after those that it needs.
fn tasks() -> Vec<Task<LatticeGas>> {
    let cloud = tuning(Goal::Cloud(Branch::Gas), 1);
    let walk = Walk { from: StateName::Tuned(Box::new(cloud.clone())), branch: Branch::Gas };
    let block = |state: StateName<LatticeGas>, scheme| Task::Block { state, scheme, stream: 1, sweeps: 1500 };
    vec![
        Task::Tune(cloud),
        Task::Tune(tuning(Goal::Critical, 1)),
        Task::Walk(walk.clone()),
        block(walk.from.clone(), Scheme::Windows),
        block(StateName::OnLine(Box::new(walk), Place::FarEnd), Scheme::Multicanonical),
    ]
}

fn fingerprint(store: &Store) -> String {
    hash::sha256(tasks().iter().map(|task| store.hash(&task.key()).unwrap().unwrap()).collect::<String>())
}

/// Stored samples are reused on the strength of the version alone. If this fails, raise
/// `SAMPLER_VERSION` or the model's `VERSION`, and add a line; never edit one.
#[test]
fn a_change_of_behaviour_comes_with_a_new_sampler_version() {
    let released = [(1, "aeadbdf35a98023c7ce6da27550b1be1c9198db1d28cbbad5ad4f4dea8fbb096")];
    let folder = tempfile::tempdir().unwrap();
    for store in [Store::in_folder(folder.path()), Store::in_memory()] {
        tasks().iter().for_each(|task| task.ensure(&store, &Control::new(&Options::default())).unwrap());
        assert_eq!(released.last(), Some(&(SAMPLER_VERSION, fingerprint(&store).as_str())));
    }
}

/// The fingerprint is that of the first release's checkpoints, file names and Slurm waves, so a
/// run that it left unfinished continues here.
#[test]
fn every_kind_of_task_resumes_from_its_checkpoints_with_the_same_bits() {
    assert_eq!(resumed(tasks()), "c36d5de34d98eabe7229beb5bc487cb8fcffc7f9db7c3c04a716652c5876b2f5");
}

/// The same for separate phases. If only the fingerprint fails, raise the model's `VERSION`.
#[test]
fn separate_phases_resume_from_their_checkpoints_with_the_same_bits() {
    let both = |aim: Aim| {
        let tuning = Tuning { temperature: 0.9, ..tuning(Goal::Cloud(Branch::Gas), 1) };
        let state = PairTuning { tuning, shadow: 0, aim };
        [Task::TunePair(state.clone()), Task::PairBlock { state, stream: 1, sweeps: 90 }]
    };
    let tasks = [Aim::Cloud, Aim::Peak, Aim::Lever(0.3), Aim::Average(0.3)].map(both).concat();
    assert_eq!(resumed(tasks), "2f60e45a8e2f94125238f402a21eb8141006ed43b80db4c83b64c17ee3820bce");
}

/// The same for a mixture, in both of its samplers. If only the fingerprint fails, raise its `VERSION`.
#[test]
fn a_mixture_resumes_from_its_checkpoints_with_the_same_bits() {
    let with = |rows: [[f64; 2]; 2], temperature: f64| {
        let model = LatticeMixture::new(PairMatrix::new(&rows).unwrap(), 7).unwrap();
        let basis = model.basis(&Parent::mixture(&[("A", 0.5), ("B", 0.5)]).unwrap(), temperature);
        Tuning { system: System { basis, model }, temperature, goal: Goal::Cloud(Branch::Gas), seed: 1 }
    };
    // The theory's two phases must be merged, which takes more than one step.
    let set = SetTuning { tuning: with([[0.0, -1.0], [-1.0, 0.0]], 1.0), aim: SetAim::Flash(0.52) };
    let tuning = with([[1.0, 0.75], [0.75, 0.95]], 0.85);
    let state = StateName::Tuned(Box::new(tuning.clone()));
    let tasks = vec![
        Task::TuneSet(set.clone()),
        Task::SetBlock { state: set, seed: 2, stream: 1, sweeps: 90 },
        Task::Tune(tuning),
        Task::Block { state, scheme: Scheme::Windows, stream: 1, sweeps: 1500 },
    ];
    assert_eq!(resumed(tasks), "290ee74b2da31851c5e50fae0710fd3342111c57df93423cd7bc8c9ad3441d4f");
}

/// The same for a fluid. If only the fingerprint fails, raise `FLUID_VERSION`.
#[test]
fn a_fluid_resumes_from_its_checkpoints_with_the_same_bits() {
    let model = PairFluid::new(SquareWell::with_range(1.5).unwrap(), 4.0).unwrap();
    let system = System { basis: model.basis(&Parent::schulz(100.0, 0.8..=1.2).unwrap(), 1.0), model };
    let tuning = Tuning { system, temperature: 1.0, goal: Goal::Cloud(Branch::Gas), seed: 1 };
    let state = StateName::Tuned(Box::new(tuning.clone()));
    let tasks =
        vec![Task::Tune(tuning), Task::Block { state, scheme: Scheme::Windows, stream: 1, sweeps: 400 }];
    assert_eq!(resumed(tasks), "dca1fd3079870197792204a456eb30652b49b3f79dde6672b663590a044fa733");
}

/// The same for its separate phases, which have a `SEPARATE_VERSION`.
#[test]
fn a_fluid_s_separate_phases_resume_from_their_checkpoints_with_the_same_bits() {
    let (model, parent) = (
        PairFluid::new(SquareWell::with_range(1.5).unwrap(), 4.0).unwrap(),
        Parent::schulz(100.0, 0.8..=1.2).unwrap(),
    );
    let system = System { basis: Forecast::new(&model, &parent, 0.9).unwrap().separate.basis, model };
    let tuning = Tuning { system, temperature: 0.9, goal: Goal::Cloud(Branch::Gas), seed: 1 };
    let state = PairTuning { tuning, shadow: 0, aim: Aim::Cloud };
    let tasks = vec![Task::TunePair(state.clone()), Task::PairBlock { state, stream: 1, sweeps: 20 }];
    assert_eq!(resumed(tasks), "6966232835faf0c7db16ecca2287f9b55b71363adada6b0a6b8454e9ab769c41");
}

/// The same for chains. If only the fingerprint fails, raise their `VERSION`.
#[test]
fn chains_resume_from_their_checkpoints_with_the_same_bits() {
    let parent = Parent::discrete(&[2.0, 3.0, 6.0], &[0.4, 0.4, 0.2]).unwrap();
    let model = LatticePolymer::with_side(6).unwrap().for_parent(&parent).unwrap();
    let system = System { basis: model.basis(&parent, 1.55), model };
    let tuning = Tuning { system, temperature: 1.55, goal: Goal::Cloud(Branch::Gas), seed: 1 };
    let state = StateName::Tuned(Box::new(tuning.clone()));
    let tasks =
        vec![Task::Tune(tuning), Task::Block { state, scheme: Scheme::Windows, stream: 1, sweeps: 400 }];
    assert_eq!(resumed(tasks), "ac2a4a72f39e04a071a2782f28c38b65d0864bf3c59ca6100ed1ff0783d0de9a");
}

/// Interrupts each task at every step. Gives the fingerprint of all that was stored on the way.
fn resumed<M: Model>(tasks: Vec<Task<M>>) -> String {
    let folder = tempfile::tempdir().unwrap();
    let (store, mut hashes) = (Store::in_folder(folder.path()), String::new());
    for task in tasks {
        let (name, mut control) = (task.key().name(), Control::new(&Options::default()));
        let unbroken = task.compute(&store, &control, Outset::Afresh).unwrap().unwrap();
        control.checkpoint_interval = Duration::ZERO;
        control.options.stop.store(true, Ordering::Relaxed);
        // With the flag set, each call does one step and saves a checkpoint.
        let mut stops = 0;
        let resumed = loop {
            if let Some(result) = task.compute(&store, &control, Outset::Resume).unwrap() {
                break result;
            }
            hashes += &hash::sha256(std::fs::read(store.path(&name).with_extension("checkpoint")).unwrap());
            stops += 1;
        };
        assert!(stops > 0 && resumed == unbroken, "{name}, after {stops} stops");
        hashes += &(name + &hash::of_json(&task.to_json()));
        store.save(&task.key(), &resumed).unwrap();
    }
    assert!(SampleFolder::of(folder.path()).files(|name| name.ends_with(".checkpoint")).is_empty());
    hash::sha256(hashes)
}
