"""Study files, in TOML or JSON."""

import json
import tomllib
from pathlib import Path

import tomli_w

from ..errors import StudyError
from ..market.files import DataFile
from .study import Study


def parse_study(file: DataFile) -> Study:
    """The study in a file's bytes. JSON is told by its opening brace."""
    try:
        utf16 = file.content[:2] in (b"\xff\xfe", b"\xfe\xff")
        text = file.content.decode("utf-16" if utf16 else "utf-8-sig")
        plain = json.loads(text) if text.lstrip().startswith("{") else tomllib.loads(text)
    except UnicodeDecodeError as error:
        raise StudyError(f"{file.name}: this is not UTF-8 text. Save it as UTF-8.") from error
    except (ValueError, RecursionError) as error:
        raise StudyError(f"{file.name}: this is not valid TOML or JSON. {error}") from error
    try:
        return Study.parse(plain)
    except StudyError as error:
        raise StudyError(f"{file.name}: {error}") from error


def read_study(path: str | Path) -> Study:
    return parse_study(DataFile.open(path))


def study_toml(study: Study) -> str:
    """The text of a study file, with only the settings that differ from their defaults."""
    return tomli_w.dumps(study.plain())
