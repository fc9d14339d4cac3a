"""Hill climbing for as long as no bound is met, where a step is one more row of a Cholesky factor.

With H = Q + 1, the least w′Hw on a set S with Σw = 1 is 1/(1′u), at weights u/(1′u), where u = H_S⁻¹1. Adding stock j
raises 1′u by (1 − u′h)²/(H_jj − h′H_S⁻¹h), where h = H[S, j]. Both terms are kept up to date for every j.
"""

from collections.abc import Iterator

import numpy as np

from .sets import DUST, RIDGE, Fit, Fitter, beats


def free_steps(fitter: Fitter, start: Fit) -> Iterator[Fit]:
    """The sets that hill climbing takes from a single stock, up to the first that needs a bounded solve.

    There are none unless the loss is a plain quadratic, and the only limits are on single weights and their count.
    """
    loss, limits, most = fitter.loss, fitter.limits, fitter.limits.max_assets
    plain = loss.behind is None and loss.held is None and not len(limits.rows) and limits.max_gross == np.inf
    if not plain or len(start.members) > 1:
        return
    factor, inverse = np.zeros((most, fitter.count)), np.zeros((most, most))
    members, u = np.zeros(most, dtype=np.intp), np.zeros(most)
    pull, curvature = np.ones(fitter.count), np.diag(loss.quadratic) + 1 + RIDGE
    may_buy, may_sell = limits.upper > 0, limits.lower < 0
    newcomer, before = int(start.members[0]), np.inf
    for size in range(1, most + 1):
        known, pivot = factor[: size - 1, newcomer], curvature[newcomer] ** 0.5
        row = factor[size - 1] = (loss.quadratic[newcomer] + 1 - known @ factor[: size - 1]) / pivot
        inverse[size - 1] = -(known @ inverse[: size - 1]) / pivot
        inverse[size - 1, size - 1], members[size - 1], share = 1 / pivot, newcomer, pull[newcomer] / pivot
        u += share * inverse[size - 1]
        at, total = members[:size], float(u.sum())
        weights = u[:size] / total
        inside = ((limits.lower[at] <= weights) & (weights <= limits.upper[at])).all()
        if not inside or np.abs(weights).min() <= max(limits.min_holding, DUST):
            return
        if not beats(value := max(1 / total - 1 - RIDGE * float(weights @ weights), 0.0), before):
            return
        if size > 1:
            yield Fit(at.copy(), weights, value, np.array([-value]))
        pull, curvature, before = pull - share * row, np.maximum(curvature - row**2, RIDGE), value
        may_buy[newcomer] = may_sell[newcomer] = False
        gains = np.where(pull > 0, may_buy, may_sell) * pull**2 / curvature
        if not gains[newcomer := int(gains.argmax())]:
            return
