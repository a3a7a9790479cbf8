"""Writes the notebooks in the current folder as HTML pages that need no network."""

import os
import re
import sys
from pathlib import Path
from urllib.parse import quote

import nbformat
from latex2mathml.converter import convert
from nbconvert import HTMLExporter

# nbconvert would fetch MathJax, RequireJS and Mermaid.
SCRIPT = re.compile(r"<script\b.*?</script>", re.DOTALL)
EQUATION = re.compile(r"(\$\$?)(.+?)\1", re.DOTALL)
WRAP_CODE = "<style>.highlight pre { white-space: pre-wrap }</style>"
NOTEBOOK_LINK = re.compile(r"\.ipynb\)")


def export(path: Path, destination: Path) -> str:
    notebook, equations = nbformat.read(path, as_version=4), []

    def set_aside(equation: re.Match[str]) -> str:
        equations.append(convert(equation[2], display="block" if equation[1] == "$$" else "inline"))
        return f"EQUATION{len(equations) - 1}END"

    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = NOTEBOOK_LINK.sub(".html)", EQUATION.sub(set_aside, cell.source))
            cell.source = cell.source.replace("](../", f"]({quote(os.path.relpath('..', destination))}/")
    html, _ = HTMLExporter().from_notebook_node(notebook, {"metadata": {"name": path.stem}})
    html = SCRIPT.sub("", html).replace("</head>", f"{WRAP_CODE}</head>", 1)
    return re.sub(r"EQUATION(\d+)END", lambda place: equations[int(place[1])], html)


if __name__ == "__main__":
    destination = Path(sys.argv[1])
    destination.mkdir(parents=True, exist_ok=True)
    for source in sorted(Path().glob("*.ipynb")):
        (destination / source.with_suffix(".html").name).write_text(export(source, destination), encoding="utf-8")
