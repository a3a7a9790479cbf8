//! Hashes the source and the lock file, so that results can name the code that made them, and gathers
//! the inner crates' examples, which are written against this crate and can run only here.

use std::{
    env,
    ffi::OsStr,
    fs, io,
    path::{Path, PathBuf},
};

use sha2::{Digest, Sha256};

/// They change no result.
const TEST_FILES: [&str; 3] = ["tests", "testing", "exactness"];

/// Line endings are dropped, so that a checkout on Windows has the same hash.
fn text(path: &Path) -> io::Result<String> {
    Ok(fs::read_to_string(path)?.replace('\r', ""))
}

/// In order.
fn sources(path: &Path) -> io::Result<Vec<PathBuf>> {
    let is_source = |extension| ["rs", "css", "js"].map(OsStr::new).contains(&extension);
    if path.file_stem().is_some_and(|stem| TEST_FILES.iter().any(|name| stem == *name)) {
        return Ok(Vec::new());
    } else if !path.is_dir() {
        return Ok(Vec::from_iter(path.extension().is_some_and(is_source).then(|| path.to_owned())));
    }
    let mut paths = fs::read_dir(path)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths.iter().map(|path| sources(path)).collect::<io::Result<Vec<_>>>()?.concat())
}

/// Each doc comment that holds an example, on an empty module that is named after its file and line.
fn examples(path: &Path) -> io::Result<String> {
    let (text, name) = (text(path)?, path.to_string_lossy().replace(|c: char| !c.is_alphanumeric(), "_"));
    let lines: Vec<(usize, &str)> = (1..).zip(text.lines().map(str::trim_start)).collect();
    let comments = lines.chunk_by(|a, b| a.1.starts_with("///") && b.1.starts_with("///"));
    let module = |comment: &[(usize, &str)]| {
        let doc: String = comment.iter().map(|line| format!("{}\n", line.1)).collect();
        doc.contains("/// ```").then(|| format!("{doc}mod {name}_{} {{}}\n", comment[0].0))
    };
    Ok(comments.filter_map(module).collect())
}

fn main() -> io::Result<()> {
    let inner = sources(Path::new("crates"))?;
    let lock_file = text(Path::new("Cargo.lock")).unwrap_or_default();
    let mut hasher = Sha256::new();
    for path in sources(Path::new("src"))?.iter().chain(&inner) {
        hasher.update(text(path)?);
    }
    if inner.is_empty() {
        // A package holds no inner crates, and its lock file has their checksums.
        hasher.update(&lock_file);
    } else {
        println!("cargo::rerun-if-changed=crates");
    }
    println!("cargo::rustc-env=CLOUDPOINT_CODE_HASH={:x}", hasher.finalize());
    println!("cargo::rustc-env=CLOUDPOINT_LOCK_HASH={:x}", Sha256::digest(lock_file));
    println!("cargo::rerun-if-changed=src");
    println!("cargo::rerun-if-changed=Cargo.lock");

    let examples = inner.iter().map(|path| examples(path)).collect::<io::Result<String>>()?;
    fs::write(Path::new(&env::var_os("OUT_DIR").unwrap_or_default()).join("examples.rs"), examples)
}
