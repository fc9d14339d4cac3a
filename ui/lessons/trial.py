"""An experiment at some values of its controls."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from engine.lessons.assets import Assets
from engine.lessons.blanks import filled
from engine.lessons.controls import Control, Menu, Value
from engine.lessons.experiment import checked, conduct, controls_of
from engine.lessons.finding import Finding
from engine.lessons.lesson import Part
from engine.market.bundled import load_dataset

from ..running.cache import SHARED
from ..widgets.markdown import literal
from .wording import words_of


@dataclass(frozen=True)
class Trial:
    experiment: str
    values: Mapping[str, Value]
    assets: Assets | None = None
    """The lesson's own."""

    @classmethod
    def of(cls, part: Part, changes: Mapping[str, Value]) -> "Trial":
        return cls(part.experiment, part.opening(), part.assets).changed(changes)

    @property
    def key(self) -> tuple[object, ...]:
        return ("lesson", self.experiment, self.assets and self.assets.digest, *self.values.items())

    @cached_property
    def controls(self) -> Mapping[str, Control]:
        return controls_of(self.experiment, self.assets)

    @cached_property
    def finding(self) -> Finding:
        """Shared by the whole class."""
        return SHARED.compute(self.key, lambda: conduct(self.experiment, self.assets, **self.values))

    @cached_property
    def words(self) -> dict[str, str]:
        return words_of(self.controls, self.values, self.finding)

    @property
    def settings(self) -> list[str]:
        return [f"{control.label}: {self.words[name]}" for name, control in self.controls.items()]

    @property
    def credit(self) -> str:
        """Where the numbers come from."""
        data = self.finding.study.data if self.assets is None else self.assets.data
        if data.origin == "dataset" and data.dataset != "synthetic":
            market = load_dataset(data.dataset or "us-stocks")
            return f"{market.name}. {market.credit}"
        if self.assets is None or data.dataset == "synthetic":
            return "Invented for teaching. No such assets exist."
        return f"From {', '.join(data.file_names)}." if data.file_names else "As stated in the lesson."

    def markdown(self, text: str) -> str:
        """A lesson's text with its blanks filled. The names of its own assets stay text in it."""
        menus = [name for name, control in self.controls.items() if self.assets and isinstance(control, Menu)]
        return filled(text, self.words | {name: literal(self.words[name]) for name in menus})

    def changed(self, changes: Mapping[str, Value]) -> "Trial":
        return Trial(self.experiment, {**self.values, **checked(self.experiment, changes, self.assets)}, self.assets)
