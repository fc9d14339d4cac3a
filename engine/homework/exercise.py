"""An exercise as a file states it, and as a question with one student's figures."""

import hashlib
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

from pydantic import Field, model_validator

from ..core.errors import StudyError
from ..core.settings import Count, Number, Settings
from ..lessons.lesson import Prose
from .formula import FUNCTIONS, decimal, evaluate, with_numbers

_MOST_DRAWS = 1000
_MOST_VALUES = 10**9


class Given(Settings):
    label: str = Field(description="What the student reads beside the figure.")
    range: tuple[Number, Number, Number] = Field(description="Its lowest value, its highest, and the step between.")
    percent: bool = Field(False, description="Whether it is a fraction that is shown in per cent.")

    @model_validator(mode="after")
    def _is_a_range(self) -> Self:
        lowest, highest, step = self.range
        if step < 1e-8 or not 0 <= (highest - lowest) / step <= _MOST_VALUES:
            raise ValueError(f"the range should be [lowest, highest, step], but it is {list(self.range)}.")
        return self

    def drawn(self, seed: str) -> float:
        """Stored answer sheets depend on this very rule. It uses a hash, since a library's generator may change."""
        lowest, highest, step = self.range
        count = int((highest - lowest) / step + 1e-6) + 1
        position = int.from_bytes(hashlib.sha256(seed.encode()).digest()[:8], "big") % count
        return round(lowest + position * step, 10) + 0.0

    def shown(self, value: float) -> str:
        return (f"{100 * value:,.12g}%" if self.percent else f"{value:,.15g}").replace("-", "−")


class Step(Settings):
    label: str = Field(description="What the step works out.")
    formula: str = Field(description="Arithmetic on the given figures and the earlier steps.")


class Exercise(Prose):
    title: str = Field(min_length=1, max_length=200)
    ask: str = Field(description="The question, in Markdown. The given figures are listed under it.")
    given: dict[str, Given] = Field(min_length=1, max_length=30)
    steps: dict[str, Step] = Field(min_length=1, max_length=30, description="In order. The last one is the answer.")
    require: tuple[str, ...] = Field((), max_length=30, description="Figures are drawn again until these hold.")
    percent: bool = Field(False, description="Whether the answer is a fraction that students give in per cent.")
    decimals: Count = Field(2, ge=0, le=8, description="How many decimals of the answer students are asked for.")
    method: str = Field("", description="Markdown, with formulas between dollar signs, that opens the working.")

    @model_validator(mode="after")
    def _has_sound_names(self) -> Self:
        names = [*self.given, *self.steps]
        for name in names:
            if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name):
                raise ValueError(f'the name "{name}" should be letters, digits and underscores.')
            if name in FUNCTIONS or names.count(name) > 1:
                raise ValueError(f'the name "{name}" is already taken, by a function or a given figure.')
        return self

    def posed(self, name: str, seed: str) -> "Question":
        """With the figures that this seed always gives."""
        fault = ""
        for draw in range(_MOST_DRAWS):
            values = {key: given.drawn(f"{seed}\n{name}\n{draw}\n{key}") for key, given in self.given.items()}
            try:
                for key, step in self.steps.items():
                    values[key] = evaluate(step.formula, values)
                unmet = [rule for rule in self.require if not evaluate(rule, values)]
            except StudyError as error:
                # Such as a division by zero, which other figures may avoid.
                if not isinstance(error.__cause__, ArithmeticError | ValueError):
                    raise StudyError(f"In the exercise {name}, {error}") from error
                fault = str(error)
                continue
            if not unmet:
                return Question(name, self, values)
            fault = f'the requirement "{unmet[0][:100]}" does not hold.'
        raise StudyError(f"In the exercise {name}, none of {_MOST_DRAWS:,} draws of the figures works: {fault}")


@dataclass(frozen=True, eq=False)
class Question:
    name: str
    exercise: Exercise
    values: Mapping[str, float]
    """The given figures, and then each step's result."""

    @property
    def figures(self) -> dict[str, float]:
        return {key: self.values[key] for key in self.exercise.given}

    @property
    def listed(self) -> list[tuple[str, str]]:
        """Each given figure's label and value, as the student reads them."""
        return [(given.label, given.shown(self.values[key])) for key, given in self.exercise.given.items()]

    @property
    def unit(self) -> str:
        return "%" if self.exercise.percent else ""

    @property
    def answer(self) -> float:
        """In the unit that the student types: 12.5 for 12.5%."""
        return self.values[list(self.exercise.steps)[-1]] * (100 if self.exercise.percent else 1)

    @property
    def answer_shown(self) -> str:
        decimals = self.exercise.decimals
        return f"{round(self.answer, decimals) + 0.0:,.{decimals}f}{self.unit}".replace("-", "−")

    def accepts(self, typed: float | None, tolerance: float) -> bool:
        """Within `tolerance` of the answer, as a share of it, or within rounding to the decimals asked for."""
        allowed: float = max(tolerance * abs(self.answer), 0.5 * 10.0**-self.exercise.decimals)
        return typed is not None and abs(typed - self.answer) <= allowed * (1 + 1e-9) + 1e-12 * abs(self.answer)

    def working(self) -> list[str]:
        return [
            f"{step.label} = {with_numbers(step.formula, self.values)} = {decimal(self.values[key])}"
            for key, step in self.exercise.steps.items()
        ]
