use std::{
    fs,
    time::{Duration, SystemTime},
};

use proptest::prelude::*;
use sha2::{Digest, Sha256};

use super::{Key, SampleFolder, Store, Task, Tuning};
use crate::{Parent, coexistence::Goal, sampling::tests::lattice};

fn key(seed: u64) -> Key {
    let system = lattice(&Parent::discrete(&[0.9, 1.1], &[1.0, 1.0]).unwrap(), 1.05, 7);
    Task::Tune(Tuning { system, temperature: 1.05, goal: Goal::Critical, seed }).key()
}

#[test]
fn a_file_of_a_newer_format_is_refused_and_not_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let (store, body) = (Store::in_folder(folder.path()), b"cloudpoint samples 12\nanything");
    super::write_atomically(&store.path(&key(1).name()), &[&body[..], &Sha256::digest(body)].concat())
        .unwrap();
    assert!(store.has(&key(1)).unwrap_err().to_string().contains("newer format"));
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
    SampleFolder::of(folder.path()).lock().unwrap();
    assert!(!swept.iter().any(|path| path.exists()) && kept.iter().all(|path| path.exists()));
}

proptest! {
    #![proptest_config(crate::testing::seeded(200))]

    #[test]
    fn a_stored_result_comes_back_whole_or_not_at_all(seed: u64, values: Vec<u8>, place: prop::sample::Index, mask in 1..=255_u8, is_cut: bool) {
        let folder = tempfile::tempdir().unwrap();
        let (store, task) = (Store::in_folder(folder.path()), key(seed));
        store.save(&task, &values).unwrap();
        prop_assert_eq!(store.load(&task).unwrap(), Some(values));
        prop_assert!(!store.has(&key(seed ^ 1)).unwrap());

        let path = store.path(&task.name());
        let mut bytes = fs::read(&path).unwrap();
        let place = place.index(bytes.len());
        if is_cut { bytes.truncate(place) } else { bytes[place] ^= mask }
        fs::write(&path, bytes).unwrap();
        prop_assert_eq!(store.load(&task).unwrap(), None);
        prop_assert!(store.damage_found().contains(&path));
    }
}
