#!/usr/bin/env bash
# Builds the wheel into target/dist and installs it in .tools/venv, unless that one is current.
set -euo pipefail
cd "$(dirname "$0")/.."
scripts/venv.sh
venv=$PWD/.tools/venv wheels=${CARGO_TARGET_DIR:-target}/dist

stamp=$venv/wheel-built
sources=(Cargo.toml Cargo.lock build.rs pyproject.toml src crates python/Cargo.toml python/src python/cloudpoint)
if [ ! -e "$stamp" ] || [ ! -d "$wheels" ] || [ -n "$(find "${sources[@]}" -type f -newer "$stamp" -print -quit)" ]; then
    touch "$stamp.next"
    rm -rf "$wheels"
    "$venv/bin/maturin" build --quiet --release --interpreter "$venv/bin/python" --out "$wheels"
    "$venv/bin/pip" install --quiet --disable-pip-version-check --force-reinstall --no-deps "$wheels"/*.whl
    mv "$stamp.next" "$stamp"
fi
