"""Results as Polars DataFrames and plotly figures. Those packages load slowly, so only once they are needed."""

import json
from collections.abc import Iterable
from typing import TYPE_CHECKING

from . import _native
from .errors import bad_argument

if TYPE_CHECKING:
    import plotly.graph_objects
    import polars


class Presentable:
    """A result that can be tabulated and drawn."""

    _handle: _native.Handle

    def to_frame(self) -> "polars.DataFrame":
        """With the columns of the command's table of this kind. Each estimate `x` has its error in `x_error`."""
        return read_frame(_native.to_parquet(self._handle))

    def to_figure(self) -> "plotly.graph_objects.Figure":
        """With error bars or bands of one standard error, and its caption."""
        return read_figure(_native.to_plot(self._handle))


def to_frame(results: Iterable[Presentable]) -> "polars.DataFrame":
    """Cloud points, states of coexistence or critical points, a row each."""
    return read_frame(_native.to_parquet(handles(results)))


def to_figure(results: Iterable[Presentable]) -> "plotly.graph_objects.Figure":
    """Such results in one figure. Cloud points are drawn against L if they share a temperature, or else as a diagram."""
    return read_figure(_native.to_plot(handles(results)))


def handles(results: Iterable[Presentable]) -> list[_native.Handle]:
    listed = list(results)
    for result in listed:
        if not isinstance(result, Presentable):
            remedy = "list results, such as those of `Samples.cloud_point`"
            raise bad_argument("results", f"a {type(result).__name__} is no result", remedy)
    return [result._handle for result in listed]


def read_frame(parquet: bytes) -> "polars.DataFrame":
    import polars

    return polars.read_parquet(parquet)


def read_figure(plot_json: str) -> "plotly.graph_objects.Figure":
    import plotly.graph_objects

    plot = json.loads(plot_json)
    # With no template it looks as it does in the report.
    return plotly.graph_objects.Figure(plot["data"], plot["layout"] | {"template": {}})
