"""The true Sharpe ratios of portfolios that were optimised on many independent histories."""

from dataclasses import replace

import numpy as np

from ...allocation import RuleSettings
from ...allocation.registry import allocate
from ...allocation.rule_input import RuleInput
from ...core.arrays import Floats
from ...estimates import Estimates, EstimateSettings
from ...estimates.fit import estimate_sample
from ...estimates.sample import Sample
from ...problem import Problem
from ..finding import Axis, Fact, Finding, Plot, Series, share
from ..markets import HISTORY, SEED, sample_and_truth, study_of, synthetic
from ..mean_variance import sharpe

CONTROLS = {"years": HISTORY, "seed": SEED}
_HISTORIES, _DAYS = 20, 21
_RULES = {
    "Maximum Sharpe, plain": ("max_ratio", {}),
    "Maximum Sharpe, shrunk": ("max_ratio", {"mean": "bayes_stein", "covariance": "ledoit_wolf"}),
    "Minimum variance": ("min_risk", {"covariance": "ledoit_wolf"}),
}


def run(years: int, seed: int) -> Finding:
    truth = sample_and_truth(study_of(synthetic(1, seed)))[1]
    rng, count = np.random.default_rng(seed), len(truth.assets)
    histories = rng.multivariate_normal(_DAYS * truth.mean, _DAYS * truth.covariance, (_HISTORIES, 12 * years))
    blank = Sample(truth.assets, histories[0], None, 12, _DAYS * truth.risk_free, EstimateSettings())
    ratios = np.zeros((len(_RULES), _HISTORIES))
    for row, (method, keys) in zip(ratios, _RULES.values(), strict=True):
        samples = (replace(blank, returns=each, settings=EstimateSettings.parse(keys)) for each in histories)
        row[:] = [sharpe(truth, _weights(estimate_sample(sample), method)) for sample in samples]
    equal, best = (float(sharpe(truth, weights)) for weights in (np.full(count, 1 / count), _weights(truth)))
    places, ends = np.arange(len(_RULES)), [-0.5, len(_RULES) - 0.5]
    spread = (places[:, None] + np.linspace(-0.25, 0.25, _HISTORIES)).ravel()
    series = [
        Series("One history", spread, ratios.ravel(), "sky", "dots"),
        Series("Their average", places, ratios.mean(axis=1), "blue", "diamond"),
        Series("Equal weight", ends, [equal, equal], "green"),
        Series("Knowing the truth", ends, [best, best], "grey", "dashed"),
    ]
    facts = {name: Fact(row.mean()) for name, row in zip(("plain", "shrunk", "least_risk"), ratios, strict=True)}
    facts |= {"equal": Fact(equal), "best": Fact(best), "histories": Fact(_HISTORIES, 0)}
    facts["wins"] = share(np.mean(ratios[0] > equal), 0)
    strategies = [{"name": name, "method": method, "estimates": keys} for name, (method, keys) in _RULES.items()]
    strategies.insert(0, {"name": "1/N", "method": "equal_weight"})
    backtest = {"lookback": f"{years}y", "refit": "yearly", "strategies": strategies}
    study = study_of({**synthetic(years + 20, seed), "frequency": "monthly"}, "backtest", backtest=backtest)
    x, y = Axis(kind="number", ticks=list(_RULES)), Axis("True Sharpe ratio", "number")
    return Finding([Plot("Optimizers against equal weight", x, y, series)], facts, study)


def _weights(estimates: Estimates, method: str = "max_ratio") -> Floats:
    """Where no stock's estimated mean beats cash there is no best ratio, and the least risk stands in."""
    beaten = estimates.mean.max() <= estimates.risk_free + 1e-9
    return allocate(RuleInput(Problem(estimates), RuleSettings(method="min_risk" if beaten else method))).vector
