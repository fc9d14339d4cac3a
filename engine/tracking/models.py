"""The weight models: each is a loss, and perhaps one more linear limit."""

from dataclasses import replace

import numpy as np

from ..core.arrays import Floats
from ..core.errors import ConstraintError
from ..core.phrases import percent
from ..problem import Limits
from ..problem.polytope import Polytope
from .loss import Loss
from .settings import TrackingSettings

OWN_VARIANCE = ("gmv", "mv")
"""The models that ignore the index's moves."""
AT_A_MEAN = ("temv", "mv")


def model_loss(model: str, returns: Floats, benchmark: Floats, emphasis: Floats | None = None) -> Loss:
    """A model's loss over these periods. `emphasis` sums to 1, and says how much each period counts."""
    emphasis = np.full(len(returns), 1 / len(returns)) if emphasis is None else emphasis
    errors = returns.copy() if model in OWN_VARIANCE else returns - benchmark[:, None]
    if model in ("tev", "temv", *OWN_VARIANCE):
        errors -= emphasis @ errors
    errors *= np.sqrt(emphasis)[:, None]
    if model == "downside":
        return Loss(np.zeros((returns.shape[1],) * 2), errors)
    return Loss(errors.T @ errors)


def trading_cost(returns: Floats, benchmark: Floats, held: Floats, settings: TrackingSettings) -> Loss:
    """(1 − ρ) × the cost of leaving `held`, which is linear in turnover or Δw′ΣΔw."""
    share, invested = 1 - settings.error_weight, returns @ held / held.sum()
    if settings.rebalancing == "quadratic":
        # The weights sum to 1, so the trades' return is the portfolio's return over that of the holdings.
        return model_loss("tev", returns, invested).times(share)
    penalty = np.mean((invested - benchmark) ** 2) if settings.turnover_penalty is None else settings.turnover_penalty
    # Turnover is half of what is bought and sold.
    return Loss(np.zeros((len(held),) * 2), held=held, charge=share * float(penalty) / 2)


def with_row(limits: Limits, row: Floats, least: float, most: float) -> Limits:
    """The limits and least ≤ row @ weights ≤ most. The row is centred and scaled, as fully invested weights allow."""
    centre, size = float(row.mean()), float(np.ptp(row)) or 1.0
    return replace(
        limits,
        rows=np.vstack([limits.rows, (row - centre) / size]),
        row_lower=np.append(limits.row_lower, (least - centre) / size),
        row_upper=np.append(limits.row_upper, (most - centre) / size),
    )


def reach(limits: Limits, row: Floats) -> tuple[float, float]:
    """The least and the greatest row @ weights that the limits allow, apart from those on holdings."""
    polytope = Polytope.of(limits)
    legs = row[polytope.asset] * polytope.sign
    return -polytope.farthest(-legs)[0], polytope.farthest(legs)[0]


def leaves_no_play(limits: Limits) -> bool:
    """Whether so few stocks may be held that they reach 100% only with each at its cap."""
    return limits.max_assets < len(limits.upper) and np.sort(limits.upper)[-limits.max_assets :].sum() <= 1 + 1e-9


def at_mean(limits: Limits, means: Floats, least: float, most: float, periods_per_year: float, what: str) -> Limits:
    """The limits with a required mean, or an error that says which means can be had."""
    lowest, highest = reach(limits, means)
    if lowest <= highest and (least > highest + 1e-14 or most < lowest - 1e-14):
        asked, low, high = (percent(mean * periods_per_year, 3) for mean in (least, lowest, highest))
        raise ConstraintError(
            f"{what}, {asked} a year, is out of reach: the allowed portfolios had average returns from {low} to "
            f"{high}. Require a return in that range, loosen the limits, or choose another weight model."
        )
    return with_row(limits, means, least, most)
