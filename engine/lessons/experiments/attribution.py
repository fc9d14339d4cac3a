"""A manager's lead over a benchmark of stocks and bonds, split as Brinson, Hood and Beebower split it."""

import numpy as np

from ..controls import Slider
from ..finding import Axis, Finding, Plot, Series, share
from ..invented_funds import held_throughout

CONTROLS = {
    "stocks": Slider("Manager's weight in stocks", "The rest is in bonds.", 0.8, 0, 1, 0.05, percent=True),
    "market": Slider("Return of the stock index", "Over the year.", 0.1, -0.2, 0.3, 0.01, percent=True),
    "lead": Slider(
        "Lead of the manager's stocks", "Their return less the stock index's.", 0.03, -0.06, 0.06, 0.005, percent=True
    ),
}
_POLICY, _BOND_INDEX, _OWN_BONDS = np.array([0.6, 0.4]), 0.04, 0.03
_INDICES, _PICKS = ("Stock index", "Bond index"), ("Manager's stocks", "Manager's bonds")


def run(stocks: float, market: float, lead: float) -> Finding:
    weights = np.array([stocks, round(1 - stocks, 6)])
    indices, picks = np.array([market, _BOND_INDEX]), np.array([market + lead, _OWN_BONDS])
    tilts, leads = weights - _POLICY, picks - indices
    effects = {"Allocation": tilts * indices, "Selection": _POLICY * leads, "Interaction": tilts * leads}
    effects["Active return"] = weights * picks - _POLICY * indices
    stock_part, bond_part = np.array(list(effects.values())).T
    split = [
        Series("From stocks", list(effects), stock_part, "sky", "bars"),
        Series("From bonds", list(effects), bond_part, "orange", "bars"),
        Series("Both", list(effects), stock_part + bond_part, "blue", "bars"),
    ]
    portfolios = {
        "Policy": dict(zip(_INDICES, _POLICY.tolist(), strict=True)),
        "Weights only": dict(zip(_INDICES, weights.tolist(), strict=True)),
        "Picks only": dict(zip(_PICKS, _POLICY.tolist(), strict=True)),
        "Manager": dict(zip(_PICKS, weights.tolist(), strict=True)),
    }
    classes = ["Stocks", "Bonds", "Portfolio"]
    returns = [
        Series("Benchmark", classes, [*indices, _POLICY @ indices], "grey", "bars"),
        Series("Manager", classes, [*picks, weights @ picks], "green", "bars"),
    ]
    facts = {name.split()[0].lower(): share(round(parts.sum(), 12) + 0.0, 2) for name, parts in effects.items()}
    facts |= {
        "bonds": share(weights[1], 0),
        "own_stocks": share(picks[0]),
        "manager": share(weights @ picks, 2),
        "benchmark": share(_POLICY @ indices, 2),
    }
    plots = [
        Plot("Where the active return came from", Axis(kind="names"), Axis("Contribution"), split),
        Plot("The year's returns", Axis(kind="names"), Axis("Return"), returns),
    ]
    # Twelve months that wander, and compound to exactly the year's return.
    noise = np.random.default_rng(0).standard_normal((4, 12)) * np.array([[0.03], [0.01], [0.03], [0.01]])
    logs = noise - noise.mean(axis=1, keepdims=True) + np.log1p([*indices, *picks])[:, None] / 12
    months = dict(zip((*_INDICES, *_PICKS), np.expm1(logs), strict=True))
    return Finding(plots, facts, *held_throughout("lesson-attribution.csv", months, portfolios, {"benchmark": "none"}))
