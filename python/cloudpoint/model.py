"""What all models share, and a potential of one's own."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, ClassVar

from . import _native
from ._keys import Csv, Section, encoded
from .errors import bad_argument

if TYPE_CHECKING:
    import polars


class Model(Section):
    """Particles in a box whose edge is `side`. A whole diagram or a manifest chooses the sides, and takes none."""

    _type: ClassVar[str]

    def __init__(self, side: float | None = None, **keys: object) -> None:
        super().__init__(keys | {"type": self._type})
        self._side = side
        if side is not None:
            self._family().check_side(side)
        elif not self._is_sweep():
            self._family()

    @property
    def side(self) -> float | None:
        """L, in lattice spacings or in the units of σ."""
        return self._side

    @property
    def notes(self) -> list[str]:
        """How its table was understood, if it has one."""
        return self._family().notes

    def _family(self) -> _native.ModelFamily:
        return _native.ModelFamily(encoded(self._keys))

    def _refuse_side(self, remedy: str) -> None:
        if self.side is not None:
            raise bad_argument("side", f"the model's side {self.side} would be ignored", remedy)

    def _in_manifest(self) -> Mapping[str, object]:
        self._refuse_side("leave it out, and give `lattice_sizes` or `box_sizes`")
        return self._keys

    def __repr__(self) -> str:
        side = [] if self.side is None else [str(self.side)]
        return f"{type(self).__name__}({', '.join(side + self._arguments('type'))})"


class Potential(Model):
    """Spheres whose pair energy is a function of r/σᵢⱼ, from a hard `core` to a `cutoff`.

    The function is called now, a few thousand times, for a table that follows it to a millionth of the well's depth.
    It is never called again, so the simulation runs at full speed.

    >>> import math
    >>> yukawa = Potential(lambda r: -math.exp(-1.8 * (r - 1)) / r, 7, core=1, cutoff=2.5)
    >>> yukawa.to_frame().row(0)
    (1.0, -1.0)
    """

    _type = "table"

    def __init__(self, energy: Callable[[float], float], side: float | None = None, *, core: float, cutoff: float) -> None:
        self._rows = _native.tabulate(energy, core, cutoff)
        super().__init__(side, path=Csv.of(self._rows), diameter=1)

    def to_frame(self) -> "polars.DataFrame":
        """The table. As CSV it gives the same bits under a manifest's `model: {type: table}`."""
        import polars

        return polars.DataFrame(self._rows, schema=["r", "u"], orient="row")

    def _arguments(self, *omitted: str) -> list[str]:
        return [f"core={self._rows[0][0]}", f"cutoff={self._rows[-1][0]}", f"rows={len(self._rows)}"]
