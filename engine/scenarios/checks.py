"""Evidence on whether a simulation deserves trust."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..core.arrays import Floats
from ..core.progress import Progress, silent
from .invariants import Invariants
from .moments import Moments
from .simulation import Simulation

FAN_SHARES = (0.05, 0.25, 0.5, 0.75, 0.95)
_MOST_DRAWS = 8_000_000
"""What one check may draw, so that each takes under a second."""


@dataclass(frozen=True, eq=False)
class Lagged:
    """Each period's value beside the one before it. Independent values form a round cloud."""

    before: Floats
    after: Floats

    @property
    def correlation(self) -> float:
        pairs = np.column_stack([self.before, self.after])
        return float(Moments.of(pairs).correlation[0, 1]) if len(pairs) > 1 else 0.0

    @property
    def confidence_band(self) -> float:
        """Independent values show a correlation within this, 19 times in 20."""
        return float(1.96 / len(self.before) ** 0.5)


def lagged(invariants: Invariants, name: str) -> tuple[Lagged, Lagged]:
    """Of a series' levels, and of its invariant."""
    levels, changes = invariants.levels[name].to_numpy(), invariants.rows[:, invariants.names.index(name)]
    return Lagged(levels[:-1], levels[1:]), Lagged(changes[:-1], changes[1:])


@dataclass(frozen=True, eq=False)
class Fan:
    """A series' simulated levels from today, which is step 0, to the horizon."""

    quantiles: Floats
    """`FAN_SHARES` by steps."""
    examples: Floats
    """A few paths by steps."""


def fan(simulation: Simulation, name: str, examples: int = 12) -> Fan:
    at = simulation.invariants.names.index(name)
    steps = np.vstack([block[:, :, at].copy() for block in _thinned(simulation, _MOST_DRAWS).blocks()])
    levels = simulation.invariants.level(name, np.pad(steps.cumsum(axis=1), ((0, 0), (1, 0))))
    return Fan(np.quantile(levels, FAN_SHARES, axis=0), levels[:examples])


def compare_moments(simulation: Simulation) -> dict[str, Moments]:
    """One step's moments in history, as the estimators set them, and in the simulated steps."""
    blocks = _thinned(simulation, _MOST_DRAWS // 2).blocks()
    steps = np.vstack([block.reshape(-1, block.shape[-1]) for block in blocks])
    history = Moments.of(simulation.invariants.rows)
    return {"Historical": history, "Target": simulation.model.target, "Simulated": Moments.of(steps)}


def correlation_error(moments: dict[str, Moments]) -> float:
    """How far the worst simulated correlation is from its target."""
    return float(np.abs(moments["Simulated"].correlation - moments["Target"].correlation).max())


def sampling_errors(simulation: Simulation, repeats: int = 8, progress: Progress = silent) -> pd.DataFrame:
    """The standard error of a price's mean return over the horizon, by count of scenarios and by sampler.

    It is the deviation over independent repeats, as a root mean square over the prices.
    """
    most = _affordable(simulation, _MOST_DRAWS // 4)
    counts = 2 ** np.arange(max(min(most.bit_length() - 5, 5), 1), min(most.bit_length(), 13))
    prices, errors = len(simulation.invariants.prices), {}
    for done, sampler in enumerate(["sobol", "pseudo_random"]):
        means = []
        for repeat in range(repeats):
            progress((done + repeat / repeats) / 2, "Comparing the samplers")
            end = simulation.another(2 + repeat, sampler=sampler, count=int(counts[-1])).paths().end
            means.append(np.exp(end[:, :prices]).cumsum(axis=0)[counts - 1] / counts[:, None])
        errors[sampler] = np.sqrt(np.var(means, axis=0, ddof=1).mean(axis=1))
    return pd.DataFrame(errors, index=pd.Index(counts, name="scenarios"))


def _affordable(simulation: Simulation, draws: int) -> int:
    """The greatest power of two of scenarios, and at least 8, that take no more than this many draws."""
    each = simulation.settings.horizon * len(simulation.invariants.names)
    return 1 << (max(draws // each, 8).bit_length() - 1)


def _thinned(simulation: Simulation, draws: int) -> Simulation:
    """The first of the simulation's own scenarios."""
    return simulation.another(0, count=min(simulation.settings.count, _affordable(simulation, draws)))
