#!/usr/bin/env bash
# Compares the library's API with that of a released commit, by cargo-semver-checks.
#
# That tool does not follow a re-export into another crate, and nor does the lint `missing_docs`. So
# both get a copy of the library in which the inner crates are modules.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$root/target}
"$root/scripts/cargo-tool.sh" cargo-semver-checks 0.51.0

mkdir "$work/released" "$work/current"
git -C "$root" archive "$1" | tar -x -C "$work/released"
cp -r "$root"/{Cargo.toml,Cargo.lock,README.md,build.rs,benches,crates,docs,examples,experiments,python,src} "$work/current"

cd "$work/current"
find src -name '*.rs' -exec sed -i -E 's/\bcloudpoint_(\w+)::/crate::cloudpoint_\1::/g' {} +
for crate in crates/*; do
    module=cloudpoint_${crate#crates/}
    cp -r "$crate/src" "src/$module"
    mv "src/$module/lib.rs" "src/$module/mod.rs"
    find "src/$module" -name '*.rs' -exec sed -i -E \
        "s/\bcrate::/crate::$module::/g; s/(^|[^:])\bcloudpoint_(\w+)::/\1crate::cloudpoint_\2::/g" {} +
    echo "mod $module;" >>src/lib.rs
done
# It takes over the inner crates' dependencies.
{ sed -n '/^\[dependencies\]/,/^$/p' -s Cargo.toml crates/*/Cargo.toml | grep 'workspace = true' | sort -u; echo; } >dependencies
sed -i '/^\[dependencies\]/,/^$/{/^\[/!d}; /^\[dependencies\]/r dependencies' Cargo.toml
sed -i 's/warn(missing_docs)/deny(missing_docs)/' src/lib.rs
cargo check --quiet --release --package cloudpoint --lib

for version in released current; do
    RUSTC_BOOTSTRAP=cloudpoint cargo rustdoc --quiet --release --manifest-path "$work/$version/Cargo.toml" --package cloudpoint --lib -- \
        -Z unstable-options --output-format json --document-private-items --document-hidden-items --cap-lints allow
    mv "$CARGO_TARGET_DIR/doc/cloudpoint.json" "$work/$version.json"
done
"$root/.tools/bin/cargo-semver-checks" semver-checks --release-type minor \
    --baseline-rustdoc "$work/released.json" --current-rustdoc "$work/current.json"
