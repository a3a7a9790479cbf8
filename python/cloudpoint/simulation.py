"""Sampling one model and one parent, with no manifest."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Literal, NamedTuple, Self, TypedDict, Unpack

from . import _native
from ._keys import FilePath
from ._progress import Observer, observer
from .errors import bad_argument
from .model import Model
from .parent import Parent
from .results import Branch, Kernel, PhaseDiagram, Route


class Settings(TypedDict, total=False):
    """The keywords of a `Simulation`."""

    seed: int
    seeds: Sequence[int]
    target_error: float
    relative_error: float
    budget: float
    branches: Sequence[Branch]
    dilution_line: bool
    method_a: bool
    tie_lines: bool
    parent_densities: Sequence[float]
    route: Route
    scheme: Literal["windows", "multicanonical"]
    threads: int
    kernel: Kernel
    time_limit: float | timedelta
    stored_in: FilePath


class _Given(NamedTuple):
    """What is known of the state. The rest is sought."""

    temperature: float | None = None
    density: float | None = None

    def constructor(self) -> str:
        if self.temperature is None:
            return ".critical" if self.density is None else ".cloud_temperature"
        return "" if self.density is None else ".flash"


def check_kinds(model: object, parent: object) -> None:
    for key, value, kind, example in [("model", model, Model, "LatticeGas(10)"), ("parent", parent, Parent, "Parent.schulz")]:
        if not isinstance(value, kind):
            raise bad_argument(key, f"the {key} is {value!r}", f"give one such as `cloudpoint.{example}`")


class Simulation:
    """A simulation that tunes itself, and samples until its target error is met. It gives the command's bits.

    Keywords, with the defaults of a manifest:
        seed, seeds: the random numbers; several seeds are independent runs, which are pooled.
        target_error, relative_error: the standard error to reach in the cloud density, or its share of that.
        budget: the most attempted updates to spend on one point.
        branches: "gas", "liquid" or both: the ends of the two-phase region to sample.
        dilution_line: whether to sample across that region too, for `Samples.flash` and `Samples.coexistence`.
        method_a: whether to sample that, and for `Samples.method_a`.
        tie_lines: whether to sample that, and for `Samples.tie_lines`.
        parent_densities: points of the dilution line to sample.
        route: "interface" or "separate", in place of the one that suits the state.
        scheme: "windows" or "multicanonical".
        threads, kernel: how it runs. Results do not depend on them.
        time_limit: in seconds. What there is by then has the status "unfinished".
        stored_in: a results folder that keeps the samples. Whatever is there is reused or continued.
    """

    def __init__(self, model: Model, parent: Parent, temperature: float, **settings: Unpack[Settings]) -> None:
        self._describe(model, parent, _Given(temperature=float(temperature)), settings)

    def _describe(self, model: Model, parent: Parent, given: _Given, settings: Settings) -> None:
        check_kinds(model, parent)
        if model.side is None:
            raise bad_argument("side", "the model has no side", "give it one, or use `Simulation.diagram`")
        self._model, self._side, self._parent = model, model.side, parent
        self._given, self._settings = given, settings

    @classmethod
    def flash(cls, model: Model, parent: Parent, temperature: float, density: float, **settings: Unpack[Settings]) -> Self:
        """For `Samples.flash` of one sample, and nothing else. The target error is that of its shares."""
        simulation = cls.__new__(cls)
        simulation._describe(model, parent, _Given(float(temperature), float(density)), settings)
        return simulation

    @classmethod
    def critical(cls, model: Model, parent: Parent, **settings: Unpack[Settings]) -> Self:
        """For `Samples.critical_point`. The target error is that of its temperature."""
        simulation = cls.__new__(cls)
        simulation._describe(model, parent, _Given(), settings)
        return simulation

    @classmethod
    def cloud_temperature(cls, model: Model, parent: Parent, density: float, **settings: Unpack[Settings]) -> Self:
        """For `Samples.cloud_temperature`: where a sample of this density clouds. The target error is that temperature's."""
        simulation = cls.__new__(cls)
        simulation._describe(model, parent, _Given(density=float(density)), settings)
        return simulation

    @staticmethod
    def diagram(model: Model, parent: Parent, **settings: Unpack[Settings]) -> "DiagramSimulation":
        """For the whole diagram of a model with no side, at sizes and temperatures of its own choice."""
        check_kinds(model, parent)
        model._refuse_side("leave it out: a whole diagram chooses its own")
        return DiagramSimulation(model, parent, settings)

    def run(self, *, progress: bool | Observer = True) -> _native.Samples:
        """Samples until the target is met. After Ctrl-C or a time limit, the same call goes on from there.

        `progress` is whether to draw a bar, or a function that gets each `Progress`.
        """
        with observer(progress) as show:
            family, parent = self._model._family(), self._parent._resolved
            return _native.simulate(family, self._side, parent, self._given, dict(self._settings), show)

    def __repr__(self) -> str:
        given = [value for value in (self._model, self._parent, *self._given) if value is not None]
        arguments = [*map(repr, given), *(f"{key}={value!r}" for key, value in self._settings.items())]
        return f"Simulation{self._given.constructor()}({', '.join(arguments)})"


@dataclass(frozen=True)
class DiagramSimulation:
    """What `Simulation.diagram` gives."""

    model: Model
    parent: Parent
    settings: Settings

    def trace(self, *, progress: bool | Observer = True) -> PhaseDiagram:
        """Samples until the diagram is whole, as `Simulation.run` does for one point."""
        with observer(progress) as show:
            return _native.trace(self.model._family(), self.parent._resolved, dict(self.settings), show)
