"""The rules that pick one of several portfolios that are equally good.

Twins, which are assets with the same returns, share their weight as evenly as the limits allow. An asset that earns the
risk-free rate at no risk takes up what would be left uninvested. Portfolios of one ratio of excess return to risk
differ only in their cash, and the one with the least cash is the tangency portfolio.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from ..core.arrays import Bools, Floats, Ints
from ..core.progress import silent
from ..estimates import Estimates
from ..estimates.factor_covariance import between
from ..estimates.twins import alike
from ..problem import Limits, MaxRatio, Portfolio, Problem, check
from ..problem.constraints import TOLERANCE
from ..problem.highs import OPTIMAL, linear_program, run_model
from .exact.active_set import VarianceProgram

_NEUTRAL_GROSS = 2.0
"""The size of a long-short portfolio that nothing limits: 100% long and 100% short."""


class Ties:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    @cached_property
    def _cash(self) -> Bools:
        """The assets that earn the risk-free rate, at no risk."""
        problem, estimates = self.problem, self.problem.estimates
        at_the_rate = np.abs(estimates.mean - estimates.risk_free) <= 1e-8 * problem.mean_scale
        return np.asarray(at_the_rate & (estimates.sd <= 1e-12))

    @cached_property
    def _twins(self) -> list[Ints]:
        """Groups of assets that neither the expected return nor the risk can tell apart."""
        problem, estimates = self.problem, self.problem.estimates
        scale = problem.risk_scale
        tolerance = 1e-10 * scale if problem.risk.needs_scenarios else 1e-12 * scale**2

        def columns(at: Ints) -> Floats:
            if problem.risk.needs_scenarios:
                return estimates.require_scenarios()[:, at]
            return between(estimates.compact_covariance, np.arange(len(problem.assets)), at)

        def same(first: int, others: Ints) -> Bools:
            equal = np.abs(estimates.mean[others] - estimates.mean[first]) <= 1e-10 * problem.mean_scale
            if equal.any():
                equal[equal] = np.abs(columns(others[equal]) - columns(np.array([first]))).max(axis=0) <= tolerance
            return np.asarray(equal)

        return alike(estimates.sd, 1e-9 * scale, same)

    def settled(self, point: Portfolio) -> Portfolio:
        """Of the portfolios with this one's returns, the one that the rules pick."""
        least, most = self.problem.limits.budget
        weights = point.vector
        if least < most and self._cash.any():
            weights = self._resized(weights, None)
        if self._twins:
            weights = self._evened(weights)
        if weights is point.vector:
            return point
        picked = check(self.problem, weights[None])[0]
        if picked is None or picked.risk > point.risk + 1e-7 * self.problem.risk_scale:
            return point
        if picked.robust_mean is not None and picked.robust_mean < point.counted_mean - 1e-9 * self.problem.mean_scale:
            return point
        return replace(point, vector=picked.vector, mean=picked.mean, risk=picked.risk, robust_mean=picked.robust_mean)

    def tangency(self, best: Portfolio) -> Portfolio:
        """Of the portfolios with this one's ratio, the one whose risky assets add up most nearly to 100%.

        Where they add up to nothing or less, as under a market-neutral budget, it is the largest that the limits allow.
        """
        risky = np.where(self._cash, 0, best.vector)
        net, gross = risky.sum(), np.abs(risky).sum()
        if abs(net - 1) < 1e-9 or not gross:
            return best
        weights = self._resized(best.vector, gross / net if net > 1e-7 * gross else np.inf)
        scaled, ratio = check(self.problem, weights[None])[0], MaxRatio.of(self.problem).score
        if scaled is None or ratio(scaled.counted_mean, scaled.risk) < ratio(best.counted_mean, best.risk) * (1 - 1e-8):
            return best
        return self.settled(replace(scaled, status=best.status, gap=best.gap, slope=best.slope))

    def _resized(self, weights: Floats, wanted: float | None) -> Floats:
        """The risky part at the allowed gross exposure nearest to that wanted, or as it is; then cash to fill 100%."""
        limits = self.problem.limits
        resized = _resized(limits, self._cash, self._twins if limits.convex else [], weights, wanted)
        if limits.convex or limits.violation(resized) <= TOLERANCE:
            return resized
        # Under limits on holdings, cash that is not held stays so, and cash that is held keeps its least size.
        lower, upper = limits.lower, limits.upper
        long, short = self._cash & (weights > 0), self._cash & (weights < 0)
        lower = np.where(long, np.maximum(lower, limits.min_holding), np.where(self._cash & ~short, 0, lower))
        upper = np.where(short, np.minimum(upper, -limits.min_holding), np.where(self._cash & ~long, 0, upper))
        return _resized(replace(limits, lower=lower, upper=upper), self._cash, [], weights, wanted)

    def _evened(self, weights: Floats) -> Floats:
        limits, even = self.problem.limits, weights.copy()
        for group in self._twins:
            even[group] = weights[group].mean()
        if limits.violation(even) <= TOLERANCE / 10:
            return even
        return _most_even(limits, self._twins, weights) if limits.convex else self._among_fewer(weights)

    def _among_fewer(self, weights: Floats) -> Floats:
        """Under limits on holdings: an even split among as many twins as can be held, taken in the order of names."""
        names = self.problem.assets
        groups = sorted((sorted(group, key=names.__getitem__) for group in self._twins), key=lambda g: names[g[0]])
        # Each group first makes room, so that it does not matter which the search happened to split.
        for fewest_first in (True, False):
            for group in groups:
                counts = range(1, len(group) + 1)
                for count in counts if fewest_first else reversed(counts):
                    trial = weights.copy()
                    trial[group] = np.where(np.arange(len(group)) < count, weights[group].sum() / count, 0)
                    if self.problem.limits.violation(trial) <= TOLERANCE / 10:
                        weights = trial
                        break
        return weights


