"""The grid of contributions and withdrawals."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
import streamlit as st

from engine.core.flows import MOST_MONEY, MOST_YEARS, Flow

from ..frame import state
from . import controls
from .messages import LABELS


def editor(path: str) -> None:
    """An editable grid for the list of flows at this path. A column for each direction leaves no sign to forget."""

    def store(rows: pd.DataFrame) -> None:
        flows = [
            {
                "annual_amount": float((paid_in or 0) - (taken_out or 0)),
                "first_year": int(first or 1),
                "last_year": None if last is None else int(last),
                "indexed": bool(indexed),
            }
            for paid_in, taken_out, first, last, indexed in rows.itertuples(index=False)
            if paid_in is not None or taken_out is not None
        ]
        state.put(path, flows)

    LABELS[path] = "Flow"
    frame = _frame(state.get(path))
    config = dict(zip(frame.columns, _columns(), strict=True))
    controls.grid(path, frame, store, num_rows="dynamic", column_config=config, width=680)


def _frame(flows: Sequence[Mapping[str, Any]]) -> pd.DataFrame:
    amounts = pd.Series([flow["annual_amount"] for flow in flows], dtype=float)
    return pd.DataFrame(
        {
            "Pay in a year": amounts.where(amounts > 0),
            "Take out a year": amounts.where(amounts <= 0).abs(),
            "First year": pd.Series([flow.get("first_year", 1) for flow in flows], dtype=float),
            "Last year": pd.Series([flow.get("last_year") for flow in flows], dtype=float),
            "Rises with inflation": pd.Series([flow.get("indexed", True) for flow in flows], dtype=bool),
        }
    )


def _columns() -> list[Any]:
    tips = {name: field.description for name, field in Flow.model_fields.items()}
    year: dict[str, Any] = {"min_value": 1, "max_value": MOST_YEARS, "step": 1}
    money: dict[str, Any] = {"min_value": 0, "max_value": MOST_MONEY, "format": "localized"}
    return [
        st.column_config.NumberColumn(help="A contribution: savings, or a pension or other income.", **money),
        st.column_config.NumberColumn(help="A withdrawal: what you spend.", **money),
        st.column_config.NumberColumn(default=1, help=tips["first_year"], **year),
        st.column_config.NumberColumn(help="The last year in which it is paid. Empty: to the end.", **year),
        st.column_config.CheckboxColumn(default=True, help=tips["indexed"]),
    ]
