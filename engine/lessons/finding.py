"""What an experiment gives back: plots as plain numbers, named facts, and the same set-up as a study."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from numpy.typing import ArrayLike

from ..core.arrays import Floats
from ..market.files import DataFile
from ..study import Study

Colour = Literal["blue", "orange", "green", "red", "purple", "sky", "grey", "faint"]
Style = Literal["line", "thin", "dashed", "area", "bars", "cloud", "dots", "ring", "star", "diamond", "square"]


@dataclass(frozen=True, eq=False)
class Series:
    """A NaN breaks a line. An area is filled down to the area before it, or to zero."""

    name: str
    x: ArrayLike
    y: ArrayLike
    colour: Colour = "blue"
    style: Style = "line"
    labels: Sequence[str] = ()
    """Written beside the points, in place of an entry in the legend."""


@dataclass(frozen=True)
class Axis:
    title: str = ""
    kind: Literal["percent", "number", "names", "dates", "log", "hidden"] = "percent"
    span: tuple[float, float] | None = None
    """Fix it where a student should see things move, and not the scale."""
    ticks: Sequence[str] = ()
    """Words for the positions 0, 1, 2 and so on."""


@dataclass(frozen=True, eq=False)
class Plot:
    title: str
    x: Axis
    y: Axis
    series: Sequence[Series]

    def __getitem__(self, name: str) -> Series:
        return next(each for each in self.series if each.name == name)


@dataclass(frozen=True)
class Fact:
    """A number that a lesson's text can quote, or ask for."""

    value: float
    decimals: int = 2
    percent: bool = False


def share(fraction: float | Floats, decimals: int = 1) -> Fact:
    """A fact that people read in per cent."""
    return Fact(float(fraction), decimals, percent=True)


@dataclass(frozen=True, eq=False)
class Finding:
    plots: Sequence[Plot]
    """One, or two side by side."""
    facts: Mapping[str, Fact]
    study: Study
    """The same set-up, for the full page."""
    files: Sequence[DataFile] = ()
    """Invented data that the study names."""
