#!/usr/bin/env bash
# Installs Jupyter and its Rust kernel under .tools/, unless they are there.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
tools=$root/.tools

"$root/scripts/venv.sh"
"$root/scripts/cargo-tool.sh" evcxr_jupyter 0.22.0
JUPYTER_PATH=$tools/jupyter "$tools/bin/evcxr_jupyter" --install >/dev/null
