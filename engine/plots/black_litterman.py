"""Black-Litterman's means before and after the views."""

import numpy as np

from ..estimates import Blend
from .style import BLUE, GREY, Figure, axis, figure
from .text import chart_text

_MOST_SHOWN = 30


def prior_against_posterior(blend: Blend) -> Figure:
    """Assets that a view names are bold. Of many assets, those and the ones that moved most are shown."""
    named = np.array([name in blend.viewed for name in blend.assets])
    shown = np.sort(np.lexsort((-np.abs(blend.posterior - blend.prior), ~named))[:_MOST_SHOWN])
    labels = [f"<b>{chart_text(blend.assets[i])}</b>" if named[i] else chart_text(blend.assets[i]) for i in shown]
    series = {
        "Prior: what the market implies": (blend.prior, GREY),
        "Posterior: with your views": (blend.posterior, BLUE),
    }
    traces = [
        {
            "type": "bar",
            "x": labels,
            "y": means[shown] * blend.periods_per_year,
            "name": name,
            "marker": {"color": colour},
        }
        for name, (means, colour) in series.items()
    ]
    return figure(traces, axis(type="category"), axis("Expected return (a year)", "%"), hovermode="x unified")
