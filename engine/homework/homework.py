"""What a teacher sets, and its link."""

import json
import unicodedata
from collections.abc import Mapping
from typing import Literal, Self
from urllib.parse import parse_qsl

from pydantic import Field, field_validator

from ..core.errors import StudyError
from ..core.phrases import listing
from ..core.settings import Number, Settings
from .bank import Bank
from .exercise import Question

MOST_LETTERS = 100
TOLERANCE, MOST_TOLERANCE = 0.01, 0.2


class Homework(Settings):
    title: str = Field(min_length=1, max_length=MOST_LETTERS)
    exercises: tuple[str, ...] = Field(min_length=1, max_length=100)
    tolerance: Number = Field(ge=0, le=MOST_TOLERANCE, description="How far an answer may be off, as a share of it.")
    mode: Literal["practice", "assignment"]

    @field_validator("exercises")
    @classmethod
    def _each_once(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        if len(set(names)) < len(names):
            raise ValueError("an exercise is listed twice.")
        return names

    def questions(self, student: str, bank: Bank) -> list[Question]:
        """The mode is in the seed, so a link changed to practice does not give away an assignment's answers."""
        seed = json.dumps([self.title, self.mode, identity(student)])
        return [bank.find(name).posed(name, seed) for name in self.exercises]

    def query(self) -> dict[str, str]:
        """The mode comes last, so that a link that was cut short is never taken for a shorter homework."""
        exercises, tolerance = ",".join(self.exercises), repr(self.tolerance)
        return {"title": self.title, "exercises": exercises, "tolerance": tolerance, "mode": self.mode}

    @classmethod
    def from_query(cls, query: Mapping[str, str]) -> Self:
        fault = "This homework link is damaged or cut short"
        if missing := [key for key in cls.model_fields if key not in query]:
            raise StudyError(f"{fault}: it has no {listing(missing)}. Copy the whole link again.")
        try:
            read = {"exercises": query["exercises"].split(","), "tolerance": float(query["tolerance"])}
            return cls.parse({"title": query["title"], "mode": query["mode"], **read})
        except (StudyError, ValueError) as error:
            raise StudyError(f"{fault}. Copy the whole link again.\n{str(error)[:300]}") from error

    @classmethod
    def from_link(cls, link: str) -> Self:
        return cls.from_query(dict(parse_qsl(link.strip().partition("?")[2].partition("#")[0])))


def tidy(student: str) -> str:
    """A name or number without invisible characters or spare spaces."""
    visible = (letter for letter in student if letter.isspace() or unicodedata.category(letter) not in ("Cc", "Cf"))
    return " ".join("".join(visible).split())


def identity(student: str) -> str:
    """Capitals, spacing and the way that an accent is encoded make no other student."""
    return unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", tidy(student)).casefold())
