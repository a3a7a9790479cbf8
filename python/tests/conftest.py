"""The tests take the installed package, and hold it against the command that Cargo built."""

import json
import os
import subprocess
from pathlib import Path

import pytest

import cloudpoint as cp

ROOT = Path(__file__).resolve().parents[2]
COMMAND = ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "release" / "cloudpoint"
SMALL = {
    "name": "run",
    "temperature": 1.0,
    "parent": {"distribution": "discrete", "sigma": [0.9, 1.1]},
    "lattice_sizes": [6],
    "target_error": 5e-4,
}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("BROWSER_PATH", "none")


@pytest.fixture(scope="session")
def binary():
    return cp.Parent.discrete([0.9, 1.1])


@pytest.fixture(scope="session")
def samples(binary):
    return cp.Simulation(cp.LatticeGas(6), binary, 1.0, target_error=5e-4).run()


def by_command(manifest, out="by-command", program=COMMAND):
    Path("run.yaml").write_text(json.dumps(manifest))
    done = subprocess.run([program, "run", "run.yaml", "--out", out], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return cp.Results(out)


def stored_files(folder):
    paths = [*Path(folder).glob("tables/*"), *Path(folder).glob("samples/*/*.bin")]
    assert len(paths) > 20
    return {path.relative_to(folder): path.read_bytes() for path in paths}
