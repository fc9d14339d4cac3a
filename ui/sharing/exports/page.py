"""A page as one HTML file that needs no network."""

from collections.abc import Sequence
from datetime import date
from html import escape

import pandas as pd
import plotly.io
from plotly.offline import get_plotlyjs

from engine.plots.catalogue import Chart
from engine.plots.plain_table import PlainTable
from engine.plots.style import Figure

from ...widgets import plain_table
from ...widgets.report import Part, Passage, Report, Section, Sentence
from .typeset import typeset

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #222; max-width: 70rem; margin: 2rem auto; padding: 0 1rem; }
h2 { font-size: 1.3rem; margin-top: 2.5rem; border-bottom: 1px solid #ddd; }
h3 { font-size: 1rem; margin: 1.5rem 0 0.3rem; }
.table { overflow: auto; max-height: 36rem; }
@media print { .table { max-height: none; } }
table { border-collapse: collapse; font-size: 0.9rem; white-space: nowrap; }
th, td { padding: 0.2rem 0.7rem; border-bottom: 1px solid #ddd; text-align: right; }
th:first-child, td:first-child { text-align: left; }
thead small { display: block; }
small, tbody th { font-weight: normal; }
.part th { font-weight: bold; }
.warning { background: #fff6dd; padding: 0.5rem 0.8rem; }
pre { background: #f4f5f7; padding: 1rem; white-space: pre-wrap; }
math { font-family: "Latin Modern Math", "STIX Two Math", "Cambria Math", math; font-size: 1.1em; }
math[display="block"] { margin: 0.8rem 0; }
mfrac > *, mover > :first-child, msqrt > * { padding-block: 0.12em; }
h2, h3 { break-after: avoid; }
.chart, math { break-inside: avoid; }
"""


def html_report(report: Report) -> str:
    title = f"Frontier Lab: {report.title}"
    body = [f"<h1>{escape(title)}</h1><p>Made on {date.today():%Y-%m-%d}.</p>", *map(_part, report.parts)]
    if report.settings:
        body.append(f"<h2>Settings</h2><pre>{escape(report.settings)}</pre>")
    if report.credit:
        body.append(f"<h2>Data</h2><p>{escape(report.credit)}</p>")
    return html_file(title, body)


def html_file(title: str, body: Sequence[str], style: str = "") -> str:
    """`title` is plain text, `body` is HTML, and `style` adds to the usual style sheet."""
    head = f'<meta charset="utf-8"><title>{escape(title)}</title><style>{_STYLE}{style}</style>'
    head += f"<script>{get_plotlyjs()}</script>"
    return f'<!doctype html><html lang="en"><head>{head}</head><body>{"".join(body)}</body></html>'


def chart_html(figure: Figure, still: bool = False) -> str:
    """A still chart has no tools and no hover."""
    options = {"include_plotlyjs": False, "full_html": False, "validate": False, "auto_play": False}
    drawn = plotly.io.to_html(figure, config={"displaylogo": False, "staticPlot": still}, **options)
    return f'<div class="chart">{drawn}</div>'


def _part(part: Part) -> str:
    if isinstance(part, Passage):
        return typeset(part.markdown)
    if isinstance(part, Sentence):
        return f'<p class="{"warning" * part.warning}">{escape(part.text)}</p>'
    if isinstance(part, Section):
        return f"<h2>{escape(part.title)}</h2>"
    heading = f"<h3>{escape(part.title)}</h3>"
    if isinstance(part, Chart):
        return heading + chart_html(part.figure)
    if isinstance(part, PlainTable):
        return f'{heading}<div class="table">{plain_table.html(part)}</div>'
    columns = [
        [_cell(cell, part.formats.get(str(name))) for cell in cells.tolist()] for name, cells in part.frame.items()
    ]
    rows = "".join(
        f"<tr>{''.join(f'<td>{escape(cell)}</td>' for cell in row)}</tr>" for row in zip(*columns, strict=True)
    )
    names = "".join(f"<th>{escape(str(name))}</th>" for name in part.frame.columns)
    return f'{heading}<div class="table"><table><tr>{names}</tr>{rows}</table></div>'


def _cell(cell: object, spec: str | None) -> str:
    if cell is None or cell is pd.NA or cell != cell:
        return "–"
    if isinstance(cell, date):
        return f"{cell:%Y-%m-%d}"
    if isinstance(cell, int | float) and spec:
        return format(cell, spec.replace("d", ".0f"))
    return format(cell, ",.0f" if abs(cell) >= 1000 else ".4g") if isinstance(cell, float) else str(cell)
