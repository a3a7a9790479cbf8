"""Cloud and shadow points of polydisperse fluids by grand-canonical Monte Carlo.

A `Parent` and a model, such as `LatticeGas` or `LennardJones`, make a `Simulation`. That gives `Samples`, as an `Import`
does, and those give results with errors. `run` does a whole manifest, and `Results` opens its folder.
A `PolymerSolution` answers by theory, at once.

>>> parent = Parent.schulz(50, min=0.5, max=1.4)
>>> Simulation(LatticeGas(6), parent, 1.0).run().cloud_point("gas").status
'ok'
"""

from . import _native, models
from ._native import Activities, Condition, Dataset, Reweighted, Samples
from .errors import ArgumentError, Error, FitError, FolderError, InputError, InternalError, UnsolvedError
from .experiment import Outcome, Results, analyze, check, run, status, verify
from .imports import DataFile, Import
from .model import Model, Potential
from .models import *  # noqa: F403
from .parent import Parent
from .present import to_figure, to_frame
from .results import (
    ChainAverages,
    ChainSnapshot,
    ChiFit,
    CloudLimit,
    CloudPoint,
    Coexistence,
    CriticalLimit,
    CriticalPoint,
    CurveState,
    Daughter,
    Daughters,
    DensityHistogram,
    Diagnostics,
    DiagramRow,
    Effort,
    Estimate,
    Flash,
    FlashPhase,
    Jackknife,
    Landmark,
    MeanFieldPhase,
    MeasuredCloudPoint,
    MethodACurve,
    NewtonStep,
    Peaks,
    PhaseBoundary,
    PhaseDiagram,
    Progress,
    Snapshot,
    SolutionCloud,
    SolutionDiagram,
    SolutionLandmark,
    Sphere,
    SpinodalPoint,
    Verification,
)
from .simulation import DiagramSimulation, Simulation
from .solution import PolymerSolution

__version__: str = _native.VERSION

__all__ = [
    "Activities",
    "ArgumentError",
    "ChainAverages",
    "ChainSnapshot",
    "ChiFit",
    "CloudLimit",
    "CloudPoint",
    "Coexistence",
    "Condition",
    "CriticalLimit",
    "CriticalPoint",
    "CurveState",
    "DataFile",
    "Dataset",
    "Daughter",
    "Daughters",
    "DensityHistogram",
    "Diagnostics",
    "DiagramRow",
    "DiagramSimulation",
    "Effort",
    "Error",
    "Estimate",
    "FitError",
    "Flash",
    "FlashPhase",
    "FolderError",
    "Import",
    "InputError",
    "InternalError",
    "Jackknife",
    "Landmark",
    "MeanFieldPhase",
    "MeasuredCloudPoint",
    "MethodACurve",
    "Model",
    "NewtonStep",
    "Outcome",
    "Parent",
    "Peaks",
    "PhaseBoundary",
    "PhaseDiagram",
    "PolymerSolution",
    "Potential",
    "Progress",
    "Results",
    "Reweighted",
    "Samples",
    "Simulation",
    "Snapshot",
    "SolutionCloud",
    "SolutionDiagram",
    "SolutionLandmark",
    "Sphere",
    "SpinodalPoint",
    "UnsolvedError",
    "Verification",
    "analyze",
    "check",
    "run",
    "status",
    "to_figure",
    "to_frame",
    "verify",
]
__all__ += models.__all__
