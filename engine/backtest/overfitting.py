"""The probability of backtest overfitting, by Bailey, Borwein, López de Prado and Zhu's cross-validation.

The returns are cut into blocks. Every choice of half the blocks picks a winner by its Sharpe ratio, and the other half
ranks it among all the strategies.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..core.arrays import Floats
from .outcome import Outcome
from .sharpe_tests import LEAST_RETURNS

_BLOCKS = 16
_TIE = 1e-9
"""Sharpe ratios for one period that are closer than this differ by rounding."""


@dataclass(frozen=True, eq=False)
class Overfitting:
    logits: Floats = field(default_factory=lambda: np.empty(0))
    """For each split, ln(ω/(1 − ω)), where ω is the winner's rank from the bottom, over the strategies plus one."""
    strategies: int = 0
    lacking: str | None = None
    """Why there are no logits, in words that follow "It needs"."""

    @property
    def probability(self) -> float | None:
        """The share of the splits in which the winner did no better than the median."""
        return None if self.lacking else float(np.mean(self.logits <= 0))

    @property
    def sentence(self) -> str:
        if self.probability is None:
            return f"There is no probability of backtest overfitting: it needs {self.lacking}."
        by_luck = (self.strategies + 1) // 2 / self.strategies
        return (
            f"The probability of backtest overfitting is {self.probability:.0%}: that is how often the best of these "
            f"{self.strategies} strategies on one half of the dates was no better than their median on the other "
            f"half, where a pick at random would give {by_luck:.0%}."
        )


def overfitting_of(strategies: Sequence[Outcome]) -> Overfitting:
    """A ruined strategy stays in: to drop it would hide the very winners that later failed."""
    periods = len(strategies[0].dates) - 1
    if periods < 2 * LEAST_RETURNS:
        return Overfitting(lacking=f"at least {2 * LEAST_RETURNS} returns")
    ranked = [outcome for outcome in strategies if outcome.ruined or np.isfinite(outcome.measures["sharpe"])]
    excess = np.full((periods, len(ranked)), np.nan)
    for column, outcome in enumerate(ranked):
        alive = len(outcome.returns) - outcome.ruined
        excess[:alive, column] = outcome.returns[:alive] - outcome.basis.risk_free[:alive]
    if len(ranked) < 2 or np.allclose(excess, excess[:, :1], rtol=0, atol=1e-12, equal_nan=True):
        return Overfitting(lacking="two strategies that take risk and whose returns differ")
    return Overfitting(logits_of(excess, min(_BLOCKS, 2 * (periods // 4))), len(ranked))


def logits_of(excess: Floats, blocks: int) -> Floats:
    """Of excess returns, periods by strategies, in an even count of blocks. NaN is ruin, which ranks last.

    Tied strategies share their mean rank, and the first of them wins.
    """
    parts = np.array_split(excess, blocks)
    # In the order of their binary numbers, so the choices from the end are the other halves of those from the start.
    choices = (np.arange(2**blocks)[:, None] >> np.arange(blocks)) & 1
    halves = choices[choices.sum(axis=1) == blocks // 2].astype(np.float64)
    counts = (halves @ [len(part) for part in parts])[:, None]
    mean = halves @ [np.nansum(part, axis=0) for part in parts] / counts
    variance = halves @ [np.nansum(part**2, axis=0) for part in parts] / counts - mean**2
    sharpe = np.where(variance > 1e-18, mean / np.sqrt(np.maximum(variance, 1e-18)), 0.0)
    sharpe[halves @ [np.isnan(part).any(axis=0) for part in parts] > 0] = -np.inf
    winners = np.argmax(sharpe >= sharpe.max(axis=1, keepdims=True) - _TIE, axis=1)
    later = sharpe[::-1]
    own = np.take_along_axis(later, winners[:, None], axis=1)
    ranks = ((later < own - _TIE).sum(axis=1) + (later <= own + _TIE).sum(axis=1) + 1) / 2
    return np.asarray(np.log(ranks / (excess.shape[1] + 1 - ranks)))
