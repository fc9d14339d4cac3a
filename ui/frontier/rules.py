"""The allocation rules as points beside the frontier, and Black-Litterman's prior beside its posterior."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd

from engine.allocation import RULES, rules_on
from engine.allocation.points import RulePoints
from engine.core.errors import DataError
from engine.estimates import Sample, prior_and_posterior
from engine.market import yahoo
from engine.plots.risk_return import named_spots
from engine.plots.style import PURPLE, Trace
from engine.plugins.registry import fingerprint
from engine.study.kinds.frontier import FrontierResult

from ..frame import state
from ..running import work
from ..running.cache import SHARED
from ..sidebar import views
from ..widgets import show
from .answer import Answer


def points(result: FrontierResult) -> RulePoints:
    study, problem = state.study(), result.frontier.problem
    history = result.formulation.history if problem.estimates.sequential else None
    caps, failure = work.source(study).market_caps, list[str]()
    if caps is None and history is not None and study.data.market_caps == "yahoo":
        # The frontier itself did not need them.
        try:
            caps = yahoo.fetch_market_caps(work.source(study).assets, currency=study.data.currency)
        except DataError as error:
            failure.append(f"Black-Litterman is not shown. {error}")
    key = ("rules", work.key_of(study), repr(caps), fingerprint(json.dumps(RULES.plugged_in, ensure_ascii=False)))
    found = SHARED.compute(key, lambda: rules_on(problem, history, study.estimates, caps))
    return replace(found, notes=(*found.notes, *failure))


def trace(result: FrontierResult) -> Trace:
    found = points(result).portfolios
    means, risks = (np.array([getattr(point, figure) for point in found.values()]) for figure in ("mean", "risk"))
    spots = named_spots(list(found), means, risks, result.formulation.units(), "Other rules (hover for names)", PURPLE)
    # The rules lie too close together for labels.
    return spots | {"mode": "markers", "marker": {"symbol": "hexagon", "size": 13, "color": PURPLE, "opacity": 0.85}}


def table(answer: Answer) -> None:
    found, units = points(answer.result), answer.units
    figures = {
        name: {units.mean_label: units.mean(point.mean), units.risk_label: units.risk(point.risk)}
        | {f"Weight of {asset}": weight for asset, weight in zip(point.assets, point.vector, strict=True)}
        for name, point in found.portfolios.items()
    }
    frame = pd.DataFrame.from_dict(figures, orient="index").fillna(0.0)
    show.table(frame.reset_index(names="Rule"), "Other rules", dict.fromkeys(frame.columns, ".2%"))
    for note in found.notes:
        show.note(note)


def prior_beside_posterior(result: FrontierResult) -> None:
    study, history = state.study(), result.formulation.history
    if (
        study.estimates.mean == "black_litterman"
        and history is not None
        and result.frontier.problem.estimates.sequential
    ):
        risk_free = result.frontier.problem.estimates.risk_free
        views.compare(
            prior_and_posterior(Sample.of(history, study.estimates, risk_free, work.source(study).market_caps))
        )
