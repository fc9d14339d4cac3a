"""The field's measures of a race: running times to each precision, hypervolume and IGD."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...core.arrays import Floats
from ...race.running_times import PRECISIONS, Ecdf
from ...study.kinds.optimizers import RaceResult
from ..catalogue import Chart, Table
from ..style import Figure, Trace, axis, figure, line
from ..text import chart_text
from .charts import colour_of, gap_text, height_for

ECDF_START = (
    "An ECDF starts above zero because often only one portfolio meets the highest target return. Repair finds it at "
    "once, even for random search, so about 1 / the number of points comes free."
)


def ecdf(result: RaceResult) -> Chart:
    """The share of (run, point, precision) triples reached, against the evaluations spent."""
    curves = {entry.title: curve for entry in result.race.entries if (curve := entry.ecdf)}
    colours = {title: colour_of(title, result.race) for title in curves}
    return Chart("ECDF of running times", ecdf_figure(curves, colours, "ECDF of running times"))


def ecdf_figure(curves: Mapping[str, Ecdf], colours: Mapping[str, str], title: str) -> Figure:
    traces = [steps(curve.evaluations, curve.share, name, colours[name]) for name, curve in curves.items()]
    y = axis("Share of precisions reached", "%", range=[0, 1.02])
    return figure(traces, budget_axis(), y, title=title, height=height_for(len(curves)), hovermode="closest")


def steps(x: Floats, y: Floats, title: str, colour: str) -> Trace:
    """It runs on a little, so that its last step shows."""
    trace = line(np.append(x, 1.1 * x[-1]), np.append(y, y[-1]), chart_text(title), colour, 2.5)
    trace["line"]["shape"] = "hv"
    return trace


def budget_axis() -> dict[str, object]:
    return axis("Evaluations a point", ",.3~r", type="log", dtick="D2")


def running_times(result: RaceResult) -> Table:
    """Expected running times to each precision, in evaluations a point; infinite where no run got there."""
    names = [f"To {gap_text(precision)}" for precision in PRECISIONS]
    rows = [[entry.title, *entry.running_times.expected] for entry in result.race.standings if entry.running_times]
    tip = "The evaluations a point that all runs spent before their gap was this small, over the runs that got there."
    frame = pd.DataFrame(rows, columns=["Optimizer", *names])
    return Table("Expected running time", frame, dict.fromkeys(names, ",.0f"), dict.fromkeys(names, tip))


def indicators(result: RaceResult) -> Table:
    """The hypervolume and IGD of each optimizer's typical run."""
    rows = [(entry.title, entry.hypervolume, entry.igd) for entry in result.race.standings]
    formats = {"Hypervolume": ".3%", "IGD": ".5f"}
    tips = {
        "Hypervolume": "The area of risk and return that its frontier dominates, as a share of the reference's.",
        "IGD": "Inverted generational distance: from each point of the reference to the nearest of its own, on "
        "average. The reference spans 1 in both risk and return, and 0 is a perfect match.",
    }
    frame = pd.DataFrame(rows, columns=["Optimizer", *formats]).astype(dict.fromkeys(formats, float))
    return Table("Hypervolume and IGD", frame, formats, tips)
