#!/usr/bin/env bash
# Links a crate's program into .tools/bin. It is built once for all checkouts, in the user's cache folder.
set -euo pipefail
name=$1 version=$2
tools=$(cd "$(dirname "$0")/.." && pwd)/.tools
cache=${XDG_CACHE_HOME:-$HOME/.cache}/cloudpoint/$name-$version

# Unoptimised, since these take far longer to build than to run.
[ -x "$cache/bin/$name" ] ||
    CARGO_PROFILE_DEV_DEBUG=0 cargo install --quiet --locked --debug --root "$cache" "$name@$version"
mkdir -p "$tools/bin"
ln -sf "$cache/bin/$name" "$tools/bin/"
