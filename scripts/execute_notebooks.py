"""Executes the notebooks in the current folder, and stores their outputs or compares them with the stored ones.

The Rust kernel calls a cell that `?` cut short a success, and its message may come too late
to be seen. So each cell must prove that it ended: by its value, or by a variable added to it.
`--self-test` runs notebooks that are broken or stale on purpose, to show that both are caught.
"""

import argparse
import copy
import re
import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, DeadKernelError
from nbformat import NotebookNode

PLOTLY, SVG = "application/vnd.plotly.v1+json", "image/svg+xml"
# The kernel falls back on Debug where a notebook's first `?` is in the displayed value.
UNDISPLAYED = re.compile(r"(Text|Table)View\(")
MOST_BYTES = 1_000_000
SOUND_CELL = '"1".parse::<u8>()?'
BROKEN_CELLS = [
    "assert_eq!(1 + 1, 3);",
    'let n: u8 = "x".parse::<u8>()?;',
    '"x".parse::<u8>()?',
    'let n: u8 = "no compilation";',
]


def code_cells(notebook: NotebookNode) -> dict[int, NotebookNode]:
    """By their place among all cells, from 1."""
    return {index: cell for index, cell in enumerate(notebook.cells, 1) if cell.cell_type == "code"}


def execute(notebook: NotebookNode) -> str | None:
    """Executes the notebook in place, and returns what went wrong."""
    cells, metadata = code_cells(notebook), copy.deepcopy(notebook.metadata)
    sources = {index: cell.source for index, cell in cells.items()}
    valueless = [index for index in cells if sources[index].rstrip().endswith((";", "}"))]
    for index in valueless:
        cells[index].source += f"\nlet cell_{index}_ended: bool = true;"
    notebook.cells.append(nbformat.v4.new_code_cell("".join(f"assert!(cell_{i}_ended);" for i in valueless)))
    try:
        NotebookClient(notebook, kernel_name="rust", timeout=1200, startup_timeout=600, record_timing=False).execute()
    except (CellExecutionError, DeadKernelError) as error:
        outputs = [output for cell in cells.values() for output in cell.outputs]
        return "".join([output.text for output in outputs if output.get("name") == "stderr"][:5]) + str(error)
    finally:
        notebook.cells.pop()
        notebook.metadata = metadata
        for index, cell in cells.items():
            cell.source = sources[index]
    for index, cell in cells.items():
        # Printed text may reach any cell or none, so only values are kept.
        printed = "".join(output.get("text", "") for output in cell.outputs)
        cell.outputs = [output for output in cell.outputs if "data" in output]
        if index not in valueless and not cell.outputs:
            return f"cell {index} did not show its value: {printed}"
        if any(UNDISPLAYED.match(output.data.get("text/plain", "")) for output in cell.outputs):
            return f"cell {index} shows its value's fields; move its `?` into a `let` before that value"
        if any(PLOTLY in output.data and SVG not in output.data for output in cell.outputs):
            return f"cell {index} has no static picture; is Chromium or Chrome installed? {printed}"
    return None


def content(cell: NotebookNode) -> list[dict[str, object]]:
    """A picture's layout depends on the browser and its fonts, so the hash of its data on its first line stands for it."""
    shown = [output.get("data", {}) for output in cell.outputs]
    return [{kind: value.partition("\n")[0] if kind == SVG else value for kind, value in data.items()} for data in shown]


def stale_cells(stored: NotebookNode, fresh: NotebookNode) -> list[int]:
    """Where the outputs differ. Elsewhere `fresh` gets the stored ones, so that its file changes only with them."""
    stale = []
    for count, (index, cell) in enumerate(code_cells(fresh).items(), 1):
        if content(cell) == content(stored.cells[index - 1]):
            cell.outputs = copy.deepcopy(stored.cells[index - 1].outputs)
        else:
            stale.append(index)
        for part in [cell, *cell.outputs]:
            part.execution_count = count
    return stale


def process(stored: NotebookNode, is_check: bool) -> tuple[str | None, str]:
    """What is wrong with the notebook, and its text with fresh outputs."""
    fresh = copy.deepcopy(stored)
    if problem := execute(fresh):
        return problem, ""
    stale, text = stale_cells(stored, fresh), nbformat.writes(fresh) + "\n"
    if len(text.encode()) > MOST_BYTES:
        return f"it has {len(text.encode())} bytes, and the limit is {MOST_BYTES}; show fewer figures", text
    if f"{Path.cwd()}/" in text or f"{Path.cwd().parent}/" in text:
        return "it holds a path of this machine", text
    if is_check and stale:
        return f"the stored outputs of cells {stale} are not those of the code; run `just notebooks`", text
    return None, text


def misjudged_cell() -> str | None:
    cases = [(source, "1", False) for source in BROKEN_CELLS] + [(SOUND_CELL, "2", False), (SOUND_CELL, "1", True)]
    for source, stored, is_sound in cases:
        cell = nbformat.v4.new_code_cell(source, outputs=[nbformat.v4.new_output("execute_result", {"text/plain": stored})])
        # A broken cell must fail even when its output is not compared.
        problem, _ = process(nbformat.v4.new_notebook(cells=[cell]), is_check=source == SOUND_CELL)
        if (problem is None) != is_sound:
            return f"{source} with the stored output {stored}: {problem}"
    return None


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="compare with the stored outputs, and write nothing")
    parser.add_argument("--self-test", action="store_true", help="check this script's verdicts instead")
    parser.add_argument("notebooks", nargs="*", type=Path, help="all, by default")
    arguments = parser.parse_args()
    if arguments.self_test:
        cell = misjudged_cell()
        print(f"this cell was misjudged: {cell}" if cell else "every cell was judged rightly")
        return int(cell is not None)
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
