"""Is a difference in Sharpe ratios more than luck? Ratios here are for one period, of excess returns."""

from collections.abc import Iterator
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from ..core.arrays import Floats
from ..stats.autoregression import Autoregression

LEVEL = 0.05
LEAST_RETURNS = 12
_CELLS_AT_ONCE = 200_000
"""Draws by periods: few enough for the cache, yet enough that a long history is not read again for every few draws."""
_NORMAL = NormalDist()


@dataclass(frozen=True)
class Difference:
    """A Sharpe ratio less the baseline's, with its 95% interval and two-sided p-value."""

    value: float
    low: float
    high: float
    p_value: float


def sharpe_differences(rivals: Floats, baseline: Floats, draws: int = 1000, seed: int = 0) -> list[Difference]:
    """For each row of `rivals`, by Ledoit and Wolf's (2008) studentised circular block bootstrap of paired returns.

    The difference is divided by a HAC standard error, which allows for autocorrelation and changing volatility. Each
    draw's is divided by the error that the spread of its own blocks gives.
    """
    periods, influences = len(baseline), [_influence(rival) - _influence(baseline) for rival in rivals]
    fits = [Autoregression.of(influence) for influence in influences]
    length = max(fit.block_length for fit in fits)
    blocks = round(periods / length)
    terms = np.stack([_terms(rival, baseline, length) for rival in rivals], axis=1)
    unbiased = np.sqrt((periods - 1) / periods)  # As the tables' ratios, whose variances divide by T − 1.
    value = unbiased * _difference(terms.mean(axis=0), blocks)[0]
    error = unbiased * np.array([fit.standard_error for fit in fits])
    flat = terms.reshape(periods, -1)
    means = np.vstack([counts @ flat for counts in _block_counts(periods, blocks, draws, seed)]) / blocks
    drawn, drawn_error = _difference(means.reshape(draws, len(rivals), -1), blocks)
    sizes = np.abs(drawn - value / unbiased) / drawn_error
    reach = np.quantile(sizes, 1 - LEVEL, axis=0) * error
    p_values = (1 + (sizes >= np.abs(value) / error).sum(axis=0)) / (1 + draws)
    # Such as the same strategy twice, or one that is another mixed with cash.
    p_values[np.abs(value) < 1e-9] = 1.0
    rows = np.column_stack([value, value - reach, value + reach, p_values])
    return [Difference(*row) for row in rows.tolist()]


def probabilistic_sharpe(excess: Floats, threshold: float = 0.0) -> float:
    """Bailey and López de Prado: Φ((S − threshold)·√(T − 1) / √(1 − skewness·S + (kurtosis − 1)·S²/4))."""
    ratio, scores = excess.mean() / excess.std(ddof=1), (excess - excess.mean()) / excess.std()
    variance = 1 - np.mean(scores**3) * ratio + (np.mean(scores**4) - 1) * ratio**2 / 4
    return _NORMAL.cdf((ratio - threshold) * np.sqrt((len(excess) - 1) / max(variance, 1e-12)))


def expected_max_sharpe(spread: float, trials: int) -> float:
    """The expected best of so many ratios whose true value is zero, and whose standard deviation is `spread`."""
    if trials < 2:
        return 0.0
    near, far = _NORMAL.inv_cdf(1 - 1 / trials), _NORMAL.inv_cdf(1 - 1 / (trials * np.e))
    return float(spread * ((1 - np.euler_gamma) * near + np.euler_gamma * far))


def _terms(first: Floats, second: Floats, length: int) -> Floats:
    """For the block that starts at each period and wraps round: its means of a, a², b and b², and their products.

    Their means over some blocks give a difference and its error.
    """
    a, b = first / first.std(), second / second.std()
    powers = np.column_stack([a, a * a, b, b * b])
    sums = np.vstack([np.zeros(4), powers, powers[: length - 1]]).cumsum(axis=0)
    means = (sums[length:] - sums[:-length]) / length
    return np.column_stack([means, (means[:, :, None] * means[:, None, :]).reshape(len(a), 16)])


def _difference(means: Floats, blocks: int) -> tuple[Floats, Floats]:
    """The difference, and its standard error by the delta method, from the means of `_terms` on the last axis."""
    powers = means[..., :4]
    mean, square = powers[..., ::2], powers[..., 1::2]
    sd = np.sqrt(np.maximum(square - mean**2, 1e-12))
    slopes = (np.stack([square, -mean / 2], axis=-1) * ([1, -1] / sd**3)[..., None]).reshape(powers.shape)
    covariance = means[..., 4:].reshape(*powers.shape, 4) - powers[..., :, None] * powers[..., None, :]
    variance = np.einsum("...i,...ij,...j->...", slopes, covariance, slopes)
    return (mean / sd) @ [1, -1], np.sqrt(np.maximum(variance, 1e-14) / blocks)


def _influence(returns: Floats) -> Floats:
    """Each period's part in the error of the Sharpe ratio, which is about the mean of these."""
    scores = (returns - returns.mean()) / returns.std()
    return np.asarray(scores - returns.mean() / returns.std() * (scores**2 - 1) / 2)


def _block_counts(periods: int, blocks: int, draws: int, seed: int) -> Iterator[Floats]:
    """Batches of draws by periods: how many of a draw's blocks start at each period."""
    random, batch = np.random.default_rng(seed), max(_CELLS_AT_ONCE // periods, 1)
    for done in range(0, draws, batch):
        count = min(batch, draws - done)
        starts = random.integers(periods, size=(count, blocks)) + periods * np.arange(count)[:, None]
        yield np.bincount(starts.ravel(), minlength=count * periods).reshape(count, periods).astype(np.float64)
