use std::{
    fs,
    io::ErrorKind,
    time::{Duration, SystemTime},
};

use cloudpoint_core::{Branch, Goal, Parent};
use cloudpoint_sampling::{Kernel, Scheme, encode};
use proptest::prelude::*;
use sha2::{Digest, Sha256};

use super::{
    Key, Reading, SampleFolder, StateName, Store, Task, Tuning,
    format::{freeze, thaw},
};
use crate::testing::{lattice, tune};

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

#[test]
fn a_lock_is_open_for_reading_and_only_a_denied_one_is_an_error() {
    let folder = tempfile::tempdir().unwrap();
    let mut lock = SampleFolder::of(folder.path()).lock().unwrap();
    assert_eq!(std::io::read_to_string(&mut lock).unwrap(), "");
    let outcome = |kind: ErrorKind| super::excuse_missing_locks(folder.path(), kind.into());
    assert!(outcome(ErrorKind::Unsupported).is_ok() && outcome(ErrorKind::PermissionDenied).is_err());
}

#[test]
fn a_packed_block_is_small_and_keeps_its_bits_and_its_hash() {
    let system = lattice(&Parent::schulz(50.0, 0.5..=1.4).unwrap(), 1.0, 8);
    let (tuned, scheme) = (tune(&system, 1.0), Scheme::Windows);
    let design = tuned.design(scheme);
    let (mut stream, sweeps) = (tuned.stream(&design, 0), design.sweeps_in_round(0));
    stream.advance(&system.model, &design, Kernel::Simd, sweeps, || true);
    let tuning = Tuning { system, temperature: 1.0, goal: Goal::Cloud(Branch::Gas), seed: 1 };
    let key = Task::Block { state: StateName::Tuned(Box::new(tuning)), scheme, stream: 0, sweeps }.key();
    let read = |file: Vec<u8>| match Reading::of_bytes(Some(file), "file".as_ref()) {
        Ok(Reading::Intact(entry)) => Some((entry.hash, entry.body)),
        _ => None,
    };
    let [plain, packed] = [key.plain_file(&freeze(&stream)), key.packed_file(&freeze(&stream))];
    assert!(10 * packed.len() < 6 * plain.len(), "{} of {}", packed.len(), plain.len());
    assert!(read(plain.clone()).is_some() && read(packed.clone()) == read(plain.clone()));

    // A changed file with a checksum that fits must not panic. Only unused bits may leave it the same.
    let is_unchanged = |place: &usize| {
        let mut body = packed[..packed.len() - 32].to_vec();
        body[*place] ^= 0xff;
        body.extend(Sha256::digest(&body));
        read(body) == read(plain.clone())
    };
    assert!((0..packed.len() - 32).step_by(37).filter(is_unchanged).count() <= 1);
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
        split = thaw(&freeze(&split)).unwrap();
    }
    assert!(split == whole);
    assert!(tuned.stream(&design, 5) != tuned.stream(&design, 3));
}

proptest! {
    #![proptest_config(crate::testing::seeded(200))]

    #[test]
    fn any_numbers_survive_packing(links: Vec<[u64; 4]>, sums: [u64; 10], small: [i8; 10], is_small: [bool; 10], rest: Vec<u8>) {
        // A tally of one bin with two observables, with any bits in it, NaN too.
        let n: [f64; 10] = std::array::from_fn(|i| if is_small[i] { small[i].into() } else { f64::from_bits(sums[i]) });
        let links: Vec<[f64; 4]> = links.iter().map(|link| link.map(f64::from_bits)).collect();
        let bin = (n[0], n[1], n[2], &n[3..5], &n[5..7], &n[7..]);
        let content = [rest.clone(), encode(&vec![(links, vec![bin])]), rest.clone()].concat();
        let packed = super::packing::pack(&content, Some(rest.len())).unwrap();
        prop_assert_eq!(super::packing::unpack(&packed), Some(content));
    }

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
