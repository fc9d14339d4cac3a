"""What the returns look like."""

import streamlit as st

from engine.core.phrases import counted
from engine.descriptive.statistics import against_normal, describe, growth_of_one, rolling_window, with_benchmark
from engine.market.frequency import period_name
from engine.market.market import Market
from engine.plots.data import returns
from engine.plots.text import number, per_cent

from ..frame import state
from ..widgets import clusters, price_only, show


def growth(market: Market) -> None:
    history = market.history()
    grown = growth_of_one(history)
    show.part(chart := returns.growth(market, _grown=grown))
    last = grown.iloc[-1][list(market.assets)].rename(market.title_of)
    outcome = f"{number(last.max())} in {last.idxmax()}"
    outcome += f" at best, and {number(last.min())} in {last.idxmin()} at worst" if len(last) > 1 else ""
    shown, total = len(chart.figure["data"]), len(grown.columns)
    some = f" The chart shows {shown} of {total:,}, from worst to best." if shown < total else ""
    show.sentence(
        f"Over the {counted(len(history.returns), f'{history.frequency} return')} that all the assets share, from "
        f"{history.start:%Y-%m-%d} to {history.dates[-1]:%Y-%m-%d}, 1 became {outcome}.{some}"
    )
    price_only.note(market, list(grown.columns))


def statistics(market: Market) -> None:
    confidence = state.get("risk.confidence")
    figures = describe(market, confidence)
    show.part(returns.statistics(market, confidence=confidence, _figures=figures))
    rejected = len(figures.query("normal_p_value < 0.05"))
    show.note(
        f"For {rejected:,} of {len(figures):,}, the Jarque-Bera test rejects a normal distribution at the 5% level."
    )


def distribution(market: Market) -> None:
    name = st.selectbox("Asset", list(with_benchmark(market.history()).columns), width=260)
    show.side_by_side(returns.distribution(market, asset=name), returns.qq_plot(market, asset=name))
    period = period_name(market.history().periods_per_year)
    normal, observed = against_normal(returns.of_asset(market, name))
    show.sentence(
        f"The worst return of {name} in a {period} was {per_cent(observed[0])}. "
        f"If its returns were normal, the worst would be about {per_cent(normal[0])}."
    )


def correlations(market: Market) -> None:
    clusters.draw(returns.clusters_of(market), len(market.assets))


def volatility(market: Market) -> None:
    show.part(returns.volatility(market))
    window = rolling_window(market.history())
    show.note(f"Each point is over the last {window} returns. A frontier takes risk to be constant, which it is not.")
