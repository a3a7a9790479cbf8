# `just schema` writes this file.
from collections.abc import Mapping, Sequence
from typing import Literal

from ._keys import FilePath, Tabular
from .model import Model

__all__ = [
    "Depletion",
    "FloryHuggins",
    "HardSpheres",
    "LatticeGas",
    "LatticePolymer",
    "LennardJones",
    "SquareWell",
    "Table",
]

class LatticeGas(Model):
    def __init__(
        self,
        side: float | None = None,
        *,
        attractions: FilePath | Tabular = ...,
        bond_energy: float | str | Sequence[float | str] | None = ...,
    ) -> None: ...

class LennardJones(Model):
    def __init__(
        self,
        side: float | None = None,
        *,
        attractions: FilePath | Tabular = ...,
        cutoff: float | Sequence[float] = ...,
        diameters: FilePath | Tabular = ...,
        strength_exponent: float | Sequence[float] = ...,
        truncation: Literal["cut", "shifted", "force_shifted", "tail_corrected"] = ...,
        well_depth: float | str | Sequence[float | str] | None = ...,
    ) -> None: ...

class SquareWell(Model):
    def __init__(
        self,
        side: float | None = None,
        *,
        attractions: FilePath | Tabular = ...,
        diameters: FilePath | Tabular = ...,
        range: float | Sequence[float] = ...,
        well_depth: float | str | Sequence[float | str] | None = ...,
    ) -> None: ...

class Depletion(Model):
    def __init__(
        self,
        side: float | None = None,
        *,
        polymer: Mapping[str, object] | None = ...,
        polymer_size: float | str | Sequence[float | str] | None = ...,
    ) -> None: ...

class Table(Model):
    def __init__(
        self,
        side: float | None = None,
        *,
        attractions: FilePath | Tabular = ...,
        cutoff: float | Sequence[float] | None = ...,
        decimal: Literal["point", "comma"] | None = ...,
        diameter: float | Sequence[float] | None = ...,
        diameters: FilePath | Tabular = ...,
        distance_cells: str | None = ...,
        distance_column: int | str | None = ...,
        energy_cells: str | None = ...,
        energy_column: int | str | None = ...,
        energy_unit: Literal["temperature", "kt", "kj_per_mol", "kcal_per_mol", "ev"] | None = ...,
        path: FilePath | Tabular,
        section: int | str | None = ...,
        separator: Literal["comma", "semicolon", "tab", "bar", "space"] | None = ...,
        sheet: int | str | None = ...,
    ) -> None: ...

class LatticePolymer(Model):
    def __init__(
        self,
        side: float | None = None,
        *,
        bond_energy: float | str | Sequence[float | str] | None = ...,
    ) -> None: ...

class HardSpheres(Model):
    def __init__(
        self,
        side: float | None = None,
        *,
        diameters: FilePath | Tabular = ...,
    ) -> None: ...

class FloryHuggins(Model):
    def __init__(
        self,
        side: float | None = None,
        *,
        chi: float | Mapping[str, object] | Sequence[float] | None = ...,
        fit: Mapping[str, object] | None = ...,
        max_temperature: float | str | Sequence[float | str] | None = ...,
        min_temperature: float | str | Sequence[float | str] | None = ...,
    ) -> None: ...
