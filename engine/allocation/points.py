"""The allocation rules as portfolios of one problem, to be shown beside its frontier."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..core.errors import InputError
from ..core.memory import require_memory
from ..core.phrases import listing
from ..estimates import EstimateSettings
from ..estimates.fit import estimate_sample
from ..estimates.sample import Sample
from ..market.history import History
from ..problem import Constraints, Portfolio, Problem
from ..problem.portfolio import with_basis
from .registry import RULES, allocate
from .rule_input import RuleInput
from .settings import RuleSettings

_ON_ESTIMATES = (
    "equal_weight",
    "inverse_volatility",
    "sharpe_weighted",
    "most_diversified",
    "risk_parity",
    "hrp",
    "herc",
    "nco",
    "max_growth",
)


@dataclass(frozen=True, eq=False)
class RulePoints:
    portfolios: dict[str, Portfolio]
    """By the rule's title. Treynor-Black's has the benchmark among its own `assets`."""
    notes: tuple[str, ...]
    """Which rules have no portfolio and why, and whose weights were moved to obey the constraints."""


def rules_on(
    problem: Problem,
    history: History | None = None,
    settings: EstimateSettings | None = None,
    market_caps: Mapping[str, float] | None = None,
) -> RulePoints:
    """Every rule that needs no setting of its own, with its mean and risk as this problem measures them.

    `history` and `settings` are those of the problem's estimates. With them, a benchmark adds Treynor-Black, and
    capitalisations add Black-Litterman. Plug-ins need them too.
    """
    require_memory(
        {"choose fewer assets, since the rules need a matrix of all their pairs": 56 * len(problem.assets) ** 2}
    )
    briefs = [RuleInput(problem, RuleSettings(method=method)) for method in _ON_ESTIMATES]
    if history is not None:
        sample = Sample.of(history, settings or EstimateSettings(), problem.estimates.risk_free, market_caps)
        if history.benchmark is not None:
            briefs.append(RuleInput(problem, RuleSettings(method="treynor_black"), sample, str(history.benchmark.name)))
        if market_caps:
            briefs.append(RuleInput(problem, RuleSettings(method="black_litterman"), sample))
        for method in RULES.plugged_in:
            briefs.append(RuleInput(problem, RuleSettings(method=method), sample, dates=history.returns.index))
    portfolios, notes = {}, []
    sharing: dict[str, list[str]] = {}
    for inputs in briefs:
        title = RULES.distinct_title(inputs.rule.method)
        try:
            whole = _with_benchmark(inputs)
            portfolios[title] = with_basis(whole.problem, [allocate(whole)])[0]
        except InputError as error:
            notes.append(f"{title} is not shown. {error}")
        for note in dict.fromkeys(inputs.notes):
            sharing.setdefault(note, []).append(title)
    notes += [f"{listing(titles, most=len(titles))}: {note}" for note, titles in sharing.items()]
    return RulePoints(portfolios, tuple(notes))


def _with_benchmark(inputs: RuleInput) -> RuleInput:
    """The same with the benchmark as one more asset, where the rule names one."""
    sample, constraints = inputs.sample, inputs.problem.constraints
    if inputs.benchmark is None or sample is None or sample.benchmark is None or inputs.benchmark in sample.assets:
        return inputs
    if not isinstance(constraints, Constraints) or sample.settings.mean == "black_litterman":
        raise InputError("It holds the benchmark, which these estimates or limits do not cover.")
    returns = np.column_stack([sample.returns, np.nan_to_num(sample.benchmark)])
    earlier = None if sample.earlier is None else np.pad(sample.earlier, ((0, 0), (0, 1)), constant_values=np.nan)
    wider = replace(sample, assets=(*sample.assets, inputs.benchmark), returns=returns, earlier=earlier)
    return replace(inputs, problem=replace(inputs.problem, estimates=estimate_sample(wider)), sample=wider)
