"""Rolling returns, the map of monthly returns, and the worst drawdowns. All are time-weighted."""

import numpy as np
import pandas as pd

from ...backtest.backtest import Backtest
from ...backtest.periods import ROLLING_YEARS, monthly_returns, rolling_returns, window_starts, worst_drawdowns
from ...core.errors import StudyError
from ...core.phrases import counted, listing
from ...market.frequency import DAYS_A_YEAR
from ...study.kinds.backtest import BacktestResult
from ..catalogue import Chart, Table
from ..style import axis, figure, rule
from ..text import chart_text, per_cent
from .charts import lines, through_time
from .strategies import outcome_or_benchmark
from .tables import year_labels

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
UNRECOVERED = "not yet recovered"
_MOST_DRAWDOWNS = 1000


def windows(backtest: Backtest) -> list[int]:
    """The lengths, in years, that its dates can fill."""
    return [years for years in ROLLING_YEARS if window_starts(backtest.dates, backtest.frequency, years).max() >= 0]


def lacks_a_year(result: BacktestResult) -> str | None:
    return None if windows(result.backtest) else "a backtest of at least a year"


def left_out(backtest: Backtest) -> str:
    """Which windows are too long, in a sentence; empty if none is."""
    filled = windows(backtest)
    if not (missing := [str(years) for years in ROLLING_YEARS if years not in filled]):
        return ""
    return f"The backtest is too short for windows of {listing(missing)} years, so they are left out."


def _checked(backtest: Backtest, years: object) -> int:
    if type(years) is not int or years not in ROLLING_YEARS:
        raise StudyError(f"There is no window of {years!r} years. The choices are {listing(map(str, ROLLING_YEARS))}.")
    if years not in windows(backtest):
        raise StudyError(left_out(backtest))
    return years


def usual_window(backtest: Backtest) -> int:
    """The longest that takes up at most half of the dates."""
    filled, span = windows(backtest), (backtest.dates[-1] - backtest.dates[0]).days / DAYS_A_YEAR
    return max((years for years in filled if 2 * years <= span), default=filled[0])


def rolling_chart(result: BacktestResult, *, years: int | None = None) -> Chart:
    """The CAGR over the 1, 3, 5 or 10 years up to each date."""
    backtest = result.backtest
    years = usual_window(backtest) if years is None else _checked(backtest, years)
    starts = window_starts(backtest.dates, backtest.frequency, years)
    values = {outcome: rolling_returns(outcome.path.wealth, starts, years) for outcome in backtest.outcomes}
    title = f"Rolling {years}-year return" + ", annualised" * (years > 1)
    traces = lines(backtest, values, ".1%", 1.3)
    if np.count_nonzero(starts >= 0) == 1:
        traces = [trace | {"mode": "markers", "marker": {"color": trace["line"]["color"]}} for trace in traces]
    first = int(np.argmax(starts >= 0))
    traces = [trace | {"x": trace["x"][first:], "y": trace["y"][first:]} for trace in traces]
    return Chart("Rolling returns", through_time(traces, axis(None, "%"), title, shapes=[rule(y=0)]))


def rolling_table(result: BacktestResult, *, years: int | None = None) -> Table:
    """The spread of the annualised returns over all the windows of each length that the dates can fill."""
    backtest, rows = result.backtest, []
    for length in windows(backtest) if years is None else [_checked(backtest, years)]:
        starts = window_starts(backtest.dates, backtest.frequency, length)
        for outcome in backtest.outcomes:
            found = pd.Series(rolling_returns(outcome.path.wealth, starts, length)).dropna()
            spread = [found.min(), found.median(), found.max(), (found > 1e-12).mean(), len(found)]
            rows.append([outcome.title, counted(length, "year"), *spread])
    tips = {
        "Window": f"How long the money stayed in. {left_out(backtest)}".strip(),
        "Worst": "The lowest annualised return of any window.",
        "Median": "Half of the windows did better.",
        "Best": "The highest annualised return of any window.",
        "Above zero": "The share of the windows that gained.",
        "Windows": "One ends on each date. They overlap, so far fewer are independent.",
    }
    formats = dict.fromkeys(["Worst", "Median", "Best", "Above zero"], ".1%") | {"Windows": ",d"}
    return Table("Rolling returns by window", pd.DataFrame(rows, columns=["Strategy", *tips]), formats, tips)


def lacks_months(result: BacktestResult) -> str | None:
    frequency = result.backtest.frequency
    return f"monthly or finer data, and these are {frequency}" if frequency in ("quarterly", "yearly") else None


