"""A Black-Litterman view."""

from typing import Annotated, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from ..core.arrays import Floats
from ..core.errors import StudyError
from ..core.phrases import suggestion
from ..core.settings import Number, Settings

Basket = Annotated[tuple[str, ...], BeforeValidator(lambda given: (given,) if isinstance(given, str) else given)]


class View(Settings):
    """Absolute without `versus`, relative with it. Several assets on one side count equally."""

    assets: Basket = Field(min_length=1, description="The asset, or the assets, that the view is about.")
    versus: Basket = Field((), description="What they will beat; empty, the view is of their own return.")
    annual_return: Number = Field(ge=-10, le=10, description="Their expected return for a year, or their lead.")
    confidence: Number = Field(
        0.5, gt=0, le=1, description="At 50% the view counts as much as the market's opinion; at 100% it is certain."
    )

    @property
    def names(self) -> tuple[str, ...]:
        return (*self.assets, *self.versus)

    @model_validator(mode="after")
    def _no_repeats(self) -> Self:
        if len(set(self.names)) < len(self.names):
            raise ValueError("a view names the same asset twice. Name each once, on one side.")
        return self

    def pick(self, assets: tuple[str, ...]) -> Floats:
        """The portfolio whose return the view states."""
        row, position = np.zeros(len(assets)), {name: i for i, name in enumerate(assets)}
        for side, sign in ((self.assets, 1), (self.versus, -1)):
            for name in side:
                if name not in position:
                    raise StudyError(f'A view is about "{name}", which is no asset here. {suggestion(name, assets)}')
                row[position[name]] = sign / len(side)
        return row
