#!/usr/bin/env bash
# Fuzzes the named readers for so many seconds each, and fails on a panic. The last byte of an input picks the keys.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
seconds=$1
shift
command -v cargo-fuzz >/dev/null || cargo install cargo-fuzz --locked --root "$root/.tools"
export PATH=$PATH:$root/.tools/bin
cd "$root/tests/fuzz"
[ -f Cargo.lock ] || cp "$root/Cargo.lock" .

for target; do
    mkdir -p "corpus/$target"
    # The readers hold no unsafe code, so no sanitizer is needed, nor a nightly compiler.
    cargo fuzz run --fuzz-dir . --sanitizer none --debug-assertions "$target" "corpus/$target" "seeds/$target" -- \
        -max_total_time="$seconds" -max_len=4000 -len_control=10 -timeout=20 -dict=words.dict -print_final_stats=1
done
