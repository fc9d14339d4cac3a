"""Whether the last bit of optimality mattered: the racers' portfolios on the periods after a split."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.arrays import Floats
from ..problem import Problem
from .race import Race


@dataclass(frozen=True, eq=False)
class RealisedFrontier:
    """Where one entry's portfolios landed. Means and risks are its typical run's; the rest are medians over seeds."""

    title: str
    means: Floats
    risks: Floats
    gap: float
    """The gap to the reference's portfolios on the later periods. Below zero, the heuristic's did better there."""
    distance: float
    """The same, with each target's gap taken without its sign."""
    mean_difference: float
    """Its later mean less the reference's, averaged over the targets."""


@dataclass(frozen=True, eq=False)
class OutOfSampleRace:
    means: Floats
    risks: Floats
    """Of the reference's portfolios."""
    surprise: float
    """How far the reference's own risks moved from their promise, on the scale of a gap, without sign."""
    realised_frontiers: tuple[RealisedFrontier, ...]

    @classmethod
    def of(cls, race: Race, later: Problem) -> "OutOfSampleRace":
        instance = race.instance
        means, risks = later.mean_of(instance.weights), later.risk_of(instance.weights)
        realised_frontiers = []
        for entry in race.entries:
            gaps = instance.gaps(np.array([later.risk_of(run.weights) for run in entry.runs]), risks)
            differences = np.array([later.mean_of(run.weights) for run in entry.runs]) - means
            medians = (float(np.median(each.mean(axis=1))) for each in (gaps, np.abs(gaps), differences))
            typical = entry.typical.weights
            realised_frontiers.append(
                RealisedFrontier(entry.title, later.mean_of(typical), later.risk_of(typical), *medians)
            )
        return cls(means, risks, float(np.abs(instance.gaps(risks)).mean()), tuple(realised_frontiers))

    def to_json(self) -> dict[str, Any]:
        reference = {"means": self.means, "risks": self.risks, "surprise": self.surprise}
        return {"reference": reference, "entries": [vars(landing) for landing in self.realised_frontiers]}
