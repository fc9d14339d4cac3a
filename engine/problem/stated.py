"""Each number that a user set as a limit, with the means to name it, measure it and move it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ..core.arrays import Bools, Floats
from ..core.phrases import counted, percent
from ..estimates import Estimates
from .constraints import TOLERANCE, Constraints, Limits
from .scores import typical_size

Mover = Callable[[Limits, float], Limits]
TRACKING = "the max tracking error"
_SIDES = ((0, -1, "min", "at least"), (1, 1, "max", "at most"))


@dataclass(frozen=True)
class StatedLimit:
    name: str
    value: float
    loosens: int
    """+1 for an upper limit, −1 for a lower one."""
    moved: Mover
    """The limits, with this one at another value."""
    stated: str
    levels: Callable[[Floats], Floats | float]
    """What a portfolio has of it: one number, or one for each asset that it applies to."""
    kind: Literal["share", "count", "score"] = "share"
    size: float = 1.0
    """A change that is as large as the whole capital is for a weight."""

    def lifted(self, limits: Limits) -> Limits:
        return self.moved(limits, self.loosens * np.inf)

    def nearest(self, weights: Floats) -> float:
        """Of a portfolio's levels, the one nearest to the limit or furthest beyond it. NaN if it has none."""
        levels = np.atleast_1d(self.levels(weights))
        return float(levels[np.argmax(self.loosens * levels)]) if len(levels) else np.nan

    def is_broken(self, weights: Floats) -> bool:
        return self.loosens * (self.nearest(weights) - self.value) > TOLERANCE * self.size

    def shown(self, value: float, digits: int = 4) -> str:
        return (
            percent(value, digits) if self.kind == "share" else _figure(value, 12 if self.kind == "count" else digits)
        )


def _figure(value: float, digits: int = 12) -> str:
    return f"{float(f'{value:.{digits}g}') + 0.0:,.15g}"


def stated_limits(
    constraints: Constraints, assets: tuple[str, ...], estimates: Estimates | None
) -> Iterator[StatedLimit]:
    """The most particular come first: a conflict drops them first, which leaves a small set."""
    yield from _particular(constraints, assets)
    yield from _on_scores(constraints, assets, estimates)
    yield from _on_tracking(constraints, assets, estimates)
    yield from _on_the_whole(constraints, assets)
    shared = ~np.isin(assets, list(constraints.bounds))
    for side, loosens, word, relation in _SIDES:
        if (value := (constraints.min_weight, constraints.max_weight)[side]) is not None:
            stated = f"{counted(int(shared.sum()), 'asset')} at {relation.removeprefix('at ')} {percent(value)} each"
            stated = "no short sales" if (side, value) == (0, 0) else stated.replace(" at most", " at")
            yield StatedLimit(f"the {word} weight", value, loosens, _bound_mover(side, shared), stated, _each(shared))
    least, most = constraints.budget
    if least is not None:
        stated = f"the {percent(least)} that must be invested"
        yield StatedLimit(
            "the min invested", least, -1, lambda old, x: replace(old, budget=(x, old.budget[1])), stated, np.sum
        )
    if most is not None:
        stated = f"the {percent(most)} that may be invested"
        yield StatedLimit(
            "the max invested", most, 1, lambda old, x: replace(old, budget=(old.budget[0], x)), stated, np.sum
        )


def _particular(constraints: Constraints, assets: tuple[str, ...]) -> Iterator[StatedLimit]:
    names = np.array(assets)
    for side, loosens, word, relation in _SIDES:
        for name, own in constraints.bounds.items():
            if (value := own[side]) is not None:
                move, stated = _bound_mover(side, names == name), f"{relation} {percent(value)} in {name}"
                yield StatedLimit(f"the {word} weight of {name}", value, loosens, move, stated, _each(names == name))
        for row, group in enumerate(constraints.groups):
            if (value := (group.min, group.max)[side]) is not None:
                move, stated = _row_mover(side, row), f"{relation} {percent(value)} in {group.name}"
                total = np.isin(names, group.assets).dot
                yield StatedLimit(f"the {word} weight of {group.name}", value, loosens, move, stated, total)


def _on_scores(constraints: Constraints, assets: tuple[str, ...], estimates: Estimates | None) -> Iterator[StatedLimit]:
    scores = constraints.score_values(assets, estimates)
    for row, (limit, values) in enumerate(zip(constraints.limits, scores, strict=True), len(constraints.groups)):
        size = typical_size(values)
        for side, loosens, word, relation in _SIDES:
            if (value := (limit.min, limit.max)[side]) is not None:
                move, stated = _row_mover(side, row, size), f"{limit.name} of {relation} {_figure(value)}"
                yield StatedLimit(f"the {word} {limit.name}", value, loosens, move, stated, values.dot, "score", size)


def _on_tracking(
    constraints: Constraints, assets: tuple[str, ...], estimates: Estimates | None
) -> Iterator[StatedLimit]:
    if (cap := constraints.max_annual_tracking_error) is not None:
        yield StatedLimit(
            TRACKING,
            cap,
            1,
            lambda old, x: replace(old, max_tracking_error=x),
            f"a tracking error of at most {percent(cap)} a year",
            constraints.on(assets, estimates).tracking_error,
        )


def _on_the_whole(constraints: Constraints, assets: tuple[str, ...]) -> Iterator[StatedLimit]:
    if (turnover := constraints.max_turnover) is not None:
        held, sold = constraints.held(assets)
        yield StatedLimit(
            "the max turnover",
            turnover,
            1,
            lambda old, x: replace(old, max_turnover=x - sold),
            f"a turnover of at most {percent(turnover)} from My portfolio",
            lambda weights: np.abs(weights - held).sum() + sold,
        )
    if (gross := constraints.max_gross) is not None:
        yield StatedLimit(
            "the max gross exposure",
            gross,
            1,
            lambda old, x: replace(old, max_gross=x),
            f"a gross exposure of at most {percent(gross)}",
            lambda weights: np.abs(weights).sum(),
        )
    if holding := constraints.min_holding:
        yield StatedLimit(
            "the min position",
            holding,
            -1,
            lambda old, x: replace(old, min_holding=max(x, 0)),
            f"a min position of {percent(holding)}",
            lambda weights: np.abs(weights[np.abs(weights) > TOLERANCE]),
        )
    if (count := constraints.max_assets) is not None and count < len(assets):
        yield StatedLimit(
            "the max holdings",
            count,
            1,
            lambda old, x: replace(old, max_assets=int(min(x, len(old.lower)))),
            f"at most {counted(count, 'holding')}",
            lambda weights: float(np.count_nonzero(np.abs(weights) > TOLERANCE)),
            "count",
        )


def _each(where: Bools) -> Callable[[Floats], Floats]:
    return lambda weights: weights[where]


def _bound_mover(side: int, where: Bools) -> Mover:
    def moved(limits: Limits, value: float) -> Limits:
        if side:
            return replace(limits, upper=np.where(where, value, limits.upper))
        return replace(limits, lower=np.where(where, value, limits.lower))

    return moved


def _row_mover(side: int, row: int, size: float = 1.0) -> Mover:
    def moved(limits: Limits, value: float) -> Limits:
        ends = [limits.row_lower.copy(), limits.row_upper.copy()]
        ends[side][row] = value / size
        return replace(limits, row_lower=ends[0], row_upper=ends[1])

    return moved
