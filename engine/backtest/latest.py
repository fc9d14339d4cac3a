"""What a strategy makes of the most recent lookback, where a user would trade."""

from collections.abc import Mapping

from ..core.arrays import Floats
from ..core.progress import Progress, silent
from ..estimates import Blend, prior_and_posterior
from ..market.market import Market
from .fits import Fitter
from .plan import Plan
from .timeline import Timeline


def latest_weights(
    market: Market, plan: Plan, market_caps: Mapping[str, float] | None, progress: Progress = silent
) -> Floats:
    """Of the assets and then the benchmark, with no regard to what is held."""
    fitter = _on_last_date(market, plan, market_caps)
    fit = fitter.fit(fitter.start, None, progress)
    if fit.error is not None:
        raise fit.error
    return fit.weights


def latest_blend(market: Market, plan: Plan, market_caps: Mapping[str, float] | None) -> Blend:
    fitter = _on_last_date(market, plan, market_caps)
    return prior_and_posterior(fitter.windows.sample(fitter.start))


def _on_last_date(market: Market, plan: Plan, market_caps: Mapping[str, float] | None) -> Fitter:
    timeline = Timeline.of(market, market_caps, plan.held)
    return Fitter(timeline, plan.varied(lag=0), len(timeline.dates) - 1)
