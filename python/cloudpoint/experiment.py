"""Whole manifests, as the command runs them, and the folders of their results."""

import os
from collections.abc import Mapping
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from . import _native
from ._keys import FilePath, encoded
from ._progress import Observer, observer
from .present import read_figure, read_frame
from .results import Estimate, Kernel, Verification

if TYPE_CHECKING:
    import plotly.graph_objects
    import polars

Manifest: TypeAlias = FilePath | Mapping[str, object]
"""A YAML file, or its keys. Among those a `Parent`, a model or an `Import` may stand for its section."""


class Results:
    """The tables of a results folder, whether Python or the command wrote them."""

    def __init__(self, folder: FilePath) -> None:
        self._folder = _native.Folder(folder)

    @property
    def folder(self) -> Path:
        return self._folder.path()

    @property
    def table_names(self) -> list[str]:
        return self._folder.table_names()

    @property
    def figure_names(self) -> list[str]:
        return self._folder.figure_names()

    def table(self, name: str) -> "polars.DataFrame":
        """One of `table_names`, such as "cloud_points"."""
        return read_frame(self._folder.table(name))

    def estimates(self, table: str, column: str) -> list[Estimate | None]:
        """A column together with its `_error` column, row by row."""
        return self._folder.estimates(table, column)

    def figure(self, name: str) -> "plotly.graph_objects.Figure":
        """One of `figure_names`, drawn afresh from the tables."""
        return read_figure(self._folder.figure(name))

    def __repr__(self) -> str:
        return f"<Results in {self.folder}: {', '.join(self.table_names)}>"


class Outcome(Results):
    """The results of a run or an analysis. It prints as the command's closing summary."""

    is_complete: bool
    """Whether all sampling is done, every target was reached, and a cloud point was found."""
    updates: int
    """Attempted in this run; 0 if everything was already stored."""
    notes: list[str]
    """Remarks on the inputs, the store and the figures."""

    def __init__(self, ending: tuple[_native.Folder, bool, int, list[str], str]) -> None:
        self._folder, self.is_complete, self.updates, self.notes, self._summary = ending

    def __repr__(self) -> str:
        return self._summary.rstrip()


def _source(manifest: Manifest) -> _native.Keys | FilePath:
    return encoded(manifest) if isinstance(manifest, Mapping) else os.fspath(manifest)


def run(
    manifest: Manifest,
    *,
    out: FilePath | None = None,
    threads: int | None = None,
    kernel: Kernel | None = None,
    time_limit: float | timedelta | None = None,
    progress: bool | Observer = True,
) -> Outcome:
    """Samples what is missing, then writes tables, figures and a report to `out`, by default results/NAME.

    After Ctrl-C or `time_limit`, which is in seconds, the same call goes on from there.
    """
    settings = {"out": out, "threads": threads, "kernel": kernel, "time_limit": time_limit}
    with observer(progress) as show:
        return Outcome(_native.run(_source(manifest), settings, show))


def analyze(manifest: Manifest, *, out: FilePath | None = None, threads: int | None = None) -> Outcome:
    """Writes tables, figures and a report from the stored samples, and samples nothing."""
    return Outcome(_native.analyze(_source(manifest), {"out": out, "threads": threads}))


def check(manifest: Manifest, *, out: FilePath | None = None, threads: int | None = None) -> str:
    """How a manifest is understood, and what it will cost."""
    return _native.check(_source(manifest), {"out": out, "threads": threads})


def status(manifest: Manifest, *, out: FilePath | None = None, threads: int | None = None) -> str:
    """What is done, stale or missing."""
    return _native.status(_source(manifest), {"out": out, "threads": threads})


def verify(folder: FilePath, *, replay: bool = False) -> Verification:
    """Checks a results folder against its provenance. With `replay` it also recomputes some blocks."""
    return _native.verify(folder, replay)
