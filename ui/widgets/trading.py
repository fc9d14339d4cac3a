"""The trades that take the visitor's portfolio, or a sum of cash, to any target weights."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from engine.allocation import Costs
from engine.allocation.orders import last_prices
from engine.allocation.rebalancing import Rebalancing, rebalance
from engine.core.arrays import Floats
from engine.core.phrases import counted, listing
from engine.market.market import Market
from engine.plots import names
from engine.plots.text import number
from engine.study import Study
from engine.study.portfolio import Holdings

from ..frame import state
from ..running import work
from . import controls, show
from .plain_table import Row

_TERMS = {
    "worth": ("Portfolio value", 10_000.0, 1000.0, "What the weights of My portfolio are shares of."),
    "sum": ("Amount to invest", 0.0, 1000.0, "The cash to buy the target portfolio with."),
    "added": ("Cash to add", 0.0, 1000.0, "Below zero, it is taken out."),
    "fee": ("Fee (% of each trade)", 0.1, 0.05, "What the broker charges on the value bought or sold."),
    "fixed": ("Fee for each trade", 0.0, 1.0, "What the broker charges for a trade of any size."),
    "lot": ("Shares in a lot", 1.0, 1.0, "Trades are whole multiples of this, unless the grid gives an asset its own."),
}
_SPECS = {"Current": ".1%", "Target": ".1%", "Change": "+.1%", "Trade": "", "Amount": ",.2f", "Shares": ",.10g"}
_SPECS |= {"Price": ",.2f", "Fee": ",.2f", "After": ".1%"}
_MOST_ROWS = 60


def draw(study: Study, assets: Sequence[str], targets: Floats, toward: str) -> None:
    """`toward` names the target inside a sentence. The sums, fees and typed prices last across pages."""
    holdings, data = work.source(study).holdings, work.latest(study)
    market = data if isinstance(data, Market) else None
    terms = state.kept("trading/terms", {name: first for name, (_, first, _, _) in _TERMS.items()})
    with st.container(horizontal=True, vertical_alignment="bottom"):
        _boxes(terms, ["sum"] if holdings is None else ["added"] if holdings.worth else ["worth", "added"])
        if holdings is None and not terms["sum"]:
            st.caption("Enter My portfolio in the sidebar to see what to sell and buy, or type an amount to invest.")
            return
        quotes = _quotes(assets, market, holdings)
        if (box := controls.popover("Prices, lots and fees", "trading")).open:
            with box, st.container(width=520):
                with st.container(horizontal=True):
                    _boxes(terms, ["fee", "fixed", "lot"])
                _grid(assets, quotes)
    prices, lots = (_typed(assets, column, usual) for column, usual in (("Price", quotes), ("Lot", terms["lot"])))
    values, cash = (
        (np.zeros(len(assets)), terms["sum"]) if holdings is None else holdings.valued(assets, prices, terms["worth"])
    )
    added = 0.0 if holdings is None else terms["added"]
    found = rebalance(assets, values, cash + added, targets, prices, lots, Costs(terms["fee"] / 100, terms["fixed"]))
    current = values / (values.sum() + cash) if holdings else values
    show.sentence(_sentence(found, toward, holdings is not None))
    frame = _frame(assets, current, targets, prices, found)
    specs = {name: spec for name, spec in _SPECS.items() if spec and name in frame}
    if len(frame) > _MOST_ROWS:
        show.table(frame, "Trades", {name: spec.lstrip("+") for name, spec in specs.items()})
    else:
        cells = frame.astype(object).where(frame.notna(), None).itertuples(index=False)
        rows = [Row(name, rest, aside=names.long(name)) for name, *rest in cells]
        show.plain_table("Trades", list(frame.columns), rows, [_SPECS[name] for name in frame.columns[1:]])
        show.keep_table(frame, "Trades", {name: spec.lstrip("+") for name, spec in specs.items()})
        show.download(frame, "Trades")
    traded = {name: price for name, price in zip(assets, prices, strict=True) if name in set(frame["Asset"])}
    _say_which_prices(traded, market, holdings, isinstance(study.portfolio.weights, str))


def _quotes(assets: Sequence[str], market: Market | None, holdings: Holdings | None) -> Floats:
    """A holding's own price, where its value and its share count give one; else the latest in the data."""
    own = holdings.prices if holdings else {}
    return np.array([own.get(str(name), price) for name, price in last_prices(assets, market).items()])


