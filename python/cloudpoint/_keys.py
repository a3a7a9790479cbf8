"""Python's values as a manifest's keys, and its arrays as the files that those name."""

import csv
import io
import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias, runtime_checkable

from . import _native
from .errors import bad_argument

FilePath: TypeAlias = str | os.PathLike[str]

MATRICES = ("attractions", "diameters")


@runtime_checkable
class Frame(Protocol):
    """A DataFrame of Polars or pandas."""

    @property
    def columns(self) -> Iterable[Any]: ...

    def __getitem__(self, name: Any, /) -> Any: ...


Tabular: TypeAlias = Frame | Mapping[str, Iterable[float]] | Iterable[float] | Iterable[Iterable[float]]
"""Named columns, one column, or rows."""


@dataclass(frozen=True)
class Csv:
    """An array as it was when it was given."""

    text: str

    @classmethod
    def of(cls, table: Any) -> "Csv":
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        try:
            if isinstance(table, Frame | Mapping):
                names = list(table if isinstance(table, Mapping) else table.columns)
                writer.writerow(names)
                if not all(_is_list(table[name]) for name in names):
                    raise TypeError("a column is a single value")
                table = zip(*(table[name] for name in names), strict=True)
            writer.writerows(map(_cell, row if _is_list(row) else [row]) for row in table)
        except (TypeError, ValueError) as error:
            remedy = "give a path, a DataFrame, or numbers in equally long columns"
            raise bad_argument("path", f"this is no table of numbers: {error}", remedy) from None
        return cls(text.getvalue())

    def __repr__(self) -> str:
        return f"<{len(self.text.splitlines())} lines>"


def _is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes) and getattr(value, "ndim", 1) > 0


def _cell(value: Any) -> str | None:
    return value if isinstance(value, str | None) else repr(float(value)).removesuffix(".0")


class Section:
    """What stands for one section of a manifest, and may take its place in a dict."""

    def __init__(self, keys: Mapping[str, object]) -> None:
        self._keys = {key: _settled(key, value) for key, value in keys.items() if value is not None}

    def _in_manifest(self) -> Mapping[str, object]:
        return self._keys

    def _is_sweep(self) -> bool:
        """With a list in the place of a number, it is checked once it stands in a manifest."""
        return encoded(self._keys).is_sweep()

    def _arguments(self, *omitted: str) -> list[str]:
        return [f"{key}={value!r}" for key, value in self._keys.items() if key not in omitted]


def _with_row_names(matrix: Any) -> Any:
    """pandas keeps the names of rows apart from its columns."""
    has_index = hasattr(matrix, "reset_index") and not all(isinstance(name, int) for name in matrix.index)
    return matrix.reset_index() if has_index else matrix


def _settled(key: str, value: object) -> object:
    """Free of the caller's arrays, which may change."""
    if isinstance(value, Section):
        return _settled(key, value._in_manifest())
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if value is None or isinstance(value, str | Csv):
        return value
    if key == "path":
        return Csv.of(value)
    if key in MATRICES and isinstance(value, Frame | Mapping):
        return Csv.of(_with_row_names(value))
    if isinstance(value, Mapping):
        return {str(name): _settled(str(name), item) for name, item in value.items()}
    if isinstance(value, Iterable) and _is_list(value):
        return [_settled(key, item) for item in value]
    # NumPy's scalars.
    number = value.item() if hasattr(value, "item") else value
    if not isinstance(number, int | float):
        raise bad_argument(key, f"`{key}` is a {type(value).__name__}", "give numbers, strings, lists and dicts")
    return number


def encoded(keys: Mapping[str, object]) -> _native.Keys:
    tables: dict[str, str] = {}

    def name(table: Csv) -> str:
        path = f"array {len(tables) + 1}"
        tables[path] = table.text
        return path

    return _native.Keys(json.dumps(_settled("", keys), default=name, ensure_ascii=False), tables)
