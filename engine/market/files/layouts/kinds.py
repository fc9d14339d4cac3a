"""Whether numbers are prices or returns, and in what unit."""

import re
from typing import get_args

import numpy as np
import pandas as pd

from ....core.arrays import Bools, Floats
from ....core.phrases import listing
from ...frequency import PERIODS_PER_YEAR, detect_frequency
from ..cells.vocabulary import fold
from ..guesses import Log, quoted
from ..options import Kind, Unit

_KINDS: tuple[Kind, ...] = get_args(Kind)
_UNITS: tuple[Unit, ...] = get_args(Unit)
_UNIT_EXAMPLES = {
    "fraction": "fractions: 0.01",
    "percent": "per cent: 1",
    "factor": "factors: 1.01",
    "log": "logarithms: 0.00995",
}
# Prices move by a small part of their size from one date to the next; returns by about all of it.
_ROUGH = 0.4
# Yearly volatility, if the returns are fractions. Hardly any asset is above the first, and none above the second.
_SURELY_FRACTIONS, SURELY_PERCENT = 1.0, 3.0
_ENOUGH_VALUES, _SAMPLE_VALUES = 12, 300
_MOST_PAIRS = 20_000


def decide_kind(assets: pd.DataFrame, percent: frozenset[str], caption: str, log: Log) -> Kind:
    kind = log.options.values or ("returns" if log.options.unit else _evident_kind(assets, percent, caption, log))
    log.guess("values", kind, _KINDS, f"the numbers were taken as {kind}.")
    return kind


def look_like_returns(assets: pd.DataFrame, steady: bool = True) -> Bools:
    """For each column, whether it moves as returns do. `steady` admits those that are smaller than such a column."""
    series = list(map(_first_values, assets.to_numpy().T))
    moving = np.array([not _has_memory(one) and (_swings_round_zero(one) or _may_be_returns(one)) for one in series])
    if not steady or not moving.any():
        return moving
    sizes = np.array([np.abs(values).mean() if len(values) else 0 for values in series])
    return np.asarray(moving | (sizes < sizes[moving].max()))


def _has_memory(values: Floats) -> bool:
    """Whether each value's correlation with the one before is above about 0.7."""
    return len(values) >= _ENOUGH_VALUES and bool(np.diff(values).std() < 0.8 * values.std())


def look_like_factors(assets: pd.DataFrame) -> bool:
    """Whether all the columns stay near 1, and most have no memory, as 1 + r has none."""
    periods = PERIODS_PER_YEAR[detect_frequency(pd.DatetimeIndex(assets.index))]
    # Hardly any price stays near 1 for years, so yearly numbers need less evidence.
    reach, least, steps = {1: (0.35, 5, 0.7), 4: (0.12, 8, 1.1)}.get(periods, (0.05, _ENOUGH_VALUES, 1.1))
    forgetful = 0
    for values in map(_first_values, assets.to_numpy().T):
        if len(values) < least or abs(np.median(values) - 1) > reach:
            return False
        forgetful += values[0] != 1 and values.std() > 0.002 and np.diff(values).std() > steps * values.std()
    return 2 * forgetful >= assets.shape[1]


def look_like_rates(values: Floats, said: bool) -> bool:
    """Small numbers that move slowly, and either pass below zero or are `said` to be rates."""
    values = _first_values(values)
    if len(values) < 3 or np.abs(values).max() > 50:
        return False
    slow = np.diff(values).std() < 0.6 * values.std()
    return bool(slow if values.min() < 0 else said and (slow or _roughness(values) < _ROUGH / 2))


def running_values(assets: pd.DataFrame) -> dict[str, tuple[str, bool]]:
    """Each column that only compounds another's returns; with that other, and whether it is in per cent."""
    head = assets.to_numpy()[:_SAMPLE_VALUES]
    falls = (head < 0).any(axis=0)
    levels = np.flatnonzero(~falls & (head > 0).any(axis=0))
    found: dict[str, tuple[str, bool]] = {}
    if not falls.any() or len(levels) * head.shape[1] > _MOST_PAIRS:
        return found
    for at in levels.tolist():
        level = np.where(head[:, at] > 0, head[:, at], np.nan)
        growth = (level[1:] / level[:-1] - 1)[:, None]
        for scale in (1, 100):
            returns = head[1:] / scale
            both = ~np.isnan(growth + returns)
            miss, log_miss, size = (
                np.where(both, np.abs(gap), 0).sum(axis=0)
                for gap in (growth - returns, np.log1p(growth) - returns, returns)
            )
            # Rounding leaves a little over. Log returns are not to pass for simple ones.
            fits = (both.sum(axis=0) >= 3) & (miss < 0.05 * size) & (miss < 1.2 * log_miss)
            if fits.any():
                found[assets.columns[at]] = assets.columns[int(fits.argmax())], scale == 100
    return found


