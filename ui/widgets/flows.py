"""The grid of contributions and withdrawals."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
import streamlit as st

from engine.core.flows import MOST_MONEY, MOST_YEARS, Flow

from ..frame import state
from . import controls
from .messages import LABELS

_IN, _OUT = "Contribution", "Withdrawal"


def editor(path: str) -> None:
    """An editable grid for the list of flows at this path. Amounts are typed without a sign."""

    def store(rows: pd.DataFrame) -> None:
        flows = [
            {
                "annual_amount": float(amount if direction == _IN else -amount),
                "first_year": int(first or 1),
                "last_year": None if last is None else int(last),
                "indexed": bool(indexed),
            }
            for direction, amount, first, last, indexed in rows.itertuples(index=False)
            if amount is not None
        ]
        state.put(path, flows)

    LABELS[path] = "Flow"
    frame = _frame(state.get(path))
    config = dict(zip(frame.columns, _columns(), strict=True))
    controls.grid(path, frame, store, num_rows="dynamic", column_config=config, width=680)


def _frame(flows: Sequence[Mapping[str, Any]]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Flow": pd.Series([_IN if flow["annual_amount"] > 0 else _OUT for flow in flows], dtype=object),
            "Amount a year": pd.Series([abs(flow["annual_amount"]) for flow in flows], dtype=float),
            "First year": pd.Series([flow.get("first_year", 1) for flow in flows], dtype=float),
            "Last year": pd.Series([flow.get("last_year") for flow in flows], dtype=float),
            "Rises with inflation": pd.Series([flow.get("indexed", True) for flow in flows], dtype=bool),
        }
    )


def _columns() -> list[Any]:
    tips = {name: field.description for name, field in Flow.model_fields.items()}
    year: dict[str, Any] = {"min_value": 1, "max_value": MOST_YEARS, "step": 1}
    direction = "A pension or other income is a contribution: it lessens what the portfolio has to pay."
    return [
        st.column_config.SelectboxColumn(options=[_IN, _OUT], default=_OUT, required=True, help=direction),
        st.column_config.NumberColumn(min_value=0, max_value=MOST_MONEY, format="localized"),
        st.column_config.NumberColumn(default=1, help=tips["first_year"], **year),
        st.column_config.NumberColumn(help="The last year in which it is paid. Empty: to the end.", **year),
        st.column_config.CheckboxColumn(default=True, help=tips["indexed"]),
    ]
