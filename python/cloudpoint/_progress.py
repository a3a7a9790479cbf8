"""Showing how far a run has come, in Jupyter or in a terminal."""

import html
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias

from .results import Progress

Observer: TypeAlias = Callable[[Progress], object]

QUIET_SECONDS = 0.5
BAR_LETTERS = 24


def _share(progress: Progress) -> float:
    return progress.updates_done / max(progress.updates_done + progress.updates_left, 1)


class _TerminalBar:
    def show(self, progress: Progress) -> None:
        bar = ("#" * round(BAR_LETTERS * _share(progress))).ljust(BAR_LETTERS, "-")
        self._write(f"{bar} {_share(progress):4.0%} {progress.text}")

    def clear(self) -> None:
        self._write("")

    def _write(self, line: str) -> None:
        width = shutil.get_terminal_size().columns - 1
        print(f"\r{line[:width]:{width}}\r", end="", file=sys.stderr, flush=True)


class _JupyterBar:
    """Plain HTML, so that it needs no widgets."""

    def __init__(self) -> None:
        self._display: Any = None

    def show(self, progress: Progress) -> None:
        markup = f'<progress value="{_share(progress):.3f}"></progress> {html.escape(progress.text)}'
        content = {"text/html": markup, "text/plain": progress.text}
        if self._display is None:
            self._display = sys.modules["IPython.display"].display(content, raw=True, display_id=True)
        else:
            self._display.update(content, raw=True)

    def clear(self) -> None:
        self._display.update({"text/plain": ""}, raw=True)


def _own_bar() -> _TerminalBar | _JupyterBar | None:
    shell = sys.modules["IPython"].get_ipython() if "IPython.display" in sys.modules else None
    if hasattr(shell, "kernel"):
        return _JupyterBar()
    return _TerminalBar() if sys.stderr is not None and sys.stderr.isatty() else None


@contextmanager
def observer(choice: bool | Observer) -> Iterator[Observer]:
    """The caller's function, or one that draws a bar which is gone afterwards."""
    bar, began, is_shown = _own_bar() if choice is True else None, time.monotonic(), False

    def show(progress: Progress) -> None:
        nonlocal is_shown
        if bar is not None and time.monotonic() - began > QUIET_SECONDS:
            bar.show(progress)
            is_shown = True

    try:
        yield choice if callable(choice) else show
    finally:
        if bar is not None and is_shown:
            bar.clear()
