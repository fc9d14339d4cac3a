"""Rules whose weights come from a formula. Where those break a limit, the nearest allowed weights stand in."""

import numpy as np

from ..arrays import Floats, Ints
from ..errors import SolverError, StudyError
from ..problem import Portfolio
from ..wording import listing, percent
from .brief import Brief

_STILL = 1e-12


def equal_weight(brief: Brief) -> Portfolio:
    return brief.in_proportion(np.ones(len(brief.problem.assets)))


def fixed(brief: Brief) -> Portfolio:
    weights = np.array([brief.rule.weights.get(name, 0.0) for name in brief.problem.assets])
    if not weights.any() and any(brief.rule.weights.values()):
        raise SolverError("None of the assets with a fixed weight has a price.")
    total = float(weights.sum())
    wanted = float(np.clip(total, *brief.problem.limits.budget))
    if abs(total - wanted) > 1e-9 and total * wanted > 0:
        absent = [name for name, weight in brief.rule.weights.items() if weight and name not in brief.problem.assets]
        cause = f" while there is no price for {listing(absent)}" if absent else ""
        brief.notes.append(
            f"The fixed weights add up to {percent(total)}{cause}, so they are scaled to the budget of "
            f"{percent(wanted)}. To hold cash or to borrow, widen the budget."
        )
        weights *= wanted / total
    return brief.allowed(weights)


def inverse_volatility(brief: Brief) -> Portfolio:
    return brief.in_proportion(1 / _deviations(brief))


def sharpe_weighted(brief: Brief) -> Portfolio:
    estimates = brief.problem.estimates
    ratios = (estimates.mean - estimates.risk_free) / _deviations(brief)
    ratios = np.where(brief.problem.limits.lower < 0, ratios, np.maximum(ratios, 0))
    if ratios.sum() <= 1e-9 * np.abs(ratios).sum():
        raise SolverError("The assets' Sharpe ratios add up to nothing above zero, so no weights are in proportion.")
    return brief.in_proportion(ratios)


def risk_parity(brief: Brief) -> Portfolio:
    """Equal wᵢ(Σw)ᵢ. With C the correlations and x = σw, damped Newton steps minimise x′Cx/2 − Σ log xᵢ."""
    sd = _deviations(brief)
    correlation = brief.problem.estimates.covariance / np.outer(sd, sd)
    x = np.full(len(sd), np.sqrt(len(sd) / max(correlation.sum(), 1e-6)))
    for _ in range(500):
        gradient = correlation @ x - 1 / x
        if np.abs(gradient * x).max() < 1e-10:
            return brief.in_proportion(x / sd)
        if x.max() > 1e5:
            break
        step = np.linalg.solve(correlation + np.diag(x**-2), gradient)
        x -= step / (1 + np.abs(step / x).max())
    raise SolverError(
        "Some long-only portfolio has no risk, so risk contributions cannot be equal. Shrink the covariance."
    )


def hierarchical_risk_parity(brief: Brief) -> Portfolio:
    """López de Prado (2016): order the assets by a tree on √((1 − ρ)/2), then halve the list by inverse variance."""
    from scipy.cluster.hierarchy import leaves_list, linkage  # slow to import

    sd, covariance = _deviations(brief), brief.problem.estimates.covariance
    weights = np.ones(len(sd))
    if len(sd) == 1:
        return brief.in_proportion(weights)

    def variance(cluster: Ints) -> float:
        inner = sd[cluster] ** -2 / np.sum(sd[cluster] ** -2)
        return max(float(inner @ covariance[cluster[:, None], cluster] @ inner), _STILL**2)

    distance = np.sqrt(np.maximum(1 - covariance / np.outer(sd, sd), 0) / 2)
    tree = linkage(distance[np.triu_indices(len(sd), 1)], brief.rule.linkage)
    clusters = [leaves_list(tree).astype(np.intp)]
    while clusters:
        cluster = clusters.pop()
        left, right = cluster[: len(cluster) // 2], cluster[len(cluster) // 2 :]
        share = 1 / (1 + variance(left) / variance(right))
        weights[left] *= share
        weights[right] *= 1 - share
        clusters += [half for half in (left, right) if len(half) > 1]
    return brief.in_proportion(weights)


def treynor_black(brief: Brief) -> Portfolio:
    """Each asset in proportion to α/e, and the benchmark to its premium over its variance, less Σβα/e.

    That is the textbook's active share w₀/(1 + (1 − β_A)w₀), in a form that holds where the α/e sum to zero too.
    """
    sample, assets = brief.require_sample("Treynor-Black"), brief.problem.assets
    model = sample.market_model("Treynor-Black")
    if brief.benchmark not in assets:
        raise StudyError(
            "Treynor-Black holds the benchmark, which needs prices from the start of the lookback to the trade. "
            "Choose other dates, or a shorter lookback."
        )
    alpha, passive = model.alpha, assets.index(brief.benchmark)
    if typed := brief.rule.annual_alphas:
        alpha = np.array([typed.get(name, 0.0) for name in assets]) / sample.periods_per_year
    active = model.residual_variance > 1e-10 * model.market_variance
    active[passive] = False
    scores = np.divide(alpha, model.residual_variance, out=np.zeros(len(assets)), where=active)
    scores[passive] = model.market_premium / model.market_variance - scores @ model.beta
    if scores.sum() <= 1e-9 * np.abs(scores).sum():
        raise SolverError(
            "The best portfolio of active assets and benchmark is net short, so no fully invested one is best."
        )
    return brief.in_proportion(scores)


def _deviations(brief: Brief) -> Floats:
    sd = brief.problem.estimates.sd
    if still := [name for name, value in zip(brief.problem.assets, sd, strict=True) if value <= _STILL]:
        raise SolverError(f"The rule divides by volatility, and that of {listing(still)} is zero. Leave it out.")
    return sd
