"""The frontier with and without options, its weights, and the contracts."""

import pandas as pd

from ...frontier import landmarks
from ...study.kinds.options import OptionsResult
from ..catalogue import Chart, Table
from ..risk_return import (
    asset_spots,
    frontier_curve,
    frontier_weights,
    links,
    named_spots,
    path,
    risk_return_chart,
    spot,
)
from ..style import BLUE, GREEN, HEIGHT, ORANGE, PURPLE, RED
from .portfolio import WITH, WITHOUT, selected


def frontiers(result: OptionsResult, *, portfolio: int | str = "min_risk", contracts: bool = False) -> Chart:
    """The frontier with and without options, the assets, and a ring around one portfolio.

    `contracts` adds a dot for each. A bought option can lose everything, so those lie far from the rest.
    """
    plain, units, ringed = result.without_options, result.units, selected(result, portfolio)[1]
    traces = [frontier_curve(result.frontier, units, WITH, BLUE)] if result.scenario_set.options else []
    if plain is not None and plain.points:
        traces.append(frontier_curve(plain, units, WITHOUT, ORANGE) | ({"customdata": None} if traces else {}))
    problem = result.frontier.problem
    (means, risks), count = landmarks.each_asset(problem), len(problem.assets) - len(result.scenario_set.options)
    traces.append(asset_spots(problem.assets[:count], means[:count], risks[:count], units))
    if contracts and result.scenario_set.options:
        traces.append(named_spots(problem.assets[count:], means[count:], risks[count:], units, "Contracts", PURPLE))
    traces.append(spot(ringed.mean, ringed.risk, units, "Selected", RED, "circle-open", 20, hoverinfo="skip"))
    return Chart("The frontier with and without options", risk_return_chart(traces, units, legend_rows=1))


def weights(result: OptionsResult, *, portfolio: int | str = "min_risk") -> Chart:
    """The weights of assets and contracts along the frontier, and a line at one portfolio."""
    marked = selected(result, portfolio)[1].mean
    return Chart("Weights along the frontier", frontier_weights(result.frontier, result.units, marked))


def fresh_scenarios(result: OptionsResult) -> Chart:
    """The frontier's portfolios on the scenarios that they were fitted to, and on independent ones."""
    frontier, units = result.frontier, result.units
    fresh = path(*result.on_fresh, units, "On fresh scenarios", GREEN, links=links(frontier), width=3, dash="dash")
    traces = [frontier_curve(frontier, units, "On its own scenarios"), fresh]
    return Chart("The frontier on fresh scenarios", risk_return_chart(traces, units, HEIGHT))


def contracts(result: OptionsResult) -> Table:
    """Each contract's price today, and its returns over the scenarios."""
    span = result.units.span
    columns = {
        "name": ("Contract", None),
        "spot": ("Spot", ",.2f"),
        "strike": ("Strike", ",.2f"),
        "price": ("Price", ",.2f"),
        "delta": ("Delta", ".2f"),
        "volatility": ("Implied volatility", ".1%"),
        "simulated_volatility": ("Simulated volatility", ".1%"),
        "mean": ("Expected return", ".1%"),
        "worst": ("Worst return", ".1%"),
    }
    tips = {
        "Delta": "How much the price moves for each unit that the underlying does.",
        "Implied volatility": "The yearly volatility that the price assumes.",
        "Simulated volatility": "The underlying's, in the scenarios. Above the implied, options look cheap.",
        "Expected return": f"Of buying the contract, {span}.",
        "Worst return": f"Of buying the contract, {span}.",
    }
    frame = pd.DataFrame(result.contracts())[list(columns)].set_axis([title for title, _ in columns.values()], axis=1)
    return Table("Contracts", frame, {title: spec for title, spec in columns.values() if spec}, tips)
