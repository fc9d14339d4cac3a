"""Why a frontier with options may promise more than it can keep."""

from collections.abc import Iterator

import numpy as np

from ..core.arrays import Floats
from ..core.phrases import counted, listing, percent
from ..frontier import Frontier
from ..problem import Problem
from ..problem.linear import TailMeasure, WorstLoss
from .option import Option
from .scenario_set import ScenarioSet

FEW = 30
"""Fewer scenarios than this do not make a reliable average."""
_HELD = 1e-5


def warnings_of(scenario_set: ScenarioSet, frontier: Frontier, fresh: Problem) -> list[str]:
    """`fresh` is the frontier's problem on independent scenarios."""
    weights = np.array([point.vector for point in (frontier.min_risk, *frontier.points)])
    held = dict(zip(scenario_set.estimates.assets, np.abs(weights).max(axis=0) > _HELD, strict=True))
    options = [option for option in scenario_set.options if held[option.name]]
    return [
        *(text for option in scenario_set.options for text in _odd_terms(option)),
        *(text for option in options for text in _rare_payoff(scenario_set, option)),
        *_cheap(scenario_set, options),
        *_wandering_volatility(scenario_set, options),
        *_thin_tail(frontier.problem),
        *_fitted_noise(frontier.problem, fresh, weights),
    ]


def effective_count(values: Floats) -> float:
    """(Σv)²/Σv²: how many equal payoffs would be as concentrated as these."""
    return float(values.sum() ** 2 / max(values @ values, 1e-300))


def _odd_terms(option: Option) -> Iterator[str]:
    if not 0.2 <= option.strike / option.spot <= 5:
        yield (
            f'"{option.name}" has a strike of {option.strike:,.6g}, and {option.contract.underlying} stands at '
            f'{option.spot:,.6g}. If you meant a share of that, write it as in "95%".'
        )
    if not 0.5 <= option.model_price / option.price <= 2:
        yield (
            f'"{option.name}" is quoted at {option.price:,.4g}, but its volatility makes it worth '
            f"{option.model_price:,.4g}. Check that the premium is for one unit, on the last date of the data."
        )


def _rare_payoff(scenario_set: ScenarioSet, option: Option) -> Iterator[str]:
    values = 1 + scenario_set.returns_of_option(option)
    if (count := effective_count(values)) < FEW:
        pays = f"gets its value from about {count:.0f}" if count else "pays in none"
        yield (
            f'The result rests on a few scenarios: "{option.name}" {pays} of the {len(values):,}. '
            "Use more scenarios, or a strike nearer the money."
        )


def _cheap(scenario_set: ScenarioSet, held: list[Option]) -> Iterator[str]:
    simulated = scenario_set.simulation.yearly_volatility
    if cheap := [each.name for each in held if each.volatility < 0.85 * simulated(each.contract.underlying)]:
        yield (
            f"The implied volatility of {listing(cheap)} is well below that of the scenarios, so the model sees a "
            "bargain that a market would hardly offer. Check the volatility, or choose other dates."
        )


def _wandering_volatility(scenario_set: ScenarioSet, held: list[Option]) -> Iterator[str]:
    invariants = scenario_set.simulation.invariants
    for column in invariants.volatilities:
        alive = [
            each for each in held if each.contract.volatility == column and each.years_left(scenario_set.simulation) > 0
        ]
        seen, simulated = invariants.levels[column], scenario_set.paths.level(column)
        outside = float(np.mean((simulated < seen.min()) | (simulated > seen.max())))
        if alive and outside > 0.2:
            yield (
                f"{column} is simulated as a random walk, and ends outside its past range of {seen.min():.0f} to "
                f"{seen.max():.0f} in {percent(outside, 2)} of the scenarios. Real volatility reverts to its mean, so "
                f"the value of {listing(each.name for each in alive)} at the horizon is exaggerated. Let contracts "
                "expire at the horizon, or give their volatility as a number."
            )


def _thin_tail(problem: Problem) -> Iterator[str]:
    risk, count = problem.risk, len(problem.estimates.require_scenarios())
    if isinstance(risk, WorstLoss):
        yield f"{risk.label} rests on a single scenario, and grows with their count. CVaR is steadier."
    elif isinstance(risk, TailMeasure) and (tail := round((1 - risk.confidence) * count)) < FEW:
        yield (
            f"The result rests on a few scenarios: the tail of {risk.label} holds {counted(max(tail, 1), 'scenario')}. "
            "Use more of them, or a lower confidence."
        )


def _fitted_noise(fitted: Problem, fresh: Problem, weights: Floats) -> Iterator[str]:
    promised, found = fitted.risk_of(weights), fresh.risk_of(weights)
    # A tail measure can pass through zero, so a miss is judged against the portfolio's own deviation too.
    scale = np.maximum(np.abs(promised), fitted.estimates.returns_of(weights).std(axis=-1))
    misses = (found - promised) / np.maximum(scale, 1e-9)
    if misses[worst := misses.argmax()] > 0.25:
        yield (
            f"Part of this frontier is fitted to noise: a portfolio with a {fitted.risk.label} of "
            f"{percent(promised[worst], 3)} has {percent(found[worst], 3)} on fresh scenarios. Use more scenarios."
        )
