# `just schema` writes this file.
from typing import Literal

from ._keys import FilePath, Tabular
from .model import Model

__all__ = [
    "Depletion",
    "LatticeGas",
    "LennardJones",
    "SquareWell",
    "Table",
]

class LatticeGas(Model):
    def __init__(
        self,
        side: float | None = None,
    ) -> None: ...

class LennardJones(Model):
    def __init__(
        self,
        side: float | None = None,
        *,
        cutoff: float = ...,
        strength_exponent: float = ...,
        truncation: Literal["cut", "shifted", "force_shifted", "tail_corrected"] = ...,
    ) -> None: ...

class SquareWell(Model):
    def __init__(
        self,
        side: float | None = None,
        *,
        range: float = ...,
    ) -> None: ...

class Depletion(Model):
    def __init__(
        self,
        side: float | None = None,
        *,
        polymer_size: float,
    ) -> None: ...

class Table(Model):
    def __init__(
        self,
        side: float | None = None,
        *,
        cutoff: float | None = ...,
        decimal: Literal["point", "comma"] | None = ...,
        diameter: float | None = ...,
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
