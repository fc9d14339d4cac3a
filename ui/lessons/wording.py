"""The numbers of the moment, as a lesson's text quotes them."""

from collections.abc import Mapping

from engine.lessons.controls import Control, Menu, Value
from engine.lessons.finding import Fact, Finding
from engine.plots.text import number, per_cent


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
