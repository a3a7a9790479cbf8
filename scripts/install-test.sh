#!/usr/bin/env bash
# Installs the command as a user would, in two ways, and runs it in an empty folder.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
# Shared with the checkout, so that the dependencies are not compiled again.
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$root/target}

cargo package --locked --no-verify --manifest-path "$root/Cargo.toml"
tar -xzf "$(ls -t "$CARGO_TARGET_DIR"/package/cloudpoint-*.crate | head -n 1)" -C "$work"
cd "$work"
cargo install --locked --root from-package --path cloudpoint-*/
cargo install --locked --root from-git --git "file://$root" cloudpoint
for installation in from-package from-git; do
    mkdir "$installation/empty"
    (cd "$installation/empty" && ../bin/cloudpoint init && ../bin/cloudpoint run)
    grep -o 'class="finding">At T.* begins to separate[^<]*' "$installation/empty/results/quickstart/report.html"
done
