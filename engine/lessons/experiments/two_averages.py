"""The arithmetic and the geometric average of a portfolio of stocks and bills, since 1928."""

from functools import cache

import numpy as np

from ...frontier.kelly import max_growth
from ...problem import Problem
from ...problem.growth import growth_of
from ...study import Study
from ..controls import Slider
from ..finding import Axis, Fact, Finding, Plot, Series, share
from ..lifetimes import FIRST_YEAR, first_days, since_1928
from ..markets import UNLIMITED, problem_of

_MOST = 2.2
"""A little more would have lost everything in 1931."""
CONTROLS = {
    "stocks": Slider(
        "Weight in stocks",
        "The rest is in Treasury bills, and is restored each year. Above 100%, you borrow at the bills' rate.",
        1,
        0,
        _MOST,
        0.05,
        percent=True,
    )
}
_DATA = {"assets": ["Stocks", "Bills"], "benchmark": "none"}


def run(stocks: float) -> Finding:
    problem, kelly = _history()
    estimates, weights = problem.estimates, np.array([stocks, 1 - stocks])
    returns = estimates.returns_of(weights)
    arithmetic, geometric, variance = returns.mean(), float(growth_of(weights, estimates)), returns.var(ddof=1)
    elapsed = np.arange(len(returns) + 1)
    dates, actual = first_days(FIRST_YEAR, len(elapsed)), np.cumprod([1, *(1 + returns)])
    paths = [
        Series("At the arithmetic average", dates, (1 + arithmetic) ** elapsed, "orange", "dashed"),
        Series("At the geometric average", dates, (1 + geometric) ** elapsed, "blue", "dashed"),
        Series("What happened", dates, actual, "green"),
    ]
    tried = np.linspace(0, _MOST, 89)
    portfolios = np.column_stack([tried, 1 - tried])
    peak = float(growth_of(np.array([kelly, 1 - kelly]), estimates))
    averages = [
        Series("Arithmetic", tried, estimates.mean_of(portfolios), "orange"),
        Series("Geometric", tried, growth_of(portfolios, estimates)),
        Series("Kelly", [kelly], [peak], "purple", "star"),
        Series("Yours", [stocks, stocks], [arithmetic, geometric], "red", "ring"),
    ]
    facts = {
        "arithmetic": share(arithmetic),
        "geometric": share(geometric),
        "volatility": share(variance**0.5),
        "rule_of_thumb": share(arithmetic - variance / 2),
        "doubled": share(arithmetic - 4 * variance / 2),
        "wealth": Fact(actual[-1], 0),
        "overstated": Fact((1 + arithmetic) ** len(returns), 0),
        "kelly": share(kelly, 0),
    }
    plots = [
        Plot("What 1 grew to", Axis(kind="dates"), Axis("Wealth (log scale)", "log"), paths),
        Plot("The two averages", Axis("Weight in stocks"), Axis("Return (a year)"), averages),
    ]
    return Finding(plots, facts, _study(stocks))


def _study(stocks: float) -> Study:
    held = {"name": "Your portfolio", "method": "fixed", "weights": {"Stocks": stocks, "Bills": round(1 - stocks, 6)}}
    terms = {"strategies": [held], "start": f"{FIRST_YEAR - 1}-12-31", "refit": "yearly"}
    return since_1928("backtest", _DATA, constraints=UNLIMITED, backtest=terms)


@cache
def _history() -> tuple[Problem, float]:
    """With the growth-optimal weight in stocks."""
    problem = problem_of(since_1928("frontier", _DATA, constraints=UNLIMITED))
    best = max_growth(problem).portfolio
    assert best is not None
    return problem, float(best.vector[0])
