"""Rolling returns, the map of monthly returns, and the worst drawdowns."""

import pandas as pd
import streamlit as st

from engine.backtest.outcome import Outcome
from engine.core.phrases import counted
from engine.plots.backtest import periods
from engine.plots.text import per_cent
from engine.study.kinds.backtest import BacktestResult

from ..widgets import controls, show


def rolling(result: BacktestResult) -> None:
    backtest = result.backtest
    if not (filled := periods.windows(backtest)):
        show.note("Rolling returns need a backtest of at least a year.")
        return
    titles = {counted(years, "year"): years for years in filled}
    edit = controls.viewed("rolling window", counted(periods.usual_window(backtest), "year"), titles)
    tip = "The return a year of someone who stayed for this long, up to each date."
    window = st.radio("Rolling window", list(titles), horizontal=True, help=tip, **edit)
    show.part(periods.rolling_chart(result, years=titles[window]))
    table = periods.rolling_table(result, years=titles[window])
    rows = table.frame.iloc[: len(backtest.strategies)].dropna().sort_values("Worst")
    ends = rows.iloc[[0, -1]].drop_duplicates("Strategy") if len(rows) else rows
    if told := [f"{per_cent(worst)} for {name}" for name, worst in zip(ends["Strategy"], ends["Worst"], strict=True)]:
        how = "was" if len(told) == 1 else "ranged from"
        show.sentence(f"Over any {window}, the worst return a year {how} {' to '.join(told)}.")
    show.part(table)
    show.report().parts[-1] = periods.rolling_table(result)  # An export has no control to choose the window.
    if missing := periods.left_out(backtest):
        show.note(missing)


def months(result: BacktestResult, outcome: Outcome) -> None:
    show.part(periods.monthly_map(result, strategy=outcome.name))
    table = periods.monthly_table(result, strategy=outcome.name)
    returns = pd.Series(table.frame[list(periods.MONTHS)].to_numpy().ravel()).dropna()
    show.sentence(
        f"{outcome.title} gained in {int((returns > 0).sum()):,} of {counted(len(returns), 'month')}. The worst gave "
        f"{per_cent(returns.min())}, and the best {per_cent(returns.max())}."
    )
    if result.backtest.frequency == "weekly":
        show.note("On weekly data, a month ends at its last weekly close.")
    show.report().parts.append(table)  # The map shows its figures, but a workbook needs them as cells.
    show.download(table.frame, table.title)


def drawdowns(result: BacktestResult, outcome: Outcome) -> None:
    table = periods.drawdown_table(result, strategy=outcome.name)
    if table.frame.empty:
        show.note(f"{outcome.title} never fell below an earlier peak.")
        return
    worst = table.frame.iloc[0]
    recovery = worst["Recovery"]
    ending = {periods.UNRECOVERED: "It had not recovered by the last date."}.get(
        recovery, f"It recovered on {recovery}."
    )
    show.sentence(
        f"The worst drawdown of {outcome.title} was {per_cent(worst['Drawdown'])}, from {worst['Peak']:%Y-%m-%d} to "
        f"{worst['Trough']:%Y-%m-%d}. {'All was lost.' if outcome.ruined else ending}"
    )
    show.part(table)
    if result.backtest.frequency != "daily":
        show.note(f"Only {result.backtest.frequency} closes count. Between them, the falls may have been deeper.")
