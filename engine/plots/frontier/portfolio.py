"""The selected portfolio: its risk contributions, its returns, its growth and the trades that buy it."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...core.arrays import Floats
from ...frontier import landmarks, out_of_sample
from ...frontier.comparison import earned
from ...frontier.rounding import rounded
from ...scenarios.outcomes import Outcomes
from ...study.kinds.frontier import FrontierResult, with_split
from ...study.runner import run_on
from ..catalogue import Chart, Table
from ..returns import growth_chart, tail_histogram
from ..style import BENCHMARK, BLUE, EQUAL_WEIGHT, MINE_COLOUR
from ..trades import USUAL_FEE, trades_table
from ..weights import weight_bars
from .view import EQUAL, MINE, Choice, FrontierView, Plotted, view_of

Wealth = dict[str, tuple["pd.Series[float]", str]]
"""By name, with a colour."""


def risk_bars(plotted: Plotted, *, portfolio: Choice = None) -> Chart:
    """The largest holdings' weights beside their shares of the risk."""
    view = view_of(plotted, portfolio)
    figure = weight_bars(view.frontier.problem.assets, _contributions(view), "Weights and risk contributions")
    return Chart("Risk contributions", figure)


def risk_table(plotted: Plotted, *, portfolio: Choice = None) -> Table:
    """Each holding's weight, rounded as in the table of points, and its share of the risk."""
    view = view_of(plotted, portfolio)
    parts = _contributions(view)
    frame = pd.DataFrame({"Asset": view.frontier.problem.assets} | parts)
    held = frame[frame["Weight"] != 0].sort_values("Weight", ascending=False)
    return Table(f"Weights of {view.selected[0]}", held, dict.fromkeys(parts, ".2%"))


def _contributions(view: FrontierView) -> dict[str, Floats]:
    selected, problem = view.selected[1], view.frontier.problem
    shares = landmarks.risk_shares(problem, selected)
    return {"Weight": rounded(selected.vector, problem.limits), "Risk contribution": shares}


def needs_scenarios(plotted: Plotted) -> str | None:
    assumed = view_of(plotted).frontier.problem.estimates.scenarios is None
    return "returns, which assumptions do not have" if assumed else None


def distribution(plotted: Plotted, *, portfolio: Choice = None) -> Chart:
    """A histogram of the returns, with their VaR and CVaR."""
    view = view_of(plotted, portfolio)
    confidence = getattr(view.units.measure, "confidence", view.result.study.risk.confidence if view.result else 0.95)
    outcomes = Outcomes.of(view.frontier.problem.estimates.returns_of(view.selected[1].vector), confidence)
    return Chart("The tail", tail_histogram(outcomes, view.units.period))


def needs_history(plotted: Plotted) -> str | None:
    view = view_of(plotted)
    return None if view.formulation.out_of_sample or view.fitted_history else "a study on a history of prices"


def wealth_of(view: FrontierView) -> Wealth:
    """What 1 became in the selected portfolio and its rivals: out of sample, if there is a split."""
    (title, selected), held_out = view.selected, view.formulation.out_of_sample
    history = held_out.history if held_out else view.fitted_history
    assert view.result is not None and history is not None
    held = {title: (selected.vector, BLUE), EQUAL: (view.marked[EQUAL], EQUAL_WEIGHT)}
    held |= {MINE: (view.marked[MINE], MINE_COLOUR)} if MINE in view.marked else {}
    wealth: Wealth = {}
    for name, (weights, colour) in held.items():
        if held_out:
            wealth[name] = held_out.growth(weights), colour
        else:
            wealth[name] = out_of_sample.growth(history, earned(view.frontier.problem, history, weights)), colour
    if (index := history.benchmark) is not None:
        name = view.result.source.market("Growth").title_of(str(index.name))
        wealth[f"Benchmark: {name}"] = out_of_sample.growth(history, np.asarray(index, dtype=np.float64)), BENCHMARK
    return wealth


def growth(plotted: Plotted, *, portfolio: Choice = None, _wealth: Wealth | None = None) -> Chart:
    """The growth of 1, beside equal weight, the study's own portfolio and the benchmark."""
    view = view_of(plotted, portfolio)
    title = "Growth out of sample" if view.formulation.out_of_sample else "Growth in sample"
    return Chart(title, growth_chart(_wealth or wealth_of(view), f"{title}, at constant weights and without costs"))


def trades(
    plotted: Plotted,
    *,
    portfolio: Choice = None,
    cash: float | None = None,
    value: float | None = None,
    fee: float = USUAL_FEE,
    fixed_fee: float = 0.0,
    lot: float | Mapping[str, float] = 1.0,
    prices: Mapping[str, float] | None = None,
) -> Table:
    """Always toward weights fitted on all the dates: a split is for testing, and leaves out the latest."""
    view = view_of(plotted, portfolio)
    if view.result and view.formulation.out_of_sample:
        refitted = run_on(with_split(view.result.study, None), view.result.source)
        assert isinstance(refitted, FrontierResult)
        view = view_of(refitted, portfolio)
    terms = {"cash": cash, "value": value, "fee": fee, "fixed_fee": fixed_fee, "lot": lot, "prices": prices}
    return trades_table(view.result, view.frontier.problem.assets, view.selected[1].vector, **terms)
