"""Ready-made sets of strategies."""

from ..core.settings import Choice
from .settings import STARTERS, Strategy

_EQUAL = Strategy(name="1/N", method="equal_weight")
_LEAST_VARIANCE = Strategy(name="Least variance", method="min_risk", risk={"measure": "volatility"})
_TANGENCY = Strategy(name="Tangency", method="max_ratio", risk={"measure": "volatility"})
_TAILS = (
    _LEAST_VARIANCE,
    Strategy(name="Least CVaR", method="min_risk", risk={"measure": "cvar"}),
    Strategy(name="Best Sharpe ratio", method="max_ratio", risk={"measure": "volatility"}),
    Strategy(name="Best return for CVaR", method="max_ratio", risk={"measure": "cvar"}),
)
_UNBOUNDED = {"min_weight": "none", "max_weight": "none"}
_FREE_VARIANCE = _LEAST_VARIANCE.changed(constraints=_UNBOUNDED)
_CLASSICS = tuple(
    strategy.changed(constraints=_UNBOUNDED, lookback="5y", refit="never")
    for strategy in (
        _EQUAL,
        Strategy(method="sharpe_weighted"),
        Strategy(method="most_diversified"),
        _TANGENCY,
        Strategy(method="treynor_black"),
        Strategy(method="black_litterman"),
    )
)
NAMED_FOR_THEIR_METHOD = (_EQUAL, _TANGENCY, *_TAILS, _FREE_VARIANCE, *(one for one in _CLASSICS if one.name))
"""Results keep these names, and pages show the textbook's term in their place."""


def _by_jade(name: str, **limits: float) -> Strategy:
    """The point of the Pareto front with the greatest mean less modified CVaR."""
    return Strategy(
        name=name,
        method="max_utility",
        risk_aversion=1,
        risk={"measure": "modified_cvar"},
        optimizer={"name": "jade", "evaluations": 5000},
        constraints={"budget": [0.98, 1.02], **limits},
    )


def _rebalanced(name: str, schedule: str) -> Strategy:
    return _EQUAL.changed(name=name, refit="never", rebalance=schedule)


PRESETS: dict[str, Choice[tuple[Strategy, ...]]] = {
    "starters": Choice("Five to start with", "From no estimates at all to expected returns and covariances.", STARTERS),
    "classics": Choice(
        "Six classic methods",
        "As in Hlavaty (2018): fitted once on five years, with no bounds on the weights. They need a benchmark and "
        "capitalisations.",
        _CLASSICS,
    ),
    "rebalancing": Choice(
        "How often to rebalance",
        "The same equal weights, restored on six schedules. Set a cost to see what each pays.",
        (
            _rebalanced("Never", "never"),
            _rebalanced("Yearly", "yearly"),
            _rebalanced("Quarterly", "quarterly"),
            _rebalanced("Monthly", "monthly"),
            _rebalanced("Every period", "every_period"),
            _rebalanced("On a 2% band", "band").changed(band=0.02),
        ),
    ),
    "tails": Choice(
        "Variance against CVaR",
        "Does it pay to count only the worst losses as risk?",
        _TAILS,
    ),
    "pareto": Choice(
        "Pareto DE on modified CVaR",
        "As in Holešínský (2020): adaptive DE (JADE) maximises the mean less modified CVaR, 98% to 102% invested, "
        "long-only and with short sales. Beside it are equal weight, and minimum variance with no bounds.",
        (
            _EQUAL,
            _FREE_VARIANCE,
            _by_jade("Pareto DE, long-only", min_weight=0.0),
            _by_jade("Pareto DE, short sales", min_weight=-0.2, max_gross=2.0),
        ),
    ),
}
