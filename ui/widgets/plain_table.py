"""Small tables as plain HTML, which a browser draws far sooner than a data grid. All text is escaped here."""

from html import escape

from engine.plots.plain_table import Cell, PlainTable, Row
from engine.plots.text import number, per_cent


def cell_text(value: Cell, spec: str) -> str:
    """`spec` is a Python format: ".1%", ",.2f" or ",.10g", with a leading plus where a change needs its sign."""
    if isinstance(value, str) or value is None:
        return "–" if value is None else value
    if spec.endswith("g"):
        return format(value + 0.0, spec).replace("-", "−")
    text = (per_cent if spec.endswith("%") else number)(value, int(spec[-2]))
    return f"+{text}" if spec.startswith("+") and value > 0 and text.strip("0.,%") else text


def html(made: PlainTable) -> str:
    heads, rows = made.heads, made.rows

    def heading(text: str, at: int) -> str:
        first, _, second = text.partition("\n")
        return f'<th scope="col"{mark(at - 1)}>{escape(first)}{second and f"<small>{escape(second)}</small>"}</th>'

    def mark(at: int) -> str:
        return ' class="lit"' * (at == made.lit)

    def cell(row: Row, at: int) -> str:
        value, bar = row.cells[at], ""
        if row.bars and isinstance(value, float):
            bar = (
                f'<i class="{"short" * (value < 0)}" style="width:calc({min(abs(value), 1):.3f} * (100% - 4.6em))"></i>'
            )
            value = value if abs(value) >= 5e-5 else None
        return f"<td{mark(at)}>{bar}{escape(cell_text(value, row.spec or made.specs[at]))}</td>"

    def line(row: Row) -> str:
        named = f'<abbr title="{escape(row.tip)}">{escape(row.title)}</abbr>' if row.tip else escape(row.title)
        named += row.aside and f" <small>{escape(row.aside)}</small>"
        if not row.cells:
            return f'<tr class="part"><th colspan="{len(heads)}">{named}</th></tr>'
        return f'<tr><th scope="row">{named}</th>{"".join(cell(row, at) for at in range(len(row.cells)))}</tr>'

    head = "".join(heading(text, at) for at, text in enumerate(heads))
    table = f"<thead><tr>{head}</tr></thead><tbody>{''.join(map(line, rows))}</tbody>"
    kind = "plain-table" + " bars" * any(row.bars for row in rows)
    return f'<div class="{kind}"><table aria-label="{escape(made.title)}">{table}</table></div>'
