"""Two loans that default independently: VaR can rise as the money is spread, and CVaR cannot."""

import numpy as np

from ...problem.linear import CVaR
from ...problem.nonconvex import VaR
from ..controls import Slider
from ..finding import Axis, Finding, Plot, Series, share
from ..glossary import tooltip
from ..markets import invented, study_of

CONTROLS = {
    "weight": Slider("Weight in loan B", "The rest is in loan A.", 0.5, 0, 1, 0.05, percent=True),
    "confidence": Slider("Confidence", tooltip("risk.confidence"), 0.95, 0.9, 0.99, 0.01, percent=True),
    "loss": Slider("Loss in a default", "The share of a loan that is lost.", 0.4, 0.1, 0.5, 0.05, percent=True),
}
_INTEREST, _ONE_IN = 0.02, 25


def run(weight: float, confidence: float, loss: float) -> Finding:
    alone = np.array([-loss] + [_INTEREST] * (_ONE_IN - 1))
    # Every pair of outcomes once, so that the chances are exact.
    loans = {"Loan A": np.repeat(alone, _ONE_IN), "Loan B": np.tile(alone, _ONE_IN)}
    in_b = np.append(np.linspace(0, 1, 41), weight)
    returns = np.outer(1 - in_b, loans["Loan A"]) + np.outer(in_b, loans["Loan B"])
    var, cvar = VaR(confidence).of_returns(returns), CVaR(confidence).of_returns(returns)
    series = [
        Series("VaR", in_b[:-1], var[:-1], "orange"),
        Series("CVaR", in_b[:-1], cvar[:-1]),
        Series("Your portfolio", [weight, weight], [var[-1], cvar[-1]], "red", "ring"),
    ]
    facts = {"var": share(var[-1]), "cvar": share(cvar[-1]), "var_alone": share(var[0]), "cvar_alone": share(cvar[0])}
    file = invented("lesson-two-loans.csv", loans)
    study = study_of({"files": [file.name]}, risk={"measure": "var", "confidence": confidence}, frontier={"points": 2})
    plot = Plot("Risk as the money is spread", Axis("Weight in loan B"), Axis("Loss (below zero, a gain)"), series)
    return Finding([plot], facts, study, [file])
