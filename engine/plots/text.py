"""Numbers for people, and users' text kept as text."""

import html
import math


def chart_text(text: object) -> str:
    """Plotly text that shows exactly this text, in a name, a tick or a hover."""
    return html.escape(str(text), quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def per_cent(fraction: float | None, decimals: int = 1) -> str:
    """0.12403 is "12.4%"; what is unknown is a dash."""
    return number(None if fraction is None else 100 * fraction, decimals, "%")


def number(value: float | None, decimals: int = 2, unit: str = "") -> str:
    if value is None or not math.isfinite(value):
        return "–"
    return f"{round(value, decimals) + 0.0:,.{decimals}f}{unit}".replace("-", "−")


def duration(seconds: float) -> str:
    if seconds < 1:
        return f"{max(seconds * 1000, 1):.0f} ms"
    return f"{seconds:.2g} s" if seconds < 90 else f"{seconds / 60:,.0f} min"
