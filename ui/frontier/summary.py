"""The one table that compares the marked portfolios: figures first, then weights."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from engine.core.arrays import Floats
from engine.frontier.comparison import figures, share_in
from engine.market.history import History
from engine.plots import names
from engine.plots.text import per_cent
from engine.plots.weights import largest
from engine.problem import Problem
from engine.problem.quadratic import Volatility

from ..widgets import show
from ..widgets.plain_table import Row
from . import choosing, wording
from .answer import EQUAL, MINE, SELECTED, Answer

TITLE = "Portfolios compared"
_MOST_WEIGHTS = 25
_NO_BORROWING = (
    "At this risk aversion no cash is held, and borrowing is not allowed. To borrow along the capital allocation line, "
    "raise Max invested, under More constraints, and Max weight."
)
_TIPS = {
    "expected_return": "The arithmetic mean return that the optimizer works with, not compounded.",
    "volatility": "The standard deviation of the returns.",
    "sharpe_ratio": "Expected return less the risk-free rate, over volatility.",
    "ratio": "Expected return less the risk-free rate, over this risk, both for one span: a year for drawdowns.",
    "cagr": "Compound annual growth rate: what happened on these dates, at constant weights and without costs.",
    "max_drawdown": "The largest fall of wealth from an earlier peak.",
}


def draw(answer: Answer) -> None:
    formulation, (title, selected) = answer.result.formulation, answer.selected
    notable = {name: weights for name, weights in answer.marked.items() if name not in (EQUAL, MINE)}
    columns = notable | {SELECTED: selected.vector} | answer.marked
    small = {SELECTED: choosing.short(title), "Maximum Sharpe": "Tangency portfolio"}
    if answer.invested:
        small[answer.titles["min_risk"]] = "Risky assets only"
    parts: dict[str, list[Row]] = {}
    if (later := formulation.out_of_sample) and formulation.history:
        parts[f"Out of sample, {wording.dates(later.history)}"] = _figures(
            answer, later.problem, later.history, columns, True
        )
        parts[f"In sample, {wording.dates(formulation.history)}"] = _figures(
            answer, formulation.problem, formulation.history, columns
        )
        weighed = f"Weights, fitted on {wording.dates(formulation.history)} only"
    else:
        parts[""], weighed = _figures(answer, formulation.problem, formulation.history, columns), "Weights"
    if cash := _cash(answer):
        show.sentence(cash)
    rows = [row for heading, part in parts.items() for row in [*([Row(heading)] if heading else []), *part]]
    weights = np.array(list(columns.values()))
    heads = ["", *(f"{name}\n{small.get(name, '')}" for name in columns)]
    show.plain_table(TITLE, heads, [*rows, Row(weighed), *_weights(answer, weights, _MOST_WEIGHTS)], lit=len(notable))

    listed = {f"{row.title}{heading and f' ({heading})'}": row for heading, part in parts.items() for row in part}
    listed |= {f"Weight of {row.title}": row for row in _weights(answer, weights, weights.shape[1])}
    portfolios = [f"{name}: {title}" if name == SELECTED else name for name in columns]
    frame = pd.DataFrame({"Portfolio": portfolios} | {name: row.cells for name, row in listed.items()})
    show.keep_table(frame, TITLE, {name: row.spec or "" for name, row in listed.items()})


def _figures(
    answer: Answer, problem: Problem, history: History | None, columns: Mapping[str, Floats], realised: bool = False
) -> list[Row]:
    units = answer.units
    found = [figures(problem, history, units, weights) for weights in columns.values()]
    lines = {
        "expected_return": ("Average return" if realised else "Expected return", units.mean_span),
        "volatility": ("Volatility", units.mean_span),
        "risk": (units.measure.label, units.risk_span),
        "sharpe_ratio": ("Sharpe ratio", f"risk-free {per_cent(units.rate(problem.estimates.risk_free))}"),
        "ratio": (units.ratio_label, ""),
        "cagr": ("CAGR", ""),
        "max_drawdown": ("Max drawdown", "compounded" * units.measure.needs_path),
    }
    left_out = ("risk", "ratio") if isinstance(units.measure, Volatility) else ()
    specs = {"sharpe_ratio": ".2f", "ratio": ".3f", "risk": ".2%"}
    cells = {name: [getattr(one, name) for one in found] for name in lines if name not in left_out}
    return [
        Row(title, cells[name], specs.get(name, ".1%"), aside, _TIPS.get(name, units.measure.description))
        for name, (title, aside) in lines.items()
        if any(cell is not None for cell in cells.get(name, ()))
    ]


def _weights(answer: Answer, weights: Floats, most: int) -> list[Row]:
    """The largest, in the order of the assets, and then what is left."""
    assets = answer.result.assets
    named, rest = largest(weights, most if len(assets) > most + 1 else most + 1)
    rows = [(assets[at], names.long(assets[at]), weights[:, at]) for at in np.sort(named)]
    rows += [("Other", f"{len(rest):,} assets", weights[:, rest].sum(axis=1))] * bool(len(rest))
    if np.abs(cash := 1 - weights.sum(axis=1)).max() > 5e-5 or answer.invested:
        rows.append(("Cash" if "Cash" not in assets else "Uninvested cash", "at the risk-free rate", cash))
    return [Row(title, cells.tolist(), ".1%", aside, bars=True) for title, aside, cells in rows]


def _cash(answer: Answer) -> str | None:
    """How the selected portfolio is split, where it holds cash or borrows."""
    (title, selected), tangency = answer.selected, answer.notable.get("max_ratio")
    if abs(selected.net - 1) < 5e-4:
        capped = answer.invested and answer.frontier.problem.limits.budget[1] <= 1
        bold = selected is answer.frontier.max_utility and tangency is not None and selected.mean >= tangency.mean
        return _NO_BORROWING if capped and bold else None
    share = None if tangency is None else share_in(tangency.vector, selected.vector)
    risky = f"{per_cent(selected.net)} in {'risky assets' if share is None else 'the tangency portfolio'}"
    rest = f"{per_cent(abs(1 - selected.net))} {'in cash' if selected.net < 1 else 'borrowed'}"
    return f"{wording.opening(wording.subject(title))} has {risky}, {rest}."
