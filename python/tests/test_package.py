import doctest
import importlib
import inspect
import json
import os
import pkgutil
import pydoc
import re
import subprocess
import sys
from pathlib import Path

import jsonschema
import pytest
from conftest import COMMAND, ROOT, SMALL, by_command, stored_files
from model_stubs import stubs

import cloudpoint as cp

INSTALLED = Path(sys.executable).with_name("cloudpoint")


def test_the_wheel_is_abi3_and_small():
    (wheel,) = (COMMAND.parents[1] / "dist").glob("*.whl")
    assert "-abi3-" in wheel.name and wheel.stat().st_size <= 40e6


def test_the_stubs_are_those_of_the_module_and_of_the_registry():
    checked = subprocess.run([sys.executable, "-m", "mypy.stubtest", "cloudpoint._native", "--concise"], capture_output=True)
    assert checked.returncode == 0, checked.stdout.decode()
    definitions = json.loads(subprocess.check_output([COMMAND, "schema"]))["$defs"]
    assert Path(cp.__file__).with_name("models.pyi").read_text() == stubs(definitions), "run `just schema`"


def test_every_model_of_a_manifest_is_a_class_whose_help_has_its_keys():
    models = json.loads((ROOT / "docs/manifest.schema.json").read_text(encoding="utf-8"))["$defs"]["ModelKeys"]["oneOf"]
    assert len(models) == len(cp.models.__all__) > 4
    for name, model in zip(cp.models.__all__, models, strict=True):
        keys = set(model["properties"]) - {"type"}
        assert set(inspect.signature(getattr(cp, name)).parameters) == keys | {"side"}
        assert all(f"{key}: " in pydoc.render_doc(getattr(cp, name)) for key in keys)
    assert '"force_shifted"' in cp.LennardJones.__doc__ and "Default: 2.5" in cp.LennardJones.__doc__
    assert '"volume"' in cp.Parent.from_file.__doc__ and "ln_activity" in cp.DataFile.__doc__


@pytest.mark.parametrize(
    ("keys", "is_taken"),
    [
        ({"methods": "b", "name": 2024, "slurm": {"time": 60, "account": 1234}}, True),
        ({"branch": "Liquid", "temperature": ["1.05", "Critical"], "target_error": "3e-4", "seeds": "7"}, True),
        ({"parent": {"distribution": "Schulz", "Z": 50, "max": 1.4}}, True),
        ({"methods": "c"}, False),
        ({"branch": ["gas"]}, False),
        ({"temperature": "warm"}, False),
    ],
)
def test_the_schema_takes_what_the_parser_takes(keys, is_taken):
    manifest = {"temperature": 1.05, "lattice_sizes": 4, "parent": {"distribution": "discrete", "sigma": 1}} | keys
    Path("run.yaml").write_text(json.dumps(manifest))
    checked = subprocess.run([COMMAND, "check", "run.yaml"], capture_output=True)
    schema = jsonschema.Draft202012Validator(json.loads(subprocess.check_output([COMMAND, "schema"])))
    assert (checked.returncode == 0, schema.is_valid(manifest)) == (is_taken, is_taken)


def test_the_examples_in_the_help_hold():
    modules = [cp, *(importlib.import_module(f"cloudpoint.{found.name}") for found in pkgutil.iter_modules(cp.__path__))]
    counts = [doctest.testmod(module) for module in modules]
    assert sum(count.attempted for count in counts) > 5 and not any(count.failed for count in counts)


def test_the_manual_s_examples_run():
    Path("sizes.csv").write_bytes((ROOT / "experiments/example-sizes.csv").read_bytes())
    page, names = (ROOT / "docs/python.md").read_text(encoding="utf-8"), {}
    for example in re.findall(r"(?<!<!-- needs a file -->\n)```python\n(.*?)```", page, re.DOTALL):
        exec(example, names)
    assert names["point"].status == "ok" and names["outcome"].is_complete


def test_the_command_keeps_its_exit_codes_and_loads_no_tables_or_figures():
    done = subprocess.run([INSTALLED, "run", "absent.yaml"], capture_output=True, text=True)
    assert done.returncode == 2 and done.stderr.startswith("error: absent.yaml")
    assert "Usage: cloudpoint" in subprocess.check_output([sys.executable, "-m", "cloudpoint", "--help"], text=True)
    loaded = "import cloudpoint, sys; print({'polars', 'plotly', 'numpy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", loaded], text=True) == "set()\n"


def test_a_job_script_starts_this_installation():
    Path("run.yaml").write_text(json.dumps(SMALL))
    scripts = subprocess.check_output([INSTALLED, "run", "run.yaml", "--executor", "slurm", "--dry-run"], text=True)
    start = re.search(r"^exec (.*) work ", scripts, re.MULTILINE)[1]
    assert subprocess.check_output(f"{start} --version", shell=True, env={}, text=True) == f"cloudpoint {cp.__version__}\n"


@pytest.mark.skipif("CLOUDPOINT_TEST_CLUSTER" not in os.environ, reason="needs the test cluster of `just slurm-test`")
def test_a_real_cluster_gives_the_same_bits():
    by_command(SMALL, "local")
    subprocess.run([INSTALLED, "run", "run.yaml", "--executor", "slurm", "--jobs", "2", "--out", "cluster"], check=True)
    assert stored_files("cluster") == stored_files("local")
