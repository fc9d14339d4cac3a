"""How results print: a few lines in a terminal, and a small table in Jupyter."""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from textwrap import shorten

import pandas as pd

_MOST_WARNINGS, _WARNING_WIDTH = 3, 160


@dataclass(frozen=True, eq=False)
class Printout:
    heading: str
    table: pd.DataFrame | None = None
    """A few rows, already formatted."""
    warnings: Sequence[str] = ()
    notes: Sequence[str] = ()

    def text(self) -> str:
        lines = [self.heading, *([] if self.table is None else [self.table.to_string()])]
        lines += [f"Warning: {shorten(text, _WARNING_WIDTH)}" for text in self.warnings[:_MOST_WARNINGS]]
        if (more := len(self.warnings) - _MOST_WARNINGS) > 0:
            lines.append(f"And {more} more in .warnings")
        return "\n".join(lines)

    def html(self, footer: Sequence[str] = ()) -> str:
        parts = [f"<p><b>{escape(self.heading)}</b></p>", "" if self.table is None else self.table.to_html(border=0)]
        parts += [f"<p><b>Warning:</b> {escape(text)}</p>" for text in self.warnings]
        if self.notes:
            items = "".join(f"<li>{escape(text)}</li>" for text in self.notes)
            parts.append(f"<details><summary>Notes</summary><ul>{items}</ul></details>")
        parts += [f"<p><small>{escape(text)}</small></p>" for text in footer]
        # These classes keep Jupyter from typesetting what stands between two dollar signs.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


class Printable:
    """Prints as its `_printout`."""

    def __init_subclass__(cls) -> None:
        # A dataclass writes a repr of every field, unless the class itself has one.
        if "__repr__" not in vars(cls):
            cls.__repr__ = cls.__repr__  # type: ignore[method-assign]

    def _printout(self) -> Printout:
        return Printout(type(self).__name__)

    def __repr__(self) -> str:
        return self._printout().text()

    def _repr_html_(self) -> str:
        return self._printout().html()


def first_rows(table: pd.DataFrame, most: int = 10) -> pd.DataFrame:
    """A formatted table, with a last row that counts those left out."""
    if len(table) <= most:
        return table
    rest = pd.DataFrame("", index=[f"and {len(table) - most + 1:,} more"], columns=table.columns)
    return pd.concat([table.iloc[: most - 1], rest])


def in_percent(fraction: float) -> str:
    return f"{fraction:.2%}"
