"""Executes the notebooks in the current folder, and stores their outputs or compares them with the stored ones."""

import argparse
import copy
import sys
import tempfile
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, DeadKernelError
from nbformat import NotebookNode
from pictures import picture

PLOTLY, SVG = "application/vnd.plotly.v1+json", "image/svg+xml"
MOST_BYTES = 1_000_000
ROOT = Path(__file__).resolve().parents[1]


def code_cells(notebook: NotebookNode) -> dict[int, NotebookNode]:
    """By their place among all cells, from 1."""
    return {index: cell for index, cell in enumerate(notebook.cells, 1) if cell.cell_type == "code"}


def execute(notebook: NotebookNode) -> str | None:
    """Executes the notebook in place, and returns what went wrong."""
    cells, metadata = code_cells(notebook), copy.deepcopy(notebook.metadata)
    # In a folder of its own, so that no stored samples answer for the code.
    with tempfile.TemporaryDirectory() as root:
        for name in ["experiments", "results"]:
            Path(root, name).symlink_to(ROOT / name)
        (folder := Path(root, "notebooks")).mkdir()
        try:
            NotebookClient(notebook, timeout=1200, record_timing=False, resources={"metadata": {"path": folder}}).execute()
        except (CellExecutionError, DeadKernelError) as error:
            outputs = [output for cell in cells.values() for output in cell.outputs]
            printed = [output.text for output in outputs if output.get("name") == "stderr"][:5]
            # The compiler's errors are outputs of the cell, and not part of its reply.
            shown = [line for output in outputs for line in output.get("traceback", []) if line not in str(error)]
            return "\n".join([str(error), *printed, *shown])
    notebook.metadata = metadata
    for cell in cells.values():
        # Printed text may reach any cell or none, and a progress bar leaves an empty output.
        cell.outputs = [output for output in cell.outputs if any(output.get("data", {}).values())]
    return None


def content(cell: NotebookNode) -> list[dict[str, object]]:
    """A picture's layout depends on the browser and its fonts, so its plot stands for it."""
    return [{kind: value for kind, value in output.get("data", {}).items() if kind != SVG} for output in cell.outputs]


def stale_cells(stored: NotebookNode, fresh: NotebookNode) -> list[int]:
    """Where the outputs differ. Elsewhere `fresh` gets the stored ones, so that its file changes only with them."""
    stale = []
    for count, (index, cell) in enumerate(code_cells(fresh).items(), 1):
        if content(cell) == content(stored.cells[index - 1]):
            cell.outputs = copy.deepcopy(stored.cells[index - 1].outputs)
        else:
            stale.append(index)
        for part in [cell, *(output for output in cell.outputs if "execution_count" in output)]:
            part.execution_count = count
    return stale


def process(stored: NotebookNode, is_check: bool) -> tuple[str | None, str]:
    """What is wrong with the notebook, and its text with fresh outputs."""
    fresh = copy.deepcopy(stored)
    if problem := execute(fresh):
        return problem, ""
    if (stale := stale_cells(stored, fresh)) and is_check:
        return f"the stored outputs of cells {stale} are not those of the code; run `just notebooks`", ""
    for shown in (output.data for cell in code_cells(fresh).values() for output in cell.outputs):
        if PLOTLY in shown and SVG not in shown:
            shown[SVG] = picture(shown[PLOTLY])
    text = nbformat.writes(fresh) + "\n"
    if len(text.encode()) > MOST_BYTES:
        return f"it has {len(text.encode())} bytes, and the limit is {MOST_BYTES}; show fewer figures", text
    if f"{ROOT}/" in text or f"{tempfile.gettempdir()}/" in text:
        return "it holds a path of this machine", text
    return None, text


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="compare with the stored outputs, and write nothing")
    parser.add_argument("notebooks", nargs="*", type=Path, help="all, by default")
    arguments = parser.parse_args()
    failures = 0
    for path in arguments.notebooks or sorted(Path().glob("*.ipynb")):
        problem, text = process(nbformat.read(path, as_version=4), arguments.check)
        if problem is None and not arguments.check:
            path.write_text(text, encoding="utf-8")
        print(f"{path.name}: {problem or 'ok'}", flush=True)
        failures += problem is not None
    return min(failures, 1)


if __name__ == "__main__":
    sys.exit(main())
