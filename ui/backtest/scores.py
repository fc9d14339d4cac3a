"""The tables of performance, of ranks and of significance."""

import pandas as pd
import streamlit as st

from engine.backtest.backtest import Backtest
from engine.backtest.performance import MEASURES, TAILS
from engine.backtest.ranking import USUAL_MEASURES
from engine.core.phrases import listing, percent
from engine.market.frequency import period_name
from engine.plots.backtest import charts

from ..frame import state
from ..widgets import controls, show
from . import strategies

_TESTS = {
    "sharpe_difference": ("Sharpe difference", ".2f", "Its yearly Sharpe ratio less the baseline's."),
    "low": ("Interval from", ".2f", "The lower end of the difference's 95% interval."),
    "high": ("Interval to", ".2f", "The upper end of the difference's 95% interval."),
    "p_value": ("p-value", ".3f", "How often luck alone would give so large a difference."),
    "corrected_p_value": ("Corrected p-value", ".3f", "By Holm's method, for testing several strategies at once."),
    "probabilistic_sharpe": ("Probabilistic Sharpe", ".1%", "The confidence that its true Sharpe ratio is above zero."),
    "deflated_sharpe": ("Deflated Sharpe", ".1%", "The same, allowing for how many strategies were tried."),
}


def measures(backtest: Backtest) -> None:
    tail = f" {percent(backtest.strategies[0].basis.confidence)} in a {period_name(backtest.periods_per_year)}"
    titles = {name: measure.title + tail * (name in TAILS) for name, measure in MEASURES.items()}
    frame = pd.DataFrame([outcome.measures for outcome in backtest.outcomes]).dropna(axis=1, how="all")
    formats = {
        titles[name]: ".2f" if MEASURES[name].shown_as == "ratio" else ".2%" if name in TAILS else ".1%"
        for name in frame.columns
    }
    frame = frame.rename(columns=titles)
    frame.insert(0, "Strategy", [outcome.title for outcome in backtest.outcomes])
    show.table(frame, "Performance", formats, {titles[name]: measure.description for name, measure in MEASURES.items()})
    wealth = pd.DataFrame({outcome.title: outcome.path.wealth for outcome in backtest.outcomes})
    wealth.insert(0, "Date", backtest.dates, allow_duplicates=True)
    show.download(wealth, "Wealth", "Wealth on every date")


def league(backtest: Backtest) -> None:
    def store(chosen: list[str]) -> None:
        state.put("backtest.league", chosen or list(USUAL_MEASURES))

    st.multiselect(
        "Ranked on",
        list(MEASURES),
        format_func=lambda name: MEASURES[name].title,
        **controls.bound("backtest.league", list(state.get("backtest.league")), store),
        **controls.described("backtest.league"),
    )
    standings = backtest.league(state.get("backtest.league"))
    if not standings[0].places:
        show.note("None of these measures is known here. Choose others, or a benchmark.")
        return
    rows = [
        {"Strategy": row.name, "Place": row.place, "Points": row.points}
        | {MEASURES[name].title: place for name, place in row.places.items()}
        for row in standings
    ]
    winners = [row.name for row in standings if row.place == 1]
    show.sentence(
        f"{listing(winners)} {'share' if len(winners) > 1 else 'takes'} first place, with {standings[0].points} of "
        f"{len(standings) * len(standings[0].places)} points. Many measures overlap, and a lead may not be significant."
    )
    show.table(pd.DataFrame(rows), "Ranking")


def significance(backtest: Backtest) -> None:
    left, right = st.columns([1, 3])
    with left:
        index = {backtest.benchmark.name: backtest.benchmark.title} if backtest.benchmark else {}
        controls.choice("backtest.baseline", "Compared with", {None: "Automatic"} | strategies.titles() | index)
        controls.count("backtest.trials", "Strategies tried in all", empty=f"These {len(backtest.strategies)}")
    settings, significance = strategies.titled_study().backtest, backtest.significance
    if settings.baseline or settings.trials:
        significance = backtest.significance_for(settings)
    with right:
        if any(pd.notna(chance.p_value) for chance in significance.strategies):
            show.chart(
                charts.differences(significance, index.get(significance.baseline, significance.baseline)),
                "Sharpe differences",
            )
    show.sentence(significance.sentence)
    frame = pd.DataFrame([vars(chance) for chance in significance.strategies])[["name", *_TESTS]]
    frame.columns = pd.Index(["Strategy", *(title for title, _, _ in _TESTS.values())])
    show.table(
        frame,
        "Significance",
        {title: spec for title, spec, _ in _TESTS.values()},
        {title: tip for title, _, tip in _TESTS.values()},
    )
