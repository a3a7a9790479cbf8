#!/usr/bin/env bash
# Installs the Python package as a user would, in three ways, each in a new environment outside the checkout.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
# Shared with the checkout, so that the dependencies are not compiled again.
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$root/target}
# Cargo would afterwards take what it built from git for a build of the changed files.
git -C "$root" diff --quiet HEAD -- '*.rs' '*.toml' crates || { echo "Commit the changes to the code first." >&2; exit 2; }
cd "$work"

try() {
    python3 -m venv "$1"
    PATH=$3 "$1/bin/pip" install --quiet --disable-pip-version-check pytest "$2"
    "$1/bin/pytest" -q -p no:cacheprovider "$root/python/tests/test_readme.py"
}
# With no Rust on the PATH.
try from-wheel "$CARGO_TARGET_DIR"/dist/*.whl "$work/from-wheel/bin"
try from-checkout "$root" "$PATH"
try from-git "git+file://$root" "$PATH"
