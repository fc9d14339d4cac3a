"""Words for a frontier and its portfolios."""

from engine.core.phrases import counted
from engine.frontier import Frontier
from engine.plots.text import duration, per_cent


def subject(title: str) -> str:
    """A portfolio's title inside a sentence."""
    if title.startswith("Point"):
        return title.lower()
    name, bracket, more = title.partition(" (")
    return f"the {name[0].lower()}{name[1:]} portfolio{bracket}{more}"


def opening(text: str) -> str:
    return text[0].upper() + text[1:]


def proof(frontier: Frontier, seconds: float) -> str:
    points = frontier.points
    gaps = [point.gap for point in points if point.status != "optimal"]
    known = [gap for gap in gaps if gap is not None]
    verdict = f"{len(points) - len(gaps):,} of {counted(len(points), 'point')} proven optimal"
    if gaps and len(known) == len(gaps):
        verdict += f", the rest within {per_cent(max(known), 2)} of a bound"
    summed = " Drawdowns here are of summed returns, not of compounded wealth, so they can pass 100%."
    return f"{verdict}, in {duration(seconds)}. {frontier.method}" + summed * frontier.problem.risk.needs_path
