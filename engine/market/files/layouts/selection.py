"""The reading option `columns`: which of a file's columns its names mean."""

from collections.abc import Iterable
from dataclasses import dataclass

from ..cells.vocabulary import fold
from ..options import ReadOptions, Role


def placed(label: str, at: int) -> str:
    """A heading that several columns share, told apart."""
    return f"{label} (column {at + 1})"


def _plain(name: str) -> str:
    return " ".join(fold(name).split())


@dataclass(frozen=True)
class Selection:
    roles: dict[str, Role | None]
    """None for a column that is to be read, in whichever role."""
    spellings: dict[str, str]

    @classmethod
    def of(cls, options: ReadOptions, headings: Iterable[str] = ()) -> "Selection":
        """Letter case counts only in a name that is one of the `headings` as it stands."""
        given = options.columns or ()
        roles: dict[str, Role | None] = {**given} if isinstance(given, dict) else dict.fromkeys(given)
        exact = set(headings)
        return cls(roles, {_plain(name): name for name in roles if name not in exact})

    def names_of(self, at: int, label: str, *parts: str) -> list[str]:
        """The listed names that mean a column, the most particular first."""
        known = filter(None, [placed(label, at), f"Column {at + 1}", label, *parts])
        found = (name if name in self.roles else self.spellings.get(_plain(name)) for name in known)
        return [name for name in found if name is not None]
