"""The gallery's cards. Their words are in assets/examples.toml, and their studies in assets/studies."""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from engine.study import Study
from engine.study.file import read_study

ASSETS = Path(__file__).resolve().parents[2] / "assets"


@dataclass(frozen=True)
class Card:
    name: str
    """The stem of its study file."""
    title: str
    question: str
    shows: str
    """What its chart shows."""
    caveat: str
    """What its data and budget are. The page that it opens repeats this."""
    source: str = ""
    finding: str = ""
    """What the thesis found, on the thesis's data."""
    yahoo: str = ""
    """The caveat of its study on Yahoo's prices, if it has one."""
    tab: str | None = None

    def file(self, *, live: bool = False) -> Path:
        return ASSETS / "studies" / ("yahoo" if live else "") / f"{self.name}.toml"

    def study(self, *, live: bool = False) -> Study:
        return read_study(self.file(live=live))


@cache
def groups() -> dict[str, tuple[Card, ...]]:
    """The cards under "everyday" and "theses"."""
    plain = tomllib.loads((ASSETS / "examples.toml").read_text(encoding="utf-8"))
    return {group: tuple(Card(**card) for card in cards) for group, cards in plain.items()}
