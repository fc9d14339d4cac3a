"""Strategies picked by lot on the synthetic market, and what the best of them did next."""

import numpy as np

from ...backtest.sharpe_tests import expected_max_sharpe
from ...study import load_market
from ..controls import Slider
from ..finding import Axis, Fact, Finding, Plot, Series
from ..markets import SEED, study_of, synthetic
from ..mean_variance import bundle

CONTROLS = {
    "tries": Slider("Strategies tried", "Each buys half of the stocks by lot, and shorts the rest.", 100, 10, 1000, 10),
    "years": Slider("Years in the backtest", "The winner is chosen on these; four more follow.", 3, 1, 10, 1),
    "seed": SEED,
}
_STOCKS, _LATER, _DRAWN, _WEEKS = 60, 4, 40, 52


def run(tries: int, years: int, seed: int) -> Finding:
    data = {**synthetic(years + _LATER, seed, _STOCKS), "frequency": "weekly"}
    history = load_market(study_of(data)).history()
    order = np.random.default_rng(seed).random((tries, _STOCKS)).argsort(axis=1)
    weights = np.where(order % 2, 2, -2) / _STOCKS
    returns, cut = weights @ history.returns.to_numpy().T, _WEEKS * years
    before, after = (part.mean(axis=1) / part.std(axis=1, ddof=1) * _WEEKS**0.5 for part in np.hsplit(returns, [cut]))
    winner = int(before.argmax())
    wealth = np.cumprod(np.pad(1 + returns, ((0, 0), (1, 0)), constant_values=1), axis=1)
    time = np.arange(wealth.shape[1]) / _WEEKS
    paths = [
        bundle("Some of the others", [(time, row) for row in wealth[:_DRAWN]]),
        Series("The winner", time[: cut + 1], wealth[winner, : cut + 1]),
        Series("The winner, out of sample", time[cut:], wealth[winner, cut:], "orange"),
    ]
    ratios = [
        Series("A strategy", before, after, "grey", "cloud"),
        Series("The winner", [before[winner]], [after[winner]], "red", "ring"),
    ]
    facts = {
        "best": Fact(before[winner]),
        "afterwards": Fact(after[winner]),
        "luck": Fact(expected_max_sharpe(years**-0.5, tries)),
    }
    held = dict(zip(history.returns.columns, weights[winner].tolist(), strict=True))
    terms = {"strategies": [{"name": "The winner", "method": "fixed", "weights": held}], "trials": tries}
    study = study_of(
        {**data, "end": history.dates[cut - 1].date()},
        "backtest",
        estimates={"risk_free": 0},
        constraints={"min_weight": -1, "budget": [0, 0]},
        backtest=terms | {"start": history.start.date(), "refit": "never", "rebalance": "every_period"},
    )
    plots = [
        Plot("Random strategies", Axis("Years", "number"), Axis("Growth of 1", "number"), paths),
        Plot("Sharpe ratios", Axis("In sample", "number"), Axis("Out of sample", "number"), ratios),
    ]
    return Finding(plots, facts, study)
