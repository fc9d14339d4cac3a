"""The tables of performance, of ranks and of significance."""

import streamlit as st

from engine.backtest.performance import MEASURES
from engine.backtest.ranking import USUAL_MEASURES
from engine.core.phrases import listing
from engine.plots.backtest import charts, comparisons, flows, overfitting, tables
from engine.study.kinds.backtest import BacktestResult

from ..frame import state
from ..widgets import controls, show
from . import overview, strategies


def performance(result: BacktestResult) -> None:
    show.part(tables.performance(result))
    if result.study.backtest.flows:
        overview.growth(result)
    wealth = flows.balance_table(result) if result.study.backtest.flows else tables.wealth(result)
    show.download(wealth.frame, wealth.title, "Wealth on every date")


def ranking(result: BacktestResult) -> None:
    def store(chosen: list[str]) -> None:
        state.put("backtest.league", chosen or list(USUAL_MEASURES))

    st.multiselect(
        "Ranked on",
        list(MEASURES),
        format_func=lambda name: MEASURES[name].title,
        **controls.bound("backtest.league", list(state.get("backtest.league")), store),
        **controls.described("backtest.league"),
    )
    standings = result.backtest.league(state.get("backtest.league"), with_benchmark=True)
    if not standings[0].places:
        show.note("None of these measures is known here. Choose others, or a benchmark.")
        return
    winners = [row.name for row in standings if row.place == 1]
    show.sentence(
        f"{listing(winners)} {'share' if len(winners) > 1 else 'takes'} first place, with {standings[0].points} of "
        f"{len(standings) * len(standings[0].places)} points. Many measures overlap, and a lead may not be significant."
    )
    show.part(tables.ranking(result, measures=state.get("backtest.league")))
    if result.backtest.benchmark:
        show.note(
            "The benchmark is ranked too. Against itself, it has a beta of 1, and no alpha or residual volatility."
        )
    offered = comparisons.known_measures(result)
    edit = controls.viewed("sorted measure", "total_return", offered)
    measure = st.selectbox("Sorted by", offered, format_func=lambda name: MEASURES[name].title, width=300, **edit)
    show.part(comparisons.measure_bars(result, measure=measure))


def significance(result: BacktestResult) -> None:
    backtest, (left, right) = result.backtest, st.columns([1, 3])
    with left:
        index = {backtest.benchmark.name: backtest.benchmark.title} if backtest.benchmark else {}
        controls.choice("backtest.baseline", "Compared with", {None: "Automatic"} | strategies.titles() | index)
        controls.count("backtest.trials", "Strategies tried in all", empty=f"These {len(backtest.strategies)}")
    settings = strategies.titled_study().backtest
    tests = tables.sharpe_tests(result, settings.baseline, settings.trials)
    if tests.tested:
        with right:
            show.part(charts.sharpe_differences(result, _tests=tests))
    show.sentence(tests.sentence)
    show.part(tables.significance(result, _tests=tests))
    show.sentence(backtest.overfitting.sentence)
    if not backtest.overfitting.lacking:
        show.part(overfitting.logits(result))
