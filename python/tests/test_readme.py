"""scripts/python-install-test.sh runs this file in each kind of installation."""

import re
import sys
from pathlib import Path

from conftest import ROOT, SMALL, by_command, stored_files


def test_the_readme_s_example_gives_the_command_s_bits():
    names = {}
    exec(re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text(encoding="utf-8"), re.DOTALL)[1], names)
    parent = {"distribution": "schulz", "z": 50, "min": 0.5, "max": 1.4}
    results = by_command({"parent": parent, "temperature": 1.1, "lattice_sizes": 10})
    assert results.estimates("cloud_points", "n_cloud") == [names["point"].density]
    assert results.estimates("cloud_points", "n_shadow") == [names["point"].shadow.density]


def test_the_installed_command_writes_the_same_files():
    by_command(SMALL, "cargo")
    by_command(SMALL, "pip", Path(sys.executable).with_name("cloudpoint"))
    assert stored_files("pip") == stored_files("cargo")
