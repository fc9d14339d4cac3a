"""Gives a result its `plots` and `tables`, which `engine/plots` lists."""

from importlib import import_module
from typing import Any, ClassVar

import pandas as pd


class Presentable:
    _listed_in: ClassVar[str]
    """The package of `engine/plots` whose `CATALOGUE` draws it. By name, so that calculations never import charts."""

    @property
    def plots(self) -> tuple[str, ...]:
        """The names that `plot` takes. The first is its default."""
        return tuple(catalogue_of(self).offered("plot", self))

    @property
    def tables(self) -> tuple[str, ...]:
        """The names that `table` takes. The first is its default."""
        return tuple(catalogue_of(self).offered("table", self))

    def plot(self, name: str | None = None, **options: Any) -> Any:
        """One of `plots`, as a `plotly.graph_objects.Figure`; without a name, the main chart.

        It is the chart that the dashboard shows, in the same units. `options` stand for the controls beside it, and
        one that it does not take raises an `InputError` that lists those it does.

        >>> result.plot("weights").write_html("weights.html")
        """
        return catalogue_of(self).plotly_figure(self, name, options)

    def table(self, name: str | None = None, **options: Any) -> pd.DataFrame:
        """One of `tables`, as a DataFrame at full precision; without a name, the main table.

        It has the dashboard's headings and units, with per cent as fractions. `options` are as for `plot`.

        >>> result.table().to_csv("table.csv")
        """
        frame: pd.DataFrame = catalogue_of(self).data_frame(self, name, options)
        return frame


def catalogue_of(result: Presentable) -> Any:
    return import_module(f"..plots.{result._listed_in}", __package__).CATALOGUE
