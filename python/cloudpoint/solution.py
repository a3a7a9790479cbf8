"""Polymer solutions by Flory–Huggins theory, which samples nothing."""

from . import _native
from ._keys import encoded
from .model import Model
from .parent import Parent
from .results import ChiFit, Flash, SolutionCloud, SolutionDiagram
from .simulation import check_kinds


class PolymerSolution:
    """A parent of chains in the solvent of a `FloryHuggins` model, with any fit of χ made.

    Temperatures are in kelvin, and lengths in segments. Every answer is that of a mean-field theory, and has errors only
    if χ was fitted.

    >>> from cloudpoint import FloryHuggins
    >>> solution = PolymerSolution(FloryHuggins(chi={"a": 0.2, "b": 92}), Parent.schulz_zimm(mn=1000, dispersity=2))
    >>> [point.transition for point in solution.cloud_temperatures(0.02)]
    ['cooling']
    """

    def __init__(self, model: Model, parent: Parent) -> None:
        check_kinds(model, parent)
        self._model, self._parent = model, parent
        self._solution = _native.PolymerSolution(encoded({"model": model, "parent": parent}))

    @property
    def fit(self) -> ChiFit | None:
        """`None` unless the model has a `fit`."""
        return self._solution.fit()

    @property
    def notes(self) -> list[str]:
        """How the parent and the measured cloud points were understood."""
        return self._solution.notes

    def cloud_points(self, temperature: float | None = None) -> list[SolutionCloud]:
        """The ends of the two-phase region, by rising volume fraction. A constant χ needs no temperature."""
        return self._solution.cloud_points(temperature)

    def cloud_temperatures(self, volume_fraction: float) -> list[SolutionCloud]:
        """Where a sample turns cloudy: on cooling, on heating, or both. With a constant χ, the χ that it would take."""
        return self._solution.cloud_temperatures(volume_fraction)

    def flash(self, temperature: float | None, volume_fraction: float) -> Flash:
        """The phases of a sample, with each one's distribution and yield."""
        return self._solution.flash(temperature, volume_fraction)

    def diagram(self) -> SolutionDiagram:
        """The cloud, shadow and spinodal curves, with the critical points, the tops and any kinks."""
        return self._solution.diagram()

    def __repr__(self) -> str:
        return f"PolymerSolution({self._model!r}, {self._parent!r})"
