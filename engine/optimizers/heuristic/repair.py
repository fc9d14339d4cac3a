"""Moves trial portfolios inside the limits, without looking at their risk."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from ...core.arrays import Floats
from ...problem import Limits, Problem
from ...problem.reach import closest_tracker
from .projection import project, row_sums, trade_less
from .support import held_bounds

REACH = 1e4
"""Stands for a lifted bound. A search that ends beyond a tenth of it has run away."""

_SLACK = 1e-10
_MOST_ROUNDS = 12


def within(limits: Limits, reach: float) -> Limits:
    """The limits, with each lifted bound put at `reach` beyond zero or beyond the asset's other bound."""
    lower = np.where(np.isinf(limits.lower), np.minimum(limits.upper, 0) - reach, limits.lower)
    return replace(
        limits, lower=lower, upper=np.where(np.isinf(limits.upper), np.maximum(lower, 0) + reach, limits.upper)
    )


class Repair:
    """Keeps the largest holdings, projects onto the bounds and the budget, then meets the other limits and the target.

    Under convex limits the result is always feasible. With limited holdings it may not be, if the assets kept cannot.
    """

    def __init__(self, problem: Problem, highest_target: float) -> None:
        self.problem = problem
        self.limits = limits = within(problem.limits, REACH)
        self.anchor = _anchor(problem, highest_target)
        self._anchor_mean = problem.counted_mean_of(self.anchor)
        # Gross exposure is the distance from zero, and turnover that from the weights held.
        self._caps_turnover = limits.max_turnover < np.inf
        self._distances = [(np.zeros(len(limits.lower)), limits.max_gross)]
        self._distances += [(limits.pivot, limits.max_turnover)] if self._caps_turnover else []
        caps = [cap for _, cap in self._distances]
        self._only_box = not len(limits.rows) and min(caps) == np.inf
        # The sums that are limited: the budget, each group and score, each distance and the mean.
        self._least = np.concatenate([limits.budget[:1], limits.row_lower, np.full(len(caps) + 1, -np.inf)])
        self._most = np.concatenate([limits.budget[1:], limits.row_upper, caps, [np.inf]])

    def __call__(self, weights: Floats, targets: Floats) -> Floats:
        """Takes portfolios by assets, and the least mean of each."""
        weights = self._linear(weights, targets)
        return self._tracking(weights, targets) if self.limits.tracks else weights

    def _tracking(self, weights: Floats, targets: Floats) -> Floats:
        """Mixes in just enough of an allowed portfolio that meets the target, and lies well inside the cap."""
        limits = self.limits
        if not limits.convex:
            return weights  # A mix would hold too many assets, so the penalty leads the search to the cap.
        rise = self._anchor_mean - self.problem.counted_mean_of(self._tracker)
        share = (
            np.clip((targets - self.problem.counted_mean_of(self._tracker)) / rise, 0, 1)
            if rise > 0
            else 0 * weights[:, 0]
        )
        inside = self._tracker + share[:, None] * (self.anchor - self._tracker)
        return np.asarray(inside + limits.tracking_room(inside, weights)[:, None] * (weights - inside))

    @cached_property
    def _tracker(self) -> Floats:
        return closest_tracker(self.problem.limits, self.problem.polytope)

    def _linear(self, weights: Floats, targets: Floats) -> Floats:
        limits = self.limits
        lower, upper = (limits.lower, limits.upper) if limits.convex else held_bounds(weights, limits)
        weights = project(weights, lower, upper, limits.budget)
        if limits.convex and self._only_box:
            if targets.max() == -np.inf:
                return weights
            shortfall = targets - self.problem.counted_mean_of(weights)
            return self._blend(weights, shortfall[None], (targets - self._anchor_mean)[None])
        least = np.tile(self._least, (len(weights), 1))
        least[:, -1] = targets / self.problem.mean_spread
        weights = self._meet(weights, lower, upper, least)
        if not limits.convex:
            return weights
        misses, anchor_misses = (self._misses(each, least).T for each in (weights, self.anchor[None]))
        return self._blend(weights, np.where(misses > _SLACK, misses, 0), anchor_misses)

    def _blend(self, weights: Floats, misses: Floats, anchor_misses: Floats) -> Floats:
        """Mixes in just enough of the anchor. Misses are limits by portfolios, and below zero where there is room."""
        misses = np.maximum(misses, 0)
        share = (misses / np.maximum(misses + np.maximum(-anchor_misses, 0), 1e-300)).max(axis=0)
        return np.asarray(weights + share[:, None] * (self.anchor - weights))

    def _sums(self, weights: Floats) -> Floats:
        mean = self.problem.counted_mean_of(weights) / self.problem.mean_spread
        distances = [row_sums(np.abs(weights - origin)) for origin, _ in self._distances]
        return np.column_stack([row_sums(weights), weights @ self.limits.rows.T, *distances, mean])

    def _misses(self, weights: Floats, least: Floats) -> Floats:
        sums = self._sums(weights)
        return np.concatenate([least - sums, np.broadcast_to(sums - self._most, least.shape)], axis=1)

    def _slopes(self, weights: Floats) -> Floats:
        """Of each sum in each weight: portfolios by sums by assets."""
        estimates = self.problem.estimates
        slopes = np.ones((len(weights), len(self._most), weights.shape[1]))
        after_rows = 1 + len(self.limits.rows)
        slopes[:, 1:after_rows] = self.limits.rows
        for place, (origin, _) in enumerate(self._distances, after_rows):
            slopes[:, place] = np.where(weights < origin, -1, 1)
        cash = estimates.risk_free + estimates.borrowing_spread * (row_sums(weights) > 1)
        slopes[:, -1] = (estimates.mean - cash[:, None]) / self.problem.mean_spread
        if estimates.mean_doubt:
            products = weights @ estimates.compact_covariance
            sd = np.sqrt(np.maximum(row_sums(products * weights), 1e-30))
            slopes[:, -1] -= estimates.mean_doubt * products / (sd[:, None] * self.problem.mean_spread)
        return slopes

    def _meet(self, weights: Floats, lower: Floats, upper: Floats, least: Floats) -> Floats:
        """Repeats the shortest step that puts each missed sum on its limit, pinning the weights that hit a bound.

        A blend alone would not do: where a group's sum is fixed, only the anchor itself would be enough of the anchor.
        """
        lower, upper = np.broadcast_to(lower, weights.shape), np.broadcast_to(upper, weights.shape)
        for origin, cap in self._distances:
            if cap < np.inf:  # A distance is linear while each weight stays on its side of the origin.
                lower, upper = (
                    np.where(weights < origin, lower, np.maximum(lower, origin)),
                    np.where(weights < origin, np.minimum(upper, origin), upper),
                )
        free, slopes = lower < upper, self._slopes(weights)
        if self._caps_turnover:  # Most trades end at zero, which would take a round of steps for every few of them.
            start = np.clip(self.limits.pivot, lower, upper)
            weights = trade_less(weights, start, self.limits.max_turnover - self.limits.turnover(start))
        aims = np.where(least == self._most, least, np.nan)
        pending, pinned = np.arange(len(weights)), np.ones(len(weights), dtype=bool)
        for _ in range(_MOST_ROUNDS):
            sums = self._sums(weights[pending])
            allowed = np.clip(sums, least[pending], self._most)
            missed = np.abs(sums - allowed) > _SLACK
            # Unless a weight was pinned or a further sum is missed, another step would only repeat the last.
            going = (missed & (pinned[:, None] | np.isnan(aims[pending]))).any(axis=1)
            aims[pending] = np.where(missed, allowed, aims[pending])
            pending, sums = pending[going], sums[going]
            if not len(pending):
                break
            moved = weights[pending] + _shortest_step(slopes[pending] * free[pending, None], aims[pending] - sums)
            weights[pending] = inside = np.clip(moved, lower[pending], upper[pending])
            free[pending] &= inside == moved
            pinned = (inside != moved).any(axis=1)
        return weights


def _shortest_step(slopes: Floats, changes: Floats) -> Floats:
    """The least-norm d with slopes @ d = changes, for each portfolio. A change of NaN asks nothing."""
    asked = ~np.isnan(changes)
    used = asked.any(axis=0)
    slopes, changes = slopes[:, used] * asked[:, used, None], np.where(asked, changes, 0)[:, used]
    # The ridge keeps sums that repeat one another, such as groups that cover the budget, solvable.
    gram = slopes @ slopes.transpose(0, 2, 1) + 1e-12 * np.eye(used.sum())
    return np.asarray((np.linalg.solve(gram, changes[..., None]).transpose(0, 2, 1) @ slopes)[:, 0])


def _anchor(problem: Problem, highest_target: float) -> Floats:
    """A feasible portfolio with the greatest mean; where there is no greatest, with one well above the target."""
    greatest, weights = problem.top
    if greatest < np.inf or not problem.limits.convex:
        return weights
    reach = 2 * max(float(np.abs(weights).max()), 1.0)
    while True:
        greatest, weights = replace(problem, constraints=within(problem.limits, reach)).top
        if greatest >= highest_target + problem.mean_spread or reach >= REACH:
            return weights
        reach *= 2
