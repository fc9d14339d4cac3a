"""Charts and tables by which to judge a simulation."""

from typing import Any

import numpy as np
import pandas as pd

from ...scenarios import checks
from ...scenarios.moments import Moments
from ...study.kinds.options import OptionsResult
from ..catalogue import Chart, Table, known
from ..style import BLUE, FAINT, ORANGE, Figure, axis, dots, figure, line, translucent
from ..text import chart_text, number


def _series(result: OptionsResult, asset: str | None) -> str:
    names = result.scenario_set.simulation.invariants.names
    return result.scenario_set.index if asset is None else known("asset", asset, names)


def lagged_levels(result: OptionsResult, *, asset: str | None = None) -> Chart:
    """Each level of a simulated series against the one before it."""
    invariants = result.scenario_set.simulation.invariants
    levels = checks.lagged(invariants, _series(result, asset))[0]
    return Chart("Lag plot of the levels", _lag_plot(levels, "Levels", invariants.period, ",~g", ORANGE))


def lagged_changes(result: OptionsResult, *, asset: str | None = None) -> Chart:
    """Each step of a simulated series against the one before it. The simulation takes them to be independent."""
    invariants, name = result.scenario_set.simulation.invariants, _series(result, asset)
    changes, ticks = checks.lagged(invariants, name)[1], "%" if invariants.is_logarithmic(name) else ",~g"
    chart = _lag_plot(changes, invariants.change_title(name), invariants.period, ticks, BLUE)
    return Chart("Lag plot of the invariant", chart)


def _lag_plot(lagged: checks.Lagged, what: str, period: str, ticks: str, colour: str) -> Figure:
    hover = "%{x}, then %{y}<extra></extra>"
    cloud = dots(lagged.before, lagged.after, what, translucent(colour, 0.6), 5, hovertemplate=hover)
    x, y = axis(f"One {period}", ticks), axis(f"The next {period}", ticks)
    return figure([cloud], x, y, title=f"{what}: correlation {number(lagged.correlation)}", showlegend=False)


def paths(result: OptionsResult, *, asset: str | None = None, _fan: checks.Fan | None = None) -> Chart:
    """A series' simulated quantiles from today to the horizon, and a few paths."""
    simulation, name = result.scenario_set.simulation, _series(result, asset)
    fan = _fan or checks.fan(simulation, name)
    steps = np.arange(fan.quantiles.shape[1])
    lowest, low, median, high, highest = fan.quantiles
    traces = []
    for title, under, over, opacity in [("90% of paths", lowest, highest, 0.18), ("Half of them", low, high, 0.3)]:
        edge = {"legendgroup": title, "hovertemplate": "%{y:,.2f}"}
        traces.append(line(steps, under, title, BLUE, 0, showlegend=False, **edge))
        traces.append(line(steps, over, title, BLUE, 0, fill="tonexty", fillcolor=translucent(BLUE, opacity), **edge))
    for position, path in enumerate(fan.examples):
        listed: dict[str, Any] = {"legendgroup": "paths", "showlegend": position == 0}
        traces.append(line(steps, path, "A few paths", FAINT, 1.2, hoverinfo="skip", **listed))
    traces.append(line(steps, median, "Median", BLUE, 3, hovertemplate="%{y:,.2f}"))
    x, y = axis(f"{simulation.invariants.period.title()}s ahead"), axis(chart_text(name), ",~g")
    return Chart("Fan of paths", figure(traces, x, y, hovermode="x unified"))


def sampling_error(result: OptionsResult, *, _errors: pd.DataFrame | None = None) -> Chart:
    """How much an expected return varies from seed to seed, on Sobol points and on pseudo-random ones."""
    errors = checks.sampling_errors(result.scenario_set.simulation) if _errors is None else _errors
    counts = errors.index.to_numpy()
    traces = [
        line(counts, errors[key].to_numpy(), name, colour, 3, mode="lines+markers", hovertemplate="%{y:.3%}")
        for key, name, colour in [("pseudo_random", "Pseudo-random", ORANGE), ("sobol", "Sobol", BLUE)]
    ]
    x = axis("Scenarios (log scale)", ",d", type="log", tickvals=counts.tolist())
    y = axis("Error of expected return (log scale)", "%", type="log", dtick="D2")
    return Chart("Sampling error", figure(traces, x, y, hovermode="x unified"))


def moments(result: OptionsResult, *, _moments: dict[str, Moments] | None = None) -> Table:
    """The moments of one step: in history, as estimated where that differs, and as simulated."""
    simulation = result.scenario_set.simulation
    invariants, found = simulation.invariants, _moments or checks.compare_moments(simulation)
    # A volatility's level steps in points of per cent.
    scale = np.array([1 if invariants.is_logarithmic(name) else 0.01 for name in invariants.names])
    shown = [side for side in found if side != "Target" or not found[side].matches(found["Historical"])]
    sizes = {
        f"{title}, {side.lower()}": scale * getattr(found[side], key)
        for title, key in [("Average", "mean"), ("Volatility", "sd")]
        for side in shown
    }
    shapes = {
        f"{title}, {side.lower()}": getattr(found[side], title.lower())
        for title in ("Skewness", "Kurtosis")
        for side in ("Historical", "Simulated")
    }
    formats = dict.fromkeys(sizes, ".2%") | dict.fromkeys(shapes, ".2f")
    return Table("Moments of one step", pd.DataFrame({"Series": invariants.names} | sizes | shapes), formats)