def monthly_table(result: BacktestResult, *, strategy: str | None = None) -> Table:
    """The return of a strategy, or of the benchmark, in each month, and the year's total."""
    backtest, outcome = result.backtest, outcome_or_benchmark(result, strategy)
    found = monthly_returns(outcome.path.wealth, backtest.dates, backtest.frequency)
    months = pd.PeriodIndex(found.index)
    years = pd.Index(months.year.unique())
    grid = np.full((len(years), 12), np.nan)
    grid[years.get_indexer(months.year), months.month - 1] = found["returns"]
    frame = pd.DataFrame(grid, columns=list(MONTHS)).assign(Year=np.nanprod(1 + grid, axis=1) - 1)
    partial = months[found["partial"].to_numpy()]
    frame["Partial months"] = [
        ", ".join(MONTHS[one.month - 1] for one in partial if one.year == year) for year in years
    ]
    frame.insert(0, "Calendar year", year_labels(backtest, years))
    formats = dict.fromkeys([*MONTHS, "Year"], ".1%")
    return Table("Monthly returns by year", frame.assign(Strategy=outcome.title), formats, label=outcome.title)


def monthly_map(result: BacktestResult, *, strategy: str | None = None) -> Chart:
    """The same as a map, in which blue is a gain and a star marks a partial month."""
    table, columns = monthly_table(result, strategy=strategy), [*MONTHS, "Year"]
    values, marked = table.frame[columns].to_numpy(), table.frame["Partial months"]
    texts = [
        [
            "" if np.isnan(cell) else per_cent(cell) + "*" * (name in partial)
            for name, cell in zip(columns, row, strict=True)
        ]
        for row, partial in zip(values, marked, strict=True)
    ]
    # Years move more than months do, so they have a scale of their own.
    scales = [max(np.nanquantile(np.abs(part), 0.95), 1e-4) for part in (values[:, :12], values[:, 12])]
    heat = {
        "type": "heatmap",
        "x": columns,
        "y": table.frame["Calendar year"].tolist(),
        "z": values / np.repeat(scales, [12, 1]),
        "zmin": -1,
        "zmax": 1,
        "text": texts,
        "texttemplate": "%{text}",
        "textfont": {"size": 12, "color": "#1A1A1A"},
        "hovertemplate": "%{x} %{y}: %{text}<extra></extra>",
        "hoverongaps": False,
        "colorscale": [[0, "#F0975A"], [0.5, "#F4F4F4"], [1, "#6DB8E8"]],
        "showscale": False,
        "xgap": 2,
        "ygap": 2,
    }
    x = axis("* Not a whole month" if marked.any() else None, type="category")
    room = 0.9 * result.source.market("A backtest").real  # For the mark of real returns, which would cover a figure.
    y = axis(type="category", range=[len(values) - 0.5 + room, -0.5], dtick=1, showgrid=False)
    height = 120 + len(values) * (28 if len(values) <= 20 else 19)
    above = axis(matches="x", overlaying="x", side="top", type="category", showgrid=False)
    # The months head a tall map too. Plotly draws only an axis that has a trace.
    anchor = {"x": columns, "y": [None] * 13, "xaxis": "x2", "showlegend": False, "hoverinfo": "skip"}
    margin = {"l": 10, "r": 10, "t": 64, "b": 10}
    title = f"Monthly returns of {chart_text(table.frame['Strategy'].iloc[0])}"
    drawn = figure([heat, anchor], x, y, title=title, height=height, margin=margin, xaxis2=above)
    return Chart("Monthly returns", drawn)


def drawdown_table(result: BacktestResult, *, strategy: str | None = None, count: int = 5) -> Table:
    """The deepest falls of a strategy, or of the benchmark, with their dates and how long they took."""
    if type(count) is not int or not 1 <= count <= _MOST_DRAWDOWNS:
        raise StudyError(f"count must be a whole number from 1 to {_MOST_DRAWDOWNS:,}, and is {count!r}.")
    dates, outcome = result.backtest.dates, outcome_or_benchmark(result, strategy)
    months = ("months", DAYS_A_YEAR / 12)
    units = {"yearly": ("years", DAYS_A_YEAR), "quarterly": months, "monthly": months}
    unit, days = units.get(result.backtest.frequency, ("days", 1.0))

    def lasted(first: int, last: int | None) -> float:
        return np.nan if last is None else round((dates[last] - dates[first]).days / days)

    rows = []
    for rank, fall in enumerate(worst_drawdowns(outcome.path.wealth, count), 1):
        unmet = "never: all was lost" if fall.depth >= 1 else UNRECOVERED
        recovery = unmet if fall.recovery is None else f"{dates[fall.recovery]:%Y-%m-%d}"
        spans = [(fall.peak, fall.trough), (fall.trough, fall.recovery), (fall.peak, fall.recovery or -1)]
        rows.append(
            [rank, fall.depth, dates[fall.peak], dates[fall.trough], recovery, *(lasted(*one) for one in spans)]
        )
    times = {
        f"Decline ({unit})": "Calendar time from the peak to the trough.",
        f"Recovery ({unit})": "Calendar time from the trough back to the peak's level.",
        f"Underwater ({unit})": "Calendar time from the peak to the recovery, or else to the last date.",
    }
    frame = pd.DataFrame(rows, columns=["Rank", "Drawdown", "Peak", "Trough", "Recovery", *times])
    frame["Strategy"] = outcome.title
    tips = times | {"Recovery": "The first close at or above the peak."}
    formats = {"Drawdown": ".1%"} | dict.fromkeys(times, ",.0f")
    return Table("Worst drawdowns", frame, formats, tips, label=outcome.title)
