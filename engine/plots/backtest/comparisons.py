"""The strategies side by side: one measure of each, their weights, and one strategy's weights at each fit."""

import numpy as np
import pandas as pd

from ...backtest.performance import MEASURES
from ...core.errors import StudyError
from ...study.kinds.backtest import BacktestResult
from ..catalogue import Chart, Table, known
from ..returns import days
from ..style import GREY, axis, figure, line
from ..text import chart_text
from ..weights import stacked_bars
from .charts import coloured
from .strategies import outcome_of

FITS = {"first": "First fit", "average": "Average of the fits", "last": "Last fit"}
_MOST_BARS = 200


def known_measures(result: BacktestResult) -> list[str]:
    outcomes = result.backtest.outcomes
    return [name for name in MEASURES if any(np.isfinite(outcome.measures[name]) for outcome in outcomes)]


def measure_bars(result: BacktestResult, *, measure: str = "total_return") -> Chart:
    """One measure of each strategy and of the benchmark, the best at the top."""
    about = MEASURES[known("measure", measure, MEASURES)]
    if measure not in known_measures(result):
        raise StudyError(f"No strategy has a {about.title} here. Choose another measure, or a benchmark.")
    scored = [pair for pair in coloured(result.backtest) if np.isfinite(pair[0].measures[measure])]
    scored.sort(key=lambda pair: pair[0].measures[measure], reverse=about.higher_wins)
    shown = ".2f" if about.shown_as == "ratio" else ".2%"
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": [outcome.measures[measure] for outcome, _ in scored],
        "y": [chart_text(outcome.title) for outcome, _ in scored],
        "name": about.title,
        "marker": {"color": [colour for _, colour in scored]},
        "texttemplate": f"%{{x:{shown}}}",
        "hovertemplate": f"%{{y}}: %{{x:{shown}}}<extra></extra>",
    }
    x, y = axis(about.title, None if about.shown_as == "ratio" else "%"), axis(type="category", autorange="reversed")
    return Chart("One measure, sorted", figure([bars], x, y, height=90 + 30 * len(scored), showlegend=False))


def _targets(result: BacktestResult, fit: str) -> pd.DataFrame:
    """Strategies by assets. One whose fits all failed stayed in cash."""
    rows, backtest = {"first": slice(1), "average": slice(None), "last": slice(-1, None)}, result.backtest
    chosen = rows[known("fit", fit, FITS)]
    weights = []
    for outcome in backtest.strategies:
        solved = [one.weights for one in outcome.path.fits if one.status != "failed"]
        weights.append(np.mean(solved[chosen], axis=0) if solved else np.zeros(len(backtest.columns)))
    return pd.DataFrame(weights, [outcome.title for outcome in backtest.strategies], list(backtest.columns))


def all_weights(result: BacktestResult, *, fit: str = "average") -> Chart:
    """Every strategy's target weights: of its "first" or "last" fit, or their "average"."""
    frame = _targets(result, fit)
    bars = stacked_bars([chart_text(name) for name in frame.index], frame.to_numpy(), result.backtest.columns)
    title = f"Every strategy's weights: {FITS[fit].lower()}"
    drawn = figure(bars, axis(type="category"), axis("Weight", "%"), title=title, height=420, barmode="relative")
    return Chart("Every strategy's weights", drawn)


def all_weights_table(result: BacktestResult, *, fit: str = "average") -> Table:
    """The same, with a row for each asset that some strategy holds."""
    frame = _targets(result, fit).T
    held = frame[frame.any(axis=1)].reset_index(names="Asset", allow_duplicates=True)
    return Table("Weights of every strategy", held, dict.fromkeys(frame.columns, ".1%"))


def fit_weights(result: BacktestResult, *, strategy: str | None = None) -> Chart:
    """The target weights of each of a strategy's fits, and their gross exposure: the sum of their absolute values."""
    outcome = outcome_of(result, strategy)
    solved = [one for one in outcome.path.fits if one.status != "failed"]
    fits = solved[:: len(solved) // _MOST_BARS + 1]
    weights = np.array([one.weights for one in fits]).reshape(len(fits), len(result.backtest.columns))
    x = days(pd.DatetimeIndex([outcome.date_of(one) for one in fits]))
    gross = line(x, np.abs(weights).sum(axis=1), "Gross exposure", GREY, dash="dot", mode="lines+markers")
    traces = [
        *(stacked_bars(x, weights, result.backtest.columns) if fits else []),
        gross | {"hovertemplate": "%{y:.0%}"},
    ]
    which = "each fit" if len(fits) == len(solved) else f"{len(fits):,} of {len(solved):,} fits"
    x_axis = axis(type="date", hoverformat="%Y-%m-%d") | (
        {"tickvals": x, "tickformat": "%Y-%m-%d"} if len(fits) < 6 else {}
    )
    title = f"What {chart_text(outcome.name)} chose at {which}"
    drawn = figure(
        traces, x_axis, axis("Weight", "%"), title=title, height=400, barmode="relative", hovermode="x unified"
    )
    return Chart("Weights at each fit", drawn)
