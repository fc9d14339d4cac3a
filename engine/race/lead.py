"""Which heuristic is ahead as the evaluations are spent, on one problem or over several."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.arrays import Floats
from ..core.phrases import listing
from .friedman import ranks_of
from .race import Race

_BUDGETS = 60


@dataclass(frozen=True, eq=False)
class Lead:
    titles: tuple[str, ...]
    budgets: Floats
    """In evaluations a point, from where every run has an answer."""
    mean_ranks: Floats
    """Budgets by heuristics: the ranks of their median gaps, averaged over the problems."""

    @classmethod
    def of(cls, races: Sequence[Race]) -> "Lead | None":
        """None with fewer than two heuristics. One that failed on a problem ranks last there."""
        searched = [{entry.title: entry for entry in race.entries if entry.runs[0].trail} for race in races]
        titles = tuple(dict.fromkeys(title for entries in searched for title in entries))
        if len(titles) < 2:
            return None
        ends = [
            run.trail.evaluations[[0, -1]] / len(race.instance.targets)
            for race in races
            for entry in race.entries
            for run in entry.runs
            if run.trail
        ]
        first, last = np.max(ends, axis=0)
        budgets, failed = np.geomspace(first, last, _BUDGETS), np.full(_BUDGETS, np.inf)
        ranks = []
        for entries in searched:
            gaps = [entries[title].median_gap_at(budgets) if title in entries else failed for title in titles]
            ranks.append([ranks_of(at_budget) for at_budget in np.transpose(gaps)])
        return cls(titles, budgets, np.mean(ranks, axis=0))

    def leaders(self, step: int) -> list[str]:
        ranks = self.mean_ranks[step]
        return [title for title, rank in zip(self.titles, ranks, strict=True) if rank == ranks.min()]

    @property
    def change(self) -> int | None:
        """The step from which only those who lead at the end are in front; None if no other was ever ahead of them."""
        final, leaders = set(self.leaders(-1)), [set(self.leaders(step)) for step in range(len(self.budgets))]
        if not any(map(final.isdisjoint, leaders)):
            return None
        return 1 + max(step for step, first in enumerate(leaders) if not first <= final)

    @property
    def clause(self) -> str:
        """What was seen, which no test backs."""
        final, step = self.leaders(-1), self.change
        if step is None and len(final) > 1:
            return f"{listing(final)} end level"
        if step is None:
            return f"no other heuristic is ahead of {final[0]} at any budget"
        before = [title for title in self.leaders(step - 1) if title not in final]
        return (
            f"the lead last changes at about {float(f'{self.budgets[step]:.2g}'):,.0f} evaluations a point, from "
            f"{listing(before)} to {listing(self.leaders(step))}"
        )

    def to_json(self) -> dict[str, Any]:
        return {
            "evaluations": self.budgets,
            "mean_ranks": dict(zip(self.titles, self.mean_ranks.T, strict=True)),
            "changes_at": None if self.change is None else self.budgets[self.change],
        }
