"""kind = "frontier"."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from ...core.arrays import Floats
from ...core.errors import SolverError
from ...core.progress import Progress, portion
from ...frontier import Frontier, trace_frontier
from ...optimizers.cost import seconds_per_point
from ...parallel.workers import Workers
from ..formulation import Formulation, formulate, simulating_seconds, size
from ..result import Result
from ..source import Source
from ..study import Study

_EX_POST_POINTS = 25


@dataclass(frozen=True, eq=False, kw_only=True)
class FrontierResult(Result):
    _listed_in = "frontier"

    formulation: Formulation
    frontier: Frontier
    ex_post: Frontier | None
    """The frontier of the periods after the split, which nobody could have known."""
    own_weights: Floats | None = None
    """Of the user's portfolio, which the constraints do not bind."""

    def details(self) -> dict[str, Any]:
        details = self.frontier.to_json() | {"span": self.formulation.span}
        if (own := self.own_weights) is not None:
            problem = self.formulation.problem
            details["portfolio"] = {"mean": problem.mean_of(own), "risk": problem.risk_of(own), "weights": own}
        if (held_out := self.formulation.out_of_sample) is None:
            return details
        weights = self.frontier.weights
        landed = zip(held_out.problem.mean_of(weights), held_out.problem.risk_of(weights), strict=True)
        out_of_sample = {
            "split": f"{held_out.history.start:%Y-%m-%d}",
            "end": f"{held_out.history.dates[-1]:%Y-%m-%d}",
            "points": [{"mean": mean, "risk": risk} for mean, risk in landed],
            "hindsight": self.ex_post and [point.to_json() for point in self.ex_post.points],
        }
        return details | {"out_of_sample": out_of_sample}


def with_split(study: Study, split: float | date | None) -> Study:
    return study.changed(frontier=study.frontier.changed(split=split))


def without_ex_post(study: Study, source: Source, progress: Progress) -> FrontierResult:
    """All that it takes to score the frontier's portfolios, in sample and out of it."""
    formulation, asked = formulate(study, source, portion(progress, 0, 0.01)), study.frontier
    frontier = trace_frontier(
        formulation.problem,
        asked.points,
        targets=asked.targets,
        risk_aversion=asked.risk_aversion,
        optimizer=study.optimizer,
        progress=progress,
    )
    return FrontierResult(
        study=study,
        source=source,
        assets=formulation.problem.assets,
        periods_per_year=formulation.problem.estimates.periods_per_year,
        warnings=frontier.warnings,
        formulation=formulation,
        frontier=frontier,
        ex_post=None,
        own_weights=source.holdings.on(formulation.problem.assets) if source.holdings else None,
    )


def run(study: Study, source: Source, progress: Progress, workers: Workers) -> FrontierResult:
    share = 1.0 if study.frontier.split is None else 0.5
    result = without_ex_post(study, source, portion(progress, 0, share))
    if (held_out := result.formulation.out_of_sample) is None:
        return result
    warnings, ex_post, problem = list(result.warnings), None, held_out.problem
    if study.estimates.mean in ("typed", "black_litterman"):
        warnings.append(
            "Expected returns, views or capitalisations given today were not known at the split. That is "
            "look-ahead bias, and may flatter the out-of-sample figures."
        )
    warnings += [f"Out of sample: {text}" for text in problem.risk.warnings(problem.estimates)]
    try:
        points = min(study.frontier.points, _EX_POST_POINTS)
        ex_post = trace_frontier(problem, points, optimizer=study.optimizer, progress=portion(progress, share, 1))
    except SolverError as error:
        warnings.append(f"There is no ex-post frontier. {error}")
    return replace(result, warnings=tuple(warnings), ex_post=ex_post)


def expected_seconds(study: Study, source: Source) -> float:
    asked = study.frontier
    points = len(asked.targets or ()) or asked.points
    points += 5 + (min(asked.points, _EX_POST_POINTS) // 2 if asked.split else 0)
    each = seconds_per_point(study.risk.build(), study.constraints, study.optimizer, *size(source, study))
    return points * each + simulating_seconds(study, source)
