"""Plans for the experiments: on the asset classes since 1928, or on one assumed fund."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np
from numpy.typing import NDArray

from ..core.arrays import Floats
from ..market.files import DataFile
from ..market.long_run import BILL_RATE
from ..planning.paths import Runs
from ..planning.settings import PlanSettings
from ..planning.steps import Steps
from ..planning.wealth import EachPath, follow
from ..study import Study
from ..study.kinds.plan import paths_of
from ..study.origins import fetch
from ..study.source import narrow
from .controls import Slider
from .markets import Table, assumed, study_of

CAPITAL = 1_000_000
FIRST_YEAR, LAST_YEAR = 1928, 2025
WITHDRAWAL = Slider(
    "Withdrawal rate",
    "The first year's spending, as a share of the starting capital. After that it rises with inflation.",
    0.04,
    0,
    0.08,
    0.0025,
    percent=True,
)


def since_1928(kind: str, data: Table, **tables: Table) -> Study:
    return study_of({"dataset": "asset-classes", **data}, kind, estimates={"risk_free": BILL_RATE}, **tables)


def plan_on_history(stocks: float, plan: Table, **dates: str) -> Study:
    """The rest is in Treasury bonds."""
    weights = {"Stocks": stocks, "Bonds": round(1 - stocks, 6)}
    return since_1928("plan", {"assets": list(weights), **dates}, portfolio={"weights": weights}, plan=plan)


def plan_on_a_fund(mean: float, volatility: float, inflation: float, plan: Table) -> Study:
    """Its returns are lognormal. Without volatility, the fund is itself the risk-free asset."""
    data = {**assumed({"Fund": (mean, volatility)}, [[1]]), "inflation": inflation}
    estimates = {} if volatility else {"risk_free": mean}
    return study_of(
        data, "plan", estimates=estimates, portfolio={"weights": {"Fund": 1}}, plan={"method": "normal", **plan}
    )


def spending(rate: float, years: int) -> Table:
    """A [plan] table that takes this share of the capital at the start of each year, in today's money."""
    flows = [{"annual_amount": -round(rate * CAPITAL, 6)}] if rate else []
    return {"capital": CAPITAL, "years": years, "flows": flows}


@cache
def history() -> Steps:
    """Each year's growth of stocks, bonds, bills and consumer prices."""
    study = plan_on_history(1, {})
    steps = paths_of(study, narrow(fetch(study.data, DataFile.open), study.data, DataFile.open))[1]
    assert steps is not None
    return steps


def on_history(plan: PlanSettings, stocks: float, growth: Floats | None = None) -> EachPath:
    """Every run of the history, or of these rows in its place."""
    steps = history()
    if growth is not None:
        steps = replace(steps, growth=growth, starts=steps.starts[: len(growth)], ends=steps.ends[: len(growth)])
    return follow(plan, Runs.of(steps, plan), np.array([[stocks, 1 - stocks]]), 0)[1]


def by_year(wealth: Sequence[Floats] | Floats) -> list[tuple[Floats, Floats]]:
    """Paths of wealth as lines, for `bundle`."""
    return [(np.arange(len(path), dtype=np.float64), path) for path in wealth]


def first_days(year: int, count: int) -> NDArray[np.datetime64]:
    """Of so many years, from this one."""
    return (np.datetime64(str(year)) + np.arange(count)).astype("datetime64[D]")
