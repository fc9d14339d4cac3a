"""Other frontiers beside the present one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...core.errors import StudyError
from ...frontier import Frontier, landmarks
from ...problem.units import Units
from ..catalogue import Table
from ..plain_table import PlainTable
from ..risk_return import links, path
from ..style import SERIES, Trace
from .view import FrontierView, Plotted, view_of

Others = Plotted | Sequence[Plotted] | Mapping[str, Plotted]
"""Frontiers or their results, perhaps by label."""
_COLOURS = SERIES[7:]


@dataclass(frozen=True, eq=False)
class Compared:
    """A frontier on its own data and estimates, measured by the present risk measure."""

    label: str
    frontier: Frontier
    units: Units
    curve: Trace

    @classmethod
    def of(cls, present: FrontierView, other: Plotted, label: str, position: int) -> "Compared":
        view, measure = view_of(other), present.units.measure
        own, units = view.frontier, view.formulation.units(measure)
        for what, its, now in (
            ("risk", units.risk_span, present.units.risk_span),
            ("return", units.mean_span, present.units.mean_span),
        ):
            if its != now:
                raise StudyError(f"Its {what} is measured {its}, and the present one's {now}.")
        measured = replace(own, problem=replace(own.problem, risk=measure))
        means, risks = landmarks.scored(measured.problem, own.weights, present.cagr)
        drawn = replace(view.compound_units(view.formulation.history), measure=measure) if present.cagr else units
        name, colour = label if len(label) <= 34 else f"{label[:33]}…", _COLOURS[position % len(_COLOURS)]
        curve = path(means, risks, drawn, name, colour, links=links(own), dash="dash", customdata=None)
        return cls(label, measured, units, curve)


def needs_no_split(plotted: Plotted) -> str | None:
    return "a study without a split" if view_of(plotted).formulation.out_of_sample else None


def beside(present: FrontierView, others: Others) -> list[Compared]:
    listed = others if isinstance(others, Sequence) else [others]
    numbered = {f"Frontier {number}": other for number, other in enumerate(listed, start=2)}
    found = []
    for position, (label, other) in enumerate((others if isinstance(others, Mapping) else numbered).items()):
        if not isinstance(other, Plotted):
            raise StudyError(f"compare takes frontiers or their results, and not a {type(other).__name__}.")
        if lacking := needs_no_split(present):
            raise StudyError(f"To compare frontiers needs {lacking}.")
        try:
            found.append(Compared.of(present, other, str(label), position))
        except StudyError as error:
            raise StudyError(f"{label} cannot be compared. {error}") from error
    return found


def table(plotted: Plotted, *, compare: Others = (), _compared: Sequence[Compared] = ()) -> Table:
    """The highest ratio, the lowest risk and the highest expected return of each frontier."""
    view = view_of(plotted)
    rows = [_figures("Present", view.frontier, view.units)]
    rows += [_figures(other.label, other.frontier, other.units) for other in _compared or beside(view, compare)]
    frame = pd.DataFrame(rows)
    specs = dict.fromkeys(frame.columns[1:], ".2%") | {frame.columns[1]: ".3f"}
    return PlainTable.of(Table("Compared frontiers", frame, specs), list(specs.values()))


def _figures(label: str, frontier: Frontier, units: Units) -> dict[str, str | float | None]:
    """The best among its points and its notable portfolios, in the measure of its problem."""
    problem = frontier.problem
    weights = np.vstack([frontier.weights, *(point.vector for point in landmarks.notable(frontier).values())])
    means, risks = landmarks.scored(problem, weights)
    ratios = [units.ratio(mean, problem.estimates.risk_free, risk) for mean, risk in zip(means, risks, strict=True)]
    best, least = int(np.argmax([-np.inf if ratio is None else ratio for ratio in ratios])), int(risks.argmin())
    return {
        "Frontier": label,
        f"Highest {units.ratio_label}": ratios[best],
        "Its expected return": units.mean(means[best]),
        f"Its {units.risk_name}": units.risk(risks[best]),
        f"Lowest {units.risk_name}": units.risk(risks[least]),
        "Expected return at that risk": units.mean(means[least]),
        "Highest expected return": units.mean(means.max()),
    }
