"""kind = "tracking"."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from ...core.errors import StudyError
from ...core.phrases import listing
from ...core.progress import Progress
from ...market.bundled import DATASETS
from ...parallel.workers import Workers
from ...tracking.cost import seconds_per_window
from ...tracking.panel import panel_of
from ...tracking.rolling import Rolled, roll
from ...tracking.warnings import warnings_of
from ...tracking.window import Plan, Window
from ..result import Result
from ..source import Source
from ..study import Study

_UNBIASED = ("synthetic", "indices", "asset-classes", "industries")
"""The bundled data that are no selection of surviving stocks or funds."""


@dataclass(frozen=True, eq=False, kw_only=True)
class TrackingResult(Result):
    _listed_in = "tracking"

    rolled: Rolled

    @property
    def index_weights(self) -> dict[str, float] | None:
        """The index's own weights, or else the stocks' shares of their capitalisation, if either is known."""
        known, caps = _index_weights(self.study, self.source), self.source.market_caps or {}
        if known is None and all(name in caps for name in self.assets):
            known = {name: caps[name] for name in self.assets}
        if not known or not (total := sum(known.values())):
            return None
        return {name: weight / total for name, weight in known.items()}

    def details(self) -> dict[str, Any]:
        rolled = self.rolled
        turnovers = [None, *rolled.turnovers.tolist()]
        return {
            "index": rolled.plan.panel.index_name,
            "windows": [self._window(*pair) for pair in zip(rolled.windows, turnovers, strict=True)],
            "skipped_windows": [
                {"train_end": f"{rolled.plan.panel.dates[one.bought]:%Y-%m-%d}", "reason": str(one.error)}
                for one in rolled.skipped
            ],
            "in_sample_mse": rolled.in_sample.mse,
            "out_of_sample_mse": rolled.out_of_sample.mse,
            "in_sample": asdict(rolled.in_sample),
            "out_of_sample": asdict(rolled.out_of_sample),
            "fund": rolled.fund and asdict(rolled.fund),
            "stocks": rolled.stocks,
            "turnover": rolled.turnover,
            "annual_cost": rolled.annual_cost,
        }

    def _window(self, window: Window, turnover: float | None) -> dict[str, Any]:
        dates, tracker = self.rolled.plan.panel.dates, window.tracker
        return {
            "train_start": f"{dates[window.first + 1]:%Y-%m-%d}",
            "train_end": f"{dates[window.bought]:%Y-%m-%d}",
            "test_end": f"{dates[window.last]:%Y-%m-%d}",
            "weights": window.weights,
            "in_sample_mse": window.in_sample.mse,
            "out_of_sample_mse": window.out_of_sample.mse,
            "out_of_sample": asdict(window.out_of_sample),
            "stocks": window.stocks,
            "usable": len(window.usable),
            "turnover": turnover,
            "status": tracker.status,
            "gap": tracker.gap,
            "sortino": tracker.sortino and dict(zip(("portfolio", "index"), tracker.sortino, strict=True)),
            "restarts": [
                {"objective": one.objective, "weights": window.of_panel(one.weights)} for one in tracker.restarts
            ],
            "seconds": window.seconds,
        }


def plan_of(study: Study, source: Source) -> Plan:
    market = source.market("Index tracking")
    panel = panel_of(market, _index_weights(study, source), study.tracking.fund)
    return Plan(panel, source.constraints(study), study.tracking, study.optimizer)


def run(study: Study, source: Source, progress: Progress, workers: Workers) -> TrackingResult:
    rolled = roll(plan_of(study, source), progress, workers)
    panel = rolled.plan.panel
    market = source.market("Index tracking")
    unbiased = study.data.dataset in _UNBIASED or market.truth is not None
    unbiased |= market.bundled and market.name in (DATASETS[name].title for name in _UNBIASED)
    warnings = (*warnings_of(rolled, unbiased), *rolled.plan.constraints.warnings(panel.assets))
    return TrackingResult(
        study=study,
        source=source,
        assets=panel.assets,
        periods_per_year=panel.periods_per_year,
        warnings=warnings,
        rolled=rolled,
    )


def _index_weights(study: Study, source: Source) -> Mapping[str, float] | None:
    given = study.tracking.index_weights
    if not isinstance(given, str):
        return given
    stocks = [name for name in source.assets if name != study.tracking.fund]
    if given == "equal":
        return dict.fromkeys(stocks, 1.0)
    caps = source.market_caps or {}
    if missing := [name for name in stocks if name not in caps]:
        raise StudyError(
            f"An index weighted by capitalisation needs that of {listing(missing)}. Give them (data.market_caps)."
        )
    return {name: caps[name] for name in stocks}


def expected_seconds(study: Study, source: Source) -> float:
    plan = plan_of(study, source)
    each = seconds_per_window(study.tracking, study.constraints, study.optimizer, len(plan.panel.assets))
    return len(plan.starts) * each
