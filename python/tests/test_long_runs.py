import os
import pty
import signal
import subprocess
import sys
import threading

import nbformat
import pytest
from conftest import SMALL, by_command, stored_files
from nbclient import NotebookClient

import cloudpoint as cp

LONGER = SMALL | {"target_error": 4e-5}
ENDLESS = """import cloudpoint as cp
cp.Simulation(cp.LatticeGas(12), cp.Parent.discrete([1]), 1, target_error=1e-6, time_limit=2).run();"""


def ctrl_c_after(updates):
    def observe(progress):
        if progress.updates_done > updates:
            os.kill(os.getpid(), signal.SIGINT)

    return observe


def test_after_ctrl_c_the_same_call_goes_on_to_the_same_bits(binary):
    def run(observe):
        return cp.Simulation(cp.LatticeGas(6), binary, 1.0, target_error=LONGER["target_error"]).run(progress=observe)

    whole = cp.run(LONGER)
    with pytest.raises(KeyboardInterrupt):
        run(ctrl_c_after(whole.updates / 3))
    seen = []
    assert [run(seen.append).cloud_point("gas").density] == whole.estimates("cloud_points", "n_cloud")
    assert max((progress.updates_done for progress in seen), default=0) < 0.67 * whole.updates


def test_after_ctrl_c_a_manifest_s_folder_goes_on_to_the_same_files():
    by_command(LONGER)
    with pytest.raises(KeyboardInterrupt):
        cp.run(LONGER, out="out", progress=ctrl_c_after(1e8))
    assert "unfinished: `cloudpoint.run` continues" in repr(cp.analyze(LONGER, out="out"))
    assert cp.run(LONGER, out="out").is_complete and stored_files("out") == stored_files("by-command")


def test_other_threads_run_meanwhile():
    # Only this thread can let the run end, and it starts once the run has reported.
    has_begun, may_end = threading.Event(), threading.Event()

    def observe(_):
        has_begun.set()
        if may_end.is_set():
            raise InterruptedError

    def count():
        has_begun.wait()
        sum(step for step in range(2_000_000))
        may_end.set()

    threading.Thread(target=count).start()
    with pytest.raises(InterruptedError):
        cp.Simulation(cp.LatticeGas(12), cp.Parent.discrete([1]), 1, target_error=1e-6).run(progress=observe)


def test_a_terminal_gets_a_bar_and_a_pipe_gets_nothing():
    assert subprocess.run([sys.executable, "-c", ENDLESS], capture_output=True).stderr == b""
    screen, terminal = pty.openpty()
    subprocess.run([sys.executable, "-c", ENDLESS], stderr=terminal, check=True)
    assert b"% " in os.read(screen, 4096)


def test_jupyter_gets_a_bar_that_is_gone_afterwards():
    class Client(NotebookClient):
        def process_message(self, message, *place):
            shown.append(message["content"].get("data", {}).get("text/html", ""))
            return super().process_message(message, *place)

    shown, notebook = [], nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(ENDLESS)])
    Client(notebook, kernel_name="python3").execute()
    assert any("<progress" in markup for markup in shown)
    assert [output.data for output in notebook.cells[0].outputs] == [{"text/plain": ""}]
