"""Where lessons are kept: the course's own folder, and those that a teacher adds."""

import re
from pathlib import Path

from ..core.errors import StudyError

BUILT_IN = Path(__file__).resolve().parents[2] / "assets" / "lessons"
_added: list[Path] = []


def add_folder(folder: str | Path) -> None:
    """For this process. Only the command line calls it: a link or an upload can never name a folder."""
    path = Path(folder).expanduser().resolve()
    if not path.is_dir():
        raise StudyError(f'There is no folder of lessons "{folder}".')
    if path not in folders():
        _added.append(path)


def folders() -> tuple[Path, ...]:
    return (BUILT_IN, *_added)


def link_name(path: Path) -> str:
    """The file 03-frontier.toml is called "frontier". Its number only sets the order."""
    return re.sub(r"^\d+[a-z]?-", "", path.stem)
