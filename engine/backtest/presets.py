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
NAMED_FOR_THEIR_METHOD = (_EQUAL, _TANGENCY, *_TAILS)
"""Results keep these names, and pages show the textbook's term in their place."""
_PARETO = Strategy(
    method="max_ratio", risk={"measure": "modified_cvar"}, optimizer={"name": "pareto_de", "evaluations": 5000}
)


def _rebalanced(name: str, schedule: str) -> Strategy:
    return _EQUAL.changed(name=name, refit="never", rebalance=schedule)


PRESETS: dict[str, Choice[tuple[Strategy, ...]]] = {
    "starters": Choice("Five to start with", "From no estimates at all to expected returns and covariances.", STARTERS),
    "classics": Choice(
        "Six classic methods",
        "The textbook's ways to choose weights. They need a benchmark and capitalisations.",
        (
            _EQUAL,
            Strategy(method="sharpe_weighted"),
            Strategy(method="most_diversified"),
            _TANGENCY,
            Strategy(method="treynor_black"),
            Strategy(method="black_litterman"),
        ),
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
        "Long-only against short sales, beside equal weight and minimum variance.",
        (
            _EQUAL,
            _LEAST_VARIANCE,
            _PARETO.changed(name="Pareto DE, long-only", constraints={"min_weight": 0.0}),
            _PARETO.changed(name="Pareto DE, short sales", constraints={"min_weight": -0.2, "max_gross": 2.0}),
        ),
    ),
}
