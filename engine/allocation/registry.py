"""The registry of allocation rules, and resampling."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..core.errors import ConstraintError, SolverError
from ..estimates.fit import estimate_sample
from ..plugins.plugin import Plugin
from ..plugins.registry import Registry, reserve
from ..problem import Portfolio
from . import formulas, hierarchical, optimised
from .plugin import weigh
from .risk_parity import risk_parity
from .rule_input import RuleInput


@dataclass(frozen=True)
class Rule:
    title: str
    description: str
    weigh: Callable[[RuleInput], Portfolio]
    uses_history: bool = True
    uses_risk: bool = False
    """Whether it optimises the chosen risk measure."""
    optimises: bool = False
    """Whether it solves within a turnover cap."""
    counts_costs: bool = False
    """Whether its objective can be made cost-aware."""


def _on_the_frontier(title: str, description: str, weigh: Callable[[RuleInput], Portfolio]) -> Rule:
    return Rule(title, description, weigh, uses_risk=True, optimises=True, counts_costs=True)


def _of_plugin(plugin: Plugin) -> Rule:
    return Rule(plugin.title, plugin.description, partial(weigh, plugin))


_BUILT_IN: dict[str, Rule] = {
    "equal_weight": Rule(
        "Equal weight", "The same weight, 1/N, in each of N assets.", formulas.equal_weight, uses_history=False
    ),
    "fixed": Rule("Fixed weights", "The weights that you type.", formulas.fixed, uses_history=False),
    "inverse_volatility": Rule("Inverse volatility", "More in the calmer assets.", formulas.inverse_volatility),
    "sharpe_weighted": Rule("Sharpe-weighted", "In proportion to each asset's Sharpe ratio.", formulas.sharpe_weighted),
    "most_diversified": Rule(
        "Most diversified",
        "The portfolio whose volatility is lowest next to that of its parts.",
        optimised.most_diversified,
        optimises=True,
    ),
    "risk_parity": Rule(
        "Risk parity", "Every asset has the same risk contribution, or the share that you budget for it.", risk_parity
    ),
    "hrp": Rule(
        "Hierarchical risk parity",
        "Clusters similar assets, and gives the calmer clusters more.",
        hierarchical.hierarchical_risk_parity,
    ),
    "herc": Rule(
        "Hierarchical equal risk (HERC)",
        "Hierarchical equal risk contribution: splits the money at each fork of the dendrogram, more to the calmer "
        "branch, and within each cluster by inverse variance.",
        hierarchical.hierarchical_equal_risk,
    ),
    "nco": Rule(
        "Nested clusters (NCO)",
        "Nested clustered optimisation: the minimum variance within each cluster of similar assets, and then "
        "between the clusters.",
        hierarchical.nested_clusters,
    ),
    "min_risk": _on_the_frontier(
        "Minimum risk",
        "The portfolio with the lowest variance, or the lowest CVaR or other chosen measure.",
        optimised.min_risk,
    ),
    "max_ratio": _on_the_frontier(
        "Maximum Sharpe",
        "The tangency portfolio, which has the highest Sharpe ratio; under another measure, the highest excess "
        "return over that risk.",
        optimised.max_ratio,
    ),
    "max_utility": _on_the_frontier(
        "Maximum utility",
        "The highest expected return less a charge for risk, which the risk aversion A sets.",
        optimised.max_utility,
    ),
    "max_growth": Rule(
        "Maximum growth (Kelly)",
        "The growth-optimal portfolio, which has the highest compound return on the window's returns. It is bold, "
        "and its drawdowns are deep.",
        optimised.max_growth,
        optimises=True,
        counts_costs=True,
    ),
    "target_return": _on_the_frontier(
        "Target return",
        "The minimum risk with at least a given expected return.",
        optimised.target_return,
    ),
    "treynor_black": Rule(
        "Treynor-Black",
        "The benchmark, plus each asset in proportion to its alpha over its residual variance.",
        formulas.treynor_black,
    ),
    "black_litterman": Rule(
        "Black-Litterman",
        "The market's weights, tilted toward your views.",
        optimised.black_litterman,
        optimises=True,
        counts_costs=True,
    ),
    "track_index": Rule(
        "Track the index", "The portfolio that follows the benchmark most closely.", optimised.track_index
    ),
}
RULES = Registry("strategy", _BUILT_IN, _of_plugin)
reserve("strategy", _BUILT_IN)


def allocate(inputs: RuleInput, seed: np.random.SeedSequence | None = None) -> Portfolio:
    """The rule's checked portfolio; resampled, the mean of its weights over bootstrap samples of the returns."""
    rule, count = RULES[inputs.rule.method], inputs.rule.resamples
    if not count or not rule.uses_history:
        return rule.weigh(inputs)
    random = np.random.default_rng(seed or inputs.optimizer.seed)
    answers, reason = [], ""
    for done in range(count):
        inputs.progress(done / count, "Resampling")
        try:
            answers.append(rule.weigh(_redrawn(inputs, random)).vector)
        except (ConstraintError, SolverError) as error:
            reason = str(error)
    if len(answers) < count / 2:
        raise SolverError(f"Most of the redrawn histories have no answer. {reason}")
    if len(answers) < count:
        inputs.notes.append("Some redrawn histories have no answer, and the average of the weights leaves them out.")
    return inputs.allowed(np.mean(answers, axis=0))


def _redrawn(inputs: RuleInput, random: np.random.Generator) -> RuleInput:
    sample = inputs.require_sample("Resampling")
    # In their own order, so that recent periods are still the last ones.
    rows = np.sort(random.integers(len(sample.returns), size=len(sample.returns)))
    drawn = sample.redrawn(rows, random)
    problem = replace(inputs.problem, estimates=estimate_sample(drawn))
    return replace(inputs, problem=problem, sample=drawn, dates=None if inputs.dates is None else inputs.dates[rows])
