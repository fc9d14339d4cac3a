"""A coin toss, valued with a utility of constant relative risk aversion."""

import numpy as np

from ...core.arrays import Floats
from ...core.errors import StudyError
from ..assets import Assets
from ..controls import Control, Slider
from ..finding import Axis, Fact, Finding, Plot, Series, share
from ..glossary import tooltip
from ..markets import asset_menu, assumed, study_of

CONTROLS = {
    "aversion": Slider("Risk aversion A", tooltip("frontier.risk_aversion"), 3, 0.5, 8, 0.5),
    "stake": Slider("Stake", "You have 100. A coin toss adds this much, or takes it away.", 30, 5, 50, 5),
}


def controls_for(assets: Assets) -> dict[str, Control]:
    return {"aversion": CONTROLS["aversion"], "asset": asset_menu(assets)}


def run(aversion: float, stake: float = 0, asset: str = "", assets: Assets | None = None) -> Finding:
    """With assets, the toss has the expected return and the volatility of the one chosen."""
    centre = 100.0
    if assets is not None:
        at = assets.names.index(asset)
        centre, stake = 100 * (1 + assets.means[at]), 100 * assets.volatilities[at]
    if (reach := max(1.15 * stake, 1)) >= centre:
        raise StudyError(f"A toss with the volatility of {asset} could lose nearly everything. Choose another asset.")

    def utility(wealth: Floats) -> Floats:
        """Zero at 100, and with a slope of 1 there, so that all aversions share one scale."""
        logs = np.log(wealth / 100)
        return 100 * (logs if aversion == 1 else np.expm1((1 - aversion) * logs) / (1 - aversion))

    ends = np.array([centre - stake, centre + stake])
    expected = utility(ends).mean()
    sure = np.sqrt(ends.prod()) if aversion == 1 else np.mean(ends ** (1 - aversion)) ** (1 / (1 - aversion))
    wealth = np.linspace(centre - reach, centre + reach, 93)
    series = [
        Series("Utility", wealth, utility(wealth)),
        Series("Between the two outcomes", ends, utility(ends), "grey", "dashed"),
        Series("Outcomes", ends, utility(ends), "grey", "dots", ["Lose", "Win"]),
        Series("Equal utility", [sure, centre], [expected, expected], "red", "thin"),
        Series("The toss, on average", [centre], [expected], "orange", "square"),
        Series("Certainty equivalent", [sure], [expected], "red", "diamond"),
    ]
    facts = {
        "sure": Fact(sure, 1),
        "premium": Fact(centre - sure, 1),
        "rule_of_thumb": Fact(centre * aversion * (stake / centre) ** 2 / 2, 1),
        "score": share(centre / 100 - 1 - aversion * (stake / 100) ** 2 / 2, 2),
    }
    toss = assumed({"The toss": (centre / 100 - 1, stake / 100), "A sure sum": (sure / 100 - 1, 0)}, [[1, 0], [0, 1]])
    study = study_of(toss, estimates={"risk_free": 0}, frontier={"risk_aversion": aversion})
    plot = Plot(
        f"The utility of 100 in {asset}" if asset else "The utility of wealth",
        Axis("Wealth", "number"),
        Axis("Utility", "number"),
        series,
    )
    return Finding([plot], facts, study)
