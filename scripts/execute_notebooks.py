"""Executes every notebook in the current folder, and saves the results in another.

The Rust kernel reports some failures only as text, so the outputs are inspected too.
Notebooks that are broken on purpose run first, to show that failures are caught.
"""

import re
import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, DeadKernelError

PLOTLY = "application/vnd.plotly.v1+json"
BROKEN_CELLS = [
    'assert_eq!(1 + 1, 3);',
    'let n: u8 = "x".parse::<u8>()?;',
    'let n: u8 = "no compilation";',
]


def failure(notebook: nbformat.NotebookNode) -> str | None:
    """Executes the notebook in place, and returns what went wrong."""
    try:
        # The first cell of the first notebook compiles Polars.
        NotebookClient(notebook, kernel_name="rust", timeout=2400, startup_timeout=600).execute()
    except (CellExecutionError, DeadKernelError) as error:
        return str(error)
    for index, cell in enumerate(notebook.cells, 1):
        for output in cell.get("outputs", []):
            if output.output_type == "error" or (output.get("name") == "stderr" and not is_build_log(output.text)):
                return f"cell {index}: {output.get('text') or output.get('evalue')}"
        is_drawn = any(PLOTLY in output.get("data", {}) for output in cell.get("outputs", []))
        if cell.cell_type == "code" and ".figure(" in cell.source and not is_drawn:
            return f"cell {index} drew no figure"
    return None


def is_build_log(text: str) -> bool:
    return all(re.match(r"\s*(Compiling \S+ v\d|$)", line) for line in text.splitlines())


def main(destination: Path) -> int:
    for source in BROKEN_CELLS:
        if failure(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)])) is None:
            print(f"a broken cell was not noticed: {source}")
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
    sys.exit(main(Path(sys.argv[1])))
