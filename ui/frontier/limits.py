"""The Limits tab: what binds the selected portfolio, and at what cost."""

import math
from functools import partial

from engine.core.phrases import listing, percent
from engine.frontier.shadow_prices import ShadowPrice, shadow_prices
from engine.optimizers import OptimizerSettings
from engine.optimizers.cost import seconds_per_point
from engine.plots.frontier import limits
from engine.plots.frontier.view import FrontierView
from engine.study.formulation import size

from ..running import work
from ..widgets import show
from . import wording


def draw(view: FrontierView) -> None:
    assert view.result is not None
    (title, selected), problem, study = view.selected, limits.problem_of(view), view.result.study
    given = study.constraints
    solves = 4 * (4 + len(given.bounds) + len(given.groups) + len(given.limits)) * problem.risk.provable
    each = seconds_per_point(problem.risk, given, OptimizerSettings(), *size(view.result.source, study))
    key = ("limits", work.key_of(study), title, selected.vector.tobytes())
    prices = work.compute(key, partial(shadow_prices, problem, selected), solves * each, "Price the limits")
    show.sentence(_finding(view, prices))
    show.part(limits.table(view, _prices=prices))
    if not problem.risk.provable:
        show.note(f"{problem.risk.label} has no proven optimum, so its limits have no shadow prices.")
    elif not problem.limits.convex:
        show.note(
            "Holdings are limited, so these prices keep to the assets now held. That of max holdings is the best that "
            "a search found with one more."
        )
    elif selected.status != "optimal":
        show.note("The prices are those of the exact optimum at this portfolio's expected return.")
    if problem.risk.provable and selected is view.notable.get("max_growth"):
        show.note("Kelly's portfolio need not be efficient. The prices are the frontier's, at its expected return.")
    if problem.risk.provable and any(math.isnan(price.risk_saved) for price in prices):
        show.note("A limit has no price where it binds too many assets to solve again, or where that gave no proof.")


def _finding(view: FrontierView, prices: list[ShadowPrice]) -> str:
    units, subject = view.units, wording.subject(view.selected[0])
    # The budget binds nearly every portfolio, so only the table tells of it.
    binding = [one for one in limits.costliest_first(prices) if one.binds and not one.limit.name.endswith("invested")]
    if not binding:
        return f"No limit binds {subject}, apart from the sum that is invested."
    text = f"{wording.opening(subject)} is at {listing([price.limit.name for price in binding], most=6)}."
    if not (costly := [price for price in binding if price.risk_saved > 0]):
        return text
    price = min(costly, key=lambda one: one.limit.name == "the min weight")
    gain = _points(units.mean(price.mean_gained))
    more = f", or add about {gain} to its expected return ({units.mean_span})" if price.mean_gained > 0 else ""
    return (
        f"{text} To {'raise' if price.limit.loosens > 0 else 'lower'} {price.limit.name} by {limits.loosening(price)} "
        f"would take about {_points(units.risk(price.risk_saved))} off its {units.risk_name}{more}."
    )


def _points(fraction: float) -> str:
    figure = percent(fraction, 2).removesuffix("%")
    return f"{figure} percentage point{'' if figure == '1' else 's'}"
