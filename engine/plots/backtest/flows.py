"""Wealth in money, where there are contributions and withdrawals."""

import numpy as np
import pandas as pd

from ...backtest.account import Account
from ...backtest.outcome import Outcome
from ...study.kinds.backtest import BacktestResult
from ..catalogue import Chart, Table
from ..returns import days
from ..style import FAINT, axis, line, log_scale
from .charts import MAIN_HEIGHT, lines, money_format, through_time


def lacks_flows(result: BacktestResult) -> str | None:
    return None if result.study.backtest.flows else "contributions or withdrawals (backtest.flows)"


def accounts(result: BacktestResult) -> dict[Outcome, Account]:
    """Each on the calendar that it was traded on."""
    return {outcome: outcome.account for outcome in result.backtest.outcomes if outcome.account}


def _shown(result: BacktestResult) -> dict[Outcome, Account]:
    return {outcome: outcome.path.account for outcome in result.backtest.outcomes if outcome.path.account}


def _fullest(shown: dict[Outcome, Account]) -> Account:
    """The one with the most dates of payment, since a portfolio's own calendar may merge some."""
    return max(shown.values(), key=lambda account: int(np.count_nonzero(account.due)))


def balance_chart(result: BacktestResult, *, log: bool = True) -> Chart:
    """The money in each portfolio, after its flows. One that empties rules out a log scale."""
    backtest, shown = result.backtest, _shown(result)
    balances, first = {outcome: account.balance for outcome, account in shown.items()}, _fullest(shown)
    every, money = np.concatenate(list(balances.values())), money_format(first.capital + first.paid_in)
    traces = lines(backtest, balances, money, 2)
    if (first.due >= 0).all():
        paid, more = first.capital + first.due.cumsum(), {"hovertemplate": f"%{{y:{money}}}"}
        traces.append(line(days(backtest.dates), paid, "Initial amount plus contributions", FAINT, 2, "dash", **more))
    log = bool(log) and bool(every.min() > 0)
    scale = log_scale(every.max() / every.min()) if log else {"rangemode": "tozero"}
    real = f", in {backtest.dates[0]:%b %Y} money" * result.source.market("A backtest").real
    y = axis(f"Wealth after flows{real}" + " (log scale)" * log, ",.6~r", **scale)
    return Chart("Wealth after flows", through_time(traces, y, None, height=MAIN_HEIGHT))


def balance_table(result: BacktestResult) -> Table:
    """The flow that fell due on each date, and the money in each portfolio after it."""
    shown = _shown(result)
    frame = pd.DataFrame({outcome.title: account.balance for outcome, account in shown.items()})
    frame.insert(0, "Flow due", _fullest(shown).due, allow_duplicates=True)
    frame.insert(0, "Date", result.backtest.dates, allow_duplicates=True)
    return Table("Balances", frame)


def summary(result: BacktestResult) -> Table:
    """What was paid in and out, what was left, and the money-weighted beside the time-weighted return."""
    tips = {
        "Paid in": "The contributions, besides the initial amount. Flows that fall due together are netted first.",
        "Paid out": "The withdrawals that were paid.",
        "Final wealth": "What was left on the last date.",
        "Money-weighted return": "The internal rate of return (IRR): what your money earned a year, given when it came "
        "and went. Empty where no rate fits, or more than one does.",
        "Time-weighted return": "The CAGR: what the strategy earned a year over all the dates, whatever was in it.",
        "Ran out on": "The first withdrawal that emptied the portfolio without being paid in full. A loss of 100% is "
        "not counted here.",
        "Unpaid": "The withdrawals that could not be paid.",
    }
    rows = [
        [
            outcome.title,
            *(one.paid_in, one.paid_out, one.final_wealth),
            *(one.money_weighted_return, outcome.measures["annual_return"]),
            *(one.ran_out_on, one.unpaid.sum()),
        ]
        for outcome, one in accounts(result).items()
    ]
    frame = pd.DataFrame(rows, columns=["Strategy", *tips])
    frame["Ran out on"] = pd.to_datetime(frame["Ran out on"])
    money = money_format(result.study.backtest.capital + frame["Paid in"].max())
    formats = dict.fromkeys(["Paid in", "Paid out", "Final wealth", "Unpaid"], money)
    formats |= dict.fromkeys(["Money-weighted return", "Time-weighted return"], ".2%")
    return Table("Contributions and withdrawals", frame, formats, tips)
