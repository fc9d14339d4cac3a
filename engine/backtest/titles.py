"""What pages call each strategy. Its `name`, which results, `baseline` and programs use, may be another."""

from collections.abc import Mapping
from typing import Any

from ..allocation import RULES
from ..problem.units import Units
from .plan import Terms
from .presets import NAMED_FOR_THEIR_METHOD
from .settings import BacktestSettings, Strategy, free_name


def own_name(strategy: Mapping[str, Any]) -> str | None:
    """The name that a user gave to a strategy in plain values. A preset's name for a method is none."""
    return None if any(strategy == preset.plain() for preset in NAMED_FOR_THEIR_METHOD) else strategy.get("name")


def strategy_titles(terms: Terms, benchmark: str | None = None) -> tuple[str, ...]:
    """Each strategy's own name, or else the textbook's term for it, numbered if that is taken."""
    given = terms.backtest
    own = [own_name(strategy.plain()) for strategy in given.strategies]
    taken, titles = {*own, None if benchmark in given.names else benchmark}, []
    for name, strategy in zip(own, given.strategies, strict=True):
        titles.append(name or free_name(_term(terms, strategy), taken))
        taken.add(titles[-1])
    return tuple(titles)


def titled(terms: Terms, benchmark: str | None = None) -> BacktestSettings:
    """The same backtest with titles for names, so that all its tables, sentences and messages have them."""
    given = terms.backtest
    titles = dict(zip(given.names, strategy_titles(terms, benchmark), strict=True))
    strategies = [one.changed(name=title) for one, title in zip(given.strategies, titles.values(), strict=True)]
    mapped = given.sensitivity and given.sensitivity.changed(strategy=titles.get(given.sensitivity.strategy or ""))
    baseline = given.baseline and titles.get(given.baseline, given.baseline)
    return given.changed(strategies=strategies, baseline=baseline, sensitivity=mapped)


def _term(terms: Terms, strategy: Strategy) -> str:
    rule = RULES[strategy.method]
    if strategy.budgets:
        kind = "Risk budgets" if strategy.typed_budgets else rule.title
        return f"{kind} ({terms.plan(rule.title, strategy).risk.label})"
    if not rule.uses_risk:
        return rule.title
    term = Units(1, terms.plan(rule.title, strategy).risk).titles.get(strategy.method, rule.title)
    return f"{term} (A = {strategy.risk_aversion:g})" if strategy.method == "max_utility" else term
