"""A study's frontier as the page shows it: from the cache, and with the visitor's selection."""

import json
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

from engine.allocation import RULES, RulePoints
from engine.core.progress import Progress
from engine.frontier import Frontier, landmarks
from engine.frontier.kelly import Kelly, max_growth
from engine.plots.frontier import rules
from engine.plots.frontier.view import FrontierView, view_of
from engine.plugins.registry import fingerprint
from engine.study import Study
from engine.study.kinds.frontier import FrontierResult, expected_seconds, kelly_seconds

from ..frame import state
from ..running import work
from ..running.cache import SHARED
from . import choosing

_MOST_ASSETS_AT_ONCE = 1_000
"""The other rules need a matrix of all pairs. For more assets than this they wait for a button."""


def of(study: Study, cagr: bool = False) -> FrontierView:
    result = work.run(study, FrontierResult)
    risky, kelly = partial(risky_only, result, work.compute), cache(partial(_kelly, result))
    return selecting(FrontierView(result.frontier, result, risky, cagr=cagr, find_kelly=kelly))


def selecting(view: FrontierView) -> FrontierView:
    if choosing.wants_kelly():
        view = replace(view, portfolio="max_growth")
    risky = view.risky_only
    choice = choosing.chosen(view.frontier, view.notable)[0]
    return replace(view, find_risky_only=lambda: risky, portfolio=choice)


def _kelly(result: FrontierResult) -> Kelly | None:
    """None while a long search waits for its button. The rest of the page does without it."""
    find = partial(max_growth, result.frontier.problem, result.frontier.points)
    seconds = kelly_seconds(result.study, result.source)
    try:
        return work.compute(("kelly", work.key_of(result.study)), find, seconds, "Find the Kelly portfolio")
    except work.Waiting:
        return None


def risky_only(result: FrontierResult, compute: Callable[..., Frontier | None]) -> Frontier | None:
    """Its key leaves out the settings that do not change it."""
    study = result.study
    asked = study.frontier.changed(targets=None, risk_aversion=None, resamples=None, periods=None)
    invested = study.changed(constraints=study.constraints.changed(budget=(1.0, 1.0)), frontier=asked)
    invested = invested if study.caps_turnover else invested.changed(portfolio={})
    trace = partial(landmarks.risky_only, result.frontier.problem, asked.points, study.optimizer)
    return compute(("risky only", work.key_of(invested)), trace, expected_seconds(invested, result.source))


def rule_points(view: FrontierView) -> RulePoints:
    fetched = rules.market_caps(view)
    plugins = fingerprint(json.dumps(RULES.plugged_in, ensure_ascii=False))
    key = ("rules", work.key_of(state.study()), repr(fetched), plugins)
    if (assets := len(view.frontier.problem.assets)) <= _MOST_ASSETS_AT_ONCE or view.result is None:
        return SHARED.compute(key, partial(rules.points_of, view, fetched))
    find = partial(_rule_points, view.result, fetched)
    return work.compute(key, find, 6e-7 * assets**2 + 4e-10 * assets**3, "Work out the other rules")


def _rule_points(result: FrontierResult, fetched: rules.MarketCaps, progress: Progress) -> RulePoints:
    progress(0.0, "Working out the other rules")
    return rules.points_of(view_of(result), fetched)
