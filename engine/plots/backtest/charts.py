"""A backtest's charts. A strategy has the colour of its position, and the benchmark is grey."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np

from ...backtest.backtest import Backtest
from ...backtest.outcome import Outcome
from ...backtest.significance import Significance
from ...core.arrays import Floats
from ...core.errors import StudyError
from ...core.phrases import counted
from ...market.frequency import period_name
from ...study.kinds.backtest import BacktestResult
from ...study.portfolio import NAME
from ..catalogue import Chart
from ..returns import days
from ..style import (
    BENCHMARK,
    EQUAL_WEIGHT,
    MINE_COLOUR,
    SERIES,
    Figure,
    Trace,
    axis,
    dots,
    figure,
    line,
    log_scale,
    rule,
)
from ..text import chart_text
from ..weights import weight_area
from .strategies import outcome_of
from .tables import sharpe_tests, year_labels

_COLOURS = tuple(dict.fromkeys([EQUAL_WEIGHT, *SERIES]))
"""Presets start with equal weight, which then has the colour that it has on the other pages."""
MAIN_HEIGHT = 410
_MOST_ROWS = 600
"""Of the weights through time. More would slow the browser, and show nothing more."""


def coloured(backtest: Backtest) -> list[tuple[Outcome, str]]:
    return [
        (outcome, BENCHMARK if outcome is backtest.benchmark else MINE_COLOUR if outcome.name == NAME else colour)
        for outcome, colour in zip(backtest.outcomes, cycle(_COLOURS))
    ]


def lines(backtest: Backtest, values: Mapping[Outcome, Floats], hover: str, width: float = 1.8) -> list[Trace]:
    """Each outcome's values, which start on the first date."""
    x = days(backtest.dates)
    return [
        line(
            x[: len(values[outcome])],
            values[outcome].astype(np.float32),
            chart_text(outcome.title),
            colour,
            width,
            hovertemplate=f"%{{y:{hover}}}",
        )
        for outcome, colour in coloured(backtest)
    ]


def through_time(traces: Sequence[Trace], y: dict[str, Any], title: str | None, **layout: Any) -> Figure:
    return figure(traces, axis(type="date", hoverformat="%Y-%m-%d"), y, title=title, hovermode="x unified", **layout)


def money_format(typical: float) -> str:
    return ",.0f" if typical >= 1000 else ",.2f"


