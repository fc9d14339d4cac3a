"""Fills a lesson's text with the numbers of the moment."""

import re
from collections.abc import Mapping

from engine.core.errors import StudyError
from engine.core.phrases import suggestion
from engine.lessons.controls import Control, Menu, Value
from engine.lessons.finding import Fact, Finding
from engine.plots.text import number, per_cent

_BLANK = re.compile(r"\{\{\s*([\w.]+)\s*\}\}")


def in_words(fact: Fact) -> str:
    return (per_cent if fact.percent else number)(fact.value, fact.decimals)


def words_of(controls: Mapping[str, Control], values: Mapping[str, Value], finding: Finding) -> dict[str, str]:
    """Each control's value and each fact, as a person would write it."""
    settings = {name: _setting(control, values[name]) for name, control in controls.items()}
    return settings | {name: in_words(fact) for name, fact in finding.facts.items()}


def _setting(control: Control, value: Value) -> str:
    if isinstance(control, Menu):
        return control.options[str(value)]
    return (f"{100 * float(value):g}%" if control.percent else f"{value:g}").replace("-", "−")


def filled(text: str, words: Mapping[str, str]) -> str:
    """The text with each {{name}} replaced."""

    def word(blank: re.Match[str]) -> str:
        if blank[1] not in words:
            raise StudyError(f"The lesson's file quotes {blank[0]}, which is not known. {suggestion(blank[1], words)}")
        return words[blank[1]]

    return _BLANK.sub(word, text).strip()