def _resized(limits: Limits, cash: Bools, twins: list[Ints], weights: Floats, wanted: float | None) -> Floats:
    """By linear programs in the risky part's gross exposure, and in a long and a short leg of each cash asset."""
    risky = np.where(cash, 0, weights)
    size = float(np.abs(risky).sum())
    shape = risky / (size or 1)
    legs = np.arange(len(weights))[:, None] == np.flatnonzero(cash)
    mix = np.column_stack([shape, legs, -1.0 * legs])
    # A twin that meets a limit can hand its weight to another, so each has a leg, and a row ties their sum to the size.
    twins = [group for group in twins if abs(shape[group].sum()) > 1e-9]
    for group in twins:
        mix[group, 0] = 0
        mix = np.column_stack([mix, np.sign(shape[group].sum()) * (np.arange(len(weights))[:, None] == group)])
    held = mix.any(axis=1)
    rows = np.vstack([mix[held], limits.rows @ mix, mix.sum(axis=0), np.abs(mix).sum(axis=0)])
    rows[np.abs(rows) < 1e-9] = 0
    row_lower = np.concatenate([limits.lower[held], limits.row_lower, [limits.budget[0], -np.inf]])
    row_upper = np.concatenate([limits.upper[held], limits.row_upper, [limits.budget[1], limits.max_gross]])
    lower, upper = np.zeros(mix.shape[1]), np.full(mix.shape[1], np.inf)
    lower[0] = limits.min_holding / np.abs(shape[np.abs(shape) > TOLERANCE]).min(initial=np.inf)
    model = linear_program(np.zeros(len(lower)), lower, upper, rows, row_lower, row_upper)
    columns = np.arange(len(lower), dtype=np.int32)
    for group in twins:
        model.addRow(0, 0, len(columns), columns, mix[group].sum(axis=0) - shape[group].sum() * (columns == 0))

    def lowest(cost: Floats) -> float:
        model.changeColsCost(len(cost), columns, cost)
        return float(cost @ model.getSolution().col_value) if run_model(model) == OPTIMAL else -np.inf

    def fix(row: Floats, value: float) -> None:
        """At the allowed value nearest to this one."""
        least, most = lowest(row), -lowest(-row)
        value = max(min(_NEUTRAL_GROSS if value == most == np.inf else value, most), least)
        model.addRow(value, value, len(row), columns, row)

    fix(1.0 * (columns == 0), size if wanted is None else wanted)
    if cash.any():
        fix(rows[-2], 1.0)
    if lowest(rows[-1]) == -np.inf:
        return weights
    return _within_caps(limits, weights, np.asarray(mix @ model.getSolution().col_value))


def _within_caps(limits: Limits, start: Floats, end: Floats) -> Floats:
    """As far along the line from allowed weights to others as the caps on turnover and tracking error let them go."""
    if (room := float(limits.tracking_room(start, end))) < 1:
        end = start + room * (end - start)
    if limits.turnover(end) <= limits.max_turnover + TOLERANCE / 10:
        return end
    allowed = 0.0
    for share in 0.5 ** np.arange(1, 45):
        if limits.turnover(start + (allowed + share) * (end - start)) <= limits.max_turnover + 1e-12:
            allowed += share
    return start + allowed * (end - start)


def _most_even(limits: Limits, twins: list[Ints], weights: Floats) -> Floats:
    """The least sum of squared weights, with each group's total and every other asset's weight kept."""
    at = np.concatenate(twins)
    own, others = weights[at], weights.copy()
    others[at] = 0
    totals = np.array([np.isin(at, group) for group in twins], dtype=np.float64)
    # A row that takes all of a group or none of it cannot change.
    moving = np.any([np.ptp(limits.rows[:, group], axis=1) > 0 for group in twins], axis=0)
    rows, taken = limits.rows[moving][:, at], limits.rows[moving] @ others
    # The limits give way to the weights as they are, which may miss them by rounding.
    within = Limits(
        np.minimum(limits.lower[at], own),
        np.maximum(limits.upper[at], own),
        (own.sum(), own.sum()),
        np.vstack([totals[1:], rows]),
        np.append(totals[1:] @ own, np.minimum(limits.row_lower[moving] - taken, rows @ own)),
        np.append(totals[1:] @ own, np.maximum(limits.row_upper[moving] - taken, rows @ own)),
        max(limits.max_gross - np.abs(others).sum(), np.abs(own).sum()),
        len(at),
        0.0,
        limits.pivot[at],
        np.abs(own - limits.pivot[at]).sum() + max(limits.max_turnover - float(limits.turnover(weights)), 0),
    )
    squares = Problem(Estimates(tuple(map(str, at)), np.zeros(len(at)), np.eye(len(at))), constraints=within)
    others[at] = VarianceProgram(squares).solve(np.array([-np.inf]), silent).weights[0]
    return others
