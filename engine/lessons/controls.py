"""What a student may change in an experiment. Every control is bounded, and so is the work that it can ask for."""

from collections.abc import Mapping
from dataclasses import dataclass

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
