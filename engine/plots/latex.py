"""A table as LaTeX, with users' text kept as text."""

import math
from textwrap import wrap

import pandas as pd

from .catalogue import Table

_NOTE_WIDTH = 70
_ESCAPES = str.maketrans(
    {letter: f"\\{letter}" for letter in "&%$#_{}"}
    # After the end of a row, a bracket or a star would be read as an option of that command.
    | {letter: f"{{{letter}}}" for letter in "[]*"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "−": "$-$",
        "†": r"$^\dagger$",
        "∞": r"$\infty$",
    }
)


def latex_text(text: object) -> str:
    return " ".join("".join(letter if letter.isprintable() else " " for letter in str(text)).split()).translate(
        _ESCAPES
    )


def latex_table(table: Table, note: str = "") -> str:
    """A tabular with the rules of the package booktabs, figures rounded as on the page, and its label and a note."""
    table = table.in_print or table
    frame = table.frame
    below = wrap(f"{table.label}. {note}" if table.label else note, _NOTE_WIDTH)
    formats = [table.formats.get(name, "") for name in frame.columns]
    rows = [" & ".join(map(_cell, row, formats)) + r" \\" for row in frame.itertuples(index=False)]
    lines = [
        r"% Needs \usepackage{booktabs}",
        rf"\begin{{tabular}}{{{''.join('r' if spec else 'l' for spec in formats)}}}",
        r"\toprule",
        " & ".join(map(latex_text, frame.columns)) + r" \\",
        r"\midrule",
        *rows,
        r"\bottomrule",
        *(rf"\multicolumn{{{len(formats)}}}{{l}}{{\footnotesize {latex_text(line)}}} \\" for line in below),
        r"\end{tabular}",
    ]
    return "\n".join(lines) + "\n"


def _cell(value: float | str | None, spec: str) -> str:
    if pd.isna(value):
        return "--"
    if isinstance(value, str) or not spec:
        return latex_text(value)
    if math.isinf(value):
        return latex_text("∞" if value > 0 else "−∞")
    digits = format(abs(value), spec)
    return latex_text(f"−{digits}" if value < 0 and digits != format(0.0, spec) else digits)
