"""Portfolios in the plane of yearly volatility and mean."""

from collections.abc import Sequence

import numpy as np

from ..core.arrays import Floats
from ..estimates import Estimates
from ..problem.quadratic import Volatility
from ..problem.units import Units
from .finding import Axis, Colour, Plot, Series, Style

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
    return Plot(title, Axis("Volatility (a year)", span=across), Axis("Expected return (a year)", span=up), series)


def closed_form(estimates: Estimates, yearly_means: Floats) -> Floats:
    """Merton's least-variance weights for each mean, with short sales: w = Σ⁻¹B(B′Σ⁻¹B)⁻¹(1, m)′, B = (1, μ)."""
    sides = np.column_stack([np.ones(len(estimates.assets)), estimates.mean * estimates.periods_per_year])
    solved = np.linalg.solve(estimates.covariance, sides)
    wanted = np.vstack([np.ones(len(yearly_means)), yearly_means])
    return np.asarray(solved @ np.linalg.solve(sides.T @ solved, wanted)).T
