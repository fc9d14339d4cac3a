"""The entropic value at risk of equally likely losses.

The least over z of z·ln(Σ exp(L/z) / k), with k = (1 − α)T, is also the greatest q @ L over shares q whose entropy is
at least ln k. The best q is proportional to exp(L/z), at the z that gives it just that entropy.
"""

import math
from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats

_QUICK_STEPS, _MOST_STEPS = 9, 80
_TIED = 1e-13
ROUGH = 1e-6
"""An error in the entropy that is enough for the risk alone, which is off by its square."""


class Tilted(NamedTuple):
    risk: Floats
    shares: Floats
    """q, which is the risk's slope in each loss."""
    tilt: Floats
    """1/z. It is infinite where k or more losses tie for the worst, which is then the risk."""


def tilted(losses: Floats, confidence: float, settled: float = 1e-11) -> Tilted:
    """For each series of losses along the last axis, by Newton's method in ln(1/z), kept within a bracket.

    It ends once the entropy is off by less than `settled`.
    """
    periods = losses.shape[-1]
    tail = (1 - confidence) * periods
    if losses.ndim == 1 and (quick := _untied(losses, tail, settled)):
        return quick
    series = losses.reshape(-1, periods)
    worst = series.max(axis=1)
    below = series - worst[:, None]
    depth = -below.sum(axis=1) / periods
    tied = below >= -_TIED * depth[:, None]
    ties = tied.sum(axis=1)
    risk, shares, tilts = worst.copy(), np.empty_like(series), np.full(len(series), np.inf)
    at = np.flatnonzero((ties < tail * (1 - 1e-12)) & np.isfinite(depth))
    if len(at) < len(series):
        shares, below = tied / np.maximum(ties, 1)[:, None], below[at]
    log_tilt = np.log((2 - 1.5 * math.log1p(-confidence)) / depth[at])
    low, high = log_tilt - 100, log_tilt + 100
    for step in range(_MOST_STEPS):
        if not len(at):
            break
        tilt = np.exp(log_tilt)
        powers = below * tilt[:, None]
        terms = np.exp(np.maximum(powers, -200))  # Numbers that underflow are slow.
        weighted, total = terms * powers, terms.sum(axis=1)
        mean, log_mean = weighted.sum(axis=1) / total, np.log(total / tail)
        excess = log_mean - mean
        # The entropy falls with ln(1/z) at the variance of L/z under q.
        variance = np.einsum("it,it->i", weighted, powers) / total - mean * mean
        low, high = np.where(excess > 0, log_tilt, low), np.where(excess > 0, high, log_tilt)
        log_tilt = log_tilt + excess / np.maximum(variance, np.abs(excess) / 2 + 1e-300)
        log_tilt = np.where((low < log_tilt) & (log_tilt < high), log_tilt, (low + high) / 2)
        done = np.abs(excess) < (settled if step < _MOST_STEPS - 1 else np.inf)
        if done.any():
            found, rest = at[done], ~done
            risk[found] += (log_mean / tilt)[done]
            shares[found], tilts[found] = terms[done] / total[done, None], tilt[done]
            at, below, log_tilt, low, high = at[rest], below[rest], log_tilt[rest], low[rest], high[rest]
    return Tilted(risk.reshape(losses.shape[:-1]), shares.reshape(losses.shape), tilts.reshape(losses.shape[:-1]))


def _untied(losses: Floats, tail: float, settled: float) -> Tilted | None:
    """For one series, without the bracket, which takes most of a solver's time. None unless it soon settles."""
    worst = float(losses.max())
    below = losses - worst
    depth = -float(below.sum()) / len(losses)
    if not depth > 0:
        return None
    squares, tilt = below * below, (2 - 1.5 * math.log(tail / len(losses))) / depth
    for _ in range(_QUICK_STEPS):
        terms = np.exp(below * tilt)
        total = float(terms.sum())
        mean, log_mean = tilt * float(terms @ below) / total, math.log(total / tail)
        excess = log_mean - mean
        if abs(excess) < settled:
            return Tilted(np.asarray(worst + log_mean / tilt), terms / total, np.asarray(tilt))
        variance = tilt * tilt * float(terms @ squares) / total - mean * mean
        tilt *= math.exp(excess / max(variance, abs(excess)))
    return None
