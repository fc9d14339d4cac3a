"""Black-Litterman: the means that the market's own weights imply, moved toward the user's views."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..core.arrays import Floats
from ..core.errors import StudyError
from ..core.phrases import listing, percent
from .factor_covariance import Covariance
from .sample import Sample

_USUAL_AVERSION = 2.5


@dataclass(frozen=True, eq=False)
class Blend:
    """Means for one period, the risk-free return included."""

    assets: tuple[str, ...]
    market_weights: Floats
    aversion: float
    prior: Floats
    posterior: Floats
    viewed: frozenset[str]
    """The assets that some view names. The others move only through their covariances with these."""
    periods_per_year: float

    def explanation(self) -> str:
        if not self.viewed:
            return "With no view, the expected returns are those at which the market has the maximum Sharpe ratio."
        moves = dict(zip(self.assets, (self.posterior - self.prior) * self.periods_per_year, strict=True))

        def largest(names: Iterable[str]) -> str:
            name = max(names, key=lambda name: abs(moves[name]))
            return f"{name} {'up' if moves[name] >= 0 else 'down'} by {percent(abs(moves[name]), 2)}"

        text = f"The views move the yearly expected return of {largest(sorted(self.viewed))}."
        if others := [name for name in self.assets if name not in self.viewed]:
            text += (
                f" They also move {largest(others)}, though no view names it: a view says something of every asset "
                "that tends to move with those that it names."
            )
        return text


def blend(sample: Sample, covariance: Covariance) -> Blend:
    """Π = δΣw, and Π + τΣP′(PτΣP′ + Ω)⁻¹(Q − PΠ). With Ω = diag(PτΣP′)·(1 − c)/c, τ cancels."""
    weights, views = market_weights(sample.assets, sample.market_caps), sample.settings.views
    premium, variance = weights @ sample.mean - sample.risk_free, weights @ covariance @ weights
    aversion = float(premium / variance) if premium > 0 and variance > 0 else _USUAL_AVERSION
    prior = posterior = sample.risk_free + aversion * (covariance @ weights)
    if views:
        picks = np.array([view.pick(sample.assets) for view in views])
        stated = np.array([view.annual_return for view in views]) / sample.periods_per_year
        # Inflation comes off a view of a return, and cancels in a view of a lead.
        surprise = stated * sample.deflator + picks.sum(axis=1) * (sample.deflator - 1) - picks @ prior
        spread = picks @ covariance @ picks.T
        spread += np.diag(np.diag(spread) * [(1 - view.confidence) / view.confidence for view in views])
        pull = np.linalg.lstsq(spread, surprise, rcond=1e-12)[0]
        if np.abs(spread @ pull - surprise).max() > 1e-6 * np.abs(surprise).max() + 1e-15:
            raise StudyError(
                "The views cannot all hold: some that are 100% certain contradict each other, or one is about a "
                "portfolio that never varies. Lower a confidence, or drop a view."
            )
        posterior = prior + covariance @ picks.T @ pull
    viewed = frozenset(name for view in views for name in view.names)
    return Blend(sample.assets, weights, aversion, prior, posterior, viewed, sample.periods_per_year)


def market_weights(assets: Sequence[str], caps: Mapping[str, float] | None) -> Floats:
    remedy = 'Give them in a file or a grid, fetch them from Yahoo, or use equal ones (data.market_caps = "equal").'
    if not caps:
        raise StudyError(f"There are no capitalisations, which Black-Litterman starts from. {remedy}")
    if missing := [name for name in assets if name not in caps]:
        raise StudyError(f"Black-Litterman lacks the capitalisation of {listing(missing)}. {remedy}")
    sizes = np.array([caps[name] for name in assets], dtype=np.float64)
    return np.asarray(sizes / sizes.sum())
