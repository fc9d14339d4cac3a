"""What the returns look like."""

import numpy as np
import pandas as pd
import streamlit as st

from engine.core.phrases import counted, percent
from engine.descriptive.statistics import (
    against_normal,
    clustered_correlation,
    describe,
    growth_of_one,
    rolling_volatility,
    with_benchmark,
)
from engine.market.market import Market
from engine.plots.data import charts
from engine.plots.style import HEIGHT, MAIN_HEIGHT, axis, log_scale
from engine.plots.text import number, per_cent
from engine.problem.quadratic import Volatility
from engine.problem.units import Units

from ..frame import state
from ..widgets import price_only, show

_MOST_LINES = 21
_MOST_CORRELATED = 500


def _some(table: pd.DataFrame, market: Market) -> pd.DataFrame:
    """Where there are too many columns for one chart: evenly by their last value, and the benchmark."""
    ranked = table.iloc[-1].sort_values().index
    picked = set(ranked[np.linspace(0, len(ranked) - 1, _MOST_LINES).round().astype(int)]) | {market.benchmark}
    return table[[name for name in table.columns if name in picked]]


def growth(market: Market) -> None:
    history = market.history()
    grown = growth_of_one(history)
    shown = _some(grown, market)
    scale = log_scale(shown.max().max() / shown[shown > 0].min().min())
    y = axis("Growth of 1 (log scale)", ",.3~r", hoverformat=",.2f", **scale)
    show.chart(charts.lines_by_asset(shown, market, y, MAIN_HEIGHT), "Growth of 1")
    last = grown.iloc[-1][list(market.assets)].rename(market.title_of)
    outcome = f"{number(last.max())} in {last.idxmax()}"
    outcome += f" at best, and {number(last.min())} in {last.idxmin()} at worst" if len(last) > 1 else ""
    some = f" The chart shows {shown.shape[1]} of {grown.shape[1]:,}, from worst to best." * (
        shown.shape != grown.shape
    )
    show.sentence(
        f"Over the {counted(len(history.returns), f'{history.frequency} return')} that all the assets share, from "
        f"{history.start:%Y-%m-%d} to {history.dates[-1]:%Y-%m-%d}, 1 became {outcome}.{some}"
    )
    price_only.note(market, list(grown.columns))


def statistics(market: Market) -> None:
    confidence, period = state.get("risk.confidence"), Units(market.history().periods_per_year, Volatility()).period
    columns = {
        "annual_return": ("CAGR", ".1%", "Compound annual growth rate: the steady growth that gives the same total."),
        "annual_volatility": ("Volatility (a year)", ".1%", "The standard deviation of returns, scaled to a year."),
        "skewness": ("Skewness", ".2f", "Below zero, large losses outweigh large gains."),
        "excess_kurtosis": ("Excess kurtosis", ".1f", "Above zero, extremes are commoner than for a normal."),
        "jarque_bera": ("Jarque-Bera", ",.0f", "Above 6, the returns are unlikely to be normal."),
        "var": (f"VaR {percent(confidence)} {period}", ".2%", f"The loss {period} that only the worst periods pass."),
        "cvar": (f"CVaR {percent(confidence)} {period}", ".2%", f"The average loss {period} in the worst periods."),
        "max_drawdown": ("Max drawdown", ".1%", "The largest fall of wealth from its peak."),
        "beta": ("Beta", ".2f", "How far it moves, on average, when the benchmark moves by 1."),
    }
    figures = describe(market, confidence).rename(index=market.title_of)
    frame = (
        figures[list(columns)].set_axis([title for title, *_ in columns.values()], axis=1).reset_index(names="Asset")
    )
    formats, tips = ({title: rest[i] for title, *rest in columns.values()} for i in (0, 1))
    show.table(frame, "Statistics", formats, tips)
    rejected = int((figures["normal_p_value"] < 0.05).sum())
    show.note(
        f"For {rejected:,} of {len(figures):,}, the Jarque-Bera test rejects a normal distribution at the 5% level."
    )


def distribution(market: Market) -> None:
    history = market.history()
    table = with_benchmark(history)
    name = st.selectbox("Asset", list(table.columns), width=260)
    returns = np.asarray(table[name], dtype=np.float64)
    period = Units(history.periods_per_year, Volatility()).period
    left, right = st.columns(2)
    with left:
        show.chart(charts.beside_normal(returns, period), "Histogram")
    with right:
        show.chart(charts.quantile_plot(returns), "Q-Q plot")
    show.sentence(
        f"The worst return of {name} {period} was {per_cent(returns.min())}. If its returns were normal, the worst "
        f"would be about {per_cent(against_normal(returns)[0][0])}."
    )


def correlations(market: Market) -> None:
    if len(market.assets) > _MOST_CORRELATED:
        show.note(f"The map shows the first {_MOST_CORRELATED} assets.")
    correlation = clustered_correlation(market.select(market.assets[:_MOST_CORRELATED]).history())
    show.chart(charts.correlation_map(correlation), "Correlations")
    show.note("Assets that move alike are side by side. The paler a row, the more that asset diversifies.")


def volatility(market: Market) -> None:
    rolled, window = rolling_volatility(market.history())
    y = axis("Volatility (a year)", "%", rangemode="tozero")
    show.chart(charts.lines_by_asset(_some(rolled, market), market, y, HEIGHT + 80), "Rolling volatility")
    show.note(f"Each point is over the last {window} returns. A frontier takes risk to be constant, which it is not.")
