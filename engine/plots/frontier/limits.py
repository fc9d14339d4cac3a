"""The limits that bind the selected portfolio, and what each costs."""

from dataclasses import replace

import pandas as pd

from ...frontier.shadow_prices import ShadowPrice, shadow_prices
from ...problem import Constraints, Problem
from ..catalogue import Table
from .view import MINE, Choice, FrontierView, Plotted, view_of


def needs_constraints(plotted: Plotted) -> str | None:
    stated = isinstance(view_of(plotted).frontier.problem.constraints, Constraints)
    return None if stated else "constraints that were stated by name"


def problem_of(view: FrontierView) -> Problem:
    """The problem that the selected portfolio answers. Beside cash, some are those of the risky assets alone."""
    problem, selected = view.frontier.problem, view.selected[1]
    risky = view.risky_only
    if risky is None or not any(selected is one for one in (risky.min_risk, risky.max_ratio)):
        return problem
    assert isinstance(problem.constraints, Constraints)
    return replace(problem, constraints=problem.constraints.changed(budget=(1.0, 1.0)))


def costliest_first(prices: list[ShadowPrice]) -> list[ShadowPrice]:
    return sorted(prices, key=lambda price: (not price.binds, -price.risk_saved if price.risk_saved > 0 else 0))


def loosening(price: ShadowPrice) -> str:
    return {"share": "1 point", "count": "1 holding"}.get(price.limit.kind) or price.limit.shown(price.unit)


def table(plotted: Plotted, *, portfolio: Choice = None, _prices: list[ShadowPrice] | None = None) -> Table:
    """Each limit beside the portfolio's own figure, whether it binds, and its shadow price."""
    view = view_of(plotted, portfolio)
    (title, selected), units = view.selected, view.units
    prices = costliest_first(shadow_prices(problem_of(view), selected) if _prices is None else _prices)
    gained, saved = f"Return gained ({units.mean_span})", f"{units.measure.label} saved ({units.risk_span})"
    rows = [
        (
            price.limit.name.removeprefix("the ").replace("m", "M", 1),
            price.limit.shown(price.limit.value, 12),
            price.limit.shown(price.limit.value, 12) if price.binds else price.limit.shown(round(price.level, 12)),
            "Yes" if price.binds else "No",
            loosening(price),
            units.mean(price.mean_gained),
            units.risk(price.risk_saved),
        )
        for price in prices
    ]
    frame = pd.DataFrame(rows, columns=["Limit", "Set at", "Portfolio", "Binds", "Loosened by", gained, saved])
    if (mine := view.marked.get(MINE)) is not None:
        frame.insert(3, MINE, [price.limit.shown(round(price.limit.nearest(mine), 12)) for price in prices])
    tips = {
        "Portfolio": "The portfolio's own figure. For a limit on every asset, the weight that comes nearest to it.",
        "Binds": "Whether the portfolio is right at the limit.",
        "Loosened by": "The step that the shadow prices are quoted for. A point is one percentage point.",
        gained: "The shadow price in expected return: what that step adds, at the same risk.",
        saved: "The shadow price in risk: what that step saves, at the same expected return.",
    }
    return Table(f"Limits on {title}", frame, dict.fromkeys([gained, saved], ".3%"), tips)
