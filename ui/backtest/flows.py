"""The top of the Backtest page, where there are contributions and withdrawals."""

import math

from engine.backtest.account import Account
from engine.core.phrases import listing
from engine.plots.backtest import flows
from engine.plots.text import number, per_cent
from engine.study.kinds.backtest import BacktestResult

from ..frame import state
from ..widgets import show


def draw(result: BacktestResult) -> None:
    backtest, accounts = result.backtest, flows.accounts(result)
    show.part(flows.balance_chart(result, log=state.view("log scale", True)))
    best = max(backtest.strategies, key=lambda one: (-round(accounts[one].unpaid.sum(), 2), accounts[one].final_wealth))
    account, several = accounts[best], len(backtest.strategies) > 1
    decimals = 0 if account.capital + account.paid_in >= 1000 else 2
    moved = {"paid in": account.paid_in, "taken out": account.paid_out}
    sums = [f"{number(amount, decimals)} {way}" for way, amount in moved.items() if amount]
    show.sentence(
        f"From {backtest.dates[0]:%Y-%m-%d} to {backtest.dates[-1]:%Y-%m-%d}, with "
        f"{listing([f'{number(account.capital, decimals)} at the start', *sums])}, {best.name} "
        f"{_fate(account, several, decimals)}. {_returns(account, best.measures['annual_return'])}"
    )
    show.part(flows.summary(result))
    notes = [
        "The tabs below are time-weighted: they judge the strategy, whatever money was in it.",
        "Only their costs are the money that you paid.",
    ]
    if any(one.ran_out_on is not None for one in accounts.values()):
        notes.append("To run out is no loss of 100%, so they go on past that date.")
    if result.source.market("A backtest").real:
        notes.insert(0, f"All money is in the purchasing power of {backtest.dates[0]:%Y-%m-%d}.")
    show.note(" ".join(notes))


def _fate(account: Account, several: bool, decimals: int) -> str:
    if account.ran_out_on is not None:
        return f"{'paid out the most, but ' * several}ran out of money on {account.ran_out_on:%Y-%m-%d}"
    if account.ruined_on is not None:
        return f"lost everything on {account.ruined_on:%Y-%m-%d}"
    highest = several and not account.unpaid.any()
    return f"ended {'highest, ' * highest}at {number(account.final_wealth, decimals)}"


def _returns(account: Account, time_weighted: float) -> str:
    if math.isnan(account.money_weighted_return):
        return f"Its time-weighted return (CAGR) was {per_cent(time_weighted)} a year. {account.why_no_return}"
    return (
        f"Its money-weighted return (IRR) was {per_cent(account.money_weighted_return)} a year, and its time-weighted "
        f"return (CAGR) {per_cent(time_weighted)}{' over all the dates' * bool(account.ran_out_on)}."
    )
