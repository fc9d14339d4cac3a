"""The same windows again with other settings: more stocks, wider searches, other searches and models."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from ..core.errors import ConstraintError, SolverError
from ..core.progress import Progress, portion, silent
from .cost import seconds_per_window
from .rolling import roll_from
from .scores import Scores
from .settings import GROWING
from .window import Plan

Key = TypeVar("Key")

WIDTHS = (1, 2, 3, 5, 10, 15)
WITH_A_WIDTH = ("beam", "widened")
USUAL_SEARCHES, USUAL_MODELS = ("auto", *GROWING, "none"), ("mse", "tev", "gmv")
USUAL_WINDOWS = 6


@dataclass(frozen=True)
class Trial:
    """One plan's means over its windows."""

    in_sample: Scores
    out_of_sample: Scores
    stocks: float
    turnover: float
    annual_cost: float
    seconds: float


@dataclass(frozen=True)
class Comparison(Generic[Key]):
    trials: dict[Key, Trial]
    refused: dict[Key, str]
    """Why the other plans have no portfolio."""
    windows: int
    fund: Scores | None

    @property
    def ranked(self) -> list[tuple[Key, Trial]]:
        """The closest out of sample first."""
        return sorted(self.trials.items(), key=lambda pair: pair[1].out_of_sample.mse)


def by_size(plan: Plan) -> dict[int, Plan]:
    """About eight counts of stocks, from one to twice the plan's own. Auto stands in for "All the stocks" here."""
    own, search = plan.limits.max_assets, "auto" if plan.settings.search == "none" else plan.settings.search
    sizes = np.geomspace(1, min(max(2 * own, 20), len(plan.panel.assets)), 8).round().astype(int).tolist()
    return {size: plan.changed(max_assets=size, search=search) for size in sorted({*sizes, own})}


def by_width(plan: Plan, searches: Sequence[str], models: Sequence[str]) -> dict[tuple[str, str, int], Plan]:
    """Each search with each weight model, at several widths."""
    widths, methods = sorted({*WIDTHS, plan.settings.width}), by_method(plan, searches, models)
    return {(*method, width): one.changed(width=width) for method, one in methods.items() for width in widths}


def by_method(plan: Plan, searches: Sequence[str], models: Sequence[str]) -> dict[tuple[str, str], Plan]:
    """Each search with each weight model."""
    return {(search, model): plan.changed(search=search, model=model) for search in searches for model in models}


def forecast(plans: Iterable[Plan], windows: int) -> float:
    """About how many seconds it takes to run each plan on this many windows."""
    each = (seconds_per_window(one.settings, one.constraints, one.optimizer, len(one.panel.assets)) for one in plans)
    return windows * sum(each)


def compare(
    plans: Mapping[Key, Plan], last: int, progress: Progress = silent, starts: Sequence[int] | None = None
) -> Comparison[Key]:
    """Each plan on its `last` windows, or on the last of those that begin at `starts`.

    Scores compare only on the same windows, so a plan that misses one of those of the most complete is refused.
    """
    rolls, refused = {}, {}
    for done, (key, plan) in enumerate(plans.items()):
        watch = portion(progress, done / len(plans), (done + 1) / len(plans))
        try:
            rolls[key] = roll_from(plan, (starts or plan.starts)[-last:], watch)
        except (ConstraintError, SolverError) as error:
            refused[key] = str(error)
    if refused and not rolls:
        raise ConstraintError(list(refused.values())[-1])
    excused = min(({one.bought for one in rolled.skipped} for rolled in rolls.values()), key=len, default=set())
    trials, windows, fund = {}, 0, None
    for key, rolled in rolls.items():
        if missed := [one for one in rolled.skipped if one.bought not in excused]:
            refused[key] = str(missed[0].error)
            continue
        windows, fund = len(rolled.windows), rolled.fund
        trials[key] = Trial(
            rolled.in_sample, rolled.out_of_sample, rolled.stocks, rolled.turnover, rolled.annual_cost, rolled.seconds
        )
    return Comparison(trials, refused, windows, fund)
