"""Rules whose weights come from a formula. Within limits, each keeps to it for the assets that no limit binds."""

from dataclasses import replace

import numpy as np

from ..core.arrays import Bools, Floats, Ints
from ..core.errors import SolverError, StudyError
from ..core.phrases import listing, percent
from ..estimates.sample import MarketModel
from ..problem import Portfolio, Problem
from .optimised import max_ratio
from .pro_rata import kept_least, pro_rata
from .risk_budgeting import equal_risk, equal_risk_within
from .rule_input import RuleInput

_STILL = 1e-12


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
    return inputs.in_proportion(_among(risky, 1 / inputs.problem.estimates.sd[risky]))


def sharpe_weighted(inputs: RuleInput) -> Portfolio:
    estimates, risky = inputs.problem.estimates, inputs.risky()
    ratios = _among(risky, (estimates.mean[risky] - estimates.risk_free) / estimates.sd[risky])
    ratios = np.where(inputs.problem.limits.lower < 0, ratios, np.maximum(ratios, 0))
    if ratios.sum() <= 1e-9 * np.abs(ratios).sum():
        raise SolverError("The assets' Sharpe ratios add up to nothing above zero, so no weights are in proportion.")
    return inputs.in_proportion(ratios)


def risk_parity(inputs: RuleInput) -> Portfolio:
    """Equal wᵢ(Σw)ᵢ for the assets that no limit binds."""
    covariance, names, risky = inputs.problem.estimates.covariance, inputs.problem.assets, inputs.risky()
    if not risky.any():
        return equal_weight(inputs)
    weights = inputs.shares(_among(risky, equal_risk(covariance[np.ix_(risky, risky)])))
    if inputs.obeys(weights):
        return inputs.checked(weights)
    start = pro_rata(weights, inputs.limits_for(weights), names)
    shared = equal_risk_within(covariance, inputs.problem.limits, start, risky)
    outcome = (
        "it scales them pro rata: the assets that no limit binds cannot share the risk equally within the budget"
        if shared is None
        else "some assets are held at their limits, and the others share the risk equally"
    )
    inputs.notes.append(f"The rule's own weights break the constraints, so {outcome}.")
    return inputs.checked(start if shared is None else shared)


def hierarchical_risk_parity(inputs: RuleInput) -> Portfolio:
    """López de Prado (2016): order the assets by a tree on √((1 − ρ)/2), then halve the list by inverse variance.

    Limits are met pro rata. Clipping each split instead would hand a capped bill fund's share to its neighbour in the
    list, however wild that is.
    """
    from scipy.cluster.hierarchy import leaves_list, linkage  # slow to import

    risky = inputs.risky()
    sd, covariance = inputs.problem.estimates.sd[risky], inputs.problem.estimates.covariance[np.ix_(risky, risky)]
    weights = np.ones(len(sd))
    if len(sd) < 2:
        return inputs.in_proportion(_among(risky, weights))

    def variance(cluster: Ints) -> float:
        inner = sd[cluster] ** -2 / np.sum(sd[cluster] ** -2)
        return max(float(inner @ covariance[cluster[:, None], cluster] @ inner), _STILL**2)

    distance = np.sqrt(np.maximum(1 - covariance / np.outer(sd, sd), 0) / 2)
    tree = linkage(distance[np.triu_indices(len(sd), 1)], inputs.rule.linkage)
    clusters = [leaves_list(tree).astype(np.intp)]
    while clusters:
        cluster = clusters.pop()
        left, right = cluster[: len(cluster) // 2], cluster[len(cluster) // 2 :]
        odds = variance(left) / variance(right)
        weights[left] *= 1 / (1 + odds)
        weights[right] *= odds / (1 + odds)
        clusters += [half for half in (left, right) if len(half) > 1]
    return inputs.in_proportion(_among(risky, weights))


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
    as_if = replace(known, mean=mean, covariance=covariance, scenarios=None)
    problem = Problem(as_if, constraints=kept_least(idle, inputs.problem.limits, known.assets))
    try:
        return inputs.checked(max_ratio(replace(inputs, problem=problem, friction=None)).vector)
    except SolverError as error:
        raise SolverError(f"Treynor-Black has no portfolio within the limits. {error}") from error


def _among(risky: Bools, scores: Floats) -> Floats:
    """The risky assets' scores, with nothing for cash. Where all is cash, each asset scores the same."""
    every = np.full(len(risky), float(not risky.any()))
    every[risky] = scores
    return every
