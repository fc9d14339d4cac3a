"""Assumptions from expected returns and a covariance that are held in memory."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..core.arrays import Floats
from ..core.errors import DataError
from ..core.labelled import by_name, names_of
from ..core.phrases import listing, percent
from .assumptions import Assumptions
from .frequency import PERIODS_PER_YEAR, Frequency, checked_frequency

_NAME = "The moments"
# Of a typical asset, for a year. Outside these, the figures are more likely in another unit or for another period.
_LEAST_VOLATILITY, _MOST_VOLATILITY, _MOST_MEAN = 0.03, 1.0, 1.0


def from_moments(
    means: Any, covariance: Any, *, frequency: Frequency = "yearly", assets: Sequence[str] | None = None
) -> Assumptions:
    """A market known only by its expected returns and their covariance, as in a textbook.

    means: each asset's arithmetic expected return, as a fraction: a Series, a dict, a list or an array.
    covariance: a DataFrame, a dict of dicts, or a square list or array. It must be symmetric and positive
        semidefinite. From volatilities s and correlations R, it is R * np.outer(s, s).
    frequency: the period that both are for: "yearly", "quarterly", "monthly", "weekly" or "daily".
    assets: names for lists and arrays.

    Labels are matched by name, whatever their order. With no history, volatility is the only risk measure.

    >>> moments = engine.from_moments({"Bonds": 0.08, "Stocks": 0.13}, [[0.0144, 0.0072], [0.0072, 0.04]])
    >>> engine.efficient_frontier(moments, risk_free=0.05).max_sharpe.weights.round(4).to_dict()
    {'Bonds': 0.4, 'Stocks': 0.6}
    """
    frequency = checked_frequency(frequency)
    mean, matrix = _as_pandas(means, covariance)
    if matrix.shape != (len(mean), len(mean)) and (_unlabelled(mean.index) or _unlabelled(matrix.columns)):
        raise DataError(
            f"{_NAME}: there are {len(mean)} means, but the covariance is {' by '.join(map(str, matrix.shape))}."
        )
    labelled = [axis for axis in (mean.index, matrix.columns, matrix.index) if not _unlabelled(axis)]
    own = names_of(labelled[0], _NAME) if labelled else tuple(f"Asset {at + 1}" for at in range(len(mean)))
    names = own if assets is None else names_of(assets, _NAME)
    if len(names) != len(mean):
        raise DataError(f"{_NAME}: there are {len(mean)} means, but {len(names)} names.")
    # An axis without labels is in the order of the covariance's other axis, or else in that of the names.
    columns = _labels(matrix.columns, _labels(matrix.index, own if labelled else names))
    matrix = matrix.set_axis(columns, axis=1).set_axis(_labels(matrix.index, columns))
    mean = mean.set_axis(_labels(mean.index, columns))
    axes = {"means": mean.index, "covariance's columns": matrix.columns, "covariance's rows": matrix.index}
    for what, axis in axes.items():
        if odd := sorted(set(axis) ^ set(names)):
            raise DataError(f"{_NAME}: the {what} and the other labels differ in {listing(odd)}. Name the same assets.")
    order = list(names)
    mu, sigma = np.array(mean[order], dtype=np.float64), matrix.loc[order, order].to_numpy(copy=True)
    sd, correlation = _split(names, sigma)
    notes = [f"{_NAME} are taken as {frequency} fractions."]
    if len(labelled) in (1, 2):
        notes.append(f"{_NAME}: what has no labels is taken in the order {listing(columns)}.")
    warnings = _doubts(mu, sd, frequency)
    return Assumptions(names, mu, sd, correlation, _NAME, tuple(notes), warnings, frequency)


def _as_pandas(means: Any, covariance: Any) -> tuple["pd.Series[float]", pd.DataFrame]:
    try:
        if isinstance(means, pd.DataFrame) and 1 in means.shape:
            means = means.iloc[:, 0] if means.shape[1] == 1 else means.iloc[0]
        if isinstance(means, pd.Series | Mapping):
            mean = by_name(means, "The means") if not _unlabelled(pd.Series(means).index) else pd.Series(means)
        else:
            mean = pd.Series(np.atleast_1d(np.squeeze(np.asarray(means, dtype=np.float64))))
        return mean.astype(np.float64), pd.DataFrame(covariance).astype(np.float64)
    except (ValueError, TypeError) as error:
        raise DataError(
            f"{_NAME}: the means should be a number for each asset, and the covariance a square table of numbers "
            f"({str(error)[:100]}). For a history, call engine.from_prices or engine.from_returns."
        ) from error


def _unlabelled(axis: "pd.Index[Any]") -> bool:
    return axis.equals(pd.RangeIndex(len(axis)))


def _labels(axis: "pd.Index[Any]", otherwise: Sequence[str]) -> list[str]:
    """0, 1, 2 are labels only where the others are the same numbers."""
    own = list(names_of(axis, _NAME))
    return list(otherwise) if _unlabelled(axis) and len(own) == len(otherwise) and set(own) != set(otherwise) else own


def _split(names: tuple[str, ...], covariance: Floats) -> tuple[Floats, Floats]:
    """Volatilities and correlations. `Assumptions` checks that the correlations can all hold."""
    sd = np.sqrt(np.abs(np.diag(covariance)))
    scale = np.outer(sd, sd)
    with np.errstate(invalid="ignore"):
        faults = [
            ("is missing or infinite", ~np.isfinite(covariance)),
            ("is a variance, and below zero", np.diag(np.diag(covariance) < 0)),
            (
                "differs above and below the diagonal, so the matrix is not symmetric",
                np.abs(covariance - covariance.T) > 1e-6 * scale,
            ),
            (
                "is larger than their volatilities allow, so the matrix is not positive semidefinite",
                np.abs(covariance) > (1 + 1e-6) * scale + 1e-18,
            ),
        ]
    for fault, bad in faults:
        if bad.any():
            row, column = np.argwhere(bad)[0]
            raise DataError(f"{_NAME}: the covariance of {names[row]} and {names[column]} {fault}.")
    return sd, np.divide(covariance, scale, out=np.eye(len(sd)), where=scale > 0)


def _doubts(mean: Floats, sd: Floats, frequency: Frequency) -> tuple[str, ...]:
    if not (sd > 0).any():
        return ()
    year = PERIODS_PER_YEAR[frequency]
    typical_mean, volatility = float(np.median(np.abs(mean))) * year, float(np.median(sd[sd > 0])) * year**0.5
    if _LEAST_VOLATILITY < volatility < _MOST_VOLATILITY and typical_mean < _MOST_MEAN:
        return ()
    return (
        f"{_NAME} give a typical asset {percent(typical_mean, 3)} a year at a volatility of {percent(volatility, 3)}. "
        f"Check that both are {frequency} (frequency), in fractions, and that the matrix holds covariances.",
    )
