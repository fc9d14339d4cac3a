"""Says which constraints conflict, and the smallest change that mends it."""

import math
from dataclasses import replace

import numpy as np

from ..core.phrases import listing, percent
from ..estimates import Estimates
from .constraints import Constraints, Limits
from .polytope import Polytope
from .reach import Reach, reach
from .stated import TRACKING, StatedLimit, stated_limits

_MOST_TRIED = 40
"""Of the limits in conflict, as remedies: the first and the last. Each takes dozens of linear programs."""
_MOST_MENDED = 150
"""The count of assets up to which other remedies than a higher max tracking error are looked for."""


def allows_any(limits: Limits) -> bool:
    long_only = replace(limits, lower=np.maximum(limits.lower, 0))
    if not limits.convex and (limits.lower < 0).any() and allows_any(long_only):
        return True  # Without short sales the mixed-integer program is far smaller.
    closest = _closest(limits)
    return closest is not None and not closest.excess


def _closest(limits: Limits) -> Reach | None:
    """An allowed portfolio, or else the one that comes nearest to the cap on tracking error."""
    polytope = Polytope.of(limits)
    return reach(limits, polytope, np.zeros(len(polytope.asset)))


def _culprits(suspects: list[StatedLimit], limits: Limits) -> tuple[list[StatedLimit], Limits]:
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


def explain_conflict(constraints: Constraints, assets: tuple[str, ...], estimates: Estimates | None = None) -> str:
    """For constraints that no portfolio meets: a set in conflict with none to spare, and what would mend it."""
    whole = constraints.on(assets, estimates)
    stated = list(stated_limits(constraints, assets, estimates))
    if whole.tracks and (closest := _closest(whole)):
        return _beyond_tracking(stated, whole, closest)
    whole = whole.untracked()
    culprits, alone = _culprits([limit for limit in stated if limit.name != TRACKING], whole)
    mends_all = [limit for limit in culprits if allows_any(limit.lifted(whole))]
    tried = list(mends_all or culprits)
    del tried[_MOST_TRIED // 2 : -_MOST_TRIED // 2]
    mends = [(limit, _mend(limit, whole if mends_all else alone)) for limit in tried]
    # To invest nothing meets most limits, and is no remedy.
    mends = [mend for mend in mends if not _invests_nothing(*mend)] or mends
    mends.sort(key=lambda mend: _distance(*mend))
    changes = ", or ".join(_change(limit, value) for limit, value in mends[:3])
    rest = "" if mends_all else " Other limits conflict too, so more will need to change."
    # A score that is missing counts as zero, and may be the whole cause.
    missing = constraints.warnings(assets) if any(limit.kind == "score" for limit in culprits) else []
    return " ".join([f"The constraints conflict. {_cause(culprits, alone)}: {changes}.{rest}", *missing])


def _beyond_tracking(stated: list[StatedLimit], whole: Limits, closest: Reach) -> str:
    """Where the other limits can be met, but not that near to the benchmark."""
    cap = next(limit for limit in stated if limit.name == TRACKING)
    least = cap.value * (1 + closest.excess)
    changes = [_change(cap, least)]
    if whole.convex and len(whole.lower) <= _MOST_MENDED:  # Otherwise each trial would take seconds.
        others = [limit for limit in stated[-_MOST_TRIED:] if limit is not cap and allows_any(limit.lifted(whole))]
        mends = sorted(((limit, _mend(limit, whole)) for limit in others), key=lambda mend: _distance(*mend))
        changes += [_change(*mend) for mend in mends if not _invests_nothing(*mend)][:2]
    found = "that these limits allow" if closest.proven else "that a search found within these limits"
    return (
        f"The constraints conflict. The least tracking error {found} is {percent(least)} a year, against a max of "
        f"{percent(cap.value)}: {', or '.join(changes)}."
    )


def _invests_nothing(limit: StatedLimit, value: float) -> bool:
    return limit.name == "the min invested" and limit.value > 0 and value < 1e-8


def _cause(culprits: list[StatedLimit], alone: Limits) -> str:
    budget = [limit for limit in culprits if limit.name.endswith("invested")]
    others = listing([limit.stated for limit in culprits if limit not in budget], most=8)
    adds_up = len(budget) == 1 and not any(one.kind == "score" or one.name == "the max turnover" for one in culprits)
    if adds_up and others and not _invests_nothing(budget[0], total := _mend(budget[0], alone)):
        reached = percent(round(total, 6)) if abs(total - budget[0].value) > 1e-3 else percent(round(total, 9), 9)
        verb = "reach only" if budget[0].loosens < 0 else "need"
        text = f"{others} {verb} {reached}, against {budget[0].stated}"
    else:
        text = f"{listing([limit.stated for limit in culprits], most=8)} cannot {'all ' * (len(culprits) > 1)}hold"
    return text[0].upper() + text[1:]


def _mend(limit: StatedLimit, limits: Limits) -> float:
    """The value nearest the limit's own at which some portfolio is allowed, by bisection."""
    too_little, enough, whole = 0.0, 1.0, limit.kind == "count"

    def mends(change: float) -> bool:
        return allows_any(limit.moved(limits, limit.value + limit.loosens * change * limit.size))

    while not mends(enough) and enough < 1e12:
        enough *= 4
    while enough - too_little > (1 if whole else 2e-10 * max(enough, 1)):
        middle = (too_little + enough) // 2 if whole else (too_little + enough) / 2
        too_little, enough = (too_little, middle) if mends(middle) else (middle, enough)
    return limit.value + limit.loosens * enough * limit.size


def _distance(limit: StatedLimit, value: float) -> float:
    """One more holding counts as one percentage point."""
    return abs(value - limit.value) / (100 if limit.kind == "count" else limit.size)


def _change(limit: StatedLimit, value: float) -> str:
    shown = limit.shown(value if limit.kind == "count" else _rounded(limit, value), 12)
    return f"{'raise' if limit.loosens > 0 else 'lower'} {limit.name} to {shown}"


def _rounded(limit: StatedLimit, value: float) -> float:
    """To three digits, in the direction that still mends."""
    if abs(value) < 1e-8 * limit.size:
        return 0.0
    step = 10.0 ** (math.floor(math.log10(abs(value))) - 2)
    return limit.loosens * math.ceil(limit.loosens * value / step - 1e-5) * step