def _evident_kind(assets: pd.DataFrame, percent: frozenset[str], caption: str, log: Log) -> Kind:
    series = list(map(_first_values, assets.to_numpy().T))
    marked = assets.columns.isin(percent)
    said = bool(re.search(r"(?<!total )\b(returns?|ret|rendite|rendements?)\b(?! index)", fold(caption)))
    signed = np.array([_swings_round_zero(values) for values in series])
    if not (signed | marked).any():
        if look_like_factors(assets):
            raise log.question("values", _KINDS, "the numbers scatter round 1, as 1 + r does and prices do not.")
        if all(map(_may_be_returns, series)) or (
            said and all(values.max() < 1 or _roughness(values) > _ROUGH / 2 for values in series)
        ):
            if said and not any(abs(np.median(values) - 1) < 0.1 for values in series):
                return "returns"
            raise log.question("values", _KINDS, "no number is below zero, yet they jump about as returns do.")
        return "prices"
    # A bill rate among returns is smooth and positive, but is no larger than they are.
    typical = np.median if len(assets) >= _ENOUGH_VALUES else np.max
    reach = max(typical(np.abs(values)) for values, sure in zip(series, signed | marked, strict=True) if sure)
    levels = (
        np.array([np.median(values) > reach and not _may_be_returns(values) for values in series]) & ~signed & ~marked
    )
    if levels.any() or (not signed.any() and not marked.all()):
        raise log.error(
            f"{listing(map(quoted, assets.columns[signed | marked]))} seems to hold returns or rates, but "
            f"{listing(map(quoted, assets.columns[levels if levels.any() else ~marked]))} prices. Choose the "
            'columns of one kind with the reading option "columns", or name a column of rates as the risk-free rate.'
        )
    if not signed.any() and not said and not any(map(_may_be_returns, series)):
        raise log.question("values", _KINDS, "the numbers are in per cent, but move slowly, as interest rates do.")
    if _are_running_totals(series):
        raise log.error(
            "each number stays near the one before, as a cumulative return or an interest rate does, and a return "
            "over one period does not. Turn cumulative returns into levels (100 × (1 + r)); if these are returns over "
            'one period, set the reading option "values" to "returns".'
        )
    return "returns"


def _are_running_totals(series: list[Floats]) -> bool:
    """The steps between unrelated returns scatter √2 times as widely as the returns; those of a total, far less."""
    moving = [values for values in series if len(values) >= 2 * _ENOUGH_VALUES and values.std() > 0]
    shares = [np.diff(values).std() / values.std() for values in moving]
    from_zero = not any(values[:1].any() for values in series)
    return bool(shares and np.median(shares) < (0.85 if from_zero else 0.4))


def _first_values(column: Floats) -> Floats:
    head = column[:_SAMPLE_VALUES].copy()
    return column[~np.isnan(column)][:_SAMPLE_VALUES] if np.isnan(head).any() else head


def _roughness(values: Floats) -> float:
    """The typical step, as a share of the typical size."""
    size = np.median(np.abs(values))
    return float(np.median(np.abs(np.diff(values))) / size) if len(values) > 1 and size else 0.0


def _swings_round_zero(values: Floats) -> bool:
    """True for returns, and false for prices with a wrong sign here and there."""
    gains, losses = values[values > 0], values[values < 0]
    if not len(losses):
        return False
    if len(gains) >= 10:
        return _roughness(gains) > _ROUGH / 2
    if not len(gains) or np.abs(values).max() < 0.2:
        return True
    steady = _roughness(np.abs(values)) < _ROUGH / 4 or (len(gains) > 2 and _roughness(gains) < _ROUGH / 4)
    return not steady and bool(np.median(gains) < 5 or _roughness(gains) > _ROUGH / 2)


def _may_be_returns(values: Floats) -> bool:
    """For numbers that are not below zero: whether they jump about, or scatter round 1 with no memory."""
    moves = values[values > 0]
    if len(moves) < 2:
        return not len(moves) and len(values) > 2
    if len(moves) < _ENOUGH_VALUES:
        zigzags = moves.max() < 10 and np.ptp(np.sign(np.diff(moves))) == 2
        return bool(_roughness(moves) > (_ROUGH / 2 if moves.max() < 0.5 else _ROUGH if zigzags else np.inf))
    if 0.8 < moves[0] < 1.2:
        scatter = moves.std()
        if abs(moves.mean() - 1) < 0.05 and scatter > 0.002 and np.diff(moves).std() > 1.1 * scatter:
            return True
    return bool(moves.max() > 2 * moves.min()) and _roughness(moves) > _ROUGH


def decide_unit(returns: pd.DataFrame, said_percent: bool, log: Log) -> Unit:
    """For returns that bear no per cent sign."""
    unit = log.options.unit or _evident_unit(returns, said_percent, log)
    log.guess("unit", unit, _UNITS, f"the returns were taken as {_UNIT_EXAMPLES[unit]} is a gain of 1%.")
    return unit


def yearly_volatility(returns: pd.DataFrame) -> float:
    """Of a typical column, if the numbers are fractions."""
    values = returns.to_numpy()
    periods = PERIODS_PER_YEAR[detect_frequency(pd.DatetimeIndex(returns.index))]
    return _volatility(values[np.nan_to_num(values) != 0], periods)


def _volatility(moves: Floats, periods: int) -> float:
    # The median size of a normal variable is two thirds of its deviation.
    return float(1.5 * np.median(np.abs(moves)) * np.sqrt(periods)) if len(moves) else 0.0


def _evident_unit(returns: pd.DataFrame, said_percent: bool, log: Log) -> Unit:
    values = returns.to_numpy()
    moves = values[np.nan_to_num(values) != 0]
    if not len(moves):
        return "fraction"
    if not said_percent and moves.min() > 0 and 0.8 < np.median(moves) < 1.35:
        raise log.question("unit", ("factor", "percent"), "the returns are all near 1, as 1 + r would be.")
    periods = PERIODS_PER_YEAR[detect_frequency(pd.DatetimeIndex(returns.index))]
    volatility = _volatility(moves, periods)
    calm = volatility < _SURELY_FRACTIONS and (len(moves) < 24 or np.median(moves) * periods < 1)
    if calm and not said_percent:
        return "fraction"
    if not calm and (said_percent or volatility > SURELY_PERCENT or np.mean(moves < -1) > 0.02):
        return "percent"
    raise log.question(
        "unit",
        ("fraction", "percent"),
        f"the returns swing by about {volatility:.0%} a year if they are fractions, and by {volatility / 100:.1%} if "
        "they are in per cent.",
    )
