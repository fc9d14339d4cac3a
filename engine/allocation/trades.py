"""Restates a problem in trades from the weights held, where turnover and costs are linear for every optimizer."""

from dataclasses import dataclass, replace

import numpy as np

from ..core.arrays import Floats
from ..problem import Limits, Problem
from .costs import Friction


@dataclass(frozen=True, eq=False)
class Trades:
    """The assets of `problem` are pieces, and weights = mix @ pieces. Its means and scenarios are net of costs.

    Two fixed pieces are the long and the short positions that are kept. Each asset then has a piece for each way in
    which it can be traded: buying back, buying, selling, and selling short.
    """

    problem: Problem
    mix: Floats
    drag: Floats
    """What a unit of each piece costs for one period."""

    @classmethod
    def of(cls, problem: Problem, friction: Friction) -> "Trades":
        """The problem's limits must be convex."""
        limits, estimates, costs = problem.limits, problem.estimates, friction.costs
        kept = np.clip(friction.held, limits.lower, limits.upper)
        long, short = np.maximum(kept, 0), np.minimum(kept, 0)
        # Gross exposure changes its slope at zero, and the turnover from My portfolio at that portfolio's weights.
        bends = np.sort([np.zeros(len(kept)), limits.pivot], axis=0)
        rising = np.array([kept, *np.clip(bends, kept, limits.upper), limits.upper])
        falling = np.array([kept, *np.clip(bends[::-1], limits.lower, kept), limits.lower])
        starts, ends = np.vstack([rising[:-1], falling[:-1]]), np.vstack([rising[1:], falling[1:]])
        room = ends - starts
        way, asset = np.nonzero(np.abs(room) > 1e-12)
        middle = (starts + ends)[way, asset] / 2
        sides = [side for side in (long, short) if side.any()]
        sizes = np.array([side.sum() for side in sides])
        mix = np.column_stack([*(side / side.sum() for side in sides), np.eye(len(kept))[:, asset]])
        # The slopes, in each piece, of the turnover and of the gross exposure.
        turnover = np.append(0 * sizes, np.sign(room[way, asset]))
        gross = np.append(np.sign(sizes), np.sign(middle))
        from_mine = np.append(0 * sizes, np.sign(middle - limits.pivot[asset]))
        forced = float(np.abs(kept - friction.held).sum())
        # The trades that the bounds force cost the same whatever else is traded, so a fixed piece bears them.
        traded = turnover.copy()
        traded[: len(sizes)] = forced / np.abs(sizes).sum() * np.sign(sizes) if sides else 0
        drag = traded * costs.proportional / friction.horizon - costs.short_fee * (gross < 0)
        caps = np.array([friction.max_turnover - forced, limits.max_gross, limits.max_turnover - limits.turnover(kept)])
        capped = np.isfinite(caps)
        pieces = Limits(
            np.append(sizes, np.minimum(room[way, asset], 0)),
            np.append(sizes, np.maximum(room[way, asset], 0)),
            limits.budget,
            np.vstack([limits.rows @ mix, np.array([turnover, gross, from_mine])[capped]]),
            np.append(limits.row_lower, np.full(capped.sum(), -np.inf)),
            np.append(limits.row_upper, caps[capped]),
            np.inf,
            len(drag),
            0.0,
            leads=None if limits.leads is None else np.vstack([mix.T @ limits.leads[:-1], limits.leads[-1]]),
            max_tracking_error=limits.max_tracking_error,
        )
        net = replace(
            estimates,
            assets=tuple(map(str, range(len(drag)))),
            mean=estimates.mean @ mix - drag,
            compact_covariance=mix.T @ estimates.covariance @ mix,
            scenarios=None if estimates.scenarios is None else estimates.scenarios @ mix - drag,
        )
        return cls(Problem(net, problem.risk, pieces), mix, drag)
