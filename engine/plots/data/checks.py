"""Which dates have prices, and what looks wrong in them."""

import numpy as np
import pandas as pd

from ...market import quality
from ...market.market import Market
from ..catalogue import Chart, Table
from ..returns import days
from ..style import BLUE, RED, axis, dots, figure, line
from ..text import chart_text

MOST_BARS = 40


def timeline(market: Market, *, _covered: Table | None = None) -> Chart:
    """A bar for each stretch with prices, and a cross on each suspicious jump. Of many columns, the most doubtful."""
    covered, spans, jumps = (
        (_covered or coverage(market)).frame,
        quality.spans(market.nominal),
        quality.jumps(market.nominal),
    )
    names = covered["Asset"].tolist()
    if len(names) > MOST_BARS:
        worst = covered.sort_values("Prices", kind="stable")["Asset"]
        names = list(dict.fromkeys([*jumps["asset"][: MOST_BARS // 2], *worst]))[:MOST_BARS]
    spans, jumps = spans[spans["asset"].isin(names)], jumps[jumps["asset"].isin(names)]
    x = np.column_stack([days(pd.Index(spans["first"])), days(pd.Index(spans["last"])), np.full(len(spans), np.nan)])
    traces = [line(x.ravel(), np.repeat([chart_text(name) for name in spans["asset"]], 3), "Has prices", BLUE, 9)]
    if len(jumps):
        where = days(pd.Index(jumps["date"])), [chart_text(name) for name in jumps["asset"]]
        hover = {"customdata": jumps["move"].to_numpy(), "hovertemplate": "%{y}: %{customdata:+.0%} on %{x|%Y-%m-%d}"}
        traces.append(dots(*where, "Suspicious jump", RED, 11, "x", **hover))
    order = [chart_text(name) for name in names]
    y = axis(type="category", categoryorder="array", categoryarray=order, autorange="reversed", dtick=1)
    return Chart("Coverage", figure(traces, axis(type="date"), y, height=110 + 19 * len(names)))


def coverage(market: Market) -> Table:
    """Each column's first and last date, and how many prices it has and lacks."""
    titles = {
        "asset": "Asset",
        "first": "First date",
        "last": "Last date",
        "count": "Prices",
        "missing": "Dates missing",
    }
    frame = quality.coverage(market.nominal).rename(columns=titles)
    return Table("Coverage by asset", frame, {"Prices": ",d", "Dates missing": ",d"})


def jumps(market: Market) -> Table:
    """The moves that look like a bad split or a misprint, largest first."""
    return Table("Suspicious jumps", quality.jumps(market.nominal).rename(columns=str.capitalize), {"Move": "+.1%"})


def notes(market: Market, *, _notes: list[str] | None = None) -> Table:
    """What was read, assumed or converted."""
    return Table("Further notes", pd.DataFrame({"Note": _notes or market.notes}))


def gaps(market: Market) -> Table:
    """The stretches in which a column has no price."""
    titles = {"before": "Price before", "after": "Price after", "days": "Days", "missing": "Dates missing"}
    return Table("Gaps", quality.gaps(market.nominal).rename(columns={"asset": "Asset"} | titles))


def stale_runs(market: Market) -> Table:
    """The stretches in which a price does not move."""
    titles = {"asset": "Asset", "first": "From", "last": "To", "count": "Equal prices", "price": "Price"}
    return Table("Stale runs", quality.stale_runs(market.nominal).rename(columns=titles))
