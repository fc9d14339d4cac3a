"""The tabs by which a visitor can judge the simulation, and what it leaves out."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import TypeVar

import streamlit as st

from engine.core.phrases import counted
from engine.plots.options import diagnostics, overview
from engine.plots.text import number, per_cent
from engine.scenarios import checks
from engine.study.kinds.options import OptionsResult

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
    invariants, name = result.scenario_set.simulation.invariants, _series(result, "lags")
    show.side_by_side(diagnostics.lagged_levels(result, asset=name), diagnostics.lagged_changes(result, asset=name))
    levels, changes = checks.lagged(invariants, name)
    what, period, band = invariants.change_title(name), invariants.period, changes.confidence_band
    significance = "as luck could give" if abs(changes.correlation) <= band else "more than luck would give"
    show.sentence(
        f"The simulation takes each {period}'s step as independent of the last. The {what.lower()} of {name} have a "
        f"correlation of {number(changes.correlation)} with the {period} before, {significance} (±{number(band)}); "
        f"its levels have {number(levels.correlation)}."
    )


def paths(result: OptionsResult) -> None:
    simulation, name = result.scenario_set.simulation, _series(result, "paths")
    fan = _cached(result, ("fan", name), partial(checks.fan, simulation, name))
    show.part(diagnostics.paths(result, asset=name, _fan=fan))
    low, _, median, _, high = map(number, fan.quantiles[:, -1])
    show.sentence(
        f"{name} starts at {number(simulation.invariants.today(name))}. Nine paths in ten end between {low} and "
        f"{high}, and the median at {median}."
    )


def moments(result: OptionsResult) -> None:
    simulation = result.scenario_set.simulation
    found = _cached(result, "moments", partial(checks.compare_moments, simulation))
    period, miss = simulation.invariants.period, checks.correlation_error(found)
    show.sentence(
        f"These are the moments of one {period}'s step; kurtosis is in excess of the normal's. No simulated "
        f"correlation is further than {number(miss, 3)} from its estimate."
    )
    show.part(diagnostics.moments(result, _moments=found))


def samplers(result: OptionsResult) -> None:
    measure = partial(checks.sampling_errors, result.scenario_set.simulation)
    errors = work.compute(("sampling errors", work.key_of(result.study)), measure, 1, "Compare the samplers")
    show.part(diagnostics.sampling_error(result, _errors=errors))
    last = errors.iloc[-1]
    show.sentence(
        f"With {counted(int(errors.index[-1]), 'scenario')}, a typical asset's expected return varies from seed to "
        f"seed by {per_cent(last['sobol'], 2)} on Sobol points, and by {per_cent(last['pseudo_random'], 2)} on "
        "pseudo-random ones."
    )


def fresh(result: OptionsResult) -> None:
    show.part(overview.fresh_scenarios(result))
    gains, rises = result.fresh_changes
    gain, rise, worst = (number(100 * change) for change in (gains.mean(), rises.mean(), rises.max()))
    show.sentence(
        f"On as many fresh scenarios, the same portfolios' {result.units.risk_name} changes by {rise} percentage "
        f"points on average and by {worst} at worst, and their expected return by {gain} points. A gap between the "
        "lines is what was fitted to noise; a wrong model does not show."
    )


def _series(result: OptionsResult, tab: str) -> str:
    """One choice for all the tabs."""
    names = result.scenario_set.simulation.invariants.names
    edit = controls.viewed("series", result.scenario_set.index, names, tab)
    return str(st.selectbox("Series", names, width=260, **edit))


def _cached(result: OptionsResult, name: Hashable, check: Callable[[], T]) -> T:
    return SHARED.compute((name, work.key_of(result.study)), check)
