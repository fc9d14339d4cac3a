"""The engine's messages name a study file's keys. A page names its controls instead."""

import re

from engine.market.files import ReadOptions
from engine.study import Study

from .markdown import literal

LABELS = {"scenarios.contracts": "Contract", "backtest.strategies": "Strategy", "estimates.views": "View"}
"""What the pages call each setting, by its path. The controls add to it as they are drawn."""
READING = "How the files are read"

_PATH = rf"\b(?:{'|'.join(Study.model_fields)})\.[a-z_]+"
_ASIDE = re.compile(rf' \({_PATH}(?: = "\w+")?\)')
_SETTING = re.compile(rf"({_PATH})(?:\[(\d+)\](?:\.([a-z_]+))?)?")
_OPTION = re.compile(rf'reading option "({"|".join(ReadOptions.model_fields)})"')


def for_page(message: object) -> str:
    """Markdown for a mistake or a warning."""
    text = _SETTING.sub(_label, _ASIDE.sub("", str(message)))
    return literal(_OPTION.sub(lambda found: f'option "{ReadOptions.model_fields[found[1]].title}" ({READING})', text))


def _label(found: re.Match[str]) -> str:
    path, row, key = found.groups("")
    if path not in LABELS:
        return found[0]
    return LABELS[path] + (row and f" {row}") + (key and f", {key.replace('_', ' ')}")
