"""kind = "options"."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any
from weakref import WeakValueDictionary

import numpy as np

from ...core.arrays import Floats
from ...core.errors import ConstraintError, StudyError
from ...core.phrases import counted, percent
from ...core.progress import Progress, portion
from ...frontier import Frontier, landmarks, trace_frontier
from ...optimizers.cost import seconds_per_point
from ...parallel.workers import Workers
from ...plugins.registry import fingerprint
from ...problem import Problem
from ...problem.units import Units
from ...scenarios.limits import overruled, with_options, without_options
from ...scenarios.scenario_set import ScenarioSet, simulate
from ...scenarios.warnings import warnings_of
from ..formulation import benchmark_of, simulating_seconds, size
from ..result import Result
from ..source import Source
from ..study import Study

_IN_USE: WeakValueDictionary[tuple[Source, str], ScenarioSet] = WeakValueDictionary()
"""Scenarios, for just as long as some result holds them."""


@dataclass(frozen=True, eq=False, kw_only=True)
class OptionsResult(Result):
    """Every return and risk is over the whole horizon."""

    _listed_in = "options"

    scenario_set: ScenarioSet
    frontier: Frontier
    without_options: Frontier | None
    """On the same scenarios and assets, with the contracts at zero. None where the constraints need contracts."""
    fresh: Problem
    """The frontier's problem on independent scenarios."""

    @property
    def units(self) -> Units:
        return Units(self.periods_per_year, self.frontier.problem.risk, self.scenario_set.simulation.span)

    @cached_property
    def on_fresh(self) -> tuple[Floats, Floats]:
        """The means and risks of the frontier's portfolios on the fresh scenarios."""
        return landmarks.scored(self.fresh, self.frontier.weights)

    @property
    def fresh_changes(self) -> tuple[Floats, Floats]:
        """Those means and risks, less the frontier's own."""
        return self.on_fresh[0] - self.frontier.means, self.on_fresh[1] - self.frontier.risks

    def contracts(self) -> list[dict[str, Any]]:
        """Each contract's terms today, and its return over the scenarios."""
        return [
            {
                "name": option.name,
                **{key: getattr(option, key) for key in ("spot", "strike", "volatility", "price", "delta")},
                "simulated_volatility": self.scenario_set.simulation.yearly_volatility(option.contract.underlying),
                "mean": (returns := self.scenario_set.returns_of_option(option)).mean(),
                "worst": returns.min(),
            }
            for option in self.scenario_set.options
        ]

    def details(self) -> dict[str, Any]:
        simulation = self.scenario_set.simulation
        return self.frontier.to_json() | {
            "without_options": self.without_options and self.without_options.to_json(),
            "contracts": self.contracts(),
            "fresh": {"points": [{"mean": mean, "risk": risk} for mean, risk in zip(*self.on_fresh, strict=True)]},
            "horizon": simulation.settings.horizon,
            "priced_on": f"{simulation.invariants.history.dates[-1]:%Y-%m-%d}",
        }


def run(study: Study, source: Source, progress: Progress, workers: Workers) -> OptionsResult:
    settings, scenario_set = study.scenarios, _scenarios(study, source, portion(progress, 0, 0.1))
    constraints = source.constraints(study)
    estimates = replace(scenario_set.estimates, benchmark=benchmark_of(scenario_set))
    problem = Problem(estimates, study.risk.build(), with_options(constraints, settings))
    frontier = _trace(study, problem, study.frontier.targets, portion(progress, 0.1, 0.5))
    without: Frontier | None = frontier
    warnings = [*frontier.warnings, *overruled(study.constraints, settings)]
    if study.frontier.split is not None:
        warnings.append(
            "Options have no history to be tested on, so the out-of-sample split is left out and all the dates "
            "estimate. The last of them is the date on which the contracts are priced."
        )
    if settings.contracts:
        plain = replace(problem, constraints=without_options(constraints, settings))
        without, more = _without(study, plain, portion(progress, 0.5, 0.9))
        warnings += [f"Without options: {text}" for text in more if text not in warnings]
    redrawn = scenario_set.fresh(portion(progress, 0.9, 1))
    fresh = replace(problem, estimates=replace(redrawn.estimates, benchmark=benchmark_of(redrawn)))
    return OptionsResult(
        study=study,
        source=source,
        assets=problem.assets,
        periods_per_year=scenario_set.simulation.invariants.history.periods_per_year,
        warnings=(*warnings, *warnings_of(scenario_set, frontier, fresh)),
        scenario_set=scenario_set,
        frontier=frontier,
        without_options=without,
        fresh=fresh,
    )


def expected_seconds(study: Study, source: Source) -> float:
    point = seconds_per_point(study.risk.build(), study.constraints, study.optimizer, *size(source, study))
    points = (len(study.frontier.targets or ()) or study.frontier.points) + 5
    return simulating_seconds(study, source) + 2 * points * point


def _scenarios(study: Study, source: Source, progress: Progress) -> ScenarioSet:
    """They depend on neither the constraints nor the risk measure, so results that differ only there share them."""
    market = source.market("A simulation")
    if market.real:
        raise StudyError("Options have their strikes and prices in nominal money. Switch real returns off (data.real).")
    settings = study.model_dump_json(include={"scenarios", "estimates"})
    key = source, settings + fingerprint(settings)
    if (drawn := _IN_USE.get(key)) is None:
        drawn = _IN_USE[key] = simulate(market, study.scenarios, study.estimates, source.market_caps, progress)
    return drawn


def _trace(study: Study, problem: Problem, targets: tuple[float, ...] | None, progress: Progress) -> Frontier:
    asked = study.frontier
    return trace_frontier(
        problem,
        asked.points,
        targets=targets,
        risk_aversion=asked.risk_aversion,
        optimizer=study.optimizer,
        progress=progress,
    )


def _without(study: Study, problem: Problem, progress: Progress) -> tuple[Frontier | None, list[str]]:
    """The frontier of the assets alone, at those targets that they can reach, and its warnings."""
    try:
        greatest = problem.top[0]
    except ConstraintError as error:
        return None, [f"No portfolio is allowed. {error}"]
    if (targets := study.frontier.targets) is None:
        frontier = _trace(study, problem, None, progress)
        return frontier, list(frontier.warnings)
    reachable = tuple(np.compress(np.array(targets) <= greatest + 1e-7 * problem.mean_scale, targets).tolist())
    frontier = _trace(study, problem, reachable or (greatest,), progress)
    if len(reachable) == len(targets):
        return frontier, list(frontier.warnings)
    beyond = counted(len(targets) - len(reachable), "target")
    dropped = f"No expected return is above {percent(greatest)}, which leaves out {beyond}."
    return replace(frontier, points=frontier.points[: len(reachable)]), [*frontier.warnings, dropped]
