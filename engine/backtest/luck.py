"""Is a difference in Sharpe ratios more than luck? Ratios here are for one period, of excess returns."""

from collections.abc import Iterator
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from ..arrays import Floats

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
    """For each row of `rivals`, by a studentised stationary bootstrap of its returns paired with the baseline's."""
    terms = np.stack([_terms(rival, baseline) for rival in rivals], axis=1)
    periods = len(terms)
    value, error = _difference(terms.mean(axis=0), periods)
    flat, length = terms.reshape(periods, -1), max(_block_length(rival, baseline) for rival in rivals)
    means = np.vstack([counts @ flat for counts in _block_counts(periods, length, draws, seed)]) / periods
    drawn, drawn_error = _difference(means.reshape(draws, len(rivals), -1), periods)
    sizes = np.abs(drawn - value) / drawn_error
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


def luckiest_sharpe(spread: float, trials: int) -> float:
    """The expected best of so many ratios whose true value is zero, and whose standard deviation is `spread`."""
    if trials < 2:
        return 0.0
    near, far = _NORMAL.inv_cdf(1 - 1 / trials), _NORMAL.inv_cdf(1 - 1 / (trials * np.e))
    return float(spread * ((1 - np.euler_gamma) * near + np.euler_gamma * far))


def _terms(first: Floats, second: Floats) -> Floats:
    """For each period: a, a², b, b² and their products in pairs. Their means give a difference and its error."""
    a, b = first / first.std(), second / second.std()
    powers = np.column_stack([a, a * a, b, b * b])
    return np.column_stack([powers, (powers[:, :, None] * powers[:, None, :]).reshape(len(a), 16)])


def _difference(means: Floats, periods: int) -> tuple[Floats, Floats]:
    """The difference, and its standard error by the delta method, from the means of `_terms` on the last axis."""
    powers = means[..., :4]
    mean, square = powers[..., ::2], powers[..., 1::2]
    sd = np.sqrt(np.maximum(square - mean**2, 1e-12))
    slopes = (np.stack([square, -mean / 2], axis=-1) * ([1, -1] / sd**3)[..., None]).reshape(powers.shape)
    covariance = means[..., 4:].reshape(*powers.shape, 4) - powers[..., :, None] * powers[..., None, :]
    variance = np.einsum("...i,...ij,...j->...", slopes, covariance, slopes)
    unbiased = np.sqrt((periods - 1) / periods)  # As the tables' ratios, whose variances divide by T − 1.
    return (mean / sd) @ [unbiased, -unbiased], unbiased * np.sqrt(np.maximum(variance, 1e-14) / periods)


def _block_length(first: Floats, second: Floats) -> float:
    """(2ρ/(1 − ρ²))^⅔·∛T, the best mean length for a series whose memory is that of its first autocorrelation ρ.

    The series is each period's influence on the difference. Longer blocks than it needs would raise false alarms.
    """
    scores = [((series - series.mean()) / series.std(), series.mean() / series.std()) for series in (first, second)]
    own, other = (score - ratio * (score**2 - 1) / 2 for score, ratio in scores)
    influence = own - other
    memory = min(abs(influence[1:] @ influence[:-1]) / max(influence @ influence, 1e-12), 0.95)
    length = (2 * memory / (1 - memory**2)) ** (2 / 3) * len(first) ** (1 / 3)
    return float(np.clip(length, 1, len(first) / 4))


def _block_counts(periods: int, length: float, draws: int, seed: int) -> Iterator[Floats]:
    """Batches of draws by periods: how often each period is drawn. Blocks wrap round, and have this mean length."""
    random, scale = np.random.default_rng(seed), -1 / np.log1p(-1 / length) if length > 1 else 0.0
    blocks, batch = int(periods / length + 6 * np.sqrt(periods / length) + 6), max(_CELLS_AT_ONCE // periods, 1)
    for done in range(0, draws, batch):
        count = min(batch, draws - done)
        # Geometric lengths, drawn several times faster than by `random.geometric`.
        lengths = (random.standard_exponential((count, blocks)) * scale).astype(np.intp) + 1
        reached = np.minimum(lengths.cumsum(axis=1), periods)
        reached[:, -1] = periods
        starts = random.integers(periods, size=(count, blocks))
        ends = starts + np.diff(reached, prepend=0)
        wrapped, rows = ends >= periods, periods * np.arange(count)[:, None]
        steps = np.bincount((rows + starts).ravel(), minlength=count * periods)
        steps -= np.bincount((rows + ends - periods * wrapped).ravel(), minlength=count * periods)
        steps[::periods] += wrapped.sum(axis=1)
        yield steps.reshape(count, periods).cumsum(axis=1).astype(np.float64)
