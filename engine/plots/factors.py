"""The charts, tables and words of one regression on the factors."""

from collections.abc import Callable, Sequence
from functools import wraps
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd

from ..core.errors import StudyError
from ..core.phrases import counted, listing
from ..estimates.factor_window import FactorWindow
from ..factors import Exposure, FactorProfile
from ..factors.profile import usual_window
from ..market.frequency import PERIOD_NAMES
from ..study.factors import fault_of
from .catalogue import Chart, Entry, Table
from .returns import days
from .style import BLUE, ORANGE, SERIES, axis, dots, figure, line, rule
from .text import chart_text, number, per_cent

NEEDS_FACTORS = "a study on a history of prices with factors (data.factors)"
_REST = "Alpha, residual"
_ALPHA, _RETURN, _RISK = "Alpha (a year)", "Excess return (a year)", "Volatility (a year)"
_FEW_PERIODS = 60
_TIPS = {
    "Loading": "The excess return that comes with each 1 of the factor's return, with the other factors held still.",
    "t": "The estimate over its Newey-West standard error. Beyond about 2 either way, it is unlikely to be luck.",
    _ALPHA: "The average excess return that the factors do not explain.",
    "R²": "The share of the variance of excess returns that the factors explain.",
    _RETURN: "The loading times the factor's average return. With alpha, these add up to the average excess return.",
    _RISK: "The part of the volatility of excess returns. It is below zero for a factor that offsets the others.",
}


def lacks(window: FactorWindow | None, rolling: bool = False) -> str | None:
    """For a catalogue's entry."""
    if window is None:
        return NEEDS_FACTORS
    if fault := fault_of(window):
        return f"factors that its returns can be regressed on. {fault.removesuffix('.')}"
    return "more periods, to roll a regression through" if rolling and not usual_window(window.paired) else None


def entry(
    draw: Callable[[FactorProfile], Chart | Table],
    find: Callable[..., FactorProfile],
    needs: Callable[[Any], str | None],
) -> Entry[Any]:
    """It has the options of `find`, which picks what to regress out of a result."""

    @wraps(find)
    def make(result: Any, **options: Any) -> Chart | Table:
        return draw(find(result, **options))

    make.__doc__ = draw.__doc__
    return Entry(make, needs)


def loadings(profile: FactorProfile) -> Chart:
    """Each loading, with its 95% interval."""
    traces = []
    for name, colour, term in zip(profile.paired.names, cycle(SERIES), profile.terms.iloc[1:].to_numpy()):
        (estimate, low, high, _), label = term.tolist(), chart_text(name)
        reach = {"type": "data", "array": [high - estimate], "color": colour, "thickness": 2.5}
        hover = f"%{{x:.2f}}, from {number(low)} to {number(high)}"
        traces.append(dots([estimate], [label], label, colour, 11, error_x=reach, hovertemplate=hover))
    x, y = axis("Loading, with a 95% interval", rangemode="tozero"), _down(len(traces))
    title = f"Loadings of {chart_text(profile.name)}"
    drawn = figure(traces, x, y, title=title, height=_height(profile), showlegend=False, shapes=[rule(x=0)])
    return Chart("Factor loadings", drawn)


def attribution(profile: FactorProfile) -> Chart:
    """The part of the excess return, and of its volatility, that is due to each factor."""
    labels = [chart_text(name) for name in (*profile.paired.names, _REST)]
    traces = [
        {"type": "bar", "orientation": "h", "x": parts, "y": labels, "marker": {"color": colour}}
        | {"name": f"{name}: {per_cent(parts.sum())} in all", "hovertemplate": "%{y}: %{x:.2%}<extra></extra>"}
        for name, parts, colour in (("Excess return", profile.returns, BLUE), ("Volatility", profile.risks, ORANGE))
    ]
    x, title = axis(None, "%"), "Return and risk by factor, for a year"
    drawn = figure(traces, x, _down(len(labels)), title=title, height=_height(profile), shapes=[rule(x=0)])
    return Chart("Return and risk by factor", drawn)


def _down(count: int) -> dict[str, Any]:
    return axis(type="category", range=[count - 0.5, -0.5])


def _height(profile: FactorProfile) -> int:
    return min(170 + 44 * len(profile.paired.names), 900)


