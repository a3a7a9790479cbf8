//! Shows the compiler where `cargo build --release` left the library and its dependencies.

use std::{env, path::PathBuf, process::ExitCode};

fn main() -> ExitCode {
    let beside = || PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../target/release");
    let release = env::var_os("CLOUDPOINT_BUILD").map_or_else(beside, PathBuf::from);
    let library = release.join("libcloudpoint.rlib");
    if !library.is_file() {
        eprintln!("{} is missing; start Jupyter with `just notebook`, which builds it", library.display());
        return ExitCode::FAILURE;
    }
    println!("cargo::rustc-link-search=crate={}", release.display());
    println!("cargo::rustc-link-search=dependency={}", release.join("deps").display());
    println!("cargo::rerun-if-changed={}", library.display());
    println!("cargo::rerun-if-env-changed=CLOUDPOINT_BUILD");
    ExitCode::SUCCESS
}
