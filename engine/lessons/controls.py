"""What a student may change in an experiment. Every control is bounded, and so is the work that it can ask for."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from ..core.errors import StudyError
from ..core.phrases import listing

Value = int | float | str


@dataclass(frozen=True)
class Slider:
    """Of whole numbers if `step` is an int."""

    label: str
    description: str
    first: float
    least: float
    most: float
    step: float
    percent: bool = False
    """Whether it is a fraction that people read in per cent."""
    buttons: bool = False
    """Whether it is moved by − and + buttons, one step at a time."""

    def fitted(self, first: float, least: float, most: float) -> "Slider":
        """Over at least this range, with a step fine enough to land on `first`."""
        first = round(float(first), 6) + 0.0
        steps = [step for step in (self.step, 0.01, 0.005, 0.001, 0.0001, 0.00001, 0.000001) if step <= self.step]
        step = next(step for step in steps if abs(first / step - round(first / step)) < 1e-6)
        low, high = round(min(least, first) / self.step, 6), round(max(most, first) / self.step, 6)
        least, most = round(math.floor(low) * self.step, 6), round(math.ceil(high) * self.step, 6)
        return replace(self, first=first, least=least, most=most, step=step)

    def read(self, given: Value) -> Value:
        whole = isinstance(self.step, int)
        try:
            value = float(given)
        except (TypeError, ValueError, OverflowError):
            value = float("nan")
        if not self.least <= value <= self.most or (whole and not value.is_integer()):
            raise StudyError(f"it must be a {'whole ' * whole}number from {self.least:g} to {self.most:g}.")
        return int(value) if whole else round(value, 6) + 0.0


@dataclass(frozen=True)
class Menu:
    label: str
    description: str
    first: str
    options: Mapping[str, str]
    """Each value's title."""

    def read(self, given: Value) -> Value:
        if str(given) not in self.options:
            raise StudyError(f"it must be one of {listing(self.options, most=25)}.")
        return str(given)


Control = Slider | Menu
