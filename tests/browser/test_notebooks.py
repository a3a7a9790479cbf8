"""The committed notebooks, exported with no kernel running."""

import json
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

import pytest
from conftest import ROOT, Opener

NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))


@pytest.fixture(scope="module")
def pages(tmp_path_factory: pytest.TempPathFactory) -> Path:
    folder = tmp_path_factory.mktemp("pages")
    subprocess.run([sys.executable, ROOT / "scripts" / "export_notebooks.py", folder], cwd=ROOT / "notebooks", check=True)
    return folder


@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda path: path.stem)
def test_an_exported_notebook_shows_its_pictures_and_equations_offline(pages: Path, visit: Opener, notebook: Path) -> None:
    outputs = [output for cell in json.loads(notebook.read_text())["cells"] for output in cell.get("outputs", [])]
    figures = sum("application/vnd.plotly.v1+json" in output["data"] for output in outputs)
    seen = visit(pages / f"{notebook.stem}.html", 1100)
    widths = seen.page.evaluate("[...document.images].map(image => image.naturalWidth)")
    assert len(widths) == figures > 1 and min(widths) > 400
    assert seen.page.locator("math[display=block]").count() > 0 and "$$" not in seen.page.inner_text("body")
    links = seen.page.evaluate("[...document.links].map(link => link.href)")
    assert all(Path(url2pathname(urlparse(link).path)).is_file() for link in links)
    assert seen.fetched + seen.errors == []
