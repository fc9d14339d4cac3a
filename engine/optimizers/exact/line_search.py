"""Finds the best point of a convex frontier, exactly, from the slopes that the solver reports."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ...problem import Objective, Portfolio, Problem

_MOST_DOUBLINGS = 14
_LEVEL_DOUBLINGS = 7
_MOST_STEPS = 100
_MOST_HALVINGS = 16
_STEP_TO_CASH = 4


def line_search(
    problem: Problem,
    objective: Objective,
    known: Sequence[Portfolio],
    solve: Callable[[float], Portfolio],
    precision: float = 0.0,
) -> Portfolio | None:
    """The frontier's best point from the first of `known` upward; None if it improves without end.

    Risk is convex in the mean, so the objective rises and then falls. The bracket around the turn shrinks, by turns, to
    where its ends' tangents cross, which lands on a corner exactly, and to the secant's root, which suits a curve.
    Where the solver has only a `precision`, the search ends once those tangents leave no more than that to gain.
    """

    def rise(point: Portfolio, slope: float | None = None) -> float:
        gain, loss = objective.ascent(point.counted_mean, point.risk, _slope(point) if slope is None else slope)
        return 0.0 if abs(gain - loss) <= 1e-10 * abs(gain) else gain - loss

    def on_tangent(point: Portfolio, other: Portfolio) -> bool:
        """Whether the frontier is straight between the two, at the other's slope."""
        above = point.risk - other.risk - _slope(other) * (point.counted_mean - other.counted_mean)
        return above <= 1e-12 * max(abs(point.risk), 0.1 * problem.risk_scale)

    def score(point: Portfolio) -> float:
        return float(objective.score(point.counted_mean, point.risk))

    top, step = problem.top[0], problem.mean_spread
    rounding = 1e-9 * max(step, problem.mean_scale)
    points = sorted(known, key=lambda point: point.counted_mean)
    points = points[:1] + [point for point in points[1:] if point.counted_mean > points[0].counted_mean + rounding]
    for doubling in range(_MOST_DOUBLINGS):
        if (len(points) > 1 and rise(points[-1]) <= 0) or points[-1].counted_mean >= top - rounding:
            break
        points.append(solve(top if top < np.inf else points[-1].counted_mean + step * 2**doubling))
    else:
        # Along a straight frontier the objective can be level, and rounding in the slopes passes for a rise.
        last = score(points[-1])
        level = (point for point in points[1:-_LEVEL_DOUBLINGS] if score(point) >= last - 1e-6 * abs(last))
        return next(map(_unproven, level), None)
    if len(points) > 1 and points[-1].slope is None:
        # An end without a slope hides a turn just before it, so close in on the end by halves.
        for _ in range(_MOST_HALVINGS):
            if len(points) > 2 and rise(points[-2]) <= 0:
                break
            points.insert(-1, solve((points[-2].counted_mean + points[-1].counted_mean) / 2))
    turn = next((i for i, point in enumerate(points) if i and rise(point) <= 0), None)
    if turn is None:
        # An end without a slope only seems to rise.
        return points[-1] if points[-1].slope is not None else _unproven(max(points, key=score))
    low, high = points[turn - 1], points[turn]
    for attempt in range(_MOST_STEPS):
        width = high.counted_mean - low.counted_mean
        if rise(high) == 0 or (on_tangent(high, low) and rise(high, _slope(low)) >= 0):
            return high
        if rise(low) < 0 or (on_tangent(low, high) and rise(low, _slope(high)) <= 0) or width <= 1e-11 * step:
            return max(low, high, key=score)
        if low.risk == 0 and rise(low) == 0:
            # From cash the ratio is level and then falls. Slopes cannot tell level from rounding, and next to cash the
            # weights are rounding too, so step down by a fixed share until the score stops improving.
            point = solve(low.counted_mean + width / _STEP_TO_CASH)
            if score(point) <= score(high) + 1e-10 * abs(score(high)):
                return high
            high = point
            continue
        if on_tangent(low, high):
            low = replace(low, slope=high.slope)
        elif on_tangent(high, low):
            high = replace(high, slope=low.slope)
        bend = _slope(high) - _slope(low)
        corner = (low.risk - high.risk + _slope(high) * width) / bend if bend > 0 else 0.0
        if precision and bend > 0:
            best, reach = max(low, high, key=score), min(max(corner, 0.0), width)
            floor = max(low.risk + _slope(low) * reach, high.risk - _slope(high) * (width - reach))
            gain = float(objective.score(low.counted_mean + reach, floor)) - score(best)
            if gain <= precision * (float(objective.score(best.counted_mean + step, best.risk)) - score(best)):
                return best
        secant = width * rise(low) / (rise(low) - rise(high))
        choices = (corner, secant, width / 2) if attempt % 2 == 0 else (secant, corner, width / 2)
        point = solve(low.counted_mean + next(distance for distance in choices if 0 < distance < width))
        low, high = (point, high) if rise(point) > 0 else (low, point)
    return _unproven(max(low, high, key=score))


def _unproven(point: Portfolio) -> Portfolio:
    return replace(point, status="feasible", gap=None)


def _slope(point: Portfolio) -> float:
    return point.slope or 0.0
