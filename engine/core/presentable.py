"""Gives a result its `plots` and `tables`, which `engine/plots` lists."""

from importlib import import_module
from typing import Any

import pandas as pd

from .printing import Printable


class Presentable(Printable):
    _listed_in: str
    """The package of `engine/plots` whose `CATALOGUE` draws it. By name, so that calculations never import charts."""

    @property
    def _subject(self) -> object:
        return self

    @property
    def plots(self) -> tuple[str, ...]:
        """The names that `plot` takes. The first is its default."""
        return tuple(catalogue_of(self).offered("plot", self._subject))

    @property
    def tables(self) -> tuple[str, ...]:
        """The names that `table` takes. The first is its default."""
        return tuple(catalogue_of(self).offered("table", self._subject))

    def plot(self, name: str | None = None, **options: Any) -> Any:
        """One of `plots`, as a `plotly.graph_objects.Figure`; without a name, the main chart.

        It is the chart that the dashboard shows, in the same units. `options` stand for the controls beside it, and
        one that it does not take raises an `InputError` that lists those it does.

        >>> result.plot("weights").write_html("weights.html")
        """
        return catalogue_of(self).plotly_figure(self._subject, name, options)

    def table(self, name: str | None = None, **options: Any) -> pd.DataFrame:
        """One of `tables`, as a DataFrame at full precision; without a name, the main table.

        It has the dashboard's headings and units, with per cent as fractions. `options` are as for `plot`.

        >>> result.table().to_csv("table.csv")
        """
        frame: pd.DataFrame = catalogue_of(self).data_frame(self._subject, name, options)
        return frame

    def _repr_html_(self) -> str:
        offered = {"plot": self.plots, "table": self.tables}
        return self._printout().html([f".{kind}(name): {', '.join(names)}" for kind, names in offered.items() if names])


class Overview(Presentable):
    """The plots and tables of some data. A market has none of its own, since its `table` is its prices."""

    def __init__(self, data: object, listed_in: str) -> None:
        self._data, self._listed_in = data, listed_in

    @property
    def _subject(self) -> object:
        return self._data

    def __repr__(self) -> str:
        return f"Overview(plots={self.plots}, tables={self.tables})"


def catalogue_of(result: Presentable) -> Any:
    return import_module(f"..plots.{result._listed_in}", __package__).CATALOGUE
