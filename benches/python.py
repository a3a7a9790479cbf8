"""A run through Python against the command, on one core each; and how soon Ctrl-C returns."""

import json
import os
import resource
import signal
import statistics
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import cloudpoint as cp

COMMAND = Path(os.environ.get("CARGO_TARGET_DIR", Path(__file__).parents[1] / "target")) / "release/cloudpoint"
PAIRS = 40
SCHULZ = {"distribution": "schulz", "z": 50, "min": 0.5, "max": 1.4}
MANIFESTS: dict[str, dict[str, object]] = {
    "lattice": {"parent": SCHULZ, "temperature": 1.1, "lattice_sizes": 10, "target_error": 1e-4},
    "fluid": {"parent": SCHULZ, "temperature": 1.0, "model": {"type": "square_well"}, "box_sizes": 5, "relative_error": 0.01},
}
# Pilot runs, which cannot be cut short, are long in these.
ENDLESS: dict[str, Callable[[], object]] = {
    "lattice": lambda: cp.Simulation(cp.LatticeGas(24), cp.Parent(**SCHULZ), 1.1, target_error=1e-6).run(),
    "fluid": lambda: cp.Simulation(cp.LennardJones(12), cp.Parent(**SCHULZ), 1.0).run(),
    "diagram": lambda: cp.run({"parent": SCHULZ}, out="diagram"),
}


def race() -> tuple[float, float, float]:
    """Python's time over the command's, on the clock and in CPU; then the command's seconds."""

    def by_python(out: str) -> tuple[float, float]:
        began, spent = time.perf_counter(), time.process_time()
        cp.run("run.yaml", out=out, threads=1, progress=lambda _: None)
        return time.perf_counter() - began, time.process_time() - spent

    def by_command(out: str) -> tuple[float, float]:
        began, spent = time.perf_counter(), sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        subprocess.run([COMMAND, "run", "run.yaml", "--out", out, "--threads", "1"], capture_output=True, check=True)
        return time.perf_counter() - began, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - spent

    # At the same time, since a machine's speed drifts by more than the difference that is sought.
    with tempfile.TemporaryDirectory() as first, tempfile.TemporaryDirectory() as second, ThreadPoolExecutor() as pool:
        waiting = pool.submit(by_command, second)
        python, command = by_python(first), waiting.result()
    return python[0] / command[0], python[1] / command[1], command[0]


def compare(name: str) -> None:
    Path("run.yaml").write_text(json.dumps(MANIFESTS[name]))
    clock, cpu, seconds = (
        cp.Estimate(statistics.mean(values), statistics.stdev(values) / PAIRS**0.5)
        for values in zip(*(race() for _ in range(PAIRS)), strict=True)
    )
    print(f"{name}: Python takes {clock} of the command's {seconds} s, and {cpu} of its CPU time")


def delay_of_ctrl_c(run: Callable[[], object], after: float) -> float:
    # This waits for whatever the last interrupt left to end by itself.
    cp.LatticeGas()
    began = time.perf_counter()
    threading.Timer(after, os.kill, [os.getpid(), signal.SIGINT]).start()
    try:
        run()
    except KeyboardInterrupt:
        return time.perf_counter() - began - after
    raise RuntimeError("the run ended before its interrupt")


if __name__ == "__main__":
    COMMAND = COMMAND.resolve()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name in MANIFESTS:
            compare(name)
        for name, run in ENDLESS.items():
            print(f"{name}: Ctrl-C returns within {max(delay_of_ctrl_c(run, after) for after in (0.3, 2, 5)):.2f} s")
        cp.LatticeGas()
