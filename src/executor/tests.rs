use std::{
    fs,
    sync::atomic::Ordering,
    time::{Duration, SystemTime},
};

use proptest::prelude::*;

use crate::{
    Kernel,
    coexistence::Branch,
    executor::local::Control,
    hash,
    parent::Species,
    sampling::{Goal, SAMPLER_VERSION, Scheme, System},
    store::{
        samples::Store,
        task::{Place, Start, StateName, Task, Tuning, Walk},
    },
};

fn tuning(goal: Goal, seed: u64) -> Tuning {
    let basis = crate::model::lattice_gas::species::basis_of(
        Species::new([(0.85, 1.0), (1.0, 2.0), (1.15, 1.0)]),
        1.05,
    );
    Tuning { system: System { basis, size: 7 }, temperature: 1.05, goal, seed }
}

/// One task of every kind, each after those that it needs.
fn tasks() -> Vec<Task> {
    let cloud = tuning(Goal::Cloud(Branch::Gas), 1);
    let walk = Walk { from: StateName::Tuned(Box::new(cloud.clone())), end: Branch::Gas };
    let block = |state: StateName, scheme| Task::Block { state, scheme, stream: 1, sweeps: 1500 };
    vec![
        Task::Tune(cloud),
        Task::Tune(tuning(Goal::Critical, 1)),
        Task::Walk(walk.clone()),
        block(walk.from.clone(), Scheme::Windows),
        block(StateName::OnLine(Box::new(walk), Place::FarEnd), Scheme::Multicanonical),
    ]
}

fn fingerprint(store: &Store) -> String {
    hash::sha256(tasks().iter().map(|task| store.hash(task).unwrap().unwrap()).collect::<String>())
}

/// Stored samples are reused on the strength of the version alone. If this fails, raise
/// `SAMPLER_VERSION` and add a line; never edit one.
#[test]
fn a_change_of_behaviour_comes_with_a_new_sampler_version() {
    let released = [(1, "aeadbdf35a98023c7ce6da27550b1be1c9198db1d28cbbad5ad4f4dea8fbb096")];
    let folder = tempfile::tempdir().unwrap();
    let store = Store::new(folder.path());
    tasks().iter().for_each(|task| task.ensure(&store, &Control::new(Kernel::Simd)).unwrap());
    assert_eq!(released.last(), Some(&(SAMPLER_VERSION, fingerprint(&store).as_str())));
}

#[test]
fn every_kind_of_task_resumes_from_its_checkpoints_with_the_same_bits() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::new(folder.path());
    for task in tasks() {
        let unbroken = task.compute(&store, &Control::new(Kernel::Simd), Start::Afresh).unwrap().unwrap();
        let mut control = Control::new(Kernel::Simd);
        control.checkpoint_interval = Duration::ZERO;
        control.stop.store(true, Ordering::Relaxed);
        // With the flag set, each call does one step and saves a checkpoint.
        let (stops, resumed) = (0..)
            .find_map(|stops| Some((stops, task.compute(&store, &control, Start::Resume).unwrap()?)))
            .unwrap();
        assert!(stops > 1 && resumed == unbroken, "{}", Store::name(&task));
        store.save(&task, &resumed).unwrap();
    }
    assert!(store.files(|name| name.ends_with(".checkpoint")).is_empty());
}

#[test]
fn only_old_partial_files_are_swept_up() {
    let folder = tempfile::tempdir().unwrap();
    let create = |name: &str, hours_old: u64| {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        let time = SystemTime::now() - Duration::from_secs(3600 * hours_old);
        fs::File::create(&path).unwrap().set_modified(time).unwrap();
        path
    };
    let swept =
        ["", "tables/", "samples/L6-abc/"].map(|place| create(&format!("{place}.cloudpoint-partial-a"), 2));
    let kept = [create("tables/.cloudpoint-partial-b", 0), create("tables/notes.txt", 2)];
    Store::new(folder.path()).lock().unwrap();
    assert!(!swept.iter().any(|path| path.exists()) && kept.iter().all(|path| path.exists()));
}

proptest! {
    #![proptest_config(crate::testing::seeded(200))]

    #[test]
    fn a_stored_result_comes_back_whole_or_not_at_all(seed: u64, values: Vec<u64>, place: prop::sample::Index, mask in 1..=255_u8, is_cut: bool) {
        let folder = tempfile::tempdir().unwrap();
        let (store, task) = (Store::new(folder.path()), Task::Tune(tuning(Goal::Critical, seed)));
        store.save(&task, &crate::store::samples::encode(&values)).unwrap();
        prop_assert_eq!(store.load(&task).unwrap(), Some(values));
        prop_assert!(!store.has(&Task::Tune(tuning(Goal::Critical, seed ^ 1))).unwrap());

        let path = store.folder().join(Store::name(&task));
        let mut bytes = fs::read(&path).unwrap();
        let place = place.index(bytes.len());
        if is_cut { bytes.truncate(place) } else { bytes[place] ^= mask }
        fs::write(&path, bytes).unwrap();
        prop_assert_eq!(store.load::<Vec<u64>>(&task).unwrap(), None);
        prop_assert!(store.damage_found().contains(&path));
    }
}
