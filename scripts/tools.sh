#!/usr/bin/env bash
# Installs Jupyter and its Rust kernel under .tools/, unless they are there.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
tools=$root/.tools

[ -x "$tools/venv/bin/pip" ] || python3 -m venv "$tools/venv"
if ! cmp -s "$root/notebooks/requirements.txt" "$tools/venv/requirements.txt"; then
    "$tools/venv/bin/pip" install --quiet --disable-pip-version-check -r "$root/notebooks/requirements.txt"
    cp "$root/notebooks/requirements.txt" "$tools/venv/"
fi
"$root/scripts/cargo-tool.sh" evcxr_jupyter 0.22.0
JUPYTER_PATH=$tools/jupyter "$tools/bin/evcxr_jupyter" --install >/dev/null
