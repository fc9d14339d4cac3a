"""Rules whose weights come from a formula. Within limits, each keeps to it for the assets that no limit binds."""

from dataclasses import replace

import numpy as np

from ..core.arrays import Bools
from ..core.errors import SolverError, StudyError
from ..core.phrases import listing, percent
from ..estimates.sample import MarketModel
from ..problem import Portfolio, Problem
from .optimised import max_ratio
from .pro_rata import kept_least
from .rule_input import RuleInput, among


def equal_weight(inputs: RuleInput) -> Portfolio:
    return inputs.in_proportion(np.ones(len(inputs.problem.assets)))


def fixed(inputs: RuleInput) -> Portfolio:
    weights = np.array([inputs.rule.weights.get(name, 0.0) for name in inputs.problem.assets])
    if not weights.any() and any(inputs.rule.weights.values()):
        raise SolverError("None of the assets with a fixed weight has a price.")
    total = float(weights.sum())
    wanted = float(np.clip(total, *inputs.problem.limits.budget))
    if abs(total - wanted) > 1e-9 and total * wanted > 0:
        absent = [name for name, weight in inputs.rule.weights.items() if weight and name not in inputs.problem.assets]
        cause = f" while there is no price for {listing(absent)}" if absent else ""
        inputs.notes.append(
            f"The fixed weights add up to {percent(total)}{cause}, so they are scaled to the budget of "
            f"{percent(wanted)}. To hold cash or to borrow, widen the budget."
        )
        weights *= wanted / total
    return inputs.allowed(weights)


def inverse_volatility(inputs: RuleInput) -> Portfolio:
    risky = inputs.risky()
    return inputs.in_proportion(among(risky, 1 / inputs.problem.estimates.sd[risky]))


def sharpe_weighted(inputs: RuleInput) -> Portfolio:
    estimates, risky = inputs.problem.estimates, inputs.risky()
    ratios = among(risky, (estimates.mean[risky] - estimates.risk_free) / estimates.sd[risky])
    ratios = np.where(inputs.problem.limits.lower < 0, ratios, np.maximum(ratios, 0))
    if ratios.sum() <= 1e-9 * np.abs(ratios).sum():
        raise SolverError("The assets' Sharpe ratios add up to nothing above zero, so no weights are in proportion.")
    return inputs.in_proportion(ratios)


def treynor_black(inputs: RuleInput) -> Portfolio:
    """Each asset in proportion to α/e, and the benchmark to its premium over its variance, less Σβα/e.

    That is the textbook's active share w₀/(1 + (1 − β_A)w₀), in a form that holds where the α/e sum to zero too.
    That is the maximum Sharpe ratio under the single-index model, which is solved for where a limit binds.
    """
    sample, assets = inputs.require_sample("Treynor-Black"), inputs.problem.assets
    model = sample.market_model("Treynor-Black")
    if inputs.benchmark not in assets:
        raise StudyError(
            "Treynor-Black holds the benchmark, which needs prices from the start of the lookback to the trade. "
            "Choose other dates, or a shorter lookback."
        )
    alpha, passive = model.alpha, assets.index(inputs.benchmark)
    if typed := inputs.rule.annual_alphas:
        alpha = np.array([typed.get(name, 0.0) for name in assets]) / sample.periods_per_year
    active = inputs.risky() & (model.residual_variance > 1e-10 * model.market_variance)
    active[passive] = False
    scores = np.divide(alpha, model.residual_variance, out=np.zeros(len(assets)), where=active)
    scores[passive] = model.market_premium / model.market_variance - scores @ model.beta
    idle = ~active & (np.arange(len(assets)) != passive)
    if scores.sum() > 1e-9 * np.abs(scores).sum() and inputs.obeys(weights := inputs.shares(scores)):
        return inputs.checked(weights)
    return _best_under_model(inputs, replace(model, alpha=alpha * active), idle)


def _best_under_model(inputs: RuleInput, model: MarketModel, idle: Bools) -> Portfolio:
    """The greatest Sharpe ratio within the limits, where assets move together only through the benchmark."""
    known = inputs.problem.estimates
    mean = known.risk_free + model.alpha + model.beta * model.market_premium
    covariance = model.market_variance * np.outer(model.beta, model.beta) + np.diag(model.residual_variance)
    as_if = replace(known, mean=mean, compact_covariance=covariance, scenarios=None, mean_doubt=None)
    problem = Problem(as_if, constraints=kept_least(idle, inputs.problem.limits, known.assets))
    try:
        return inputs.checked(max_ratio(replace(inputs, problem=problem, friction=None)).vector)
    except SolverError as error:
        raise SolverError(f"Treynor-Black has no portfolio within the limits. {error}") from error
