"""A user's search function as a heuristic: the task that it is handed, and the guard around it."""

import sys
from collections.abc import Iterator
from types import FrameType
from typing import Any, ClassVar, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Floats
from ...core.clock import work_clock
from ...core.errors import PluginError
from ...core.progress import Progress
from ...plugins.numbers import as_numbers
from ...plugins.plugin import Plugin
from .landscape import Landscape
from .optimizer import Heuristic
from .repair import REACH
from .search import Generation, row_by_row

_RECORD_GROWTH = 1.1
_MOST_IGNORED = 100


class BudgetSpent(Exception):
    """`task.cost` raises this to end a search. The best candidate is already kept, so nothing need catch it."""


class _Stop(BaseException):
    """Ends a search through any `except Exception`."""


class Task:
    """One search: minimise `cost` between `lower` and `upper`, in at most `evaluations`, drawing from `rng`."""

    def __init__(self, plugin: Plugin, landscape: Landscape, budget: int, progress: Progress) -> None:
        self.lower, self.upper = landscape.lower.copy(), landscape.upper.copy()
        self.evaluations, self.rng = budget, landscape.rng
        self._plugin, self._landscape, self._budget, self._progress = plugin, landscape, budget, progress
        self._clock = work_clock()
        self._started = self._clock()
        self._path: list[Generation] = []
        self._leader, self._least = np.zeros(0), np.inf
        self._refusals = 0
        self._fault: BaseException | None = None
        """What went wrong inside `cost`, or cancelled the work. The plug-in may catch it, or wrap it in its own."""

    def cost(self, x: ArrayLike) -> Any:
        """A float for one candidate of n weights, or an array for k rows of them. Lower is better."""
        if self._fault or self._landscape.evaluations >= self._budget:
            self._refuse()
        try:
            candidates = self._checked(x)
            costs = self._scored(np.atleast_2d(candidates)) if candidates.size else np.zeros(0)
        except BaseException as error:  # noqa: BLE001 - raised again once the plug-in has ended
            self._fault = error
            self._refuse()
        if len(costs) < len(np.atleast_2d(candidates)):
            self._refuse()
        return float(costs[0]) if candidates.ndim == 1 else costs

    def _checked(self, x: ArrayLike) -> Floats:
        candidates, assets = as_numbers(self._plugin, x, "asked for the cost of"), len(self._landscape.lower)
        if candidates.ndim not in (1, 2) or candidates.shape[-1] != assets:
            raise self._plugin.error(
                f"asked for the cost of an array of shape {candidates.shape}. Give {assets} weights, or rows of them."
            )
        if not np.isfinite(candidates).all():
            raise self._plugin.error("asked for the cost of weights that are NaN or infinite.")
        return candidates.clip(-REACH, REACH)

    def _scored(self, candidates: Floats) -> Floats:
        """The costs of as many as the budget has room for."""
        landscape = self._landscape
        visit = landscape.visit(candidates[None, : self._budget - landscape.evaluations])
        costs = visit.costs[0]
        if costs.min() < self._least:
            self._leader, self._least = visit.weights[0, costs.argmin()], costs.min()
        if not self._path or landscape.evaluations >= _RECORD_GROWTH * self._path[-1].evaluations:
            self._record()
        self._progress(landscape.evaluations / self._budget, self._plugin.title)
        return np.asarray(costs)

    def _record(self) -> None:
        seen, at, seconds = self._landscape, self._leader[None, None], self._clock() - self._started
        step = Generation(len(self._path), seen.evaluations, seen.feasible, seconds, at, at, at[0], seen.best.copy())
        self._path.append(step)

    def _refuse(self) -> NoReturn:
        self._refusals += 1
        if self._refusals > _MOST_IGNORED:
            _stop_at_next_line(sys._getframe(2))
        if self._fault or self._refusals > 1:
            raise _Stop
        raise BudgetSpent(f"The budget of {self._budget:,} evaluations is spent.")

    def _run(self) -> list[Generation]:
        tracer, failure = sys.gettrace(), None
        try:
            self._plugin.call(self)
        except _Stop:
            pass
        except PluginError as error:
            # A library may wrap the end of the budget in an error of its own.
            failure = None if self._refusals and _follows_budget(error) else error
        finally:
            if self._refusals > _MOST_IGNORED:
                sys.settrace(tracer)
        if fault := self._fault or failure:
            raise fault
        if not self._path:
            raise self._plugin.error("never called task.cost, so it has no answer. What it returns is not used.")
        self._record()
        return self._path


def _follows_budget(error: BaseException | None) -> bool:
    while error is not None and not isinstance(error, BudgetSpent | _Stop):
        error = error.__cause__ or error.__context__
    return error is not None


def _stop_at_next_line(frame: FrameType | None) -> None:
    """A loop with a bare `except:` outlives all that `cost` raises, so its handler's own line is made to raise."""

    def stop(frame: FrameType, event: str, argument: object) -> Any:
        if event == "line":
            raise _Stop
        return stop

    while frame is not None and frame.f_code is not Plugin.call.__code__:
        frame.f_trace, frame = stop, frame.f_back
    sys.settrace(lambda *_: None)


class PluginOptimizer(Heuristic):
    """Each plug-in has a subclass, from `optimizer_of`."""

    plugin: ClassVar[Plugin]
    keys = ("tracing",)

    def search(self, landscape: Landscape, budget: int, progress: Progress) -> Iterator[Generation]:
        def solve(row: Landscape, share: Progress) -> list[Generation]:
            task = Task(self.plugin, row, budget, share)
            path = task._run()
            if task._refusals > 1:
                overrun = f"went on past its budget of {budget:,} evaluations, and was stopped. Nothing later counted."
                self.warn(self.plugin.about(overrun))
            return path

        landscape.settings = self.settings.changed(constraint_handling="repair")
        return row_by_row(landscape, solve, progress)


def optimizer_of(plugin: Plugin) -> type[Heuristic]:
    texts = {"title": plugin.title, "description": plugin.description}
    return type(plugin.name, (PluginOptimizer,), {"plugin": plugin, **texts})
