"""How a suite's problem lies over its study."""

from typing import Any

from ..core.errors import StudyError
from ..race.problems import SuiteProblem, keys_of
from .data import ORIGINS, DataSettings


def has_own_origin(problem: SuiteProblem) -> bool:
    given = keys_of(problem.data)
    return any(given.get(origin) is not None for origin in ORIGINS)


def stated_data(problem: SuiteProblem) -> DataSettings:
    """The problem's data keys alone, checked. Two of them need an origin, which the study may be the one to name."""
    given = keys_of(problem.data)
    implied: dict[str, Any] = {}
    if not has_own_origin(problem) and given.get("synthetic"):
        implied = {"dataset": "synthetic"}
    elif not has_own_origin(problem) and given.get("currency"):
        implied = {"tickers": ["the study's"]}
    return DataSettings.parse(given | implied)


def data_of(problem: SuiteProblem, shared: DataSettings) -> DataSettings:
    """Key by key. With an origin of its own, it takes only the study's dates and frequency."""
    given = keys_of(problem.data)
    if not has_own_origin(problem):
        if given.keys() & set(ORIGINS):
            raise StudyError("It unsets the source of data, and names no other.")
        return shared.changed(**given)
    dated = given.get("assumptions") is None and shared.assumptions is None
    kept = {key: getattr(shared, key) for key in ("start", "end", "frequency") if dated}
    return DataSettings.parse(kept | given)
