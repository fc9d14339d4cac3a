"""A coin toss, valued with a utility of constant relative risk aversion."""

import numpy as np

from ...core.arrays import Floats
from ..controls import Slider
from ..finding import Axis, Fact, Finding, Plot, Series
from ..glossary import tooltip
from ..markets import assumed, study_of

CONTROLS = {
    "aversion": Slider("Risk aversion A", tooltip("frontier.risk_aversion"), 3, 0.5, 8, 0.5),
    "stake": Slider("Stake", "You have 100. A coin toss adds this much, or takes it away.", 30, 5, 50, 5),
}


def run(aversion: float, stake: int) -> Finding:
    def utility(wealth: Floats) -> Floats:
        """Zero at 100, and with a slope of 1 there, so that all aversions share one scale."""
        logs = np.log(wealth / 100)
        return 100 * (logs if aversion == 1 else np.expm1((1 - aversion) * logs) / (1 - aversion))

    ends = np.array([100.0 - stake, 100.0 + stake])
    expected = utility(ends).mean()
    sure = np.sqrt(ends.prod()) if aversion == 1 else np.mean(ends ** (1 - aversion)) ** (1 / (1 - aversion))
    wealth = np.linspace(100 - 1.15 * stake, 100 + 1.15 * stake, 93)
    series = [
        Series("Utility", wealth, utility(wealth)),
        Series("Between the two outcomes", ends, utility(ends), "grey", "dashed"),
        Series("Outcomes", ends, utility(ends), "grey", "dots", ["Lose", "Win"]),
        Series("Equal utility", [sure, 100], [expected, expected], "red", "thin"),
        Series("The toss, on average", [100], [expected], "orange", "square"),
        Series("A sure sum as good", [sure], [expected], "red", "diamond"),
    ]
    facts = {
        "sure": Fact(sure, 1),
        "premium": Fact(100 - sure, 1),
        "rule_of_thumb": Fact(100 * aversion * (stake / 100) ** 2 / 2, 1),
    }
    toss = assumed({"The toss": (0, stake / 100), "A sure sum": (sure / 100 - 1, 0)}, [[1, 0], [0, 1]])
    study = study_of(toss, estimates={"risk_free": 0}, frontier={"risk_aversion": aversion})
    plot = Plot("The utility of wealth", Axis("Wealth", "number"), Axis("Utility", "number"), series)
    return Finding([plot], facts, study)
