"""Says which constraints conflict, and the smallest change that mends it."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..core.phrases import counted, listing, percent
from .constraints import Constraints, Limits
from .holdings import farthest_allowed
from .polytope import Polytope

_MOST_TRIED = 40
"""Of the limits in conflict, as remedies: the first and the last. Each takes dozens of linear programs."""


@dataclass(frozen=True)
class _Limit:
    """One number that the user set."""

    name: str
    value: float
    loosens: int
    """+1 for an upper limit, −1 for a lower one."""
    moved: Callable[[Limits, float], Limits]
    stated: str
    whole: bool = False
    """Whether it is a count."""

    def lifted(self, limits: Limits) -> Limits:
        return self.moved(limits, self.loosens * np.inf)

    def change(self, value: float) -> str:
        shown = f"{value:.0f}" if self.whole else percent(_rounded(value, self.loosens))
        return f"{'raise' if self.loosens > 0 else 'lower'} {self.name} to {shown}"

    def distance(self, value: float) -> float:
        """One more holding counts as one percentage point."""
        return abs(value - self.value) / (100 if self.whole else 1)


def allows_any(limits: Limits) -> bool:
    long_only = replace(limits, lower=np.maximum(limits.lower, 0))
    if not limits.convex and (limits.lower < 0).any() and allows_any(long_only):
        return True  # Without short sales the mixed-integer program is far smaller.
    polytope = Polytope.of(limits)
    return farthest_allowed(limits, polytope, np.zeros(len(polytope.asset)))[1] is not None


def _culprits(suspects: list[_Limit], limits: Limits) -> tuple[list[_Limit], Limits]:
    """The suspects that the conflict needs, and the limits without the others. Halving clears many in one test."""
    without = limits
    for limit in suspects:
        without = limit.lifted(without)
    if not allows_any(without):
        return [], without
    if len(suspects) <= 1:
        return suspects, limits
    first, limits = _culprits(suspects[: len(suspects) // 2], limits)
    second, limits = _culprits(suspects[len(suspects) // 2 :], limits)
    return first + second, limits


def explain_conflict(constraints: Constraints, assets: tuple[str, ...]) -> str:
    """For constraints that no portfolio meets: a set in conflict with none to spare, and what would mend it."""
    whole = constraints.on(assets)
    culprits, alone = _culprits(list(_limits(constraints, assets)), whole)
    mends_all = [limit for limit in culprits if allows_any(limit.lifted(whole))]
    tried = list(mends_all or culprits)
    del tried[_MOST_TRIED // 2 : -_MOST_TRIED // 2]
    mends = [(limit, _mend(limit, whole if mends_all else alone)) for limit in tried]
    # To invest nothing meets most limits, and is no remedy.
    mends = [mend for mend in mends if not _invests_nothing(*mend)] or mends
    mends.sort(key=lambda mend: mend[0].distance(mend[1]))
    changes = ", or ".join(limit.change(value) for limit, value in mends[:3])
    rest = "" if mends_all else " Other limits conflict too, so more will need to change."
    return f"The constraints conflict. {_cause(culprits, alone)}: {changes}.{rest}"


def _invests_nothing(limit: _Limit, value: float) -> bool:
    return limit.name == "the min invested" and limit.value > 0 and value < 1e-8


def _cause(culprits: list[_Limit], alone: Limits) -> str:
    budget = [limit for limit in culprits if limit.name.endswith("invested")]
    others = listing([limit.stated for limit in culprits if limit not in budget], most=8)
    if len(budget) == 1 and others and not _invests_nothing(budget[0], total := _mend(budget[0], alone)):
        reached = percent(round(total, 6)) if abs(total - budget[0].value) > 1e-3 else percent(round(total, 9), 9)
        verb = "reach only" if budget[0].loosens < 0 else "need"
        text = f"{others} {verb} {reached}, against {budget[0].stated}"
    else:
        text = f"{listing([limit.stated for limit in culprits], most=8)} cannot {'all ' * (len(culprits) > 1)}hold"
    return text[0].upper() + text[1:]


def _mend(limit: _Limit, limits: Limits) -> float:
    """The value nearest the limit's own at which some portfolio is allowed, by bisection."""
    too_little, enough = 0.0, 1.0

    def mends(change: float) -> bool:
        return allows_any(limit.moved(limits, limit.value + limit.loosens * change))

    while not mends(enough) and enough < 1e12:
        enough *= 4
    while enough - too_little > (1 if limit.whole else 2e-10 * max(enough, 1)):
        middle = (too_little + enough) // 2 if limit.whole else (too_little + enough) / 2
        too_little, enough = (too_little, middle) if mends(middle) else (middle, enough)
    return limit.value + limit.loosens * enough


