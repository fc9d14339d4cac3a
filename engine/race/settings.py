"""The study's [race] table."""

from dataclasses import dataclass
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from ..core.errors import StudyError
from ..core.phrases import suggestion
from ..core.settings import Count, Settings, one_of
from ..optimizers import OPTIMIZERS, OptimizerSettings
from .grids import GRIDS
from .problems import MOST_PROBLEMS, SUITES, SuiteProblem


def _entry(given: Any) -> Any:
    """An optimizer's name, or a table of [optimizer] keys with an optional title."""
    table = {"name": given} if isinstance(given, str) else given
    if not isinstance(table, dict) or "name" not in table or not isinstance(table.get("title", ""), str):
        raise ValueError(
            'give a name such as "de", or a table such as { name = "de", title = "Bold", mutation = 0.9 }.'
        )
    if "seed" in table:
        raise ValueError("all entries run on the same seeds, which come from optimizer.seed.")
    try:
        OptimizerSettings.parse({key: value for key, value in table.items() if key != "title"})
    except StudyError as error:
        raise ValueError(str(error).removeprefix("name: ")) from error
    return given


def _suite(given: Any) -> Any:
    """The name of a ready-made suite stands for its problems."""
    if isinstance(given, str) and given not in SUITES:
        raise ValueError(f'there is no ready-made suite "{given}". {suggestion(given, SUITES)}')
    return SUITES[given].value if isinstance(given, str) else given


@dataclass(frozen=True)
class Contender:
    title: str
    settings: OptimizerSettings


class RaceSettings(Settings):
    """Which optimizers race, how often and on what: a study's [race] table, for `engine.run`.

    >>> study = engine.Study.parse({"kind": "optimizers", "race": {"optimizers": ["de", "pso"], "seeds": 5}})
    """

    optimizers: tuple[Annotated[str | dict[str, Any], BeforeValidator(_entry)], ...] = Field(
        ("de", "jade", "pso"), max_length=12, description="The optimizers that race, each on the same budget."
    )
    seeds: Count = Field(15, ge=1, le=1_000, description="How many times each optimizer runs, from new random starts.")
    maps: tuple[Annotated[str, one_of(GRIDS)], ...] = Field(
        (), max_length=len(GRIDS), description="The tuning maps to draw: how error and time depend on two settings."
    )
    map_seeds: Count = Field(
        3, ge=1, le=100, description="How many runs each cell of a tuning map takes the median of."
    )
    problems: Annotated[tuple[SuiteProblem, ...], BeforeValidator(_suite)] = Field(
        (), max_length=MOST_PROBLEMS, description="A suite: more problems, over which the same optimizers are ranked."
    )

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        titles = [entry_title(entry) for entry in self.optimizers]
        if twice := [title for title in titles if titles.count(title) > 1]:
            raise ValueError(f'"{twice[0]}" is entered twice. Drop one, or give it a title of its own.')
        problems = [problem.title for problem in self.problems]
        if twice := [title for title in problems if problems.count(title) > 1]:
            raise ValueError(f'two problems are called "{twice[0]}". Give each a title of its own.')
        if not titles and (problems or not self.maps):
            raise ValueError('nothing is entered. Name some optimizers, such as ["de", "pso"].')
        return self

    def contenders(self, shared: OptimizerSettings) -> list[Contender]:
        """Each entry's own keys, laid over the study's [optimizer] table."""
        return [Contender(entry_title(entry), shared.changed(**_keys(entry))) for entry in self.optimizers]


def _keys(entry: str | dict[str, Any]) -> dict[str, Any]:
    return {"name": entry} if isinstance(entry, str) else {key: value for key, value in entry.items() if key != "title"}


def entry_title(entry: str | dict[str, Any]) -> str:
    if isinstance(entry, dict) and entry.get("title"):
        return str(entry["title"])
    keys = _keys(entry)
    name = keys.pop("name")
    title = OPTIMIZERS[name].title if name in OPTIMIZERS else name.capitalize()
    return ", ".join([title, *(f"{key} {value}".replace("_", " ") for key, value in keys.items())])
