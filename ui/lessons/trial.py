"""An experiment at some values of its controls."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from engine.lessons.controls import Value
from engine.lessons.finding import Finding
from engine.lessons.lesson import checked, conduct, controls_of

from ..running.cache import SHARED
from .wording import words_of


@dataclass(frozen=True)
class Trial:
    experiment: str
    values: Mapping[str, Value]

    @property
    def key(self) -> tuple[object, ...]:
        return ("lesson", self.experiment, *self.values.items())

    @cached_property
    def finding(self) -> Finding:
        """Shared by the whole class."""
        return SHARED.compute(self.key, lambda: conduct(self.experiment, **self.values))

    @cached_property
    def words(self) -> dict[str, str]:
        return words_of(controls_of(self.experiment), self.values, self.finding)

    def changed(self, changes: Mapping[str, Value]) -> "Trial":
        return Trial(self.experiment, {**self.values, **checked(self.experiment, changes)})
