"""Other programs' simulations, from their files or from arrays."""

from collections.abc import Iterable
from typing import Literal

from . import _native
from ._keys import FilePath, Section, Tabular, encoded
from ._schema import DEFINITIONS, add_help, key_help
from .parent import Parent


class DataFile(Section):
    """One run. In place of a path it takes the file's rows as an array, or its columns as a DataFrame or a dict."""

    def __init__(self, path: FilePath | Tabular, **keys: object) -> None:
        super().__init__({"path": path} | keys)

    def __repr__(self) -> str:
        return f"DataFile({', '.join(self._arguments())})"


class Import(Section):
    """Runs to combine, by the keys that a manifest has under `data`."""

    def __init__(self, format: Literal["lnpi", "his", "samples"], files: DataFile | Iterable[DataFile], **keys: object) -> None:
        super().__init__({"format": format, "files": [files] if isinstance(files, DataFile) else files} | keys)

    def read(self, parent: Parent | Iterable[float] | None = None) -> _native.Dataset:
        """Reads and combines the runs. With several species it needs their `Parent`, or else each one's share."""
        mixture = parent if isinstance(parent, Parent | None) else {"distribution": "discrete", "fractions": parent}
        return _native.Dataset(encoded({"data": self, "parent": mixture}))

    def __repr__(self) -> str:
        return f"Import({', '.join(self._arguments())})"


add_help(DataFile, key_help(DEFINITIONS["RunFile"], omitted=["path"]))
add_help(Import, key_help(DEFINITIONS["DataFile"], omitted=["files"]))
