"""The answer sheet that a student hands in. It is stored data: docs/homework.md has its format."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from typing import Any

from pydantic import AwareDatetime, Field

from ..core.errors import DataError, InputError
from ..core.limits import read_json
from ..core.settings import Number, Settings
from .exercise import Question
from .homework import MOST_LETTERS, Homework, tidy

FORMAT = 1
MOST_BYTES = 200_000
_KIND = "Frontier Lab answer sheet"


class Answer(Settings):
    exercise: str
    figures: dict[str, Number] = Field(description="What the student was shown.")
    answer: Number | None = Field(description="As it was typed, so 12.5 for 12.5%.")


class Sheet(Settings):
    homework: Homework
    student: str = Field(min_length=1, max_length=MOST_LETTERS)
    saved: AwareDatetime
    answers: tuple[Answer, ...]


def write_sheet(
    homework: Homework,
    student: str,
    questions: Sequence[Question],
    typed: Mapping[str, float | None],
    saved: datetime | None = None,
) -> bytes:
    """It holds no right answer and no mark."""
    answers = [{"exercise": each.name, "figures": each.figures, "answer": typed.get(each.name)} for each in questions]
    when = saved or datetime.now(UTC).replace(microsecond=0)
    sheet = Sheet.parse({"homework": homework, "student": tidy(student), "saved": when, "answers": answers})
    content = {"kind": _KIND, "format": FORMAT, **sheet.model_dump(mode="json")}
    return json.dumps(content | {"checksum": checksum(content)}, indent=1, ensure_ascii=False).encode()


def read_sheet(content: bytes) -> Sheet:
    """An error's message says what is wrong, without the file's name."""
    if len(content) > MOST_BYTES:
        raise DataError("It is no answer sheet: it is far too large.")
    try:
        given = read_json(content.decode(json.detect_encoding(content)))
    except (ValueError, InputError) as error:
        if _KIND.encode() in content:
            raise DataError("It is damaged: it was cut short or edited. Ask for it again.") from error
        raise DataError("It is empty." if not content.strip() else "It is no answer sheet.") from error
    if not isinstance(given, dict) or given.get("kind") != _KIND:
        raise DataError("It is no answer sheet.")
    if given.pop("checksum", None) != checksum(given) and not _is_later(given):
        raise DataError("It is damaged: it was changed after it was downloaded. Ask for it again.")
    if given.get("format") != FORMAT:
        raise DataError(f"It has format {str(given.get('format'))[:20]}, and this version reads {FORMAT}. Upgrade.")
    try:
        return Sheet.parse({key: value for key, value in given.items() if key not in ("kind", "format")})
    except InputError as error:
        raise DataError(f"It is damaged: {error}") from error


def _is_later(given: Mapping[str, Any]) -> bool:
    return isinstance(given.get("format"), int) and given["format"] > FORMAT


def checksum(content: Mapping[str, Any]) -> str:
    """Of the values and not the bytes, which mail may change. It shows damage, and is no proof against forgery."""
    return hashlib.sha256(json.dumps(content, sort_keys=True, separators=(",", ":")).encode()).hexdigest()[:16]