def growth(result: BacktestResult, *, log: bool = True) -> Chart:
    """What the initial amount grew to. Fits without a solution are crosses, and ruin rules out a log scale."""
    backtest, capital = result.backtest, result.study.backtest.capital
    log = bool(log) and not any(outcome.ruined for outcome in backtest.strategies)
    money = money_format(capital)
    traces = lines(backtest, {outcome: capital * outcome.path.wealth for outcome in backtest.outcomes}, money, 2)
    failed = [(outcome, fit.row - outcome.start) for outcome in backtest.strategies for fit in outcome.failures]
    if failed:
        x, y = days(backtest.dates)[[row for _, row in failed]], [capital * one.path.wealth[row] for one, row in failed]
        cross = {"color": "#1A1A1A", "size": 11, "symbol": "x", "line": {"color": "#FFFFFF", "width": 1}}
        traces.append(dots(x, y, "No solution: holdings kept", None, hoverinfo="name", marker=cross))
    wealth = np.concatenate([outcome.path.wealth for outcome in backtest.outcomes])
    scale = log_scale(wealth.max() / wealth[wealth > 0].min()) if log else {}
    flows = bool(result.study.backtest.flows)
    title = (
        f"Time-weighted growth of {capital:,.15g}" if flows else f"What {capital:,.15g} grew to"
    ) + " (log scale)" * log
    amounts = axis(title, ",.6~r", **scale)
    chart = through_time(traces, amounts, None, height=MAIN_HEIGHT, legend_rows=1 + len(traces) // 7)
    chart["layout"]["margin"]["l"] = 92  # For a tick such as 100,000.
    return Chart("Growth", chart)


def drawdowns(result: BacktestResult) -> Chart:
    """The fall from the highest wealth so far."""
    traces = lines(result.backtest, {outcome: -outcome.drawdowns for outcome in result.backtest.outcomes}, ".1%", 1.3)
    title = "Drawdown: the fall from the highest wealth so far"
    return Chart("Drawdowns", through_time(traces, axis(None, "%"), title))


def _rolling(backtest: Backtest, column: str, title: str, hover: str, y: dict[str, Any]) -> Figure:
    """Over a year, but at least 12 periods and at most a third of the backtest."""
    year = round(backtest.periods_per_year)
    periods = max(min(max(year, 12), (len(backtest.dates) - 1) // 3), 2)
    span = "year" if periods == year else counted(periods, period_name(backtest.periods_per_year))
    values = {outcome: np.append(np.nan, outcome.rolling(periods)[column]) for outcome in backtest.outcomes}
    return through_time(lines(backtest, values, hover, 1.3), y, f"{title} over the last {span}")


def rolling_volatility(result: BacktestResult) -> Chart:
    """The yearly volatility up to each date."""
    drawn = _rolling(result.backtest, "volatility", "Yearly volatility", ".1%", axis(None, "%"))
    return Chart("Rolling volatility", drawn)


def rolling_sharpe(result: BacktestResult) -> Chart:
    """The Sharpe ratio up to each date."""
    return Chart("Rolling Sharpe ratio", _rolling(result.backtest, "sharpe", "Sharpe ratio", ".2f", axis()))


def _yearly_bars(backtest: Backtest, column: str, title: str) -> Figure:
    """A column of `Outcome.by_year`."""
    traces = []
    for outcome, colour in coloured(backtest):
        if column == "returns" or outcome is not backtest.benchmark:
            values = outcome.by_year()[column]
            bars = {"type": "bar", "x": year_labels(backtest, values.index), "y": values.to_numpy()}
            traces.append(bars | {"name": chart_text(outcome.title), "marker": {"color": colour}})
    x = axis(type="category") | ({"dtick": 5} if len(backtest.yearly_returns) > 25 else {})
    return figure(traces, x, axis(None, "%"), title=title, hovermode="x unified")


def yearly_returns(result: BacktestResult) -> Chart:
    """The return in each calendar year."""
    return Chart("Returns by year", _yearly_bars(result.backtest, "returns", "Return in each calendar year"))


def turnover(result: BacktestResult) -> Chart:
    """What was traded in each calendar year."""
    return Chart("Turnover", _yearly_bars(result.backtest, "turnover", "Purchases plus sales, over wealth"))


def costs(result: BacktestResult) -> Chart:
    """The money paid for trading up to each date."""
    backtest, capital = result.backtest, result.study.backtest.capital
    paid = {outcome: capital * outcome.path.costs.cumsum() for outcome in backtest.outcomes}
    traces = lines(backtest, paid, ",.2f")[: len(backtest.strategies)]
    return Chart("Costs", through_time(traces, axis(None, ",.6~r", rangemode="nonnegative"), "Costs paid so far"))


def weights(result: BacktestResult, *, strategy: str | None = None) -> Chart:
    """What a strategy held through time."""
    backtest, outcome = result.backtest, outcome_of(result, strategy)
    count = len(backtest.dates)
    fitted = [fit.row - outcome.start for fit in outcome.path.fits]
    rows = np.unique([*range(0, count, -(-count // _MOST_ROWS)), *fitted[:: len(fitted) // _MOST_ROWS + 1], count - 1])
    rows = rows[outcome.path.wealth[rows] > 0]
    x_axis, title = axis(type="date", hoverformat="%Y-%m-%d"), f"What {chart_text(outcome.name)} held"
    held = outcome.path.weights[rows].astype(np.float32).astype(np.float64)
    area = weight_area(days(backtest.dates)[rows], held, backtest.columns, x_axis, steps=True, title=title, height=380)
    return Chart("Weights through time", area)


def expected_vs_realised(result: BacktestResult) -> Chart:
    """From what each strategy's fits expected, a ring, to what was realised, a dot."""
    traces = []
    for outcome, colour in coloured(result.backtest):
        if ends := outcome.expected_and_realised:
            x, y = [end.annual_volatility for end in ends], [end.annual_mean for end in ends]
            marker = {"color": colour, "size": 13, "symbol": ["circle-open", "circle"], "line": {"width": 2}}
            more = {"mode": "lines+markers", "marker": marker, "text": ["Expected", "Realised average"]}
            hover = "%{text}: %{y:.1%} at a volatility of %{x:.1%}"
            traces.append(line(x, y, chart_text(outcome.name), colour, 1.5, "dot", hovertemplate=hover) | more)
    x_axis, y_axis = axis("Volatility (a year)", "%"), axis("Expected or average return (a year)", "%")
    title = "Expected (rings) and realised (dots)"
    return Chart("Expected and realised", figure(traces, x_axis, y_axis, title=title, height=400))


def sharpe_differences(
    result: BacktestResult, *, baseline: str | None = None, _tests: Significance | None = None
) -> Chart:
    """Each Sharpe ratio less the baseline's, with its 95% interval."""
    tests, traces = _tests or sharpe_tests(result, baseline, None), []
    if not tests.tested:
        raise StudyError(tests.comparison)
    for one, colour in zip(tests.strategies, cycle(_COLOURS)):
        if np.isfinite(one.p_value):
            reach = {"type": "data", "array": [one.high - one.sharpe_difference], "color": colour, "thickness": 2.5}
            name, hover = chart_text(one.name), f"%{{x:.2f}}, from {one.low:.2f} to {one.high:.2f}"
            traces.append(dots([one.sharpe_difference], [name], name, colour, 12, error_x=reach, hovertemplate=hover))
    against = next(outcome.title for outcome in result.backtest.outcomes if outcome.name == tests.baseline)
    x = axis(f"Sharpe ratio less that of {chart_text(against)}<br>with a 95% interval")
    y, zero = axis(type="category", autorange="reversed"), rule(x=0, dash="dash")
    drawn = figure(traces, x, y, height=125 + 42 * len(traces), showlegend=False, shapes=[zero])
    return Chart("Sharpe differences", drawn)
