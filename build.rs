//! Hashes the source and the lock file, so that results can name the code that made them.

use std::{ffi::OsStr, fs, io, path::Path};

use sha2::{Digest, Sha256};

/// They change no result.
const TEST_FILES: [&str; 3] = ["tests", "testing", "exactness"];

/// Line endings are dropped, so that a checkout on Windows has the same hash.
fn text(path: &Path) -> io::Result<Vec<u8>> {
    Ok(fs::read(path)?.into_iter().filter(|byte| *byte != b'\r').collect())
}

fn hash_folder(folder: &Path, hasher: &mut Sha256) -> io::Result<()> {
    let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.sort();
    for path in paths {
        if path.file_stem().is_some_and(|stem| TEST_FILES.iter().any(|name| stem == *name)) {
            continue;
        }
        if path.is_dir() {
            hash_folder(&path, hasher)?;
        } else if path
            .extension()
            .is_some_and(|extension| ["rs", "css", "js"].map(OsStr::new).contains(&extension))
        {
            hasher.update(text(&path)?);
        }
    }
    Ok(())
}

fn main() -> io::Result<()> {
    let mut hasher = Sha256::new();
    hash_folder(Path::new("src"), &mut hasher)?;
    println!("cargo::rustc-env=CLOUDPOINT_CODE_HASH={:x}", hasher.finalize());
    println!(
        "cargo::rustc-env=CLOUDPOINT_LOCK_HASH={:x}",
        Sha256::digest(text(Path::new("Cargo.lock")).unwrap_or_default())
    );
    println!("cargo::rerun-if-changed=src");
    println!("cargo::rerun-if-changed=Cargo.lock");
    Ok(())
}
