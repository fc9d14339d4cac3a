"""Portfolios in the plane of yearly volatility and mean."""

from collections.abc import Sequence

import numpy as np

from ..core.arrays import Floats
from ..core.errors import StudyError
from ..estimates import Estimates
from ..problem.quadratic import Volatility
from ..problem.units import Units
from .finding import Axis, Colour, Fact, Plot, Series, Style, share

Span = tuple[float, float] | None


def yearly(estimates: Estimates, weights: Floats) -> tuple[Floats, Floats]:
    """The volatility and the mean of one portfolio, or of each in a batch."""
    units = Units(estimates.periods_per_year, Volatility())
    return units.risk(Volatility().value(weights, estimates)), units.mean(estimates.mean_of(weights))


def sharpe(estimates: Estimates, weights: Floats) -> Floats:
    volatility, mean = yearly(estimates, weights)
    return (mean - estimates.risk_free * estimates.periods_per_year) / volatility


def placed(name: str, estimates: Estimates, weights: Floats, colour: Colour = "blue", style: Style = "line") -> Series:
    return Series(name, *yearly(estimates, np.atleast_2d(weights)), colour, style)


def each_asset(estimates: Estimates) -> Series:
    return Series("Assets", *yearly(estimates, np.eye(len(estimates.assets))), "grey", "dots", estimates.assets)


def bundle(name: str, lines: Sequence[tuple[Floats, Floats]], colour: Colour = "faint") -> Series:
    """Many thin lines, each an x and a y, under one name."""
    x, y = (np.concatenate([np.append(line[side], np.nan) for line in lines]) for side in (0, 1))
    return Series(name, x, y, colour, "thin")


def mean_variance_plot(title: str, series: Sequence[Series], across: Span = None, up: Span = None) -> Plot:
    return Plot(
        title, Axis("Volatility σ (a year)", span=across), Axis("Expected return E(r) (a year)", span=up), series
    )


def padded(*values: float | Floats) -> tuple[float, float]:
    """An axis's span that takes in all of these, with room for labels."""
    every = np.hstack(values)
    room = 0.2 * float(np.ptp(every)) or 0.01
    return float(every.min()) - room, float(every.max()) + room


def closed_form(estimates: Estimates, yearly_means: Floats) -> Floats:
    """The minimum-variance weights for each mean m, with short sales: Σw + Bλ = 0 and B′w = (1, m)′, B = (1, μ).

    Solved as one system, and not through Σ⁻¹, because cash among the assets makes Σ singular.
    """
    count, year = len(estimates.assets), estimates.periods_per_year
    if np.ptp(estimates.mean) * year < 1e-9:
        raise StudyError("The assets all have the same expected return, so their frontier is a single point.")
    sides = np.column_stack([np.ones(count), estimates.mean * year])
    system = np.block([[estimates.covariance * year, sides], [sides.T, np.zeros((2, 2))]])
    wanted = np.vstack([np.zeros((count, len(yearly_means))), np.ones(len(yearly_means)), yearly_means])
    return np.asarray(np.linalg.lstsq(system, wanted, rcond=1e-13)[0][:count]).T


def weight_facts(weights: Floats) -> dict[str, Fact]:
    """weight_1, weight_2 and so on, in the order of the assets."""
    return {f"weight_{number}": share(weight) for number, weight in enumerate(weights, start=1)}
