"""A lesson's file."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Annotated, ClassVar, TypeVar

from pydantic import Field, PrivateAttr

from ..core.errors import StudyError
from ..core.limits import read_toml
from ..core.phrases import suggestion
from ..core.settings import Number, Settings, one_of
from ..study.data import DataSettings
from .assets import Assets
from .controls import Value
from .experiment import EXPERIMENTS, checked, controls_of
from .folders import folders, link_name

S = TypeVar("S", bound=Settings)

GLOSSARY = "glossary"
_MOST_BYTES = 2_000_000


class Prose(Settings):
    """A table whose texts may run to pages."""

    _most_characters: ClassVar[int] = 100_000


class Exercise(Prose):
    ask: str = Field(description="What the student is to predict.")
    change: dict[str, Value] = Field({}, description="The controls that differ from the student's own in the answer.")
    answer: str = Field(description="The fact that answers it.")
    explain: str = Field(description="What is revealed with the answer.")


class _WithAssets(Prose):
    data: DataSettings | None = Field(None, description="Assets of one's own, as in a study's [data] table.")
    risk_free: Number | None = Field(None, gt=-0.1, le=0.5, description="Their risk-free rate, as a yearly fraction.")


class Part(_WithAssets):
    title: str = Field("", description="Its name among the lesson's parts.")
    question: str = Field(description="The page's heading.")
    experiment: Annotated[str, one_of(EXPERIMENTS)]
    start: dict[str, Value] = Field({}, description="Where the controls start, if not where the experiment has them.")
    hide: tuple[str, ...] = Field((), description="The controls that students cannot see or move.")
    summary: str = Field(description="The sentence under the chart.")
    text: str = Field(description="Markdown, with formulas between dollar signs.")
    terms: tuple[str, ...] = Field((), description="The glossary's terms to list with it.")
    exercise: Exercise
    _folder: Path = PrivateAttr(Path())

    @cached_property
    def assets(self) -> Assets | None:
        """None where the experiment keeps its usual data."""
        if self.data is None and self.risk_free is not None:
            raise StudyError("The lesson's risk_free counts only with assets of its own. Add a [data] table.")
        return None if self.data is None else Assets.stated(self.data, self.risk_free, self._folder)

    def opening(self) -> dict[str, Value]:
        """Every control's value, before a student changes any."""
        controls = controls_of(self.experiment, self.assets)
        firsts: dict[str, Value] = {name: control.first for name, control in controls.items()}
        for name in (*self.hide, *self.start, *self.exercise.change):
            if name not in firsts:
                raise StudyError(f'The lesson\'s file names "{name}", which is no control. {suggestion(name, firsts)}')
        return checked(self.experiment, firsts | self.start, self.assets)


class Lesson(_WithAssets):
    title: str
    parts: tuple[Part, ...] = Field(min_length=1)


@dataclass(frozen=True)
class Course:
    lessons: dict[str, Lesson]
    """By the name in their links, in the order of their files."""
    faults: tuple[str, ...]
    """What is wrong with the files that are left out."""


def read_course() -> Course:
    """A lesson replaces one of the same name in an earlier folder."""
    paths: dict[str, Path] = {}
    faults = []
    for path in (path for folder in folders() for path in sorted(folder.glob("*.toml"))):
        name = link_name(path)
        if name in paths and paths[name].parent == path.parent:
            faults.append(f'{path.name}: there is already a lesson "{name}". Rename the file.')
        elif name != GLOSSARY and not name.startswith("."):
            paths[name] = path
    lessons: dict[str, Lesson] = {}
    for name in sorted(paths, key=lambda name: paths[name].name):
        try:
            lessons[name] = read_lesson(paths[name])
        except StudyError as error:
            faults.append(str(error))
    return Course(lessons, tuple(faults))


def read_lesson(path: Path) -> Lesson:
    """Each part takes the lesson's data and risk-free rate, unless it states its own."""
    lesson, parts = read_file(path, Lesson), []
    for part in lesson.parts:
        shared = {key: getattr(lesson, key) for key in _WithAssets.model_fields if getattr(part, key) is None}
        parts.append(part.model_copy(update=shared))
        parts[-1]._folder = path.parent
    return lesson.model_copy(update={"parts": tuple(parts)})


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
