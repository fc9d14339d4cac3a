"""The racers' portfolios scored in a measure of risk that they did not minimise."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...problem import Problem
from ...problem.measures import MEASURES
from ...study.kinds.optimizers import RaceResult
from ..catalogue import Chart, Table, known
from ..risk_return import path, risk_return_chart
from ..style import GREY
from .charts import marks


def usual_measure(result: RaceResult) -> str:
    return "cvar" if result.study.risk.measure == "var" else "var"


def _rescored(result: RaceResult, measure: str | None) -> Problem:
    name = usual_measure(result) if measure is None else known("measure", measure, MEASURES)
    return replace(result.race.instance.problem, risk=result.study.risk.changed(measure=name).build())


def frontiers(result: RaceResult, *, measure: str | None = None) -> Chart:
    """The reference's portfolios and each optimizer's typical run, against another measure: unset, VaR."""
    race, other = result.race, _rescored(result, measure)
    units, reference = result.formulation.units(other.risk), race.instance.weights
    name = f"{race.instance.label} for {result.formulation.units().risk_name}"
    links = None if other.limits.convex else np.zeros(len(reference) - 1, dtype=bool)
    traces = [path(other.mean_of(reference), other.risk_of(reference), units, name, GREY, links=links, width=3)]
    for position, entry in enumerate(race.entries):
        held = entry.typical.weights
        traces.append(marks(other.mean_of(held), other.risk_of(held), units, entry.title, position, race))
    return Chart("The frontiers in another measure", risk_return_chart(traces, units))


def gaps(result: RaceResult, *, measure: str | None = None) -> Table:
    """Each optimizer's median gap to the reference's portfolios, in the race's measure and in another."""
    instance, other = result.race.instance, _rescored(result, measure)
    reference, rescaled = other.risk_of(instance.weights), replace(instance, problem=other)
    rows = []
    for entry in result.race.standings:
        found = rescaled.gaps(np.array([other.risk_of(run.weights) for run in entry.runs]), reference)
        rows.append((entry.title, entry.median_gap, float(np.median(found.mean(axis=1)))))
    names = ["Gap in the race", f"Gap in {result.formulation.units(other.risk).risk_name}"]
    tips = {names[1]: "Over the reference's portfolios, which do not minimise this measure. Below zero, it did better."}
    frame = pd.DataFrame(rows, columns=["Optimizer", *names])
    return Table("Gaps in another measure", frame, dict.fromkeys(names, ".2%"), tips)
