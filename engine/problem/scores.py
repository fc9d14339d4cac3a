"""Linear limits on a score: any number that each asset has, and that a portfolio has in proportion to its weights."""

from collections.abc import Callable, Collection, Mapping
from typing import Annotated

import numpy as np
import pandas as pd
from pydantic import Field, field_validator

from ..core.arrays import Floats
from ..core.errors import StudyError
from ..core.phrases import counted, listing, suggestion
from ..core.settings import Bound, Number, Settings
from ..estimates import Estimates

Scores = Mapping[str, Mapping[str, float]]
"""The columns of a side table: by heading, and then by asset."""

_LEAST_PERIODS = 3


def _betas(estimates: Estimates) -> Floats:
    """The slopes of the assets' returns on the benchmark's, over the periods in which that is known."""
    if estimates.benchmark is None or estimates.scenarios is None:
        raise StudyError("A limit on beta needs a history of prices with a benchmark. Choose one, or type the betas.")
    known = np.isfinite(estimates.benchmark)
    index = estimates.benchmark[known]
    if len(index) < _LEAST_PERIODS or np.ptp(index) < 1e-12:
        fault = f"has only {counted(len(index), 'return')}" if len(index) < _LEAST_PERIODS else "does not move"
        raise StudyError(f"A limit on beta cannot apply, since the benchmark {fault} in these dates. Choose another.")
    moves = index - index.mean()
    betas = moves @ estimates.scenarios[known] / (moves @ moves)
    return np.where(np.abs(betas) > 1e-10, betas, 0.0)  # Cash has no beta but rounding.


ESTIMATED: dict[str, Callable[[Estimates], Floats]] = {"beta": _betas}
"""The scores that are measured on the returns, by the name that a limit gives as its values."""


class ScoreLimit(Settings):
    """Limits on Σ value·weight, such as a portfolio's yield or beta. Cash, and an asset without a value, count as 0."""

    name: str = Field(description="What messages call the score.")
    values: str | dict[str, Annotated[Number, Field(gt=-1e18, lt=1e18)]] = Field(
        description='A value for each asset; or "beta", against the benchmark; or a column of the table of scores; or '
        "a factor, for the loadings on it."
    )
    min: Bound = Field(None, description="The least score that the portfolio may have.")
    max: Bound = Field(None, description="The greatest score that the portfolio may have.")

    @field_validator("values", mode="before")
    @classmethod
    def _without_blanks(cls, given: object) -> object:
        """NaN is how a Series says that an asset has no value."""
        if not isinstance(given, Mapping):
            return given
        return {name: value for name, value in given.items() if not (pd.api.types.is_scalar(value) and pd.isna(value))}

    @property
    def estimated(self) -> bool:
        """Whether its values change with the returns that they are measured on."""
        return isinstance(self.values, str) and self.values in ESTIMATED

    def on_factor(self, scores: Scores, factors: Collection[str]) -> bool:
        """Whether its values are loadings. A column of the table comes before a factor of the same name."""
        named = isinstance(self.values, str) and not self.estimated
        return named and self.values in factors and self.values not in scores

    def by_asset(self, scores: Scores, estimates: Estimates | None) -> Mapping[str, float]:
        if not isinstance(self.values, str):
            return self.values
        if self.estimated:
            if estimates is None:
                raise StudyError(f'The limit "{self.name}" needs a history of returns to measure {self.values} on.')
            return dict(zip(estimates.assets, ESTIMATED[self.values](estimates).tolist(), strict=True))
        model = None if estimates is None else estimates.factor_model
        if model is not None and self.on_factor(scores, model.names):
            return model.loadings_on(self.values)
        if self.values not in scores:
            lacking = "" if scores else " To take values from a file, give it as the table of scores (data.scores)."
            hint = suggestion(self.values, [*ESTIMATED, *scores, *(model.names if model else ())])
            lacking += " Loadings need the factor in data.factors, and apply to neither trackers nor options."
            raise StudyError(
                f'The limit "{self.name}" takes the values "{self.values}", which are not known. {hint}{lacking}'
            )
        return scores[self.values]

    def warnings(self, scores: Scores, assets: tuple[str, ...]) -> list[str]:
        """A missing value passes for the best score under a max, and for the worst under a min."""
        measured = isinstance(self.values, str) and self.values not in scores
        if measured or self.estimated or (self.min is None and self.max is None):
            return []
        values, known = self.by_asset(scores, None), set(assets)
        if not (missing := [name for name in assets if name not in values]):
            return []
        text = f'The limit "{self.name}" has no value for {listing(missing)}, and counts that as zero.'
        if isinstance(self.values, dict) and (unused := [name for name in values if name not in known]):
            text += f" It has one for {listing(unused)}, which the assets do not include."
        return [text]


def typical_size(values: Floats) -> float:
    """What a score is divided by, so that solvers and the check's tolerance see numbers near 1 whatever its unit."""
    sizes = np.abs(values[values != 0])
    return float(max(np.median(sizes), sizes.max() / 1e3)) if len(sizes) else 1.0
