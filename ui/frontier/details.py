"""The Frontier page's tabs: the chosen portfolio, its tail, the split, and every point."""

import numpy as np
import pandas as pd
import streamlit as st

from engine.frontier import landmarks
from engine.frontier.afterwards import growth
from engine.frontier.rounding import rounded
from engine.market.market import Market
from engine.problem import Portfolio
from engine.scenarios.outcomes import Outcomes
from engine.study.kinds.frontier import FrontierResult
from engine.wording import listing

from .. import orders, show, state, work
from ..charts.returns import growth_chart, tail_histogram
from ..charts.style import BENCHMARK, EQUAL_WEIGHT, ORANGE
from ..charts.weights import weight_bars
from ..text import number, per_cent
from . import choosing, rules, wording


def portfolio(result: FrontierResult) -> None:
    name, chosen = choosing.chosen(result.frontier)
    units, problem = result.posed.units(), result.frontier.problem
    holdings = _holdings(result, chosen)
    ratio = number(units.ratio(chosen.mean - problem.estimates.risk_free, chosen.risk))
    proven = f"It is {wording.status(chosen).lower()}."
    if name == "Best ratio" and chosen.status != "optimal":
        proven = "That no allowed portfolio has a higher ratio is not proven."
    show.sentence(
        f"{name}: {np.count_nonzero(holdings['Weight'])} held, {per_cent(chosen.net)} net and {per_cent(chosen.gross)} "
        f"gross, with {ratio} of excess return for each unit of risk. {proven}"
    )
    shares = {title: holdings[title].to_numpy() for title in ("Weight", "Share of risk")}
    left, right = st.columns(2)
    with left:
        show.chart(weight_bars(result.assets, shares, "What it holds, and where its risk comes from"), "Holdings")
    with right:
        _tail(result, chosen)
    held = holdings[holdings["Weight"] != 0].sort_values("Weight", ascending=False)
    show.table(held, f"Weights of {name}", {"Weight": ".2%", "Share of risk": ".2%"})


def _holdings(result: FrontierResult, chosen: Portfolio) -> pd.DataFrame:
    problem = result.frontier.problem
    weights, shares = rounded(chosen.vector, problem.limits), landmarks.risk_shares(problem, chosen)
    return pd.DataFrame({"Asset": result.assets, "Weight": weights, "Share of risk": shares})


def afterwards(result: FrontierResult) -> None:
    name, chosen = choosing.chosen(result.frontier)
    later = result.posed.afterwards
    assert later is not None
    series = {name: (later.growth(chosen.vector), ORANGE)}
    series["1/N"] = (later.growth(landmarks.equal_weights(later.problem)), EQUAL_WEIGHT)
    if (index := later.history.benchmark) is not None:
        series[f"{index.name} (benchmark)"] = (growth(later.history, np.asarray(index, dtype=np.float64)), BENCHMARK)
    show.chart(growth_chart(series, "After the split, at constant weights and without costs"), "Growth out of sample")
    ends = listing(f"{number(wealth.dropna().iloc[-1])} in {label}" for label, (wealth, _) in series.items())
    show.sentence(f"From {later.history.start:%Y-%m-%d} to {later.history.dates[-1]:%Y-%m-%d}, 1 became {ends}.")


def _tail(result: FrontierResult, chosen: Portfolio) -> None:
    estimates, confidence = result.frontier.problem.estimates, state.get("risk.confidence")
    if estimates.scenarios is None:
        show.note("Assumptions have no history, so there is no distribution of returns to draw.")
        return
    outcomes = Outcomes.of(estimates.returns_of(chosen.vector), confidence)
    show.chart(tail_histogram(outcomes, result.posed.units().period), "The tail")


def every_point(result: FrontierResult) -> None:
    frontier, units = result.frontier, result.posed.units()
    figures = {units.mean_label: units.mean(frontier.means), units.risk_label: units.risk(frontier.risks)}
    if later := result.posed.afterwards:
        means, risks = landmarks.scored(later.problem, frontier.weights)
        figures |= {"Mean afterwards": units.mean(means), "Risk afterwards": units.risk(risks)}
    weights = np.array([rounded(row, frontier.problem.limits) for row in frontier.weights])
    figures |= {
        f"Weight of {name}": column for name, column in zip(result.assets, weights.T, strict=True) if column.any()
    }
    described = {"Point": np.arange(len(weights)) + 1, "Status": [wording.status(point) for point in frontier.points]}
    show.table(pd.DataFrame(described | figures), "Frontier", dict.fromkeys(figures, ".2%"))


def order_list(result: FrontierResult) -> None:
    name, chosen = choosing.chosen(result.frontier)
    data = work.source(state.study()).data
    orders.draw(result.assets, chosen.vector, data if isinstance(data, Market) else None, name)


def estimates(result: FrontierResult) -> None:
    rules.prior_beside_posterior(result)
    units = result.posed.units()
    means, risks = landmarks.each_asset(result.frontier.problem)
    figures = {units.mean_label: units.mean(means), units.risk_label: units.risk(risks)}
    if later := result.posed.afterwards:
        means, risks = landmarks.each_asset(later.problem)
        figures |= {"Mean afterwards": units.mean(means), "Risk afterwards": units.risk(risks)}
    show.table(pd.DataFrame({"Asset": result.assets} | figures), "Estimates", dict.fromkeys(figures, ".2%"))
