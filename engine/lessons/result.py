"""One part of a lesson, run from Python."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from ..core.errors import StudyError
from ..core.phrases import counted, suggestion
from ..core.presentable import Presentable
from .controls import Value
from .experiment import checked, conduct
from .finding import Finding
from .lesson import Lesson, read_course, read_lesson


@dataclass(frozen=True, eq=False, repr=False)
class LessonResult(Presentable):
    _listed_in = "lessons"

    question: str
    controls: Mapping[str, Value]
    """The value of each, by the name that `run_lesson` takes."""
    finding: Finding

    def __repr__(self) -> str:
        controls = ", ".join(f"{name}={value!r}" for name, value in self.controls.items())
        return f"<LessonResult {self.question!r}: {controls}>"


def run_lesson(name: str | Path, part: int = 1, **controls: Value) -> LessonResult:
    """One part of a lesson of the Learn page, with its controls where you set them.

    `name` is the lesson's name in its link: "two-assets", "diversification", "frontier", "risk-free", "capm", "risk",
    "estimation-error", "views", "search", "tracking", "options", "backtest-traps", "growth", "factors", "performance"
    or "lifetime". It may also be the path of a lesson file of your own, ending in .toml.

    `part` counts from 1. A control that is not given starts where the page has it, and per cent are fractions. An
    unknown name or a value out of range raises an `InputError` that says what is allowed.

    The result has `plot()` (and `plot("side")` where the page shows two charts), `table()` with the numbers that the
    lesson quotes, and `controls`, which lists every control with its value.

    >>> lesson = run_lesson("two-assets", rho=-0.5, weight=0.3)
    >>> lesson.plot().show()
    >>> lesson.table().loc["least_risk", "Value"]
    """
    parts = dict(enumerate(_lesson(name).parts, start=1))
    if part not in parts:
        raise StudyError(f'The lesson "{name}" has {counted(len(parts), "part")}, from 1, and no part {part!r}.')
    chosen = parts[part]
    values = chosen.opening() | checked(chosen.experiment, controls, chosen.assets)
    return LessonResult(chosen.question, values, conduct(chosen.experiment, chosen.assets, **values))


def _lesson(name: str | Path) -> Lesson:
    if isinstance(name, Path) or str(name).endswith(".toml"):
        return read_lesson(Path(name).expanduser())
    course = read_course()
    if name not in course.lessons:
        hint = " ".join([suggestion(str(name), course.lessons), *course.faults])
        raise StudyError(f'There is no lesson "{str(name)[:40]}". {hint}')
    return course.lessons[name]
