#!/usr/bin/env bash
# Installs Jupyter and its Rust kernel under .tools/, unless they are there.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
tools=$root/.tools

"$root/scripts/venv.sh"
"$root/scripts/cargo-tool.sh" evcxr_jupyter 0.22.0
rm -rf "$tools/jupyter/kernels/rust"
mkdir -p "$tools/jupyter/kernels/rust"
python3 - "$tools/venv/bin/python" "$root/notebooks/kernel" >"$tools/jupyter/kernels/rust/kernel.json" <<'END'
import json, sys
argv = [*sys.argv[1:], "-f", "{connection_file}"]
print(json.dumps({"argv": argv, "display_name": "Rust", "language": "rust", "interrupt_mode": "message"}))
END
