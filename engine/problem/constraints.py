"""Constraints as a user states them, and the same as arrays over a list of assets."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated, Self

import numpy as np
from pydantic import Field, PrivateAttr, field_validator

from ..core.arrays import Floats, Ints
from ..core.errors import StudyError
from ..core.phrases import suggestion
from ..core.settings import LIFTED, Bound, Count, Settings
from ..estimates import Estimates
from .leads import yearly_leads
from .scores import ScoreLimit, Scores, typical_size
from .slips import per_cent_slips

TOLERANCE = 1e-8
"""By how much weights may miss a limit. A smaller weight counts as not held."""

_ENDLESS = 1e4
"""A limit this far out counts as lifted: people write 1e9 for "none", and at such weights rounding fails the check."""
_UNREACHABLE = 1e15
"""A solver would take a floor or a cap much further out for infinite, and drop it."""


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
    max_turnover: Annotated[Annotated[float, Field(ge=0, strict=True)] | None, LIFTED] = Field(
        None,
        description="The most that purchases and sales from My portfolio may add up to: to move 10% from one asset to "
        "another is a turnover of 20%. In a backtest too, each target is measured from My portfolio.",
    )
    max_annual_tracking_error: Annotated[Annotated[float, Field(gt=0, strict=True)] | None, LIFTED] = Field(
        None,
        description="The most that the portfolio may stray from the benchmark: the volatility, for a year, of its "
        "return less the benchmark's, in the returns that the estimates come from.",
    )
    limits: tuple[ScoreLimit, ...] = Field(
        (),
        max_length=200,
        description="Limits on a score, such as yield, ESG, duration, beta or a factor loading: the sum of each "
        "asset's value times its weight. An asset without a value counts as zero.",
    )
    _portfolio: Mapping[str, float] | None = PrivateAttr(None)
    _scores: Scores = PrivateAttr({})

    @field_validator("groups", mode="before")
    @classmethod
    def _listed(cls, given: object) -> object:
        if isinstance(given, Mapping):
            raise ValueError(
                'should be a list, with the assets and limits of each group, as in [{"name": "Drinks", "assets": '
                '["KO", "PEP"], "max": 0.3}].'
            )
        return given

    @classmethod
    def _hint(cls, key: str) -> str:
        if key in ("portfolio", "previous_weights", "current_weights"):
            return "The weights held now belong under [portfolio], as its weights."
        return super()._hint(key)

    def given(self, portfolio: Mapping[str, float] | None, scores: Scores | None = None) -> Self:
        """A copy that knows what its keys refer to: the weights held now, and the columns of a table of scores."""
        known = self.model_copy()
        known._portfolio, known._scores = portfolio, self._scores if scores is None else scores
        return known

    def changed(self, **changes: object) -> Self:
        """A validated copy with some keys replaced."""
        return super().changed(**changes).given(self._portfolio, self._scores)

    @property
    def estimated(self) -> bool:
        """Whether some limit, such as one on beta or on tracking error, is known only once there are returns."""
        return self.max_annual_tracking_error is not None or any(limit.estimated for limit in self.limits)

    def on_loadings(self, factors: Collection[str]) -> bool:
        """Whether some limit is on the loadings on one of these factors, which are estimated too."""
        return any(limit.on_factor(self._scores, factors) for limit in self.limits)

    def without_estimated(self, factors: Collection[str] = ()) -> Self:
        """Without the limits that are known only once there are returns."""
        if not (self.estimated or self.on_loadings(factors)):
            return self
        kept = [limit for limit in self.limits if not (limit.estimated or limit.on_factor(self._scores, factors))]
        return self.changed(limits=kept, max_annual_tracking_error=None)

    def held(self, assets: tuple[str, ...]) -> tuple[Floats, float]:
        """My portfolio's weights in these assets, and the turnover that it takes to close its other positions."""
        if self._portfolio is None:
            raise StudyError(
                "A max turnover is measured from My portfolio, and there is none. Enter what you hold (portfolio), "
                "or lift the max turnover."
            )
        known = set(assets)
        sold = sum(abs(weight) for name, weight in self._portfolio.items() if name not in known)
        return np.array([self._portfolio.get(name, 0.0) for name in assets], dtype=np.float64), sold

    def score_values(self, assets: tuple[str, ...], estimates: Estimates | None = None) -> Floats:
        """The values of `limits`, by the assets."""
        tables = [limit.by_asset(self._scores, estimates) for limit in self.limits]
        return np.array([[table.get(name, 0.0) for name in assets] for table in tables]).reshape(-1, len(assets))

    def warnings(self, assets: tuple[str, ...]) -> list[str]:
        """Names the assets that a limit has no value for, and the limits that look typed in per cent."""
        return [
            *(text for limit in self.limits for text in limit.warnings(self._scores, assets)),
            *per_cent_slips(dict(self)),
        ]

    def on(self, assets: tuple[str, ...], estimates: Estimates | None = None) -> "Limits":
        """These constraints as arrays over the assets. Only those that are `estimated` need the estimates."""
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
        ends = [_span(group.min, group.max) for group in self.groups]
        scores = self.score_values(assets, estimates)
        for row, limit in zip(scores, self.limits, strict=True):
            size = typical_size(row)
            row /= size
            least, most = (None if end is None else end / size for end in (limit.min, limit.max))
            ends.append(_span(least, most, _ENDLESS * max(np.abs(row).max(), 1)))
        spans = np.array(ends).reshape(-1, 2)
        turnover = _span(None, self.max_turnover)[1]
        held, sold = (None, 0.0) if self.max_turnover is None else self.held(assets)
        return Limits(
            box[:, 0].copy(),
            box[:, 1].copy(),
            _span(*self.budget),
            np.vstack([members, scores]),
            spans[:, 0],
            spans[:, 1],
            _span(None, self.max_gross)[1],
            min(self.max_assets or len(assets), len(assets)),
            self.min_holding or 0.0,
            held,
            turnover - sold,
            None if self.max_annual_tracking_error is None else yearly_leads(assets, estimates),
            _span(None, self.max_annual_tracking_error)[1],
        )


