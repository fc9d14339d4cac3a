"""The Frontier page's tabs."""

import numpy as np
import pandas as pd
import streamlit as st

from engine.core.arrays import Floats
from engine.core.phrases import listing
from engine.frontier import landmarks, out_of_sample
from engine.frontier.comparison import earned
from engine.frontier.rounding import rounded
from engine.plots.returns import growth_chart, tail_histogram
from engine.plots.style import BENCHMARK, BLUE, EQUAL_WEIGHT, MINE_COLOUR
from engine.plots.text import number, per_cent
from engine.plots.weights import weight_bars
from engine.scenarios.outcomes import Outcomes

from ..frame import state
from ..running import work
from ..widgets import price_only, show, trading
from . import answer as answers
from . import rules, wording
from .answer import EQUAL, MINE, Answer


def trades(answer: Answer) -> None:
    """Always toward weights fitted on all the dates: a split is for testing, and leaves out the latest."""
    if answer.result.formulation.out_of_sample:
        answer = answers.of(answer.study.changed(frontier=answer.study.frontier.changed(split=None)))
    (title, selected), history = answer.selected, answer.result.formulation.history
    fitted = "" if history is None else f", fitted on all the dates, {wording.dates(history)}"
    trading.draw(answer.study, answer.result.assets, selected.vector, f"{wording.subject(title)}{fitted}")


def risk(answer: Answer) -> None:
    (title, selected), problem = answer.selected, answer.frontier.problem
    weights, shares = rounded(selected.vector, problem.limits), landmarks.risk_shares(problem, selected)
    parts = {"Weight": weights, "Risk contribution": shares}
    left, right = st.columns(2)
    with left:
        show.chart(weight_bars(answer.result.assets, parts, "Weights and risk contributions"), "Risk contributions")
    with right:
        if problem.estimates.scenarios is None:
            show.note("Assumptions have no history, so there is no distribution of returns to draw.")
        else:
            outcomes = Outcomes.of(problem.estimates.returns_of(selected.vector), state.get("risk.confidence"))
            show.chart(tail_histogram(outcomes, answer.units.period), "The tail")
    proven = f"It is {wording.status(selected).lower()}."
    if selected is answer.frontier.max_ratio and selected.status != "optimal":
        proven = "That no allowed portfolio has a higher ratio is not proven."
    show.sentence(
        f"{wording.opening(wording.subject(title))} holds {np.count_nonzero(weights)} of the assets, "
        f"{per_cent(selected.net)} net and {per_cent(selected.gross)} gross. {proven} A risk contribution is an "
        f"asset's share of the portfolio's {answer.units.risk_name}."
    )
    frame = pd.DataFrame({"Asset": answer.result.assets} | parts)
    held = frame[frame["Weight"] != 0].sort_values("Weight", ascending=False)
    show.table(held, f"Weights of {title}", dict.fromkeys(parts, ".2%"))


def growth(answer: Answer) -> None:
    formulation, (title, selected) = answer.result.formulation, answer.selected
    later = formulation.out_of_sample
    history = later.history if later else formulation.history
    if history is None or not (later or formulation.problem.estimates.sequential):
        show.note("There is no history of these portfolios to draw: the figures are assumed or simulated.")
        return
    market = work.source(answer.study).market("Growth")
    held = {title: (selected.vector, BLUE), EQUAL: (answer.marked[EQUAL], EQUAL_WEIGHT)}
    held |= {MINE: (answer.marked[MINE], MINE_COLOUR)} if MINE in answer.marked else {}
    series = {
        name: (
            later.growth(one) if later else out_of_sample.growth(history, earned(formulation.problem, history, one)),
            colour,
        )
        for name, (one, colour) in held.items()
    }
    if (index := history.benchmark) is not None:
        name = market.title_of(str(index.name))
        series[f"Benchmark: {name}"] = (out_of_sample.growth(history, np.asarray(index, dtype=np.float64)), BENCHMARK)
    sample = "out of sample" if later else "in sample"
    show.chart(growth_chart(series, f"Growth {sample}, at constant weights and without costs"), f"Growth {sample}")
    ends = listing(f"{number(wealth.dropna().iloc[-1])} in {label}" for label, (wealth, _) in series.items())
    show.sentence(f"From {history.start:%Y-%m-%d} to {history.dates[-1]:%Y-%m-%d}, 1 became {ends}.")
    price_only.note(market, [market.benchmark])


def _in_and_out(answer: Answer, weights: Floats) -> dict[str, Floats]:
    units, formulation = answer.units, answer.result.formulation
    means, risks = landmarks.scored(formulation.problem, weights)
    figures = {units.mean_label: units.mean(means), units.risk_label: units.risk(risks)}
    if later := formulation.out_of_sample:
        means, risks = landmarks.scored(later.problem, weights)
        figures["Average return out of sample"] = units.mean(means)
        figures[f"{units.measure.label} out of sample"] = units.risk(risks)
    return figures


def all_points(answer: Answer) -> None:
    frontier = answer.frontier
    weights = np.array([rounded(row, frontier.problem.limits) for row in frontier.weights])
    columns = zip(answer.result.assets, weights.T, strict=True)
    figures = _in_and_out(answer, frontier.weights) | {f"Weight of {name}": one for name, one in columns if one.any()}
    described = {"Point": np.arange(len(weights)) + 1, "Status": [wording.status(point) for point in frontier.points]}
    show.table(pd.DataFrame(described | figures), "Frontier", dict.fromkeys(figures, ".2%"))


def estimates(answer: Answer) -> None:
    rules.prior_beside_posterior(answer.result)
    figures = _in_and_out(answer, np.eye(len(answer.result.assets)))
    show.table(pd.DataFrame({"Asset": answer.result.assets} | figures), "Estimates", dict.fromkeys(figures, ".2%"))
