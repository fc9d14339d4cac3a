"""How much one strategy's result depends on its lookback, its schedule and the data's frequency."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from math import isfinite
from typing import Any

from ..core.phrases import counted, listing
from ..core.progress import Progress, portion
from ..market.frequency import Frequency
from ..market.market import Market
from ..parallel.workers import Workers
from .backtest import outcomes
from .plan import Plan, Terms, held_by
from .schedule import lookback_title, window_start
from .settings import SensitivitySettings
from .timeline import Timeline
from .walk_forward import first_trade


@dataclass(frozen=True)
class Cell:
    frequency: Frequency | None
    lookback: int | str
    schedule: int | str
    measures: dict[str, float]
    failed_fits: int


@dataclass(frozen=True)
class Sensitivity:
    strategy: str
    cells: tuple[Cell, ...]
    warnings: tuple[str, ...]

    def known_values(self, measure: str) -> list[float]:
        return [cell.measures[measure] for cell in self.cells if isfinite(cell.measures[measure])]

    def to_json(self) -> dict[str, Any]:
        cells = [{key: value for key, value in vars(cell).items() if key != "measures"} for cell in self.cells]
        measured = [own | cell.measures for own, cell in zip(cells, self.cells, strict=True)]
        return {"strategy": self.strategy, "cells": measured}


def varied(terms: Terms, asked: SensitivitySettings) -> Plan:
    plans = terms.plans()
    usual = next((plan for plan in plans if plan.uses_history), plans[0])
    return next((plan for plan in plans if plan.name == asked.strategy), usual)


def variants(terms: Terms, asked: SensitivitySettings) -> list[Plan]:
    """The chosen strategy with each lookback and schedule."""
    chosen = varied(terms, asked)
    return [
        chosen.varied(lookback=lookback, refit=schedule, rebalance="refit")
        for lookback in dict.fromkeys(asked.lookbacks)
        for schedule in dict.fromkeys(asked.schedules)
    ]


def map_sensitivity(
    market: Market,
    terms: Terms,
    asked: SensitivitySettings,
    first_day: date,
    market_caps: Mapping[str, float] | None,
    progress: Progress,
    workers: Workers,
) -> Sensitivity:
    """Every cell starts on the first close of its frequency from `first_day`."""
    plans = [plan.varied(start=first_day) for plan in variants(terms, asked)]
    frequencies: list[Frequency | None] = list(dict.fromkeys(asked.frequencies)) or [market.frequency]
    cells, short = [], []
    for done, frequency in enumerate(frequencies):
        timeline = Timeline.of(replace(market, frequency=frequency), market_caps, held_by(plans))
        start = first_trade(timeline, plans)
        part = portion(progress, done / len(frequencies), (done + 1) / len(frequencies))
        for plan, outcome in zip(plans, outcomes(timeline, terms, plans, start, part, workers), strict=True):
            given = plan.terms.backtest
            cells.append(Cell(frequency, given.lookback, given.refit, outcome.measures, len(outcome.failures)))
            if plan.uses_history and window_start(given.lookback, timeline.dates, start - given.lag)[1] > 0.1:
                short.append(lookback_title(given.lookback))
    warnings = []
    if short:
        warnings.append(
            f"In the sensitivity map, the first fits have less history than {listing(dict.fromkeys(short))}."
        )
    if failed := sum(cell.failed_fits > 0 for cell in cells):
        warnings.append(f"In {counted(failed, 'cell')} of the sensitivity map, some fits had no solution.")
    return Sensitivity(plans[0].name, tuple(cells), tuple(warnings))
