"""A whole lesson as one HTML file to print, without its answers."""

from collections.abc import Iterator, Mapping, Sequence
from html import escape

from engine.core.errors import InputError
from engine.lessons.blanks import filled
from engine.lessons.controls import Value
from engine.lessons.glossary import entries_for
from engine.lessons.lesson import Lesson, Part
from engine.plots.lessons import lesson_chart

from ..sharing.exports.page import chart_html, html_file
from ..sharing.exports.typeset import typeset
from .glossary import as_markdown
from .trial import Trial

# In pixels. Plotly does not redraw for the printer, so the charts have one width that fits both A4 and Letter.
_WIDTH, _HEIGHTS = 680, (440, 380)
_STYLE = f"""
body {{ font-size: 15px; max-width: {_WIDTH}px; }}
h2 {{ margin-bottom: 0.4rem; }}
.small {{ font-size: 0.8rem; color: #555; }}
.small p {{ margin: 0.25rem 0; }}
.exercise {{ border: 1px solid #999; padding: 0 1rem 3.5rem; break-inside: avoid; }}
@page {{ margin: 14mm; }}
@media print {{ body {{ margin: 0 auto; padding: 0; }} section + section {{ break-before: page; }} }}
"""


def handout(lesson: Lesson, changes: Sequence[Mapping[str, Value]]) -> str:
    """`changes` are each part's moved controls. A slip in one part is named in its place, as on the page."""
    body = [f"<h1>{escape(lesson.title)}</h1>"]
    for number, (part, moved) in enumerate(zip(lesson.parts, changes, strict=True), start=1):
        heading = f"{number}. {part.question}" if len(lesson.parts) > 1 else part.question
        try:
            content = "".join(_part(part, Trial.of(part, moved)))
        except InputError as error:
            content = f'<p class="warning">{escape(str(error))}</p>'
        body.append(f"<section><h2>{escape(heading)}</h2>{content}</section>")
    return html_file(lesson.title, body, _STYLE)


def _part(part: Part, now: Trial) -> Iterator[str]:
    yield f'<p class="small">{escape(" · ".join(now.settings))}</p>'
    for warning in now.assets.warnings if now.assets else ():
        yield f'<p class="warning">{escape(warning)}</p>'
    for plot, height in zip(now.finding.plots, _HEIGHTS, strict=False):
        figure = lesson_chart(plot).figure
        figure["layout"] |= {"width": _WIDTH, "height": height}
        yield chart_html(figure, still=True)
    yield f"<p>{escape(filled(part.summary, now.words))}</p>"
    yield typeset(now.markdown(part.text))
    yield f'<div class="exercise"><h3>Exercise</h3><p>{escape(filled(part.exercise.ask, now.words))}</p></div>'
    if part.terms:
        yield f'<h3>Terms</h3><div class="small">{typeset(as_markdown(entries_for(part.terms)))}</div>'
    yield f'<p class="small">Data: {escape(now.credit)}</p>'