def _boxes(terms: dict[str, float], shown: Sequence[str]) -> None:
    def store(name: str, value: float | None) -> None:
        terms[name] = value or 0.0

    for name in shown:
        (label, _, step, about), least = _TERMS[name], {"added": None, "worth": 0.01}.get(name, 0.0)
        more: dict[str, Any] = {"help": about, "min_value": least, "width": 160}
        controls.amount(f"trading/{name}", label, terms[name], partial(store, name), step=step, **more)


def _typed(assets: Sequence[str], column: str, usual: Floats | float) -> Floats:
    typed: dict[tuple[str, str], float] = state.kept("trading/typed", {})
    cells = np.array([typed.get((name, column), np.nan) for name in assets], dtype=np.float64)
    return np.where(np.isnan(cells), usual, cells)


def _grid(assets: Sequence[str], quotes: Floats) -> None:
    typed: dict[tuple[str, str], float] = state.kept("trading/typed", {})

    def store(rows: pd.DataFrame) -> None:
        for (name, *cells), quote in zip(rows.itertuples(index=False), quotes, strict=True):
            for column, cell in zip(("Price", "Lot"), cells, strict=True):
                typed.pop((name, column), None)
                if cell is not None and not (column == "Price" and cell == quote):
                    typed[name, column] = cell

    cells = {"Price": _typed(assets, "Price", quotes), "Lot": _typed(assets, "Lot", np.nan)}
    controls.grid(
        "trading/grid", pd.DataFrame({"Asset": list(assets)} | cells), store, disabled=["Asset"], height="auto"
    )


def _frame(assets: Sequence[str], current: Floats, targets: Floats, prices: Floats, found: Rebalancing) -> pd.DataFrame:
    sides = np.where(found.amounts > 0, "Buy", np.where(found.weights < -1e-9, "Sell short", "Sell"))
    columns: dict[str, Any] = {
        "Asset": list(assets),
        "Current": current,
        "Target": targets,
        "Change": targets - current,
    }
    columns |= {"Trade": np.where(found.amounts == 0, "None", sides), "Amount": np.abs(found.amounts)}
    if found.shares is not None:
        columns |= {"Shares": np.abs(found.shares).round(4), "Price": prices}
    columns |= {"Fee": found.fees, "After": found.weights}
    frame: pd.DataFrame = pd.DataFrame(columns)[(np.abs(targets) > 5e-7) | (current != 0)]
    cash = {name: 1 - np.sum(columns[name]) for name in ("Current", "Target", "After")}
    if max(map(abs, cash.values())) > 5e-4:
        cash |= {
            "Asset": "Cash" if "Cash" not in assets else "Uninvested cash",
            "Change": cash["Target"] - cash["Current"],
        }
        frame = pd.concat([frame, pd.DataFrame([cash | {"Trade": ""}])])
    return frame.reset_index(drop=True)


def _sentence(found: Rebalancing, toward: str, held: bool) -> str:
    buys, sells = int((found.amounts > 0).sum()), int((found.amounts < 0).sum())
    trades = (
        listing([counted(count, noun) for count, noun in ((sells, "sale"), (buys, "purchase")) if count]) or "no trade"
    )
    cash = f"{number(abs(found.cash_left))} {'left in cash' if found.cash_left > -0.005 else 'borrowed'}"
    start = "my portfolio" if held else "cash"
    return f"From {start} to {toward}: {trades}, with {number(found.fees.sum())} in fees and {cash}."


def _say_which_prices(traded: dict[str, float], market: Market | None, holdings: Holdings | None, filed: bool) -> None:
    if unpriced := [name for name, price in traded.items() if np.isnan(price)]:
        show.note(f"There is no price for {listing(unpriced)}, so the trades are in money. Type prices to get shares.")
        return
    typed = [name for name, column in state.kept("trading/typed", dict[tuple[str, str], float]()) if column == "Price"]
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
