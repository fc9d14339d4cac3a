"""What a link holds beside its study: what is selected, open and compared."""

from typing import Annotated

from pydantic import Field

from engine.core.errors import StudyError
from engine.core.limits import read_json
from engine.core.settings import Count, Settings
from engine.study import Study

from ..frame import state
from .packing import packed, unpacked, without_folders

MOST_COMPARED = 5
Word = Annotated[str, Field(max_length=60)]


class View(Settings):
    selected: Annotated[Count, Field(ge=0)] | Word | None = None
    tab: Word | None = None
    also: tuple[Word, ...] = Field((), max_length=10)
    cagr: bool = False
    compared: tuple[Study, ...] = Field((), max_length=MOST_COMPARED)


def _names() -> dict[str, str]:
    """Each field's name among `state.view`'s choices, where this page has it."""
    shared = {"selected": f"{state.kind()} portfolio", "tab": f"tabs/{state.title()}"}
    own = {"also": "also shown", "cagr": "cagr", "compared": "compared"}
    return shared | (own if state.title() == "Frontier" else {})


def to_text() -> str:
    """Empty while the page shows what it opens with."""
    chosen = {field: value for field, name in _names().items() if (value := state.view(name, None)) is not None}
    return packed(plain) if (plain := View.parse(chosen).plain()) else ""


def from_text(text: str) -> View:
    try:
        view = View.parse(read_json(unpacked(text).decode()))
    except ValueError as error:
        raise StudyError("The link's selection is damaged.") from error
    return view.changed(compared=[without_folders(study).changed(kind="frontier") for study in view.compared])


def follow(view: View) -> None:
    for field, name in _names().items():
        if (value := getattr(view, field)) is not None:
            state.set_view(name, value)
