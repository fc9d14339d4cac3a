"""What a market's returns look like."""

import numpy as np
import pandas as pd

from ...core.arrays import Floats
from ...core.phrases import percent
from ...descriptive import statistics as descriptive
from ...market.frequency import period_name
from ...market.market import Market
from ...problem.measures import RiskSettings
from ..catalogue import Chart, Table, known
from ..clusters import MOST_CLUSTERED, Clusters, clustered_map, dendrogram
from ..returns import days, histogram
from ..style import (
    BENCHMARK,
    BLUE,
    HEIGHT,
    MAIN_HEIGHT,
    ORANGE,
    asset_colours,
    axis,
    dots,
    figure,
    line,
    log_scale,
)
from ..text import chart_text

_MOST_DATES = 1500
_MOST_LINES = 21


def growth(market: Market, *, _grown: pd.DataFrame | None = None) -> Chart:
    """What 1 became in each asset and the benchmark, over the dates that all the assets share."""
    shown = _some(descriptive.growth_of_one(market.history()) if _grown is None else _grown, market)
    scale = log_scale(shown.max().max() / shown[shown > 0].min().min())
    y = axis("Growth of 1 (log scale)", ",.3~r", hoverformat=",.2f", **scale)
    return _lines("Growth of 1", shown, market, y, MAIN_HEIGHT)


def volatility(market: Market) -> Chart:
    """Yearly volatility over a moving window."""
    shown = _some(descriptive.rolling_volatility(market.history()), market)
    y = axis("Volatility (a year)", "%", rangemode="tozero")
    return _lines("Rolling volatility", shown, market, y, HEIGHT + 80)


def _some(table: pd.DataFrame, market: Market) -> pd.DataFrame:
    """Where there are too many columns for one chart: evenly by their last value, and the benchmark."""
    ranked = table.iloc[-1].sort_values().index
    picked = set(ranked[np.linspace(0, len(ranked) - 1, _MOST_LINES).round().astype(int)]) | {market.benchmark}
    return table[[name for name in table.columns if name in picked]]


def _lines(title: str, table: pd.DataFrame, market: Market, y: dict[str, object], height: int) -> Chart:
    """A line for each column. One that is no asset is the benchmark."""
    assets = market.assets
    thinned = table.iloc[np.unique(np.linspace(0, len(table) - 1, _MOST_DATES).round().astype(int))]
    held = [name for name in table.columns if name in assets]
    colours = dict(zip(held, asset_colours(assets, map(assets.index, held)), strict=True))
    x, traces = days(thinned.index), []
    for name in table.columns:
        colour, width = (colours[name], 1.4) if name in colours else (BENCHMARK, 3.5)
        traces.append(line(x, thinned[name].to_numpy(np.float32), chart_text(market.title_of(name)), colour, width))
    return Chart(title, figure(traces, axis(type="date"), y, height=height, hovermode="closest", showlegend=True))


def statistics(market: Market, *, confidence: float = 0.95, _figures: pd.DataFrame | None = None) -> Table:
    """Each asset's return, risk and shape of distribution, and the benchmark's."""
    confidence = RiskSettings.parse({"confidence": confidence}).confidence
    period = f"in a {period_name(market.history().periods_per_year)}"
    columns = {
        "annual_return": ("CAGR", ".1%", "Compound annual growth rate: the steady growth that gives the same total."),
        "annual_volatility": ("Volatility (a year)", ".1%", "The standard deviation of returns, scaled to a year."),
        "skewness": ("Skewness", ".2f", "Below zero, large losses outweigh large gains."),
        "excess_kurtosis": ("Excess kurtosis", ".1f", "Above zero, extremes are commoner than for a normal."),
        "jarque_bera": ("Jarque-Bera", ",.0f", "Above 6, the returns are unlikely to be normal."),
        "var": (f"VaR {percent(confidence)} {period}", ".2%", f"The loss {period} that only the worst periods pass."),
        "cvar": (f"CVaR {percent(confidence)} {period}", ".2%", f"The average loss {period} in the worst periods."),
        "max_drawdown": ("Max drawdown", ".1%", "The largest fall of wealth from its peak."),
        "beta": ("Beta", ".2f", "How far it moves, on average, when the benchmark moves by 1."),
    }
    figures = descriptive.describe(market, confidence) if _figures is None else _figures
    frame = figures[list(columns)].set_axis([title for title, *_ in columns.values()], axis=1)
    formats, tips = ({title: rest[i] for title, *rest in columns.values()} for i in (0, 1))
    return Table("Statistics", frame.rename(index=market.title_of).reset_index(names="Asset"), formats, tips)


def of_asset(market: Market, asset: str | None) -> Floats:
    """The returns of an asset or the benchmark; without a name, of the first asset."""
    table = descriptive.with_benchmark(market.history())
    name = market.assets[0] if asset is None else known("asset", asset, table.columns)
    return np.asarray(table[name], dtype=np.float64)


def distribution(market: Market, *, asset: str | None = None) -> Chart:
    """A histogram of an asset's returns, beside a normal distribution of the same mean and volatility."""
    returns, period = of_asset(market, asset), period_name(market.history().periods_per_year)
    edges = np.histogram_bin_edges(returns, min(max(len(returns) // 8, 10), 90))
    normal = line((edges[1:] + edges[:-1]) / 2, descriptive.normal_shares(returns, edges), "Normal", ORANGE)
    traces = [histogram(returns, "Observed", BLUE, edges), normal]
    x, y = axis(f"Return (in a {period})", "%"), axis("Share of periods", "%")
    return Chart("Histogram", figure(traces, x, y, title="Histogram"))


def qq_plot(market: Market, *, asset: str | None = None) -> Chart:
    """An asset's sorted returns against the quantiles of a normal distribution."""
    expected, observed = descriptive.against_normal(of_asset(market, asset))
    ends = expected[[0, -1]]
    traces = [dots(expected, observed, "Observed", BLUE, 5), line(ends, ends, "Normal", ORANGE)]
    return Chart("Q-Q plot", figure(traces, axis("If normal", "%"), axis("Observed", "%"), title="Q-Q plot"))


def clusters_of(market: Market, linkage: str = "ward", count: int | None = None) -> Clusters:
    """Of the first 500 assets."""
    returns = market.select(market.assets[:MOST_CLUSTERED]).history().returns
    covariance = np.atleast_2d(np.cov(returns.to_numpy(np.float64), rowvar=False))
    return Clusters.of(pd.DataFrame(covariance, returns.columns, returns.columns), linkage, count)


def correlations(market: Market, *, linkage: str = "ward", clusters: int | None = None) -> Chart:
    """The correlations of the first 500 assets, with those that move alike side by side and each cluster framed."""
    return clustered_map(clusters_of(market, linkage, clusters))


def tree(market: Market, *, linkage: str = "ward", clusters: int | None = None) -> Chart:
    """The dendrogram of the first 500 assets: those that move alike join lowest."""
    return dendrogram(clusters_of(market, linkage, clusters))
