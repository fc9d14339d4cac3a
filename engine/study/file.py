"""Study files, in TOML or JSON."""

from os import PathLike
from pathlib import Path

import tomli_w

from ..core.errors import StudyError
from ..core.limits import MOST_STUDY_BYTES, read_json, read_toml
from ..market.files import DataFile
from .study import Study


def parse_study(file: DataFile) -> Study:
    """The study in a file's bytes. JSON is told by its opening brace."""
    if len(file.content) > MOST_STUDY_BYTES:
        raise StudyError(f"{file.name}: this is larger than the limit of {MOST_STUDY_BYTES // 10**6} MB for a study.")
    try:
        utf16 = file.content[:2] in (b"\xff\xfe", b"\xfe\xff")
        text = file.content.decode("utf-16" if utf16 else "utf-8-sig")
        plain = read_json(text) if text.lstrip().startswith("{") else read_toml(text)
    except UnicodeDecodeError as error:
        raise StudyError(f"{file.name}: this is not UTF-8 text. Save it as UTF-8.") from error
    except StudyError as error:
        raise StudyError(f"{file.name}: {error}") from error
    except ValueError as error:
        raise StudyError(f"{file.name}: this is not valid TOML or JSON. {error}") from error
    try:
        return Study.parse(plain)
    except StudyError as error:
        raise StudyError(f"{file.name}: {error}") from error


def read_study(path: str | Path) -> Study:
    """The study in a TOML or JSON file. Its data are not loaded until it is run.

    >>> study = engine.read_study("assets/studies/frontier.toml")  # doctest: +SKIP
    """
    if not isinstance(path, str | PathLike):
        raise StudyError(
            "read_study takes a path. For a dict call engine.Study.parse; for a frame, engine.from_prices."
        )
    return parse_study(DataFile.open(path))


def study_toml(study: Study) -> str:
    """The text of a study file, with only the settings that differ from their defaults."""
    return tomli_w.dumps(study.plain())
