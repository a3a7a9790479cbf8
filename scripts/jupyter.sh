#!/usr/bin/env bash
# Runs a program of the Jupyter environment in notebooks/, with the Rust kernel registered, and the library and the Python package built.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
cd "$root"
scripts/tools.sh
cargo build --release --locked --lib
scripts/wheel.sh

target=$(cargo metadata --no-deps --format-version 1 | python3 -c 'import json, sys; print(json.load(sys.stdin)["target_directory"])')
export CLOUDPOINT_BUILD=$target/release JUPYTER_PATH=$root/.tools/jupyter PATH=$root/.tools/venv/bin:$PATH

# The kernel builds offline.
cargo fetch --quiet --locked

# Indexing the standard library takes the kernel a minute at each start, and only serves completion
# and type inference. It gets an empty one, unless RUST_SRC_PATH names another.
mkdir -p .tools/no-library/core
export RUST_SRC_PATH=${RUST_SRC_PATH:-$root/.tools/no-library}

cd notebooks
exec "$@"
