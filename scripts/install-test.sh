#!/usr/bin/env bash
# Installs the command as a user would, in two ways, and runs it in an empty folder.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
# Shared with the checkout, so that the dependencies are not compiled again.
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$root/target}

cargo package --workspace --exclude cloudpoint-python --locked --no-verify --manifest-path "$root/Cargo.toml"
version=$(cargo pkgid --manifest-path "$root/Cargo.toml" --package cloudpoint | sed 's/.*[#@]//')
cd "$work"
for package in "$CARGO_TARGET_DIR"/package/cloudpoint*-"$version".crate; do tar -xzf "$package"; done
# The inner crates' packages stand in for the registry's.
mkdir "cloudpoint-$version/.cargo"
for folder in "$root"/crates/*; do
    name=cloudpoint-$(basename "$folder")
    echo "patch.crates-io.$name.path = '$work/$name-$version'" >>"cloudpoint-$version/.cargo/config.toml"
done
(cd "cloudpoint-$version" && cargo update --quiet --workspace)
cargo install --locked --root from-package --path "cloudpoint-$version"
cargo install --locked --root from-git --git "file://$root" cloudpoint
for installation in from-package from-git; do
    mkdir "$installation/empty"
    (cd "$installation/empty" && ../bin/cloudpoint init && ../bin/cloudpoint run)
    grep -o 'class="finding">At T.* begins to separate[^<]*' "$installation/empty/results/quickstart/report.html"
done
