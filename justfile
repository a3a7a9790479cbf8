# `just` lists these recipes. It installs with `cargo install just` or `pip install rust-just`.

set shell := ["bash", "-euo", "pipefail", "-c"]

cloudpoint := "cargo run --release --locked --quiet --"
experiments := "paper paper-as-printed diagram binary"

_default:
    @just --list

# One cloud point in a few seconds.
quickstart:
    {{ cloudpoint }} run experiments/quickstart.yaml

# All results and figures of the paper, then the notebooks. `quick` uses small sizes and scratch/.
reproduce mode="full": (figures mode) (notebooks mode)

# The simulations and figures alone.
figures mode="full":
    #!/usr/bin/env bash
    set -euo pipefail
    scripts/browser.sh
    for name in {{ experiments }}; do
        case {{ quote(mode) }} in
            full) {{ cloudpoint }} run "experiments/$name.yaml" ;;
            quick) {{ cloudpoint }} run "experiments/quick/$name.yaml" --out "scratch/results/$name" ;;
            *) echo "the mode is full or quick" >&2; exit 2 ;;
        esac
    done

# Executes the notebooks, and stores their outputs. `check` or `quick` only compares them with the stored ones.
notebooks mode="full" *which:
    scripts/browser.sh
    scripts/jupyter.sh python ../scripts/execute_notebooks.py {{ if mode == "full" { "" } else { "--check" } }} {{ which }}

# The stored notebooks as offline pages, in scratch/notebooks.
notebooks-html:
    scripts/jupyter.sh python ../scripts/export_notebooks.py ../scratch/notebooks

# JupyterLab with the Rust kernel and the Python package, ready to use.
notebook *arguments:
    @# From the top folder, so that links into docs/ work.
    scripts/jupyter.sh jupyter lab --ServerApp.root_dir=.. --LabApp.default_url=/lab/tree/notebooks {{ arguments }}

# Method B's limit to 1e-5.
precision:
    {{ cloudpoint }} run experiments/precision.yaml

# Points on a large lattice, which check the diagram's band.
diagram-top:
    {{ cloudpoint }} run experiments/diagram-top.yaml

# A cloud curve over four decades of density.
cold:
    {{ cloudpoint }} run experiments/cold.yaml

# A Lennard-Jones parent's cloud point in three boxes, and its limit.
lennard-jones:
    {{ cloudpoint }} run experiments/lennard-jones.yaml

# The whole diagram of a Lennard-Jones parent.
fluid-diagram:
    {{ cloudpoint }} run experiments/fluid-diagram.yaml

# Three phases of a mixture with a matrix.
mixture:
    {{ cloudpoint }} run experiments/mixture.yaml

# χ fitted to cloud points and a fractionation by theory; then short chains by simulation.
polymers:
    {{ cloudpoint }} run experiments/polymer.yaml
    {{ cloudpoint }} run experiments/chains.yaml

# The cloud point against the parent's upper cutoff.
cutoff:
    {{ cloudpoint }} run experiments/cutoff.yaml

test:
    cargo test --release --locked

# The Python package's wheel, in target/dist.
wheel:
    scripts/wheel.sh

# Tests the installed wheel against the command, and its stubs against the wheel.
python-test: wheel
    cargo build --release --locked --quiet
    .tools/venv/bin/pytest -q python/tests

# Tries the Rust kernel as a notebook of one's own would.
kernel-test:
    scripts/jupyter.sh pytest -q ../tests/notebooks

# Opens reports and exported notebooks in a browser. `lab` drives JupyterLab, and `firefox` uses that browser.
browser-test *which="reports notebooks":
    scripts/browser.sh {{ if which == "firefox" { "firefox" } else { "" } }}
    scripts/venv.sh
    cargo build --release --locked --quiet
    .tools/venv/bin/pytest -q {{ append(".py", prepend("tests/browser/test_", which)) }}

lint:
    cargo fmt --check
    cargo clippy --release --locked --workspace --all-targets -- -D warnings
    RUSTDOCFLAGS="-D warnings" cargo doc --release --locked --workspace --no-deps

python-lint:
    scripts/venv.sh
    .tools/venv/bin/ruff check
    .tools/venv/bin/ruff format --check
    .tools/venv/bin/mypy

# Checks the committed results against their provenance, and their figures against the code.
verify:
    for name in {{ experiments }} precision diagram-top cold lennard-jones fluid-diagram cutoff mixture polymer chains; do echo "results/$name"; {{ cloudpoint }} verify "results/$name" | awk '1; /^checked: that the figures/ { is_drawn = 1 } END { exit !is_drawn }'; done

# What rarely breaks, then the slow checks of docs/validation.md; with a folder, also outside data.
validate data="": api install-test python-install-test slurm-test (notebooks "check") kernel-test (browser-test "notebooks" "lab") (browser-test "firefox") (_peers "flory==0.4.0")
    PEER_PYTHON="$PWD/.tools/peers/bin/python" CLOUDPOINT_DATA={{ quote(data) }} cargo test --release --locked --no-fail-fast --lib --test cli -- \
        --ignored --nocapture --test-threads 1 validation:: {{ if data == "" { "" } else { "outside::" } }}

# Fuzzes the text, workbook and log readers for so many seconds each.
fuzz seconds="600" *targets="text workbook log":
    scripts/fuzz.sh {{ quote(seconds) }} {{ targets }}

# Compares the library's API with the last release's.
api release="5b8b2c0":
    scripts/api.sh {{ quote(release) }}

_peers packages:
    [ -x .tools/peers/bin/pip ] || python3 -m venv .tools/peers
    .tools/peers/bin/pip install --quiet {{ packages }}

# RASPA 3 comes from conda-forge, and is left out without micromamba.
_raspa:
    [ -x .tools/raspa/bin/raspa3 ] || ! command -v micromamba || micromamba create --yes --quiet -p "$PWD/.tools/raspa" -c conda-forge raspa3=3.0.29

# Speed against the scalar kernel, the other route and scheme, peapods, pymbar, RASPA and LAMMPS.
bench *sections: (_peers "peapods==0.2.0 pymbar==4.0.3 'lammps[mpi]'") _raspa
    @# Without a browser, one run's figures cannot take time from another run's sampling.
    BROWSER_PATH= PEER_PYTHON="$PWD/.tools/peers/bin/python" RASPA="$PWD/.tools/raspa/bin/raspa3" cargo bench --locked --bench speed -- {{ sections }}

# The time of a call through Python, against the command's.
bench-python: wheel
    cargo build --release --locked --quiet
    BROWSER_PATH= .tools/venv/bin/python benches/python.py

# Runs the Slurm executor against a one-node cluster on loopback, also from the wheel. Needs Debian and root.
slurm-test: wheel
    scripts/slurm-cluster.sh cargo test --release --locked --test cli slurm:: -- --ignored
    scripts/slurm-cluster.sh .tools/venv/bin/pytest -q python/tests -k real_cluster

# Installs from the packaged crates and from git, and runs the result in an empty folder.
install-test:
    scripts/install-test.sh

# Installs the Python package from its wheel, the checkout and git, and runs the README's example with each.
python-install-test: wheel
    cargo build --release --locked --quiet
    scripts/python-install-test.sh

# Rewrites the manifest's JSON Schema from the types, and the Python models' stubs from that.
schema:
    {{ cloudpoint }} schema > docs/manifest.schema.json
    python3 scripts/model_stubs.py docs/manifest.schema.json > python/cloudpoint/models.pyi
