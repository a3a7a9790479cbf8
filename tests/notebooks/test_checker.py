"""The check of the stored notebooks must be able to fail."""

import re

import pytest
from execute_notebooks import ROOT, process
from nbformat import v4


@pytest.mark.parametrize(
    ("source", "stored", "problem"),
    [("1", "1", None), ("1", "2", "are not those of the code"), ("1 / 0", "1", "ZeroDivisionError")],
)
def test_a_stale_or_broken_notebook_is_caught(source, stored, problem):
    cell = v4.new_code_cell(source, outputs=[v4.new_output("execute_result", {"text/plain": stored})])
    found, _ = process(v4.new_notebook(cells=[cell]), is_check=True)
    assert found is None if problem is None else problem in found


def test_a_cell_that_does_not_compile_is_reported_in_the_compiler_s_words():
    kernel = {"kernelspec": {"name": "rust", "display_name": "Rust"}}
    found, _ = process(v4.new_notebook(cells=[v4.new_code_cell("absent")], metadata=kernel), is_check=True)
    assert "cannot find value" in found


def test_every_link_of_the_notebooks_leads_to_a_file():
    folder = ROOT / "notebooks"
    texts = [path.read_text(encoding="utf-8") for path in folder.glob("*.ipynb")]
    links = [link for text in texts for link in re.findall(r"\]\(([\w./-]+\.(?:md|ipynb))\)", text)]
    assert len(links) > 8 and [link for link in links if not (folder / link).is_file()] == []
