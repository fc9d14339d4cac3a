"""All the exercises on offer: those in the subfolder `homework` of each folder of lessons."""

import re
from dataclasses import dataclass
from functools import cached_property

from pydantic import Field

from ..core.errors import StudyError
from ..core.phrases import suggestion
from ..lessons.folders import folders, link_name
from ..lessons.lesson import Prose, read_file
from .exercise import Exercise

_NAME = re.compile(r"[\w-]{1,60}")


class Topic(Prose):
    title: str
    exercises: dict[str, Exercise] = Field(min_length=1, max_length=200)


@dataclass(frozen=True)
class Bank:
    topics: dict[str, Topic]
    """By their files' names, without the numbers."""
    faults: tuple[str, ...]
    """What is wrong with the files that are left out."""

    @cached_property
    def exercises(self) -> dict[str, Exercise]:
        """By the names that links and sheets use, such as "capm.alpha"."""
        return {f"{key}.{name}": each for key, topic in self.topics.items() for name, each in topic.exercises.items()}

    def find(self, name: str) -> Exercise:
        if name not in (known := self.exercises):
            raise StudyError(
                f'There is no exercise "{name[:130]}". {suggestion(name, known)} '
                + " ".join(["A teacher's own exercises need their folder: give it with --lessons.", *self.faults])
            )
        return known[name]


def read_bank() -> Bank:
    """A topic is never replaced, since that would change the answers to homework that is already set."""
    topics: dict[str, Topic] = {}
    faults = []
    for folder in folders():
        for path in sorted((folder / "homework").glob("[!.]*.toml")):
            key = link_name(path)
            try:
                if key in topics:
                    raise StudyError(f'{path.name}: there is already a topic "{key}". Rename the file.')
                topic = read_file(path, Topic)
                if odd := [name for name in (key, *topic.exercises) if not _NAME.fullmatch(name)]:
                    raise StudyError(f'{path.name}: the name "{odd[0]}" should be letters, digits and hyphens.')
                for name, exercise in topic.exercises.items():
                    exercise.posed(f"{key}.{name}", "")  # A slip in a formula shows now, and not to a student.
                topics[key] = topic
            except StudyError as error:
                faults.append(str(error))
    return Bank(topics, tuple(faults))
