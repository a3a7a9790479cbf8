"""What can go wrong. Each message gives the cause, and then what to do."""

from pathlib import Path


class Error(Exception):
    """Any failure of this package."""

    cause: str
    remedy: str


class ArgumentError(Error, ValueError):
    """A value cannot be used. `key` is its name in a manifest, where dots separate nested keys."""

    key: str


class InputError(Error, ValueError):
    """A file or an array cannot be used as it is. `line` counts from 1."""

    file: Path
    line: int | None


class UnsolvedError(Error):
    """The samples give no such result. `status` is the tables' word for why, such as "no_coexistence"."""

    status: str


class FitError(Error):
    """The points allow no fit."""


class FolderError(Error):
    """A results folder cannot be used: it is busy or unwritable, or holds what would be lost."""


class InternalError(Error):
    """A bug in cloudpoint."""


def bad_argument(key: str, cause: str, remedy: str) -> ArgumentError:
    """For a value that cannot be handed to the library."""
    error = ArgumentError(f"{cause}\n  help: {remedy}")
    error.key, error.cause, error.remedy = key, cause, remedy
    return error