def rolling(profile: FactorProfile, window: int | None = None) -> Chart:
    """The loadings over a window of periods that ends on each date."""
    if (window := usual_window(profile.paired) if window is None else window) is None:
        raise StudyError("There are too few periods to roll a regression through.")
    found = profile.rolling(window)
    x = days(pd.DatetimeIndex(found.index))
    traces = [
        line(x, found[name].to_numpy(), chart_text(name), colour, 1.8, hovertemplate="%{y:.2f}")
        for name, colour in zip(profile.paired.names, cycle(SERIES))
    ]
    title = f"Loadings over the last {counted(window, PERIOD_NAMES[profile.paired.periods.frequency])}"
    dates = axis(type="date", hoverformat="%Y-%m-%d")
    drawn = figure(traces, dates, axis("Loading"), title=title, hovermode="x unified", showlegend=True)
    return Chart("Rolling loadings", drawn)


def table(profile: FactorProfile) -> Table:
    """Each factor's loading with its interval, and its parts of the return and the risk, which add up to the total."""
    terms = profile.terms.to_numpy()
    rows = np.vstack([terms[1:], [np.nan, np.nan, np.nan, terms[0, 3]], np.full(4, np.nan)])
    figures = dict(zip(["Loading", "95% from", "95% to", "t"], rows.T, strict=True))
    parts = {name: np.append(each, each.sum()) for name, each in ((_RETURN, profile.returns), (_RISK, profile.risks))}
    frame = pd.DataFrame({"Factor": [*profile.paired.names, _REST, "Total"]} | figures | parts)
    return Table(
        f"Factors of {profile.name}", frame, dict.fromkeys(figures, ".2f") | dict.fromkeys(parts, ".2%"), _TIPS
    )


def exposures_table(
    kind: str, factors: Sequence[str], exposures: Sequence[Exposure], per_year: Sequence[float]
) -> Table:
    """A row for each asset or strategy. `kind` heads their names."""
    betas, t_values = (np.array([getattr(one, field) for one in exposures]) for field in ("betas", "t_values"))
    columns: dict[str, Any] = {kind: [one.name for one in exposures]}
    columns |= {f"Loading on {name}": betas[:, i] for i, name in enumerate(factors)}
    columns[_ALPHA] = np.array([one.alpha for one in exposures]) * per_year
    columns |= {"t (alpha)": [one.alpha_t for one in exposures], "R²": [one.r_squared for one in exposures]}
    columns |= {f"t of {name}": t_values[:, i] for i, name in enumerate(factors)}
    formats = dict.fromkeys(list(columns)[1:], ".2f") | {_ALPHA: ".2%", "R²": ".0%"}
    tips = {name: _TIPS["t" if name.startswith("t ") else "Loading"] for name in formats} | _TIPS
    return Table(f"Loadings of each {kind.lower()}", pd.DataFrame(columns), formats, tips)


def sentence(profile: FactorProfile) -> str:
    """What the factors explain, which loadings stand out, and whether alpha does."""
    if np.isnan(profile.r_squared):
        return f"The excess return of {profile.name} never varies, so it has no loading on any factor."
    (alpha, low, high, _), *terms = profile.terms.to_numpy().tolist()
    clear = [
        f"{number(estimate)} on {name}"
        for name, (estimate, least, most, _) in zip(profile.paired.names, terms, strict=True)
        if least * most > 0 and abs(estimate) >= 0.005
    ]
    loads = f"It loads {listing(clear)}" if clear else "No loading can be told from zero"
    loads += "; the rest cannot be told from zero" * (0 < len(clear) < len(terms))
    verdict = "which leaves out zero" if low * high > 0 else "so it cannot be told from zero"
    interval = f", with a 95% interval from {per_cent(low)} to {per_cent(high)}, {verdict}" * (high > low)
    return (
        f"The factors explain {per_cent(profile.r_squared, 0)} of the variance of {profile.name} (R²). {loads}. "
        f"Its alpha is {per_cent(alpha)} a year{interval}."
    )


def basis(profile: FactorProfile) -> str:
    """The small print."""
    paired, count = profile.paired, len(profile.excess)
    text = (
        f"Least squares on {counted(count, f'{paired.periods.frequency} excess return')}, from {paired.periods}, with "
        f"Newey-West errors over {counted(profile.regression.lags, 'lag')}."
    )
    text += " With so few returns, the intervals tend to be too narrow." * (count < _FEW_PERIODS)
    rate = (1 + paired.cash.mean()) ** paired.periods.per_year - 1
    text += f" The risk-free rate averaged {per_cent(rate)} a year; if bills earned more, the gap counts as alpha."
    return text + " Inflation cancels out of excess returns, so they are nominal." * (paired.inflators is not None)
