#!/usr/bin/env bash
# Installs Jupyter and the Python tools in .tools/venv, unless they are there.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
venv=$root/.tools/venv

[ -x "$venv/bin/pip" ] || python3 -m venv "$venv"
if ! cmp -s "$root/scripts/requirements.txt" "$venv/requirements.txt"; then
    "$venv/bin/pip" install --quiet --disable-pip-version-check -r "$root/scripts/requirements.txt"
    cp "$root/scripts/requirements.txt" "$venv/"
fi
