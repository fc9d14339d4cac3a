"""A lesson's file."""

import pkgutil
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from importlib import import_module
from pathlib import Path
from typing import Annotated, ClassVar, TypeVar

from pydantic import Field

from ..core.errors import StudyError
from ..core.limits import read_toml
from ..core.phrases import suggestion
from ..core.settings import Settings, one_of
from . import experiments
from .controls import Control, Value
from .finding import Finding

S = TypeVar("S", bound=Settings)

FOLDER = Path(__file__).resolve().parents[2] / "assets" / "lessons"
GLOSSARY = "glossary"
_MOST_BYTES = 2_000_000
EXPERIMENTS = tuple(module.name for module in pkgutil.iter_modules(experiments.__path__))


def controls_of(experiment: str) -> Mapping[str, Control]:
    controls: Mapping[str, Control] = import_module(f"{experiments.__name__}.{experiment}").CONTROLS
    return controls


def checked(experiment: str, given: Mapping[str, Value]) -> dict[str, Value]:
    """These values of an experiment's controls, or a StudyError that names the first at fault."""
    controls, values = controls_of(experiment), {}
    for name, value in given.items():
        if name not in controls:
            raise StudyError(f'There is no control "{name[:40]}". {suggestion(name[:40], controls)}')
        try:
            values[name] = controls[name].read(value)
        except StudyError as error:
            raise StudyError(f'The control {name} cannot be "{str(value)[:40]}": {error}') from error
    return values


def conduct(experiment: str, **given: Value) -> Finding:
    """Runs an experiment. A control that is not given has its first value."""
    values = {name: control.first for name, control in controls_of(experiment).items()} | checked(experiment, given)
    finding: Finding = import_module(f"{experiments.__name__}.{experiment}").run(**values)
    return finding


class Prose(Settings):
    """A table whose texts may run to pages."""

    _most_characters: ClassVar[int] = 100_000


class Exercise(Prose):
    ask: str = Field(description="What the student is to predict.")
    change: dict[str, Value] = Field({}, description="The controls that differ from the student's own in the answer.")
    answer: str = Field(description="The fact that answers it.")
    explain: str = Field(description="What is revealed with the answer.")


class Part(Prose):
    title: str = Field("", description="Its name among the lesson's parts.")
    question: str = Field(description="The page's heading.")
    experiment: Annotated[str, one_of(EXPERIMENTS)]
    start: dict[str, Value] = Field({}, description="Where the controls start, if not where the experiment has them.")
    hide: tuple[str, ...] = Field((), description="The controls that students cannot see or move.")
    summary: str = Field(description="The sentence under the chart.")
    text: str = Field(description="Markdown, with formulas between dollar signs.")
    terms: tuple[str, ...] = Field((), description="The glossary's terms to list with it.")
    exercise: Exercise

    def opening(self) -> dict[str, Value]:
        """Every control's value, before a student changes any."""
        firsts: dict[str, Value] = {name: control.first for name, control in controls_of(self.experiment).items()}
        for name in (*self.hide, *self.start, *self.exercise.change):
            if name not in firsts:
                raise StudyError(f'The lesson\'s file names "{name}", which is no control. {suggestion(name, firsts)}')
        return checked(self.experiment, firsts | self.start)


class Lesson(Prose):
    title: str
    parts: tuple[Part, ...] = Field(min_length=1)


@dataclass(frozen=True)
class Course:
    lessons: dict[str, Lesson]
    """By the name in their links, in the order of their files."""
    faults: tuple[str, ...]
    """What is wrong with the files that are left out."""


def read_course(folder: Path) -> Course:
    """The file 03-frontier.toml is the lesson "frontier"."""
    lessons: dict[str, Lesson] = {}
    faults = []
    for path in sorted(folder.glob("*.toml")):
        name = re.sub(r"^\d+[a-z]?-", "", path.stem)
        if name in lessons:
            faults.append(f'{path.name}: there is already a lesson "{name}". Rename the file.')
        elif name != GLOSSARY and not name.startswith("."):
            try:
                lessons[name] = read_file(path, Lesson)
            except StudyError as error:
                faults.append(str(error))
    return Course(lessons, tuple(faults))


def read_file(path: Path, kind: type[S]) -> S:
    """Read anew on each call, so that a teacher's edit shows at once."""
    try:
        if path.stat().st_size > _MOST_BYTES:
            raise StudyError(f"this is larger than the limit of {_MOST_BYTES // 10**6} MB for a lesson.")
        return kind.parse(_table(path.read_text("utf-8-sig")))
    except UnicodeDecodeError as error:
        raise StudyError(f"{path.name}: this is not UTF-8 text. Save it as UTF-8.") from error
    except (ValueError, StudyError, OSError) as error:
        raise StudyError(f"{path.name}: {error}") from error


@lru_cache(maxsize=200)
def _table(text: str) -> Mapping[str, object]:
    return read_toml(text)
