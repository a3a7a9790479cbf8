"""Times other programs on the same work as `just bench`, and prints bare numbers for it."""

import json
import os
import re
import subprocess
import sys
import tempfile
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


# σ = 3 Å and ε = 100 K, so 120 K is T = 1.2, and 4.634 MPa is the fugacity of μ = −3.1.
RASPA_FORCE_FIELD = {
    "MixingRule": "Lorentz-Berthelot",
    "TruncationMethod": "truncated",
    "TailCorrections": False,
    "CutOffVDW": 9.0,
    "PseudoAtoms": [{"name": "Ar", "framework": False, "element": "Ar", "mass": 39.9, "charge": 0.0}],
    "SelfInteractions": [{"name": "Ar", "type": "lennard-jones", "parameters": [100.0, 3.0]}],
}
RASPA_ATOM = {
    "CriticalTemperature": 130.0,
    "CriticalPressure": 6e6,
    "AcentricFactor": 0.0,
    "Type": "rigid",
    "pseudoAtoms": [["Ar", [0.0, 0.0, 0.0]]],
}


def time_raspa(program: str, side: int) -> list[float]:
    """The same for RASPA 3. The time is that of its own clocks for the two moves, without its measurements."""
    box = {"Type": "Box", "BoxLengths": [3.0 * side] * 3, "ChargeMethod": "None"}
    component = {
        "Name": "atom",
        "FugacityCoefficient": 1.0,
        "TranslationProbability": 0.5,
        "SwapConventionalProbability": 0.5,
        "CreateNumberOfMolecules": round(0.6 * side**3),
    }
    simulation = {
        "SimulationType": "MonteCarlo",
        "RandomSeed": 1,
        "NumberOfInitializationCycles": 500,
        "NumberOfCycles": 2000,
        "Systems": [{**box, "ExternalTemperature": 120.0, "ExternalPressure": 4.634e6}],
        "Components": [component],
    }
    with tempfile.TemporaryDirectory() as folder:
        for name, keys in [("simulation", simulation), ("force_field", RASPA_FORCE_FIELD), ("atom", RASPA_ATOM)]:
            Path(folder, f"{name}.json").write_text(json.dumps(keys))
        one_thread = {**os.environ, "OMP_NUM_THREADS": "1"}
        subprocess.run([program], cwd=folder, env=one_thread, capture_output=True, check=True)
        log = next(Path(folder, "output").glob("*.txt")).read_text()

    def last(pattern: str) -> float:
        return float(re.findall(pattern, log, re.MULTILINE)[-1])

    seconds = last(r"^Translation +(\S+) \[s\]") + last(r"^Swap +(\S+) \[s\]")
    count = last(r"Density average +(\S+) .*\[molecules\]")
    return [seconds * 1e6 / last(r"count MC-steps: +(\d+)"), count / side**3]


if __name__ == "__main__":
    if sys.argv[1] == "peapods":
        print(*time_peapods(int(sys.argv[2])))
    elif sys.argv[1] == "lammps":
        print(*time_lammps(int(sys.argv[2])))
    elif sys.argv[1] == "raspa":
        print(*time_raspa(sys.argv[2], int(sys.argv[3])))
    else:
        print(*time_pymbar(sys.argv[2], int(sys.argv[3])))
