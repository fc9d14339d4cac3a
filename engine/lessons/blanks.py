"""Fills the blanks in a teacher's text."""

import re
from collections.abc import Mapping

from ..core.errors import StudyError
from ..core.phrases import suggestion

_BLANK = re.compile(r"\{\{\s*([\w.]+)\s*\}\}")


def filled(text: str, words: Mapping[str, str]) -> str:
    """The text with each {{name}} replaced."""

    def word(blank: re.Match[str]) -> str:
        if blank[1] not in words:
            raise StudyError(f"The lesson's file quotes {blank[0]}, which is not known. {suggestion(blank[1], words)}")
        return words[blank[1]]

    return _BLANK.sub(word, text).strip()
