"""The size distribution of the whole system."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Self, TypeAlias

from . import _native
from ._keys import FilePath, Section, Tabular, encoded
from ._schema import DEFINITIONS, add_help, key_help
from .present import Presentable

Number: TypeAlias = float | Iterable[float]
"""A list is a sweep, for `cloudpoint.run`."""
Length: TypeAlias = float | str | Iterable[float | str]
"""In the units of σ, or with its own, as in "260 nm"."""


class Parent(Section, Presentable):
    """A size distribution, by the keys that a manifest has under `parent`. The class methods name the usual ones.

    >>> Parent.schulz(50, min=0.5, max=1.4)
    <Parent schulz: z=50, min=0.5, max=1.4; mean σ = 0.9978, δ = 0.1370>
    >>> Parent("uniform", min=0.8, max=1.2).range
    (0.8, 1.2)
    """

    def __init__(self, distribution: str, **keys: object) -> None:
        super().__init__({"distribution": distribution} | keys)
        if not self._is_sweep():
            self._resolved = _native.Parent(encoded(self._keys))

    @cached_property
    def _resolved(self) -> _native.Parent:
        return _native.Parent(encoded(self._keys))

    @cached_property
    def _handle(self) -> _native.Handle:  # type: ignore[override]  # A cached property can be written.
        return self._resolved.handle()

    @classmethod
    def schulz(cls, z: Number, *, min: Length | None = None, max: Length, **keys: object) -> Self:
        """Of width δ = 1/√(z + 1) before it is cut off. The cloud point depends on `max`."""
        return cls("schulz", z=z, min=min, max=max, **keys)

    @classmethod
    def lognormal(cls, delta: Number, *, min: Length | None = None, max: Length, **keys: object) -> Self:
        """Whose standard deviation over its mean is `delta`, before it is cut off."""
        return cls("lognormal", delta=delta, min=min, max=max, **keys)

    @classmethod
    def gaussian(cls, delta: Number, *, min: Length | None = None, max: Length, **keys: object) -> Self:
        """Whose standard deviation over its mean is `delta`, before it is cut off."""
        return cls("gaussian", delta=delta, min=min, max=max, **keys)

    @classmethod
    def schulz_zimm(
        cls, *, mn: Length | None = None, mw: Length | None = None, dispersity: Number | None = None, **keys: object
    ) -> Self:
        """Chains, by two of Mn, Mw and Đ: in segments, or as molar masses with a `segment_mass`.

        >>> chains = Parent.schulz_zimm(mw="208 kg/mol", dispersity=1.5, segment_mass="104 g/mol")
        >>> round(chains.weight_mean), round(chains.dispersity, 3)
        (2000, 1.5)
        """
        return cls("schulz", mn=mn, mw=mw, dispersity=dispersity, **keys)

    @classmethod
    def discrete(cls, sigma: Iterable[float | str], fractions: Iterable[float] | None = None, **keys: object) -> Self:
        """A few species, with each one's share of the particles."""
        return cls("discrete", sigma=sigma, fractions=fractions, **keys)

    @classmethod
    def mixture(cls, fractions: Mapping[str, float], **keys: object) -> Self:
        """Species by their names, each with its share of the particles. They go with a model's `attractions`.

        >>> Parent.mixture({"protein": 3, "RNA": 1}).range
        (1.0, 1.0)
        """
        shares = dict(fractions)
        return cls("discrete", names=list(shares), fractions=list(shares.values()), **keys)

    @classmethod
    def from_file(cls, path: FilePath | Tabular, **keys: object) -> Self:
        """From an instrument's export or any table of sizes, or a DataFrame with such headings.

        `min` and `max` are in the table's units. Read the parent's `notes`.
        """
        return cls("table", path=path, **keys)

    @classmethod
    def from_sizes(cls, sizes: Iterable[float], weights: Iterable[float] | None = None, **keys: object) -> Self:
        """From each particle's size, or from bins and their `weights`. The keys are those of `from_file`.

        >>> Parent.from_sizes([90, 100, 110], [1, 2, 1], weighting="number").range
        (0.9, 1.1)
        """
        if weights is None:
            return cls("table", **{"path": {"size": sizes}, "weight_column": "none", "decimal": "point"} | keys)
        columns = {"size_column": 1, "weight_column": 2, "quantity": "share", "decimal": "point"}
        return cls("table", path={"size": sizes, "w": weights}, **columns | keys)

    @property
    def mean(self) -> float:
        """The mean σ."""
        return self._resolved.mean()

    @property
    def polydispersity(self) -> float:
        """δ: the standard deviation of σ over its mean."""
        return self._resolved.polydispersity()

    @property
    def weight_mean(self) -> float:
        """For chains: their mean length by mass, in segments."""
        return self._resolved.mean_lengths()[1]

    @property
    def dispersity(self) -> float:
        """For chains: Đ = Mw/Mn."""
        by_number, by_mass = self._resolved.mean_lengths()
        return by_mass / by_number

    @property
    def particle_volume(self) -> float:
        """(π/6)⟨σ³⟩: a volume fraction over this is a density."""
        return self._resolved.particle_volume()

    @property
    def range(self) -> tuple[float, float]:
        """The smallest and the largest σ."""
        return self._resolved.range()

    @property
    def notes(self) -> list[str]:
        """How its table was understood."""
        return self._resolved.notes

    def __reduce__(self) -> tuple[object, tuple[Mapping[str, object]]]:
        return _restored, (dict(self._keys),)

    def __repr__(self) -> str:
        keys = ", ".join(self._arguments("distribution"))
        moments = "a sweep" if self._is_sweep() else f"mean σ = {self.mean:.4f}, δ = {self.polydispersity:.4f}"
        return f"<Parent {self._keys['distribution']}: {keys}; {moments}>"


def _restored(keys: dict[str, object]) -> Parent:
    return Parent(str(keys.pop("distribution")), **keys)


add_help(Parent, key_help(DEFINITIONS["ParentFile"]))
add_help(vars(Parent)["from_file"].__func__, key_help(DEFINITIONS["ParentFile"], omitted=["path"], label="Table: "))