def _rounded(value: float, loosens: int) -> float:
    """To three digits, in the direction that still mends."""
    if abs(value) < 1e-8:
        return 0.0
    step = 10.0 ** (math.floor(math.log10(abs(value))) - 2)
    return loosens * math.ceil(loosens * value / step - 1e-5) * step


def _limits(constraints: Constraints, assets: tuple[str, ...]) -> Iterator[_Limit]:
    """The most particular come first: they are dropped first, which leaves a small set."""
    names = np.array(assets)
    shared = ~np.isin(names, list(constraints.bounds))
    sides = [(0, -1, "min weight", "at least"), (1, 1, "max weight", "at most")]
    for side, loosens, word, relation in sides:
        for name, own in constraints.bounds.items():
            if (value := own[side]) is not None:
                move = _mover(("lower", "upper")[side], names == name)
                yield _Limit(f"the {word} of {name}", value, loosens, move, f"{relation} {percent(value)} in {name}")
        for row, group in enumerate(constraints.groups):
            if (value := (group.min, group.max)[side]) is not None:
                move = _mover(("row_lower", "row_upper")[side], np.arange(len(constraints.groups)) == row)
                stated = f"{relation} {percent(value)} in {group.name}"
                yield _Limit(f"the {word} of {group.name}", value, loosens, move, stated)
    if (gross := constraints.max_gross) is not None:
        stated = f"a gross exposure of at most {percent(gross)}"
        yield _Limit("the max gross exposure", gross, 1, lambda limits, value: replace(limits, max_gross=value), stated)
    if holding := constraints.min_holding:
        stated = f"a min position of {percent(holding)}"
        yield _Limit("the min position", holding, -1, lambda old, x: replace(old, min_holding=max(x, 0)), stated)
    if (count := constraints.max_assets) is not None and count < len(assets):
        stated = f"at most {counted(count, 'holding')}"
        yield _Limit("the max holdings", count, 1, _with_most_holdings, stated, whole=True)
    for side, loosens, word, relation in sides:
        if (value := (constraints.min_weight, constraints.max_weight)[side]) is not None:
            stated = f"{counted(int(shared.sum()), 'asset')} at {relation.removeprefix('at ')} {percent(value)} each"
            stated = "no short sales" if (side, value) == (0, 0) else stated.replace(" at most", " at")
            yield _Limit(f"the {word}", value, loosens, _mover(("lower", "upper")[side], shared), stated)
    least, most = constraints.budget
    if least is not None:
        stated = f"the {percent(least)} that must be invested"
        yield _Limit("the min invested", least, -1, lambda old, x: replace(old, budget=(x, old.budget[1])), stated)
    if most is not None:
        stated = f"the {percent(most)} that may be invested"
        yield _Limit("the max invested", most, 1, lambda old, x: replace(old, budget=(old.budget[0], x)), stated)


def _with_most_holdings(limits: Limits, count: float) -> Limits:
    return replace(limits, max_assets=int(min(count, len(limits.lower))))


def _mover(array: str, where: np.ndarray[tuple[int, ...], np.dtype[np.bool_]]) -> Callable[[Limits, float], Limits]:
    return lambda limits, value: replace(limits, **{array: np.where(where, value, getattr(limits, array))})  # type: ignore[arg-type]
