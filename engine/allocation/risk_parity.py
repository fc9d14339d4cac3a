"""Risk parity, and risk budgets: each asset bears a given share of the portfolio's risk."""

import numpy as np

from ..core.arrays import Floats
from ..core.errors import SolverError, StudyError
from ..core.phrases import listing, percent
from ..problem import Portfolio, RiskMeasure
from ..problem.quadratic import Volatility
from ..problem.risk import Offer
from .cutting_planes import CuttingPlanes
from .pro_rata import pro_rata
from .risk_budgeting import Region, VarianceBarrier, budgeted, budgeted_variance
from .rule_input import RuleInput, among


class BudgetError(SolverError, StudyError):
    """One window that cannot meet the budgets only fails its fit. If none can, the study is at fault, and stops."""


def risk_parity(inputs: RuleInput) -> Portfolio:
    """Each asset that no limit binds has a risk contribution, wᵢ·∂risk/∂wᵢ, in proportion to its budget.

    Without budgets the shares are equal, and are of the volatility whatever the problem's measure.
    """
    problem, measure = inputs.problem, inputs.problem.risk if inputs.rule.budgets else Volatility()
    require_convex(measure)
    inputs.notes.extend(measure.warnings(problem.estimates))
    budgets = _budgets(inputs)
    bearing = budgets > 0
    if not bearing.any() or not inputs.invested:
        return inputs.in_proportion(among(bearing, budgets[bearing]))
    weights = _without_limits(inputs, measure, budgets)
    if inputs.obeys(weights):
        return _checked(inputs, measure, weights)
    start = pro_rata(weights, inputs.limits_for(weights), problem.assets)
    shared = _within(inputs, measure, budgets, Region.within(problem.limits, start, bearing))
    how = "by their budgets" if inputs.rule.typed_budgets else "equally"
    outcome = (
        f"it scales them pro rata: the assets that no limit binds cannot share the risk {how} within the budget"
        if shared is None
        else f"some assets are held at their limits, and the others share the risk {how}"
    )
    inputs.notes.append(f"The rule's own weights break the constraints, so {outcome}.")
    return _checked(inputs, measure, start if shared is None else shared)


def require_convex(measure: RiskMeasure) -> None:
    if not measure.convex:
        raise StudyError(
            f"Risk budgets need a convex risk measure, and {measure.label} is not known to be one: many portfolios "
            "may meet them, or none. Choose another, such as CVaR."
        )


def _budgets(inputs: RuleInput) -> Floats:
    """Each asset's, in any unit. One that has none is held only as far as the limits require."""
    names, typed = np.array(inputs.problem.assets), inputs.rule.typed_budgets
    if not typed:
        return inputs.risky().astype(np.float64)
    budgets = np.array([typed.get(name, 0.0) for name in inputs.problem.assets])
    if not budgets.any():
        raise BudgetError("None of the assets with a risk budget has prices for the whole lookback.")
    if (cash := (budgets > 0) & inputs.cash).any():
        raise BudgetError(
            f"There is no risk in {listing(names[cash])}, so no weight can meet a risk budget. Give such cash a min "
            "weight instead."
        )
    if absent := [name for name, share in typed.items() if share and name not in inputs.problem.assets]:
        inputs.notes.append(
            f"The risk budget of {listing(absent)} cannot be met without prices for the whole lookback, so the "
            "other budgets are scaled up to 100%."
        )
    elif abs(budgets.sum() - 1) > 1e-3:
        rest = "" if budgets.all() else f" There is none for {listing(names[budgets == 0])}, and so no weight."
        inputs.notes.append(f"The risk budgets add up to {percent(budgets.sum())}, so they are scaled to 100%.{rest}")
    return budgets


def _without_limits(inputs: RuleInput, measure: RiskMeasure, budgets: Floats) -> Floats:
    estimates, bearing = inputs.problem.estimates, budgets > 0
    if Offer.VARIANCE in measure.offers:
        scores = budgeted_variance(estimates.covariance[np.ix_(bearing, bearing)], budgets[bearing])
        return inputs.shares(among(bearing, scores))
    if inputs.invested < 0:
        raise StudyError(f"To share out the {measure.label}, the weights must add up to more than zero.")
    guess = inputs.shares(among(bearing, budgets[bearing] / estimates.sd[bearing]))
    region = Region.unlimited(guess)
    weights = budgeted(CuttingPlanes(measure, estimates, budgets, region, inputs.progress), region)
    if weights is None:
        raise _not_positive(inputs, measure)
    return inputs.shares(weights)


def _within(inputs: RuleInput, measure: RiskMeasure, budgets: Floats, region: Region) -> Floats | None:
    estimates = inputs.problem.estimates
    if region.free.sum() < 2:
        return region.start
    if Offer.VARIANCE in measure.offers:
        weights = budgeted(VarianceBarrier(estimates.covariance, budgets, region), region)
    else:
        weights = budgeted(CuttingPlanes(measure, estimates, budgets, region, inputs.progress), region)
    if weights is None or inputs.obeys(weights):
        return weights
    # The sum is off by the solver's rounding; or a limit binds that is no bound or row, which the region leaves out.
    mended = pro_rata(weights, inputs.limits_for(weights), inputs.problem.assets)
    return mended if np.abs(mended - weights).max() < 2e-3 else None


def _checked(inputs: RuleInput, measure: RiskMeasure, weights: Floats) -> Portfolio:
    portfolio = inputs.checked(weights)
    if Offer.VARIANCE not in measure.offers and portfolio.risk <= 0:
        raise _not_positive(inputs, measure)
    return portfolio


def _not_positive(inputs: RuleInput, measure: RiskMeasure) -> BudgetError:
    names, typed = inputs.problem.assets, inputs.rule.typed_budgets
    alone = measure.value(np.eye(len(names)), inputs.problem.estimates)
    bears = [typed.get(name, 0) > 0 for name in names] if typed else ~inputs.cash
    safe = np.array(names)[(alone <= 0) & bears]
    cause = f"it is not above zero for {listing(safe)}" if len(safe) else "some long-only mix has none to share out"
    return BudgetError(
        f"No weights meet the risk budgets under {measure.label}: {cause}. Give budgets to other assets, lengthen "
        "the lookback, or choose another measure."
    )
