"""Executes every notebook in the current folder, and saves the results in another.

The Rust kernel calls a cell that `?` cut short a success, and its message may come too late
to be seen. So each cell must prove that it ended: by its value, or by a variable added to it.
Notebooks that are broken on purpose run first, to show that failures are caught.
"""

import os
import sys
import tempfile
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, DeadKernelError

PLOTLY = "application/vnd.plotly.v1+json"
SOUND_CELL = 'let n: u8 = "1".parse::<u8>()?;'
BROKEN_CELLS = [
    'assert_eq!(1 + 1, 3);',
    'let n: u8 = "x".parse::<u8>()?;',
    '"x".parse::<u8>()?',
    'let n: u8 = "no compilation";',
]


def failure(notebook: nbformat.NotebookNode) -> str | None:
    """Executes the notebook in place, and returns what went wrong."""
    cells = {index: cell for index, cell in enumerate(notebook.cells, 1) if cell.cell_type == "code"}
    sources = {index: cell.source for index, cell in cells.items()}
    valueless = [index for index in cells if sources[index].rstrip().endswith((";", "}"))]
    for index in valueless:
        cells[index].source += f"\nlet cell_{index}_ended: bool = true;"
    notebook.cells.append(nbformat.v4.new_code_cell("".join(f"assert!(cell_{i}_ended);" for i in valueless)))
    try:
        # The first cell of the first notebook compiles Polars.
        NotebookClient(notebook, kernel_name="rust", timeout=2400, startup_timeout=600).execute()
    except (CellExecutionError, DeadKernelError) as error:
        outputs = [output for cell in cells.values() for output in cell.outputs]
        return "".join([output.text for output in outputs if output.get("name") == "stderr"][:5]) + str(error)
    finally:
        notebook.cells.pop()
        for index, cell in cells.items():
            cell.source = sources[index]
    for index, cell in cells.items():
        shown = [kind for output in cell.outputs for kind in output.get("data", {})]
        if index not in valueless and not (PLOTLY in shown if "figure(" in cell.source else shown):
            return f"cell {index} did not show its value: {cell.outputs}"
    return None


def main(destination: Path) -> int:
    for source in [*BROKEN_CELLS, SOUND_CELL]:
        problem = failure(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)]))
        if (problem is None) != (source == SOUND_CELL):
            print(f"this cell was misjudged: {source}\n{problem}")
            return 1
    destination.mkdir(parents=True, exist_ok=True)
    failures = 0
    for path in sorted(Path().glob("*.ipynb")):
        notebook = nbformat.read(path, as_version=4)
        problem = failure(notebook)
        nbformat.write(notebook, destination / path.name)
        print(f"{path.name}: {problem or 'ok'}", flush=True)
        failures += problem is not None
    return min(failures, 1)


if __name__ == "__main__":
    # Indexing the standard library takes the kernel a minute a notebook, and only serves
    # completion and type inference. It gets an empty one.
    with tempfile.TemporaryDirectory() as library:
        Path(library, "core").mkdir()
        os.environ["RUST_SRC_PATH"] = library
        sys.exit(main(Path(sys.argv[1])))
