"""A user's function of a frame of returns as an allocation rule."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..core.arrays import Floats
from ..core.phrases import listing, percent, suggestion
from ..plugins.numbers import as_numbers
from ..plugins.plugin import Plugin
from ..problem import Portfolio
from .rule_input import RuleInput

_ROUNDING = 1e-6


def weigh(plugin: Plugin, inputs: RuleInput) -> Portfolio:
    sample = inputs.require_sample(plugin.title)
    # Copies, since a view would let the function reach later returns through its base, or change them.
    dates = None if inputs.dates is None else inputs.dates.copy(deep=True)
    returns = pd.DataFrame(sample.returns, dates, list(sample.assets), copy=True)
    weights = _weights(plugin, plugin.call(returns), sample.assets)
    return inputs.allowed(_within_budget(plugin, weights, inputs))


def _weights(plugin: Plugin, given: Any, assets: tuple[str, ...]) -> Floats:
    if isinstance(given, Mapping | pd.Series):
        names = list(given.keys())
        if unknown := [name for name in names if name not in assets]:
            hint = suggestion(str(unknown[0]), assets)
            raise plugin.error(f'gave a weight to "{unknown[0]}", which is not among the columns that it got. {hint}')
        if len(set(names)) < len(names):
            raise plugin.error(f'gave "{max(names, key=names.count)}" more than one weight.')
        given = [given.get(name, 0.0) for name in assets]
    weights = as_numbers(plugin, given, "gave")
    if weights.shape != (len(assets),):
        raise plugin.error(f"gave weights of shape {weights.shape}, and there are {len(assets):,} assets.")
    if not (finite := np.isfinite(weights)).all():
        raise plugin.error(f"gave NaN or infinite weights, to {listing(np.array(assets)[~finite])}.")
    return weights


def _within_budget(plugin: Plugin, weights: Floats, inputs: RuleInput) -> Floats:
    total, gross = float(weights.sum()), float(np.abs(weights).sum())
    wanted = float(np.clip(total, *inputs.problem.limits.budget))
    if abs(total - wanted) <= _ROUNDING:
        return weights - (total - wanted) * np.abs(weights) / (gross or 1)
    remedy = "To hold cash or to borrow, widen the budget."
    if total * wanted <= 0 or abs(total) <= _ROUNDING * gross:
        raise plugin.error(
            f"gave weights that add up to {percent(round(total, 6))}, which cannot be scaled to the budget of "
            f"{percent(wanted)}. {remedy}"
        )
    inputs.notes.append(
        f"The plug-in's weights add up to {percent(total)}, so they are scaled to the budget of "
        f"{percent(wanted)}. {remedy}"
    )
    return weights * (wanted / total)
