"""What options do to one portfolio's returns."""

from collections.abc import Mapping

import numpy as np

from ...core.arrays import Floats
from ...core.phrases import percent
from ...scenarios.outcomes import Outcomes
from ..returns import histogram
from ..style import Figure, axis, dots, figure, line, rule, translucent
from ..text import chart_text, per_cent

Compared = Mapping[str, tuple[Outcomes, str]]
"""Each portfolio's name, with its outcomes and its colour."""

_MOST_DOTS = 2048


def distributions(compared: Compared, span: str) -> Figure:
    """Histograms on the same bins, with VaR dotted and CVaR dashed. The last bin takes the best half per cent too."""
    every = np.concatenate([outcomes.returns for outcomes, _ in compared.values()])
    top = float(np.quantile(every, 0.995))
    edges = np.histogram_bin_edges(np.minimum(every, top), 60)
    traces, rules = [], []
    for name, (outcomes, colour) in compared.items():
        traces.append(histogram(np.minimum(outcomes.returns, top), name, translucent(colour, 0.55), edges))
        for measure, loss, dash in [("VaR", outcomes.var, "dot"), ("CVaR", outcomes.cvar, "dash")]:
            label = f"{measure} {percent(outcomes.confidence)}: {per_cent(loss)}"
            traces.append(line([None], [None], label, colour, dash=dash))
            rules.append(rule(x=-loss, colour=colour, dash=dash))
    x, y = axis(f"Return ({span})", "%"), axis("Share of scenarios", "%")
    legend = {"x": 1, "xanchor": "right", "y": 1, "bgcolor": "rgba(0,0,0,0)"}
    return figure(traces, x, y, title="How its returns are spread", barmode="overlay", shapes=rules, legend=legend)


def against_index(compared: Compared, index: Floats, name: str, span: str) -> Figure:
    """A dot for each scenario."""
    hover = f"{chart_text(name)} %{{x:.1%}}, portfolio %{{y:.1%}}"
    traces = [
        dots(
            index[:_MOST_DOTS], outcomes.returns[:_MOST_DOTS], title, translucent(colour, 0.55), 4, hovertemplate=hover
        )
        for title, (outcomes, colour) in compared.items()
    ]
    x, y = axis(f"Return of {chart_text(name)} {span}", "%"), axis("Return of the portfolio", "%")
    legend = {"x": 0.02, "y": 1, "itemsizing": "constant", "bgcolor": "rgba(0,0,0,0)"}
    return figure(traces, x, y, title=f"Against {chart_text(name)}", legend=legend, hovermode="closest")
