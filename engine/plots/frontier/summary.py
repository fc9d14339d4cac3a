"""The one table that compares the marked portfolios: figures first, then weights."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from ...core.arrays import Floats
from ...frontier.comparison import figures
from ...market.history import History
from ...problem import Problem
from ...problem.quadratic import Volatility
from .. import names
from ..catalogue import Table
from ..plain_table import PlainTable, Row
from ..text import per_cent
from ..trades import cash_title
from ..weights import largest
from .titles import dates, short
from .view import EQUAL, MINE, Choice, FrontierView, Plotted, view_of

_SELECTED = "Selected"
_MOST_WEIGHTS = 25
_OMEGA = "The average gain above the hurdle, over the average shortfall below it."
_TIPS = {
    "expected_return": "The arithmetic mean return that the optimizer works with, not compounded.",
    "volatility": "The standard deviation of the returns.",
    "sharpe_ratio": "Expected return less the risk-free rate, over volatility.",
    "ratio": "Expected return less the risk-free rate, over this risk, both for one span: a year for drawdowns.",
    "cagr": "Compound annual growth rate: what happened on these dates, at constant weights and without costs.",
    "max_drawdown": "The largest fall of wealth from an earlier peak.",
}


def portfolios(plotted: Plotted, *, portfolio: Choice = None) -> Table:
    """The figures and the weights of the marked portfolios and of the selected one."""
    view = view_of(plotted, portfolio)
    problem, history, (title, selected) = view.frontier.problem, view.formulation.history, view.selected
    notable = {name: weights for name, weights in view.marked.items() if name not in (EQUAL, MINE)}
    columns = notable | {_SELECTED: selected.vector} | view.marked
    small_print = {_SELECTED: short(title), "Maximum Sharpe": "Tangency portfolio", "Maximum growth": "Kelly portfolio"}
    if view.risky_only:
        small_print[view.titles["min_risk"]] = "Risky assets only"
    in_sample = _figures(view, problem, history, columns)
    parts, weights_heading = {"": in_sample}, "Weights"
    if (held_out := view.formulation.out_of_sample) and history:
        realised = _figures(view, held_out.problem, held_out.history, columns, realised=True)
        parts = {f"Out of sample, {dates(held_out.history)}": realised, f"In sample, {dates(history)}": in_sample}
        weights_heading = f"Weights, fitted on {dates(history)} only"
    weights = np.array(list(columns.values()))
    rows = [row for heading, part in parts.items() for row in [*([Row(heading)] if heading else []), *part]]
    rows += [Row(weights_heading), *_weights(view, weights, _MOST_WEIGHTS)]
    shown, lit = list(columns), title if title in notable else _SELECTED
    if lit != _SELECTED:  # The frame always has the column, but to the eye it would only repeat another.
        shown.remove(_SELECTED)
        small_print[lit] = " · ".join(filter(None, [_SELECTED, small_print.get(lit)]))
        at = len(notable)
        rows = [replace(row, cells=[*row.cells[:at], *row.cells[at + 1 :]]) for row in rows]
    heads = ["", *(f"{name}\n{small_print.get(name, '')}" for name in shown)]

    listed = {f"{row.title}{heading and f' ({heading})'}": row for heading, part in parts.items() for row in part}
    listed |= {f"Weight of {row.title}": row for row in _weights(view, weights, weights.shape[1])}
    titles = [f"{name}: {title}" if name == _SELECTED else name for name in columns]
    frame = pd.DataFrame(np.array([row.cells for row in listed.values()], dtype=float).T, columns=list(listed))
    frame.insert(0, "Portfolio", titles)
    formats = {name: row.spec or "" for name, row in listed.items()}
    return PlainTable("Portfolios compared", frame, formats, heads=heads, rows=rows, lit=shown.index(lit))


def _figures(
    view: FrontierView, problem: Problem, history: History | None, columns: Mapping[str, Floats], realised: bool = False
) -> list[Row]:
    units = view.units
    found = [figures(problem, history, units, weights) for weights in columns.values()]
    risk_span, ratio_span = units.risk_span, ""
    if units.measure.needs_benchmark and history is not None and history.benchmark is not None:
        risk_span, ratio_span = f"{risk_span}, from {history.benchmark.name}", "not the information ratio"
    elif not (units.measure.scales_with_time or units.measure.needs_path):
        ratio_span = f"both {units.period}"
    lines = {
        "expected_return": ("Average return" if realised else "Expected return", units.mean_span),
        "volatility": ("Volatility", units.mean_span),
        "risk": (units.measure.label, risk_span),
        "sharpe_ratio": ("Sharpe ratio", f"risk-free {per_cent(units.rate(problem.estimates.risk_free))}"),
        "ratio": (units.ratio_label, ratio_span),
        "cagr": ("CAGR", ""),
        "max_drawdown": ("Max drawdown", "compounded" * units.measure.needs_path),
    }
    left_out = ("risk", "ratio") if isinstance(units.measure, Volatility) else ()
    specs = {"sharpe_ratio": ".2f", "ratio": ".3f", "risk": ".2%"}
    cells = {name: [getattr(one, name) for one in found] for name in lines if name not in left_out}
    tips = _TIPS if units.measure.omega_hurdle is None else _TIPS | {"ratio": _OMEGA}
    return [
        Row(title, cells[name], specs.get(name, ".1%"), aside, tips.get(name, units.measure.description))
        for name, (title, aside) in lines.items()
        if any(cell is not None for cell in cells.get(name, ()))
    ]


def _weights(view: FrontierView, weights: Floats, most: int) -> list[Row]:
    """The largest, in the order of the assets, and then what is left."""
    assets = view.frontier.problem.assets
    named, rest = largest(weights, most if len(assets) > most + 1 else most + 1)
    rows = [(assets[at], names.long(assets[at]), weights[:, at]) for at in np.sort(named)]
    rows += [("Other", f"{len(rest):,} assets", weights[:, rest].sum(axis=1))] * bool(len(rest))
    if np.abs(cash := 1 - weights.sum(axis=1)).max() > 5e-5 or view.risky_only:
        rows.append((cash_title(assets), "at the risk-free rate", cash))
    return [Row(title, cells.tolist(), ".1%", aside, bars=True) for title, aside, cells in rows]
