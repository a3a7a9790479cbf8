#!/usr/bin/env bash
# Runs a program of the Jupyter environment in notebooks/, with the Rust kernel registered.
# Whatever is missing is installed under .tools/.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
tools=$root/.tools

[ -x "$tools/venv/bin/pip" ] || python3 -m venv "$tools/venv"
# JupyterLab takes its offline figure renderer from the plotly package.
[ -x "$tools/venv/bin/jupyter-lab" ] || "$tools/venv/bin/pip" install --quiet jupyterlab nbconvert plotly
[ -x "$tools/bin/evcxr_jupyter" ] ||
    CARGO_PROFILE_DEV_DEBUG=0 cargo install --locked --debug --root "$tools" evcxr_jupyter@0.22.0

export JUPYTER_PATH=$tools/jupyter
"$tools/bin/evcxr_jupyter" --install >/dev/null

# The kernel builds offline, with the versions that the crate is locked to.
cargo fetch --quiet --locked --manifest-path "$root/Cargo.toml"
mkdir -p "$root/notebooks/.build"
cp "$root/Cargo.lock" "$root/notebooks/.build/"

# Only the kernel's code analysis sees this flag; see notebooks/shim/Cargo.toml.
export RUSTFLAGS="--cfg skip_analysis"
cd "$root/notebooks"
PATH=$tools/venv/bin:$PATH exec "$@"
