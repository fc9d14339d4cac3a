"""How many evaluations runs take to reach a precision: their distribution (ECDF) and their expectation (ERT).

Evaluations are counted for each point of the frontier. A precision is reached at the first checkpoint within it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.arrays import Floats
from .instance import Instance
from .runs import Run

PRECISIONS = np.array([1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6])
_MOST_STEPS = 200


@dataclass(frozen=True, eq=False)
class Ecdf:
    """The share of (run, point, precision) triples that are reached within each count of evaluations."""

    evaluations: Floats
    share: Floats

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"precisions": PRECISIONS}


@dataclass(frozen=True, eq=False)
class RunningTimes:
    """Evaluations until each precision was first reached; infinite where it never was."""

    of_points: Floats
    """Runs by precisions by targets."""
    of_runs: Floats
    """Runs by precisions, for the gap averaged along the frontier."""
    spent: Floats
    """By each run in all."""

    @classmethod
    def of(cls, instance: Instance, runs: Sequence[Run]) -> "RunningTimes | None":
        """None for a solver that counts no evaluations."""
        points, whole, spent = [], [], []
        for run in runs:
            if run.trail is None:
                return None
            clock, gaps = run.trail.evaluations / len(instance.targets), instance.gaps(run.trail.risks)
            points.append(_first_hits(clock, gaps))
            whole.append(_first_hits(clock, gaps.mean(axis=1, keepdims=True))[:, 0])
            spent.append(clock[-1])
        return cls(np.array(points), np.array(whole), np.array(spent))

    @property
    def expected(self) -> Floats:
        """COCO's ERT at each precision: what all runs spent while short of it, over how many got there."""
        successes = np.isfinite(self.of_runs).sum(axis=0)
        total = np.minimum(self.of_runs, self.spent[:, None]).sum(axis=0)
        return np.where(successes > 0, total / np.maximum(successes, 1), np.inf)


def _first_hits(clock: Floats, gaps: Floats) -> Floats:
    """From gaps of checkpoints by targets, precisions by targets."""
    return np.array([np.where(gaps <= precision, clock[:, None], np.inf).min(axis=0) for precision in PRECISIONS])


def ecdf(problems: Sequence[RunningTimes], among: int | None = None) -> Ecdf:
    """Each problem counts the same. Out of `among` problems, those that are missing count as never reached."""
    hits = [np.sort(times.of_points, axis=None) for times in problems]
    x = np.unique(np.concatenate([*hits, [max(times.spent.max() for times in problems)]]))
    x = x[np.isfinite(x)]
    if len(x) > _MOST_STEPS:
        x = np.geomspace(x[0], x[-1], _MOST_STEPS)
    shares = [np.searchsorted(each, x, side="right") / len(each) for each in hits]
    return Ecdf(x, np.sum(shares, axis=0) / (among or len(problems)))
