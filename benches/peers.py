"""Times other programs on the same work as speed.rs, and prints bare numbers for it."""

import os
import sys
import time


def time_peapods(size: int) -> list[float]:
    """Nanoseconds per Metropolis update of the Ising model near T_c, on one thread."""
    os.environ["RAYON_NUM_THREADS"] = "1"
    import numpy
    import peapods

    model = peapods.Ising((size,) * 3, temperatures=numpy.array([4.51]))
    sweeps = max(20, 30_000_000 // size**3)
    model.sample(sweeps // 10)
    began = time.perf_counter()
    model.sample(sweeps)
    return [(time.perf_counter() - began) * 1e9 / (sweeps * size**3)]


def time_pymbar(path: str, states: int) -> list[float]:
    """Seconds to solve, then the free energies."""
    import numpy
    import pymbar

    energies = numpy.ascontiguousarray(-numpy.fromfile(path, "<f8").reshape(-1, states).T)
    began = time.perf_counter()
    solved = pymbar.MBAR(energies, [energies.shape[1] // states] * states)
    return [time.perf_counter() - began, *solved.f_k]


if __name__ == "__main__":
    if sys.argv[1] == "peapods":
        print(*time_peapods(int(sys.argv[2])))
    else:
        print(*time_pymbar(sys.argv[2], int(sys.argv[3])))
