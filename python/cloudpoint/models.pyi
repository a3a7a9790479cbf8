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
        path: FilePath | Tabular,
    ) -> None: ...
