"""An efficient frontier: its points, its marked portfolios, and how it prints."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..core.arrays import Floats
from ..core.errors import StudyError
from ..core.phrases import counted
from ..core.presentable import Presentable
from ..core.printing import Printout
from ..problem import Portfolio, Problem
from ..problem.portfolio import units_of
from .kelly import Kelly, max_growth
from .resampling import Resampled

TRACED = ("max_ratio", "min_risk", "max_utility")
"""The notable portfolios that are solved with the points."""


@dataclass(frozen=True, eq=False)
class Period:
    """The `frontier` of the returns from the close of `start` to that of `end`, on their own estimates."""

    start: date
    end: date
    frontier: "Frontier"

    @property
    def points(self) -> tuple[Portfolio, ...]:
        """Those of its frontier."""
        return self.frontier.points

    def to_json(self) -> dict[str, Any]:
        """The fields that the command line prints, per period of the data."""
        dated = {"start": self.start.isoformat(), "end": self.end.isoformat()}
        return dated | {"periods_per_year": self.frontier.problem.estimates.periods_per_year} | self.frontier.to_json()


@dataclass(frozen=True, eq=False)
class Frontier(Presentable):
    """An efficient frontier.

    `points` are its portfolios. `min_risk`, `max_sharpe` (or `max_ratio`) and, with a risk aversion, `max_utility` are
    solved for, and not picked from the points. `to_frame()` has a row for each point, and `summary()` a column for each
    of those three. `max_growth`, the Kelly portfolio, is solved when first asked for. `means`, `risks` and `weights`
    are arrays, per period. Read `warnings` before using any of it.
    """

    _listed_in = "frontier"

    problem: Problem
    points: tuple[Portfolio, ...]
    min_risk: Portfolio
    max_ratio: Portfolio | None
    max_utility: Portfolio | None
    method: str
    """How it was solved, and why so."""
    warnings: tuple[str, ...]
    resampled: Resampled | None = None
    """Only with `resamples`."""
    periods: tuple[Period, ...] = ()
    """Only with `periods`."""
    _result: Presentable | None = field(default=None, repr=False)
    """The result that it was taken from, which lends its plots and tables My portfolio and the prices."""

    @property
    def _subject(self) -> object:
        return self._result or self

    @cached_property
    def means(self) -> Floats:
        """Each point's expected return for one period."""
        return np.array([point.mean for point in self.points])

    @cached_property
    def risks(self) -> Floats:
        """Each point's risk for one period."""
        return np.array([point.risk for point in self.points])

    @cached_property
    def weights(self) -> Floats:
        """Points by assets."""
        return np.array([point.vector for point in self.points])

    @cached_property
    def kelly(self) -> Kelly:
        """`max_growth` as its `portfolio`, with a `warning` that says why where there is none."""
        return max_growth(self.problem, self.points)

    @property
    def max_growth(self) -> Portfolio | None:
        """The growth-optimal (Kelly) portfolio: the greatest mean of ln(1 + r) within the constraints.

        The risk measure has no say in it, so it need not lie on this frontier. Where it is None, see `kelly.warning`.
        """
        return self.kelly.portfolio

    @property
    def max_sharpe(self) -> Portfolio:
        """The tangency portfolio, `max_ratio`: the most excess return for each unit of this frontier's risk measure.

        Under volatility that is the maximum Sharpe ratio. Under CVaR it is the maximum of (mean − risk-free) / CVaR,
        and so on; its `sharpe_ratio` may then be below that of the volatility frontier's tangency portfolio.

        Where there is none, `max_ratio` is None, and this raises an InputError that says why.
        """
        if self.max_ratio is None:
            reasons = [text for text in self.warnings if "no maximum" in text.lower()]
            raise StudyError(" ".join(reasons) or "This frontier has no tangency portfolio.")
        return self.max_ratio

    def to_frame(self, yearly: bool = False) -> pd.DataFrame:
        """A row for each point: `mean`, `risk`, any `robust_mean`, `status`, and then each asset's weight.

        Figures are fractions per period. `yearly` gives them as the dashboard does: the mean for a year, and so a
        deviation, by the square root of time; a tail loss or a drawdown stays as it is. An asset that is named like
        one of the first columns is headed as in "mean (weight)".
        """
        means, risks, units = self.means, self.risks, units_of(self.problem)
        figures = {"mean": units.mean(means) if yearly else means, "risk": units.risk(risks) if yearly else risks}
        if self.min_risk.robust_mean is not None:
            robust = np.array([point.counted_mean for point in self.points])
            figures["robust_mean"] = units.mean(robust) if yearly else robust
        table = pd.DataFrame({**figures, "status": [point.status for point in self.points]})
        names = [f"{name} (weight)" if name in table.columns else name for name in self.problem.assets]
        return pd.concat([table, pd.DataFrame(self.weights, columns=names, copy=True)], axis=1).rename_axis("point")

    def summary(self) -> pd.DataFrame:
        """A column for each notable portfolio, with its yearly figures and Sharpe ratio."""
        return pd.DataFrame({title: point.summary() for title, point in self._notable().items()})

    def with_warnings(self, first: Sequence[str]) -> "Frontier":
        """The same frontier, with these warnings before its own."""
        return replace(self, warnings=tuple(dict.fromkeys([*first, *self.warnings])))

    def _notable(self) -> dict[str, Portfolio]:
        titles = units_of(self.problem).titles
        return {titles[name]: point for name in TRACED if (point := getattr(self, name))}

    def _printout(self) -> Printout:
        proven = sum(point.status == "optimal" for point in self.points)
        measure = units_of(self.problem).risk_name
        heading = (
            f"Efficient frontier of {counted(len(self.problem.assets), 'asset')} by {measure}: "
            f"{counted(len(self.points), 'point')}, {'all' if proven == len(self.points) else proven} proven optimal"
        )
        table = pd.DataFrame({title: point._shown() for title, point in self._notable().items()})
        return Printout(heading, table, self.warnings, [self.method])

    def to_json(self) -> dict[str, Any]:
        """The fields that the command line prints, per period."""
        notable = {name: getattr(self, name) for name in ("min_risk", "max_ratio", "max_utility", "max_growth")}
        return {
            "points": [point.to_json() for point in self.points],
            **{name: point and point.to_json() for name, point in notable.items()},
            **({"max_growth_warning": self.kelly.warning} if self.kelly.warning else {}),
            "method": self.method,
            **({"resampled": self.resampled.to_json()} if self.resampled else {}),
            **({"periods": [period.to_json() for period in self.periods]} if self.periods else {}),
        }
