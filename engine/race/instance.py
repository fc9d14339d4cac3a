"""What the optimizers race on: a problem, its target means, and the frontier that they are measured against."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..core.arrays import Floats
from ..core.clock import work_clock
from ..core.progress import Progress, silent
from ..frontier.settings import FrontierSettings
from ..frontier.trace import solve_points
from ..optimizers import OptimizerSettings, optimizer_for
from ..problem import Portfolio, Problem


@dataclass(frozen=True, eq=False)
class Instance:
    problem: Problem
    targets: Floats
    reference: tuple[Portfolio, ...]
    method: str
    """How the reference was solved."""
    warnings: tuple[str, ...] = ()
    seconds: float = 0.0
    """What the reference took to solve, on the clock that times the runs."""

    @classmethod
    def of(
        cls, problem: Problem, asked: FrontierSettings, settings: OptimizerSettings, progress: Progress = silent
    ) -> "Instance":
        """The reference comes from `auto`, untouched by the budget and the tuning of those who race."""
        solver = optimizer_for(problem, OptimizerSettings(seed=settings.seed, seconds=settings.seconds))
        clock = work_clock()
        started = clock()
        points = solve_points(solver, asked, progress)[1]
        seconds = clock() - started
        targets, greatest = np.array(asked.targets or [point.counted_mean for point in points]), problem.top[0]
        if not asked.targets and greatest < np.inf:  # Beside a hole in the frontier, a mean overshoots its target.
            targets = np.minimum(np.linspace(targets[0], greatest, len(points)), targets)
        targets = np.minimum(targets, greatest)
        return cls(problem, targets, tuple(points), solver.method, tuple(solver.warnings), seconds)

    @property
    def exact(self) -> bool:
        """Whether every reference point is proven optimal. If not, the reference is only the best known."""
        return all(point.status == "optimal" for point in self.reference)

    @property
    def label(self) -> str:
        return "Exact" if self.exact else "Best known"

    @cached_property
    def risks(self) -> Floats:
        return np.array([point.risk for point in self.reference])

    @cached_property
    def weights(self) -> Floats:
        return np.array([point.vector for point in self.reference])

    @cached_property
    def bounds(self) -> Floats:
        """The risks that are proven least, and −inf for the others."""
        return np.where([point.status == "optimal" for point in self.reference], self.risks, -np.inf)

    def gaps(self, risks: Floats, reference: Floats | None = None) -> Floats:
        """(risk − reference) / max(|reference|, a tenth of its range), for targets on the last axis."""
        reference = self.risks if reference is None else reference
        floor = max(float(np.ptp(reference)) / 10, 1e-6 * self.problem.risk_scale)
        return np.asarray((risks - reference) / np.maximum(np.abs(reference), floor))

    def improved(self, frontiers: Iterable[Sequence[Portfolio]]) -> "Instance":
        """With each unproven reference point replaced by the best that any of these frontiers has at its target."""
        reference = tuple(
            ours if ours.status == "optimal" else min([ours, *theirs], key=lambda point: point.risk)
            for ours, *theirs in zip(self.reference, *frontiers, strict=True)
        )
        return replace(self, reference=reference)

    def sample(self, count: int) -> "Instance":
        """A few targets from the inside of the frontier, whose ends are the easiest to find."""
        at = np.unique(np.linspace(0, len(self.targets) - 1, count + 2)[1:-1].round().astype(int))
        return replace(self, targets=self.targets[at], reference=tuple(self.reference[i] for i in at))
