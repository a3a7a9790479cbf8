"""The Rust kernel, as a notebook of one's own uses it. Cells are sent all at once, as by "Run All"."""

import json
import re
import shutil
from dataclasses import dataclass, field
from pathlib import Path

import pytest
from jupyter_client.kernelspec import get_kernel_spec
from jupyter_client.manager import start_new_kernel

ROOT = Path(__file__).resolve().parents[2]
PATIENCE = 900
PLOTLY = "application/vnd.plotly.v1+json"


@dataclass
class Cell:
    status: str = ""
    text: str = ""
    figures: list = field(default_factory=list)


class Notebook:
    def __init__(self, folder):
        self.folder = folder
        self.manager, self.client = start_new_kernel(kernel_name="rust", cwd=folder)

    def send(self, *sources):
        return {self.client.execute(source): Cell() for source in sources}

    def collect(self, cells, interrupt_at=None):
        busy = set(cells)
        while busy:
            message = self.client.get_iopub_msg(timeout=PATIENCE)
            request, content = message["parent_header"].get("msg_id"), message["content"]
            cell, data = cells.get(request, Cell()), content.get("data", {})
            cell.text += content.get("text", "") + "".join(content.get("traceback", [])) + data.get("text/plain", "")
            cell.figures += [data[PLOTLY]] if PLOTLY in data else []
            if interrupt_at and interrupt_at in content.get("text", ""):
                self.manager.interrupt_kernel()
            if content.get("execution_state") == "idle":
                busy.discard(request)
        while not all(cell.status for cell in cells.values()):
            reply = self.client.get_shell_msg(timeout=PATIENCE)
            cells.get(reply["parent_header"]["msg_id"], Cell()).status = reply["content"]["status"]
        return list(cells.values())

    def run_all(self, *sources):
        return self.collect(self.send(*sources))

    def close(self):
        self.client.stop_channels()
        self.manager.shutdown_kernel()


@pytest.fixture(scope="module")
def notebook(tmp_path_factory):
    opened = Notebook(tmp_path_factory.mktemp("any folder"))
    yield opened
    opened.close()


def statuses(cells):
    return [cell.status for cell in cells]


def rust_blocks(page):
    return re.findall(r"```rust.*?\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL)


def course_cells(name):
    cells = json.loads((ROOT / "notebooks" / name).read_text(encoding="utf-8"))["cells"]
    return ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]


def test_the_starter_goes_from_a_file_to_a_figure_in_a_blank_notebook(notebook):
    shutil.copy(ROOT / "experiments/example-sizes.csv", notebook.folder / "sizes.csv")
    cells = notebook.run_all(*rust_blocks("notebooks.md"))
    assert set(statuses(cells)) == {"ok"}, cells
    (figure,) = cells[-1].figures
    assert "T = 1" in figure["layout"]["annotations"][-1]["text"]


def test_the_library_page_s_own_potential_compiles_in_a_cell(notebook):
    (program,) = [block for block in rust_blocks("library.md") if "PairPotential for" in block]
    cells = notebook.run_all(program, "PairFluid::new(Yukawa { decay: 1.8 }, 7.0)?.pair_energy(1.0, [1.0, 1.0])")
    assert statuses(cells) == ["ok", "ok"] and cells[1].text == "-1.0", cells


def test_a_file_that_fails_stops_the_run_and_leaves_no_earlier_parent(notebook):
    (notebook.folder / "latin.csv").write_bytes("diameter (µm),number\n0.9,1\n1.0,2\n1.1,1\n".encode("cp1252"))
    uses, reading, _, figure = course_cells("5-fluid.ipynb")[:4]
    derived = "let mean: f64 = parent.mean();"

    def run_with(path):
        return notebook.run_all(uses, reading.replace("../experiments/example-sizes.csv", path), derived, figure)

    good = run_with("latin.csv")
    assert set(statuses(good)) == {"ok"} and "δ = 0.0707" in good[-1].text, good
    bad = run_with("absent.csv")
    assert statuses(bad) == ["ok", "error", "aborted", "aborted"] and not bad[-1].figures
    assert "absent.csv: cannot be read" in bad[1].text and re.search(r"forgotten: .*mean", bad[1].text)
    for source in [figure, "mean"]:
        (cell,) = notebook.run_all(source)
        assert cell.status == "error" and "cannot find value" in cell.text


def test_a_failure_further_down_forgets_what_the_earlier_run_made(notebook):
    def run_at(temperature):
        first = f"let temperature: f64 = {temperature};"
        return notebook.run_all(first, '(temperature < 1.2).then_some(1).ok_or("too warm")?', "let old: f64 = temperature;")

    assert statuses(run_at(1.05)) == ["ok"] * 3
    assert statuses(run_at(1.3)) == ["ok", "error", "aborted"]
    assert [cell.status for source in ["temperature", "old"] for cell in notebook.run_all(source)] == ["ok", "error"]


def test_a_panic_or_an_interrupt_says_that_the_variables_are_gone(notebook):
    endless = 'println!("begun"); while kept > 0 { std::thread::yield_now(); }'
    for source in ["assert_eq!(kept, 2);", endless]:
        cells = notebook.collect(notebook.send("let kept: u8 = 1;", source, "kept"), interrupt_at="begun")
        assert statuses(cells) == ["ok", "error", "aborted"] and "erased every variable" in cells[1].text, cells


def test_evcxr_does_not_register_itself_in_the_kernel_s_place(notebook):
    assert statuses(notebook.run_all("1")) == ["ok"]
    assert str(ROOT / "notebooks/kernel") in get_kernel_spec("rust").argv


def test_two_notebooks_at_once_each_run_their_own_code(notebook, tmp_path):
    other = Notebook(tmp_path)
    try:
        sent = [(own, own.send(*(f"{start} + {step}" for step in range(3)))) for own, start in [(notebook, 10), (other, 20)]]
        assert [cell.text for own, cells in sent for cell in own.collect(cells)] == ["10", "11", "12", "20", "21", "22"]
    finally:
        other.close()
