"""Markdown with LaTeX as HTML with MathML, which browsers typeset with no script and no network."""

from collections.abc import Mapping
from functools import cache
from html import escape, unescape
from typing import TYPE_CHECKING, Any
from xml.etree.ElementTree import tostring

if TYPE_CHECKING:
    from markdown_it import MarkdownIt

# LaTeX can ask for these, and through them for an outside address.
_NOT_TYPESETTING = ("href", "style", "class", "src")


def typeset(markdown: str) -> str:
    """Raw HTML stays text, and a picture becomes a link."""
    return str(_renderer().render(markdown))


@cache
def _renderer() -> "MarkdownIt":
    from markdown_it import MarkdownIt
    from mdit_py_plugins.dollarmath import dollarmath_plugin

    renderer = MarkdownIt("commonmark", {"html": False}).enable(["table", "strikethrough"]).disable("image")
    return renderer.use(dollarmath_plugin, allow_labels=False, double_inline=True, renderer=_formula)


def _formula(latex: str, options: Mapping[str, Any]) -> str:
    from latex2mathml.converter import convert_to_element

    try:
        formula = convert_to_element(latex, display="block" if options["display_mode"] else "inline")
    except Exception:  # noqa: BLE001  The library's errors share no base class.
        return f'<code class="warning">This formula cannot be typeset: {escape(latex)}</code>'
    # The library's own serialiser would let the markup in a \text{} through.
    for element in formula.iter():
        element.text = element.text and unescape(element.text)
        element.attrib = {key: unescape(value) for key, value in element.items() if key not in _NOT_TYPESETTING}
    return tostring(formula, encoding="unicode")
