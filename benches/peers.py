"""Times other programs on the same work as speed.rs, and prints bare numbers for it."""

import os
import re
import subprocess
import sys
import time
from pathlib import Path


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


LAMMPS_INPUT = """
units lj
atom_style atomic
region box block 0 {side} 0 {side} 0 {side}
create_box 1 box
lattice sc {density}
create_atoms 1 box
mass 1 1
pair_style lj/cut 3.0
pair_coeff 1 1 1 1
fix moves all gcmc 1 {half} {half} 1 1 1.2 -3.1 0.2
thermo_style custom step atoms
thermo 1
thermo_modify lost ignore
run {discarded}
run {steps}
"""


def time_lammps(side: int) -> list[float]:
    """Microseconds per grand-canonical trial in a Lennard-Jones liquid, then its mean density."""
    # Its trials grow with the box, so a large one gets fewer.
    half, steps = 1000, max(40, 200 * 8**3 // side**3)
    density = (round(side * 0.61 ** (1 / 3)) / side) ** 3
    log = subprocess.run(
        [str(Path(sys.executable).with_name("lmp")), "-log", "none"],
        input=LAMMPS_INPUT.format(side=side, density=density, half=half, discarded=steps // 2, steps=steps),
        env={**os.environ, "OMP_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
        check=True,
    ).stdout
    seconds = float(re.findall(r"Loop time of (\S+)", log)[-1])
    counts = [int(count) for count in re.findall(r"^ +\d+ +(\d+) *$", log, re.MULTILINE)][-steps:]
    return [seconds * 1e6 / (2 * half * steps), sum(counts) / len(counts) / side**3]


if __name__ == "__main__":
    if sys.argv[1] == "peapods":
        print(*time_peapods(int(sys.argv[2])))
    elif sys.argv[1] == "lammps":
        print(*time_lammps(int(sys.argv[2])))
    else:
        print(*time_pymbar(sys.argv[2], int(sys.argv[3])))
