"""Constraints as a user states them, and the same as arrays over a list of assets."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated

import numpy as np
from pydantic import Field

from ..core.arrays import Floats, Ints
from ..core.errors import StudyError
from ..core.phrases import suggestion
from ..core.settings import LIFTED, Bound, Count, Settings

TOLERANCE = 1e-8
"""By how much weights may miss a limit. A smaller weight counts as not held."""

_ENDLESS = 1e4
"""A limit this far out counts as lifted: people write 1e9 for "none", and at such weights rounding fails the check."""


class Group(Settings):
    """Limits on the summed weight of several assets, as fractions. A dict with the same keys does too.

    >>> drinks = engine.Group(name="Drinks", assets=["KO", "PEP"], max=0.3)
    """

    name: str = Field(description="What messages call the group.")
    assets: tuple[str, ...] = Field(min_length=1, description="The assets whose weights are summed.")
    min: Bound = Field(None, description="The least that they may add up to.")
    max: Bound = Field(None, description="The most that they may add up to.")


class Constraints(Settings):
    """What a portfolio may hold: a study's [constraints] table. Weights are fractions, and None lifts a limit.

    The default is long only and fully invested.

    >>> limits = engine.Constraints(max_weight=0.2, bounds={"KO": (0.05, 0.1)}, max_assets=8)
    """

    min_weight: Bound = Field(0.0, description="Every asset gets at least this much; below zero allows short sales.")
    max_weight: Bound = Field(1.0, description="No asset gets more than this.")
    budget: tuple[Bound, Bound] = Field(
        (1.0, 1.0),
        description="The range of the sum of the weights: below 100% the rest is cash, above it is borrowed.",
    )
    bounds: dict[str, tuple[Bound, Bound]] = Field({}, description="An asset's own limits, in place of those for all.")
    groups: tuple[Group, ...] = Field(
        (), max_length=2_000, description="Limits on the summed weight of several assets."
    )
    max_gross: Bound = Field(None, description="The most that long and short positions may add up to, ignoring signs.")
    max_assets: Annotated[Annotated[Count, Field(ge=1)] | None, LIFTED] = Field(
        None, description="The most assets that may be held."
    )
    min_holding: Annotated[Annotated[float, Field(ge=0, strict=True)] | None, LIFTED] = Field(
        None, description="The smallest position: an asset is either not held at all, or held at least this much."
    )

    def on(self, assets: tuple[str, ...]) -> "Limits":
        """These constraints as arrays over the assets."""
        position = {name: i for i, name in enumerate(assets)}

        def find(name: str, where: str) -> int:
            if name not in position:
                raise StudyError(f'{where} "{name}", which is no asset here. {suggestion(name, assets)}')
            return position[name]

        box = np.tile(_span(self.min_weight, self.max_weight), (len(assets), 1))
        for name, own in self.bounds.items():
            box[find(name, "There are bounds for")] = _span(*own)
        members = np.zeros((len(self.groups), len(assets)))
        for row, group in zip(members, self.groups, strict=True):
            row[[find(name, f'The group "{group.name}" holds') for name in group.assets]] = 1
        spans = np.array([_span(group.min, group.max) for group in self.groups]).reshape(-1, 2)
        return Limits(
            box[:, 0].copy(),
            box[:, 1].copy(),
            _span(*self.budget),
            members,
            spans[:, 0],
            spans[:, 1],
            _span(None, self.max_gross)[1],
            min(self.max_assets or len(assets), len(assets)),
            self.min_holding or 0.0,
        )


def _span(least: float | None, most: float | None) -> tuple[float, float]:
    return (
        -np.inf if least is None or least <= -_ENDLESS else least,
        np.inf if most is None or most >= _ENDLESS else most,
    )


@dataclass(frozen=True, eq=False)
class Limits:
    """A lifted limit is infinite."""

    lower: Floats
    upper: Floats
    budget: tuple[float, float]
    rows: Floats
    """Further linear limits, such as groups: row_lower ≤ rows @ weights ≤ row_upper."""
    row_lower: Floats
    row_upper: Floats
    max_gross: float
    max_assets: int
    min_holding: float

    @cached_property
    def convex(self) -> bool:
        """False where holdings are limited in number or size, which makes the problem mixed-integer."""
        return self.max_assets >= len(self.lower) and self.min_holding <= 0

    def relaxed(self) -> "Limits":
        """Without the limits on holdings."""
        return replace(self, max_assets=len(self.lower), min_holding=0.0)

    def subset(self, at: Ints) -> "Limits":
        """The limits on the assets at these positions, when all the others have no weight."""
        count = min(self.max_assets, len(at))
        return replace(self, lower=self.lower[at], upper=self.upper[at], rows=self.rows[:, at], max_assets=count)

    def violation(self, weights: Floats) -> Floats:
        """The most by which each portfolio misses any limit; zero where it meets them all."""
        total = weights.sum(axis=-1)
        misses = [np.maximum(self.lower - weights, weights - self.upper).max(axis=-1, initial=0)]
        misses += [self.budget[0] - total, total - self.budget[1]]
        if len(self.rows):
            sums = weights @ self.rows.T
            misses.append(np.maximum(self.row_lower - sums, sums - self.row_upper).max(axis=-1))
        if self.max_gross < np.inf:
            misses.append(np.abs(weights).sum(axis=-1) - self.max_gross)
        if self.min_holding > 0:
            misses.append(np.minimum(np.abs(weights), self.min_holding - np.abs(weights)).max(axis=-1))
        if (spare := len(self.lower) - self.max_assets) > 0:
            misses.append(np.partition(np.abs(weights), spare - 1, axis=-1)[..., spare - 1])
        return np.asarray(np.max(misses, axis=0))
