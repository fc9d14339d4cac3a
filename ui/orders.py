"""The panel that turns any portfolio into orders."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import streamlit as st

from engine.allocation import Costs, Orders, plan_orders
from engine.allocation.orders import last_prices
from engine.arrays import Floats
from engine.market.market import Market
from engine.wording import counted

from . import controls, show, state
from .text import number

_TERMS = {
    "cash": ("Cash to invest", 10_000.0, 1000.0, "Added to what you hold already; below zero, it is taken out."),
    "fee": ("Fee (% of each order)", 0.1, 0.05, "What the broker charges on the value bought or sold."),
    "fixed": ("Fee for each order", 0.0, 1.0, "What the broker charges for an order of any size."),
    "lot": ("Shares in a lot", 1.0, 1.0, "Orders are whole multiples of this, unless the grid gives an asset its own."),
}
_CELLS = ["Price", "Shares held", "Lot"]
_COLUMNS = {
    "order": ("Shares", ",.10g"),
    "order_value": ("Value", ",.2f"),
    "fee": ("Fee", ",.2f"),
    "shares_after": ("Then held", ",.10g"),
    "weight": ("Weight", ".2%"),
    "target": ("Target", ".2%"),
}


def draw(assets: Sequence[str], weights: Floats, market: Market | None, key: str) -> None:
    """`key` is unique on the page. The sum, fees and holdings are the visitor's own, and last across pages."""
    terms = _terms(key)
    quotes = last_prices(assets, market)
    left, right = st.columns([2, 3])
    with left:
        prices, held, lots = _holdings(assets, quotes, terms["lot"], key).T
        if market is not None:
            show.note(
                f"Prices start as the last in the data, of {market.table.index[-1]:%Y-%m-%d}. They may be old, "
                "adjusted or mere index levels: type today's before you trade."
            )
    with right, show.errors():
        orders = plan_orders(
            assets, weights, prices, terms["cash"], held, lots, Costs(terms["fee"] / 100, terms["fixed"])
        )
        show.sentence(_sentence(orders))
        table = orders.table()
        sides = {"Asset": table.index, "Order": list(map(_side, table["order"], table["shares_after"]))}
        table[["order", "order_value"]] = table[["order", "order_value"]].abs()
        frame = pd.DataFrame(sides | {title: table[name].to_numpy() for name, (title, _) in _COLUMNS.items()})
        show.table(frame, f"Orders ({key})", dict(_COLUMNS.values()))


def _side(order: float, held_after: float) -> str:
    return "Buy" if order > 0 else "No order" if order == 0 else "Sell short" if held_after < 0 else "Sell"


def _terms(key: str) -> dict[str, float]:
    terms = state.kept("orders/terms", {name: first for name, (_, first, _, _) in _TERMS.items()})
    for column, (name, (label, _, step, about)) in zip(st.columns(len(_TERMS)), _TERMS.items(), strict=True):

        def store(value: float | None, name: str = name) -> None:
            terms[name] = value or 0.0

        with column:
            least = None if name == "cash" else 0.0
            controls.amount(f"orders/{key}/{name}", label, terms[name], store, step=step, help=about, min_value=least)
    return terms


def _holdings(assets: Sequence[str], quotes: "pd.Series[float]", lot: float, key: str) -> Floats:
    """Each asset's price, shares held and lot."""
    typed: dict[tuple[str, str], float] = state.kept("orders/typed", {})

    def store(rows: pd.DataFrame) -> None:
        for name, *cells in rows.itertuples(index=False):
            for column, cell in zip(_CELLS, cells, strict=True):
                typed.pop((name, column), None)
                if cell is not None and not (column == "Price" and cell == quotes[name]):
                    typed[name, column] = cell

    cells = pd.DataFrame(
        {column: [typed.get((name, column), np.nan) for name in assets] for column in _CELLS}, dtype=float
    )
    cells["Price"] = cells["Price"].fillna(quotes.reset_index(drop=True))
    frame = pd.concat([pd.DataFrame({"Asset": list(assets)}), cells], axis=1)
    controls.grid(f"orders/{key}/grid", frame, store, disabled=["Asset"], height="auto")
    return cells.fillna({"Shares held": 0.0, "Lot": lot}).to_numpy()


def _sentence(orders: Orders) -> str:
    placed = int(np.count_nonzero(orders.shares))
    cash = f"{number(abs(orders.cash_left))} {'left in cash' if orders.cash_left >= 0 else 'borrowed'}"
    return (
        f"{counted(placed, 'order')}, with {number(orders.fees.sum())} in fees and {cash}. "
        f"No weight misses its target by more than {number(100 * orders.largest_miss)} percentage points."
    )
