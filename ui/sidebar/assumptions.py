"""Means, deviations and correlations, uploaded or typed into a grid."""

from typing import Any

import pandas as pd
import streamlit as st

from engine.market.files import read_assumptions

from ..frame import state
from ..widgets import controls
from . import files, origin

_MEAN, _SD = "Expected return (%)", "Volatility (%)"
EXAMPLE = {
    "assets": ["Stocks", "Bonds", "Property", "Gold"],
    "mean": [0.08, 0.035, 0.065, 0.04],
    "sd": [0.17, 0.06, 0.15, 0.16],
    "correlation": [[1, 0.1, 0.6, 0.05], [0.1, 1, 0.15, 0.2], [0.6, 0.15, 1, 0.1], [0.05, 0.2, 0.1, 1]],
}
TWO_FUNDS = {
    "assets": ["Bonds", "Stocks"],
    "mean": [0.08, 0.13],
    "sd": [0.12, 0.2],
    "correlation": [[1, 0.3], [0.3, 1]],
}
"""The worked example of Bodie, Kane and Marcus's Investments, whose risk-free rate is `TWO_FUNDS_RATE`."""
TWO_FUNDS_RATE = 0.05


def draw() -> None:
    typed = state.get("data.assumptions")
    if isinstance(typed, dict):
        st.caption("Figures are for one period, which is a year unless you choose another frequency.")
        _assets(typed)
        _correlations(typed)
    else:
        st.caption("Give expected returns, volatilities and correlations, in place of a history of prices.")
        controls.button("Type my assumptions", _start, type="primary")
    files.side_table(
        "Or upload a table", "data.assumptions", read_assumptions, ("data.frequency", "data.assets"), "assumptions"
    )


def use(typed: dict[str, Any]) -> None:
    origin.switch("assumptions")
    state.put("data.assumptions", typed)
    state.put("data.frequency", "yearly")
    state.clear("data.assets")


def _start() -> None:
    """With those typed earlier, if there are any."""
    origin.switch("assumptions")
    if not isinstance(state.get("data.assumptions"), dict):
        use(EXAMPLE)


def _assets(typed: dict[str, Any]) -> None:
    def store(rows: pd.DataFrame) -> None:
        if rows[rows["Asset"].isin(typed["assets"])].isna().any(axis=None):
            return  # A cell that is being retyped must not cost its asset its correlations.
        rows = rows.dropna()
        names, before = rows["Asset"].tolist(), {name: i for i, name in enumerate(typed["assets"])}
        # With as many rows as before, a new name is a renaming, and keeps its correlations.
        old = list(range(len(names))) if len(names) == len(before) else [before.get(name) for name in names]
        correlation = [
            [float(a == b) if i is None or j is None else typed["correlation"][i][j] for b, j in enumerate(old)]
            for a, i in enumerate(old)
        ]
        mean, sd = ([controls.fraction(cell) for cell in rows[name]] for name in (_MEAN, _SD))
        state.put("data.assumptions", {"assets": names, "mean": mean, "sd": sd, "correlation": correlation})
        state.clear("data.assets")

    columns = {"Asset": pd.Series(typed["assets"], dtype=str), _MEAN: controls.percentages(typed["mean"])}
    frame = pd.DataFrame(columns | {_SD: controls.percentages(typed["sd"])})
    controls.grid("assumed assets", frame, store, num_rows="dynamic", width=520)


def _correlations(typed: dict[str, Any]) -> None:
    names = typed["assets"]
    if [len(row) for row in typed["correlation"]] != [len(names)] * len(names):
        return
    pairs = [(i, j) for i in range(len(names)) for j in range(i + 1, len(names))]

    def store(rows: pd.DataFrame) -> None:
        matrix = [list(row) for row in typed["correlation"]]
        for (i, j), value in zip(pairs, rows["Correlation"], strict=True):
            matrix[i][j] = matrix[j][i] = value or 0.0
        state.put("data.assumptions", {**typed, "correlation": matrix})

    rows = [(names[i], names[j], float(typed["correlation"][i][j])) for i, j in pairs]
    frame = pd.DataFrame(rows, columns=["Asset", "With", "Correlation"])
    controls.grid("assumed correlations", frame, store, disabled=["Asset", "With"], width=520)
