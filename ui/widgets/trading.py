"""The trades that take the visitor's portfolio, or a sum of cash, to any target weights."""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from engine.allocation.orders import MISS_REMEDY
from engine.allocation.rebalancing import Rebalancing
from engine.core.arrays import Floats
from engine.core.phrases import counted, listing
from engine.market.market import Market
from engine.plots.plain_table import PlainTable
from engine.plots.text import number
from engine.plots.trades import USUAL_FEE, USUAL_VALUE, TradeTerms, plan_trades, quotes
from engine.study import Study
from engine.study.portfolio import Holdings

from ..frame import state
from ..running import sources, work
from . import controls, show

_TERMS = {
    "worth": ("Portfolio value", 0.0, 1000.0, "What My portfolio is worth. With it, the trades are in whole lots."),
    "sum": ("Amount to invest", 0.0, 1000.0, "The cash to buy the target portfolio with."),
    "added": ("Cash to add", 0.0, 1000.0, "Below zero, it is taken out."),
    "fee": ("Fee (% of each trade)", 100 * USUAL_FEE, 0.05, "What the broker charges on the value bought or sold."),
    "fixed": ("Fee for each trade", 0.0, 1.0, "What the broker charges for a trade of any size."),
    "lot": ("Shares in a lot", 1.0, 1.0, "Trades are whole multiples of this, unless the grid gives an asset its own."),
}


def draw(study: Study, assets: Sequence[str], targets: Floats, toward: str) -> None:
    """`toward` names the target inside a sentence. The sums, fees and typed prices last across pages."""
    holdings, data = work.source(study).holdings, sources.latest(study)
    market = data if isinstance(data, Market) else None
    terms = state.kept("trading/terms", {name: first for name, (_, first, _, _) in _TERMS.items()})
    with st.container(horizontal=True, vertical_alignment="bottom"):
        _boxes(terms, ["sum"] if holdings is None else ["added"] if holdings.worth else ["worth", "added"])
        if holdings is None and not terms["sum"]:
            st.caption("Enter My portfolio in the sidebar to see what to sell and buy, or type an amount to invest.")
            return
        quoted = quotes(assets, market, holdings)
        if (box := controls.popover("Prices, lots and fees", "trading")).open:
            with box, st.container(width=520):
                with st.container(horizontal=True):
                    _boxes(terms, ["fee", "fixed", "lot"])
                _grid(quoted)
    asked = {
        "cash": terms["sum" if holdings is None else "added"],
        "value": (terms["worth"] or None) if holdings and not holdings.worth else None,
        "fee": terms["fee"] / 100,
        "fixed_fee": terms["fixed"],
        "lot": dict.fromkeys(assets, terms["lot"]) | _typed(assets, "Lot"),
        "prices": _typed(assets, "Price"),
    }
    trades = plan_trades(assets, targets, holdings, quoted, TradeTerms.parse(asked))
    show.sentence(_sentence(trades.rebalancing, toward, holdings is not None))
    if not trades.sized:
        show.note(f"Amounts are for a portfolio of {USUAL_VALUE:,.0f}, unrounded. Type its value to get whole lots.")
    elif miss := trades.rebalancing.miss:
        show.warnings([f"{miss}. {MISS_REMEDY}"])
    show.part(trades.table)
    if isinstance(trades.table, PlainTable):
        show.download(trades.table.frame, trades.table.title)
    _say_which_prices(trades.prices, market, holdings, isinstance(study.portfolio.weights, str))


def _boxes(terms: dict[str, float], shown: Sequence[str]) -> None:
    def store(name: str, value: float | None) -> None:
        terms[name] = value or 0.0

    for name in shown:
        (label, _, step, about), least = _TERMS[name], None if name == "added" else 0.0
        more: dict[str, Any] = {"help": about, "min_value": least, "width": 160}
        controls.amount(f"trading/{name}", label, terms[name], partial(store, name), step=step, **more)


def _typed(assets: Iterable[str], column: str) -> dict[str, float]:
    typed: dict[tuple[str, str], float] = state.kept("trading/typed", {})
    return {name: typed[name, column] for name in assets if (name, column) in typed}


def _grid(quoted: Mapping[str, float]) -> None:
    typed: dict[tuple[str, str], float] = state.kept("trading/typed", {})

    def store(rows: pd.DataFrame) -> None:
        for name, *cells in rows.itertuples(index=False):
            for column, cell in zip(("Price", "Lot"), cells, strict=True):
                typed.pop((name, column), None)
                if cell is not None and not (column == "Price" and cell == quoted[name]):
                    typed[name, column] = cell

    rows = [
        (name, typed.get((name, "Price"), quote), typed.get((name, "Lot"), math.nan)) for name, quote in quoted.items()
    ]
    cells = pd.DataFrame(rows, columns=["Asset", "Price", "Lot"])
    controls.grid("trading/grid", cells, store, disabled=["Asset"], height="auto")


def _sentence(found: Rebalancing, toward: str, held: bool) -> str:
    buys, sells = found.purchases, found.sales
    trades = (
        listing([counted(count, noun) for count, noun in ((sells, "sale"), (buys, "purchase")) if count]) or "no trade"
    )
    cash = f"{number(abs(found.cash_left))} {'left in cash' if found.cash_left > -0.005 else 'borrowed'}"
    start = "my portfolio" if held else "cash"
    return f"From {start} to {toward}: {trades}, with {number(found.fees.sum())} in fees and {cash}."


def _say_which_prices(traded: dict[str, float], market: Market | None, holdings: Holdings | None, filed: bool) -> None:
    if unpriced := [name for name, price in traded.items() if math.isnan(price)]:
        show.note(f"There is no price for {listing(unpriced)}, so the trades are in money. Type prices to get shares.")
        return
    typed = _typed(traded, "Price")
    own = [name for name in traded if holdings and filed and name in holdings.prices and name not in typed]
    rest = [name for name in traded if name not in (*own, *typed)]
    told = list(holdings.notes) if holdings else []
    if market is not None and rest:
        day = market.table.index[-1]
        if own and (pd.Timestamp.today() - day).days > 7:
            mixed = f"Your file prices what you hold, but the prices of {listing(rest)} are of {day:%Y-%m-%d}."
            show.warnings([f"{mixed} Their share counts are as old: type today's prices, or fetch live ones."])
        else:
            told.append(f"{'The other prices' if own else 'Prices'} are the last in the data, of {day:%Y-%m-%d}.")
    show.note(" ".join([*told, "Type today's prices before you trade. Taxes are not counted."]))
