"""The tabs by which a visitor can judge the simulation, and what it leaves out."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import TypeVar

import numpy as np
import pandas as pd
import streamlit as st

from engine.core.phrases import counted
from engine.frontier import landmarks
from engine.market.frequency import period_name
from engine.plots.options.diagnostics import fan_chart, lag_plot, sampling_chart
from engine.plots.risk_return import frontier_curve, links, path, risk_return_chart
from engine.plots.style import BLUE, GREEN, HEIGHT, ORANGE
from engine.plots.text import number, per_cent
from engine.scenarios import checks
from engine.study.kinds.options import OptionsResult

from ..frame import state
from ..running import work
from ..running.cache import SHARED
from ..widgets import controls, show

T = TypeVar("T")

LEFT_OUT = (
    "What the model leaves out. There is no smile: every strike has one volatility, though real puts below the money "
    "cost more. There is no early exercise, and there are no spreads, fees or margin. A 30-day volatility such as the "
    "VIX stands in for a longer one, which is usually higher in calm markets. The scenarios repeat the estimated "
    "expected returns, so after a bull market calls look cheap and puts dear."
)


def lags(result: OptionsResult) -> None:
    invariants, name, period = result.scenario_set.simulation.invariants, _series(result, "lags"), _period(result)
    levels, changes = checks.lagged(invariants, name)
    log = invariants.is_logarithmic(name)
    what = "Log returns" if name in invariants.prices else "Log changes" if log else "Changes"
    left, right = st.columns(2)
    with left:
        show.chart(lag_plot(levels, "Levels", period, ",~g", ORANGE), "Lag plot of the levels")
    with right:
        show.chart(lag_plot(changes, what, period, "%" if log else ",~g", BLUE), "Lag plot of the invariant")
    band = changes.confidence_band
    verdict = "as luck could give" if abs(changes.correlation) <= band else "more than luck would give"
    show.sentence(
        f"The simulation takes each {period}'s step as independent of the last. The {what.lower()} of {name} have a "
        f"correlation of {number(changes.correlation)} with the {period} before, {verdict} (±{number(band)}); "
        f"its levels have {number(levels.correlation)}."
    )


def paths(result: OptionsResult) -> None:
    simulation, name = result.scenario_set.simulation, _series(result, "paths")
    fan = _cached(("fan", name), partial(checks.fan, simulation, name))
    show.chart(fan_chart(fan, name, _period(result)), "Fan of paths")
    low, _, median, _, high = map(number, fan.quantiles[:, -1])
    show.sentence(
        f"{name} starts at {number(simulation.invariants.today(name))}. Nine paths in ten end between {low} and "
        f"{high}, and the median at {median}."
    )


def moments(result: OptionsResult) -> None:
    simulation = result.scenario_set.simulation
    invariants, found = simulation.invariants, _cached("moments", partial(checks.compare_moments, simulation))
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
    miss = np.abs(found["Simulated"].correlation - found["Target"].correlation).max()
    show.sentence(
        f"These are the moments of one {_period(result)}'s step; kurtosis is in excess of the normal's. No simulated "
        f"correlation is further than {number(miss, 3)} from its estimate."
    )
    formats = dict.fromkeys(sizes, ".2%") | dict.fromkeys(shapes, ".2f")
    show.table(pd.DataFrame({"Series": invariants.names} | sizes | shapes), "Moments of one step", formats)


def samplers(result: OptionsResult) -> None:
    key, measure = (
        ("sampling errors", work.key_of(state.study())),
        partial(checks.sampling_errors, result.scenario_set.simulation),
    )
    errors = work.compute(key, measure, seconds=1, label="Compare the samplers")
    show.chart(sampling_chart(errors), "Sampling error")
    last = errors.iloc[-1]
    show.sentence(
        f"With {counted(int(errors.index[-1]), 'scenario')}, a typical asset's expected return varies from seed to "
        f"seed by {per_cent(last['sobol'], 2)} on Sobol points, and by {per_cent(last['pseudo_random'], 2)} on "
        "pseudo-random ones."
    )


def fresh(result: OptionsResult) -> None:
    frontier, units = result.frontier, result.units
    means, risks = landmarks.scored(result.fresh, frontier.weights)
    traces = [frontier_curve(frontier, units, "On its own scenarios")]
    traces.append(path(means, risks, units, "On fresh scenarios", GREEN, links=links(frontier), width=3, dash="dash"))
    show.chart(risk_return_chart(traces, units, HEIGHT), "The frontier on fresh scenarios")
    rises, gains = 100 * (risks - frontier.risks), 100 * (means - frontier.means)
    show.sentence(
        f"On as many fresh scenarios, the same portfolios' {units.risk_name} changes by {number(rises.mean())} "
        f"percentage points on average and by {number(rises.max())} at worst, and their expected return by "
        f"{number(gains.mean())} points. A gap between the lines is what was fitted to noise; a wrong model does "
        "not show."
    )


def _period(result: OptionsResult) -> str:
    return period_name(result.scenario_set.simulation.invariants.history.periods_per_year)


def _series(result: OptionsResult, tab: str) -> str:
    """One choice for all the tabs."""
    names = result.scenario_set.simulation.invariants.names
    edit = controls.viewed("series", result.scenario_set.index, names, tab)
    return str(st.selectbox("Series", names, width=260, **edit))


def _cached(name: Hashable, check: Callable[[], T]) -> T:
    return SHARED.compute((name, work.key_of(state.study())), check)
