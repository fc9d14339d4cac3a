"""A suite: optimizer against problem, the critical-difference diagram, and ranks and precision by budget."""

from textwrap import wrap
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...core.arrays import Floats
from ...core.phrases import percent
from ...problem.portfolio import PROVEN
from ...race.race import Race
from ...race.rank_test import LEVEL
from ...race.suite import Suite
from ..catalogue import Chart, Table
from ..style import FAINT, GREY, Trace, axis, dots, figure, line
from ..text import chart_text
from .charts import colour_among, gap_text, height_for
from .precision import budget_axis, ecdf_figure, steps

_PALE_IS_BEST = [[0, "#F4FAD2"], [0.4, "#9ADAC4"], [1, "#4A9BD4"]]


def _order(suite: Suite) -> list[int]:
    return list(map(int, np.argsort(suite.test.mean_ranks, kind="stable")))


def _labelled(texts: list[str], letters: int, **more: object) -> dict[str, object]:
    ticks = ["<br>".join(map(chart_text, wrap(text, letters, max_lines=2, placeholder="…"))) for text in texts]
    plain = {"showgrid": False, "zeroline": False, "fixedrange": True}
    return axis(None, None, tickvals=list(range(len(texts))), ticktext=ticks, **plain, **more)


def problem_map(suite: Suite) -> Chart:
    """Each optimizer's median gap on each problem, coloured by its rank there."""
    order, problems = _order(suite), list(suite.races)
    titles, gaps, ranks = [suite.titles[at] for at in order], suite.gaps[:, order], suite.test.ranks[:, order]
    words = [["failed" if np.isinf(gap) else gap_text(gap).replace("under ", "<") for gap in row] for row in gaps]
    texts = [
        [
            f"<b>{chart_text(word)}</b>" if rank == row.min() else chart_text(word)
            for word, rank in zip(cells, row, strict=True)
        ]
        for cells, row in zip(words, ranks, strict=True)
    ]
    cells = {
        "type": "heatmap",
        "z": ranks,
        "zmin": 1,
        "zmax": max(len(titles), 2),
        "colorscale": _PALE_IS_BEST,
        "showscale": False,
        "xgap": 2,
        "ygap": 2,
        "text": texts,
        "texttemplate": "%{text}",
        "textfont": {"size": 13 if len(titles) <= 8 else 11, "color": "#1A1F27"},
        "hovertext": [[chart_text(f"{title} on {problem}") for title in titles] for problem in problems],
        "hovertemplate": "%{hovertext}<br>Median gap %{text}, rank %{z}<extra></extra>",
    }
    x = _labelled(titles, max(90 // len(titles), 10), side="top")
    y = _labelled(problems, 34, autorange="reversed")
    return Chart("Median gaps by problem", figure([cells], x, y, height=70 + 34 * len(problems)))


def critical_difference(suite: Suite) -> Chart:
    """Demšar's diagram: mean ranks on one axis, and a bar under each group that the tests cannot tell apart."""
    test, order, count = suite.test, _order(suite), len(suite.titles)
    ranks, cliques, reach = test.mean_ranks, test.cliques, test.critical_difference or 0.0
    left, right, half = 1 - 0.03 * count, 1.03 * count, (count + 1) // 2
    first_name = 0.5 * len(cliques) + 1
    traces: list[Trace] = [line([1, count], [0, 0], "Ranks", FAINT, 1.5, hoverinfo="skip")]
    for place, at in enumerate(order):
        title, better = suite.titles[at], place < half
        depth, colour = first_name + (place if better else count - 1 - place), colour_among(title, suite.titles)
        label = chart_text(f" {title if len(title) <= 26 else title[:25] + '…'} ({ranks[at]:.2f}) ")
        elbow = line([ranks[at], ranks[at], left if better else right], [0, depth, depth], label, colour, 1.5)
        named = {"text": ["", "", label], "textposition": "middle left" if better else "middle right"}
        traces.append(elbow | named | {"mode": "lines+text", "cliponaxis": False, "hoverinfo": "skip"})
        traces.append(dots([ranks[at]], [0], chart_text(title), colour, 10, hovertemplate="Mean rank %{x:.2f}"))
    for level, group in enumerate(cliques, 1):
        ends = [ranks[group[0]] - 0.01 * count, ranks[group[-1]] + 0.01 * count]
        traces.append(line(ends, [0.5 * level] * 2, "Not told apart", GREY, 5, hoverinfo="skip"))
    ruler = line([1, 1 + reach], [-0.7, -0.7], "Critical difference", GREY, 2, hoverinfo="skip", cliponaxis=False)
    ruler |= {"mode": "lines+markers+text", "marker": {"symbol": "line-ns-open", "size": 9, "color": GREY}}
    traces.append(ruler | {"text": ["", f"  Critical difference: {reach:.2f}"], "textposition": "middle right"})
    depth = first_name + half - 0.4
    names = 0.4 * (right - left)
    span = {"range": [left - names, max(right, 1 + reach) + names], "tickvals": list(range(1, count + 1))}
    x, y = (
        axis("Mean rank", None, side="top", fixedrange=True, **span),
        axis(visible=False, range=[depth, -1.2], fixedrange=True),
    )
    chart = figure(traces, x, y, height=round(105 + 26 * depth), showlegend=False)
    return Chart("Critical-difference diagram", chart)


def ecdf(suite: Suite) -> Chart:
    """The share of (problem, run, point, precision) that is reached, against the evaluations spent."""
    curves = {title: curve for title in suite.titles if (curve := suite.ecdf(title))}
    colours = {title: colour_among(title, suite.titles) for title in curves}
    return Chart("ECDF over the suite", ecdf_figure(curves, colours, "ECDF over the suite"))


def ranks_by_budget(suite: Suite) -> Chart:
    """The heuristics' mean ranks among themselves, had all runs stopped at each budget."""
    lead, name = suite.lead, "Mean rank by budget"
    assert lead
    traces = [
        steps(lead.budgets, ranks, title, colour_among(title, suite.titles))
        for title, ranks in zip(lead.titles, lead.mean_ranks.T, strict=True)
    ]
    y = axis("Mean rank", None, range=[len(lead.titles) + 0.2, 0.8], dtick=1, hoverformat=".2f")
    height = height_for(len(traces))
    return Chart(name, figure(traces, budget_axis(), y, title=name, height=height, hovermode="closest"))


def ranks(suite: Suite) -> Table:
    """Each optimizer's mean rank over the problems, the best first."""
    order, test, rows = _order(suite), suite.test, []
    for at in order:
        title = suite.titles[at]
        tested = "Yes" if test.apart(order[0], at) else "No"
        rows.append(
            {
                "Optimizer": title,
                "Mean rank": test.mean_ranks[at],
                "Wins": sum(best == [title] for best in suite.winners.values()),
                "Shared wins": sum(title in best and len(best) > 1 for best in suite.winners.values()),
                "Solved exactly": int((suite.gaps[:, at] <= PROVEN).sum()),
                "Ended in an error": int(np.isinf(suite.gaps[:, at]).sum()),
                "Significantly behind": tested if test.possible and at != order[0] else None,
            }
        )
    formats = {"Mean rank": ".2f"} | dict.fromkeys(["Wins", "Shared wins", "Solved exactly", "Ended in an error"], ",d")
    tips = {
        "Mean rank": "Its place by median gap, averaged over the problems. Those that tie share their places.",
        "Solved exactly": "Problems on which its median run matches the reference, to the solvers' precision.",
        "Ended in an error": "Problems on which a run ended in an error. It ranks last on those.",
        "Significantly behind": "Whether Friedman's and Nemenyi's tests set it apart from the first, at the 5% level.",
    }
    friedman = None if test.p_value is None else f"Friedman's p = {test.p_value:.3g}"
    return Table("Ranks over the suite", pd.DataFrame(rows), formats, tips, label=friedman)


def gaps(suite: Suite) -> Table:
    """Median gaps, of problems by optimizers. Where one failed, its cell is empty. In print, with spreads and tests."""

    def by_problem(cells: Any) -> pd.DataFrame:
        frame = pd.DataFrame(cells, columns=list(suite.titles))
        frame.insert(0, "Problem", list(suite.races), allow_duplicates=True)
        return frame

    title, formats = "Gaps by problem", dict.fromkeys(suite.titles, ".2e")
    cells = [[printed.get(name) for name in suite.titles] for printed in map(_printed, suite.races.values())]
    key = (
        "Median gap (interquartile range) over the seeds. †: significantly behind the problem's leader (two-sided "
        f"Mann-Whitney, Holm-corrected, {percent(LEVEL)} level). A figure {gap_text(0)} is shown as 0"
    )
    medians = np.where(np.isinf(suite.gaps), np.nan, _without_noise(suite.gaps))
    return Table(title, by_problem(medians), formats, in_print=Table(title, by_problem(cells), formats, label=key))


def _without_noise(gaps: ArrayLike) -> Floats:
    """The reference is proven no more closely."""
    return np.where(np.abs(gaps) < PROVEN, 0.0, gaps)


def _printed(race: Race) -> dict[str, str]:
    test, cells = race.test, {}
    for entry in race.entries:
        figures = _without_noise([entry.median_gap, np.ptp(np.percentile(entry.gaps, [25, 75]))])
        median, spread = (gap_text(figure) if figure else "0" for figure in figures)
        behind = test is not None and test.p_values.get(entry.title, 1.0) < LEVEL
        cells[entry.title] = f"{median} ({spread}){'†' * behind}"
    return cells
