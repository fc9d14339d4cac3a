"""The grid of contracts, the settings beside it, and each contract's price and returns."""

from functools import partial
from itertools import islice
from typing import Any, Literal

import pandas as pd
import streamlit as st

from engine.market.bundled import load_dataset
from engine.market.frequency import PERIODS_PER_YEAR
from engine.market.market import Market
from engine.scenarios.contract import Contract
from engine.scenarios.examples import example_contract

from ..frame import state
from ..sidebar import simulation
from ..widgets import controls, show

_PATH = "scenarios.contracts"
_TITLES = {
    "name": "Name",
    "underlying": "Underlying",
    "type": "Type",
    "strike": "Strike",
    "expiry": "Expiry (years)",
    "volatility": "Volatility",
    "dividend_yield": "Yield (%)",
    "adjusted": "Adjusted",
    "premium": "Premium",
    "max_written": "Write up to (%)",
}
_IN_PER_CENT = ("dividend_yield", "max_written")
_EXAMPLES: list[tuple[Literal["put", "call"], str]] = [
    ("put", "atmf"),
    ("put", "90%"),
    ("call", "atmf"),
    ("call", "110%"),
]


def opening() -> dict[str, Any]:
    """The example contracts and a year's horizon, for the data that this visitor last had."""
    return st.session_state.get("options opening") or {_PATH: _examples(load_dataset())}


def suit_examples(market: Market | None) -> None:
    """Until the visitor edits them, the contracts and the horizon suit whatever data are loaded."""
    if market is not None:
        year = PERIODS_PER_YEAR[simulation.frequency_of(market) or "weekly"]
        st.session_state["options opening"] = {_PATH: _examples(market), "scenarios.horizon": year}
        state.suit(opening())


def _examples(market: Market) -> list[dict[str, Any]]:
    return [example_contract(market, kind, strike).model_dump(mode="json") for kind, strike in _EXAMPLES]


def editor(market: Market | None) -> None:
    contracts = state.get(_PATH)
    columns = [] if market is None else market.table.columns.tolist()
    named = [contract["underlying"] for contract in contracts]
    options = {"num_rows": "dynamic", "column_config": _columns(list(dict.fromkeys([*columns, *named])))}
    controls.grid("contracts", _frame(contracts), _store, **options)
    st.caption("A strike is a price, a share of today's price such as 90%, or atmf: at the money forward.")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for kind in ("put", "call"):
            add = partial(_add, market, kind)
            st.button(f"Add a {kind}", on_click=add, icon=":material/add:", disabled=market is None)
        controls.button("Remove all", lambda: state.put(_PATH, []), disabled=not contracts)
    with st.container(horizontal=True):
        controls.per_cent("scenarios.max_options", "Max weight in options", empty="No limit")
        simulation.main_settings(simulation.frequency_of(market))


def _add(market: Market | None, kind: Literal["put", "call"]) -> None:
    """At the money, or else at the next strike out of it that is not yet listed."""
    assert market is not None
    contracts, outward = state.get(_PATH), -5 if kind == "put" else 5
    taken = {contract["name"] for contract in contracts}
    strikes = ("atmf" if step == 0 else f"{max(100 + outward * step, 5)}%" for step in range(len(taken) + 1))
    with show.errors():
        new = (example_contract(market, kind, strike).plain() for strike in strikes)
        state.put(_PATH, [*contracts, *islice((each for each in new if each["name"] not in taken), 1)])


def _columns(underlyings: list[str]) -> dict[str, Any]:
    config, tips = st.column_config, {key: field.description for key, field in Contract.model_fields.items()}
    tips["volatility"] = "The implied volatility: a yearly figure such as 20%, or a column of it such as VIX."
    columns = {key: config.NumberColumn(help=tips[key], format="%g") for key in _TITLES}
    columns |= {key: config.TextColumn(help=tips[key]) for key in ("name", "strike", "volatility")}
    columns["underlying"] = config.SelectboxColumn(help=tips["underlying"], options=underlyings)
    columns["type"] = config.SelectboxColumn(help=tips["type"], options=["put", "call"])
    columns["adjusted"] = config.CheckboxColumn(help=tips["adjusted"])
    return {_TITLES[key]: column for key, column in columns.items()}


def _frame(contracts: list[dict[str, Any]]) -> pd.DataFrame:
    def cells(key: str) -> "pd.Series[Any]":
        values = [contract.get(key, Contract.model_fields[key].default) for contract in contracts]
        if key in _IN_PER_CENT:
            return controls.percentages(values)
        if key == "volatility":
            values = [f"{100 * value:.10g}%" if isinstance(value, int | float) else value for value in values]
        if key == "strike":
            values = [value if isinstance(value, str) else f"{value:.12g}" for value in values]
        return pd.Series(values, dtype={"expiry": float, "premium": float, "adjusted": bool}.get(key, "str"))

    return pd.DataFrame({title: cells(key) for key, title in _TITLES.items()})


def _store(rows: pd.DataFrame) -> None:
    """A row counts once it has an underlying and a type."""
    contracts = []
    for number, row in enumerate(rows.itertuples(index=False), 1):
        given = {key: _setting(key, cell) for key, cell in zip(_TITLES, row, strict=True) if cell not in (None, "")}
        if "underlying" in given and "type" in given:
            contracts.append({"name": f"{given['underlying']} {given['type']} {number}"} | given)
    state.put(_PATH, contracts)


def _setting(key: str, cell: Any) -> Any:
    if key in _IN_PER_CENT:
        return controls.fraction(cell)
    if key not in ("strike", "volatility"):
        return cell
    text = cell.strip()
    try:
        return controls.fraction(float(text[:-1])) if key == "volatility" and text.endswith("%") else float(text)
    except ValueError:  # A column's name, a share of spot, or "atmf".
        return text.lower() if key == "strike" else text
