"""Words for a frontier and its portfolios."""

from engine.frontier import Frontier
from engine.problem import Portfolio
from engine.units import Units
from engine.wording import counted

from ..text import duration, per_cent


def subject(name: str) -> str:
    """A chosen portfolio's name, to start a sentence."""
    return name if name.startswith("Point") else f"The {name.lower().replace(' ', '-')} portfolio"


def mean_and_risk(mean: float, risk: float, units: Units) -> str:
    """As in "a mean of 9.1% a year with a CVaR 95% of 2.2% in a day"."""
    label = units.measure.label
    measure = label if label[1].isupper() or "VaR" in label else label.lower()
    span = "" if units.risk_span == units.mean_span or units.measure.needs_path else f" {units.risk_span}"
    return (
        f"a mean of {per_cent(units.mean(mean))} {units.mean_span} with a {measure} of "
        f"{per_cent(units.risk(risk))}{span}"
    )


def status(point: Portfolio) -> str:
    if point.status == "optimal":
        return "Proven optimal"
    return "Not proven optimal" if point.gap is None else f"Within {per_cent(point.gap, 2)} of a bound"


def proof(frontier: Frontier, seconds: float) -> str:
    points = frontier.points
    gaps = [point.gap for point in points if point.status != "optimal"]
    known = [gap for gap in gaps if gap is not None]
    verdict = f"{len(points) - len(gaps):,} of {counted(len(points), 'point')} proven optimal"
    if gaps and len(known) == len(gaps):
        verdict += f", the rest within {per_cent(max(known), 2)} of a bound"
    summed = " Drawdowns here are of summed returns, not of compounded wealth, so they can pass 100%."
    return f"{verdict}, in {duration(seconds)}. {frontier.method}" + summed * frontier.problem.risk.needs_path