def _span(least: float | None, most: float | None, endless: float = _ENDLESS) -> tuple[float, float]:
    return (
        -np.inf if least is None or least <= -endless else min(least, _UNREACHABLE),
        np.inf if most is None or most >= endless else max(most, -_UNREACHABLE),
    )


@dataclass(frozen=True, eq=False)
class Limits:
    """A lifted limit is infinite."""

    lower: Floats
    upper: Floats
    budget: tuple[float, float]
    rows: Floats
    """Further linear limits, of groups and then of scores: row_lower ≤ rows @ weights ≤ row_upper."""
    row_lower: Floats
    row_upper: Floats
    max_gross: float
    max_assets: int
    min_holding: float
    held: Floats | None = None
    """The weights that turnover is measured from."""
    max_turnover: float = np.inf
    """What the cap leaves for these assets, once any other holdings are sold."""
    leads: Floats | None = None
    """What tracking error is measured on: a row for each asset, and last the benchmark's. See `yearly_leads`."""
    max_tracking_error: float = np.inf
    """For a year."""

    @property
    def tracks(self) -> bool:
        """Whether tracking error is capped, which is the one limit that is not linear in the legs."""
        return self.max_tracking_error < np.inf

    def untracked(self) -> "Limits":
        """Without the cap on tracking error."""
        return replace(self, max_tracking_error=np.inf) if self.tracks else self

    def tracking_error(self, weights: Floats) -> Floats:
        """Of each portfolio, for a year."""
        assert self.leads is not None
        return np.asarray(np.linalg.norm(weights @ self.leads[:-1] + self.leads[-1], axis=-1))

    def tracking_room(self, start: Floats, end: Floats) -> Floats:
        """The share of the way from allowed weights to each row of others that the cap on tracking error allows."""
        if self.leads is None or not self.tracks:
            return np.ones(end.shape[:-1])
        here, step = start @ self.leads[:-1] + self.leads[-1], (end - start) @ self.leads[:-1]
        a, b = np.maximum((step * step).sum(axis=-1), 1e-300), (step * here).sum(axis=-1)
        spare = np.maximum(self.max_tracking_error**2 - (here * here).sum(axis=-1), 0)
        share = np.minimum((np.sqrt(b * b + a * spare) - b) / a, 1)
        return np.where(self.tracking_error(end) <= self.max_tracking_error + TOLERANCE / 100, 1.0, share)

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
        few = replace(self, lower=self.lower[at], upper=self.upper[at], rows=self.rows[:, at], max_assets=count)
        if self.leads is not None:
            few = replace(few, leads=self.leads[np.append(at, -1)])
        if self.held is None:
            return few
        sold = float(np.abs(np.delete(self.held, at)).sum())
        return replace(few, held=self.held[at], max_turnover=self.max_turnover - sold)

    @property
    def pivot(self) -> Floats:
        """The weights at which turnover changes its slope: those held, or zeros where it has no cap."""
        return np.zeros(len(self.lower)) if self.held is None or self.max_turnover == np.inf else self.held

    def turnover(self, weights: Floats) -> Floats:
        """Of each portfolio, to compare with `max_turnover`."""
        return np.asarray(np.abs(weights - self.pivot).sum(axis=-1))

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
        if self.max_turnover < np.inf:
            misses.append(self.turnover(weights) - self.max_turnover)
        if self.tracks:
            misses.append(self.tracking_error(weights) - self.max_tracking_error)
        if self.min_holding > 0:
            misses.append(np.minimum(np.abs(weights), self.min_holding - np.abs(weights)).max(axis=-1))
        if (spare := len(self.lower) - self.max_assets) > 0:
            misses.append(np.partition(np.abs(weights), spare - 1, axis=-1)[..., spare - 1])
        return np.asarray(np.max(misses, axis=0))
