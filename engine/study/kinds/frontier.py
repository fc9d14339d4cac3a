"""kind = "frontier"."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.progress import Progress, portion
from ...factors import Exposure
from ...frontier import Frontier, trace_frontier
from ...frontier.resampling import Resampled
from ...frontier.result import Period
from ...optimizers import OptimizerSettings
from ...optimizers.cost import seconds_per_point
from ...parallel.workers import Workers
from ...problem.growth import LogLoss, growth_of
from ..estimation_error import trace_study
from ..factors import AssetRegressions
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
    regressions: AssetRegressions | None = None

    @property
    def exposures(self) -> tuple[Exposure, ...] | None:
        """Each asset's regression on `data.factors`, in sample. None without factors, or where a warning says why."""
        return self.regressions.exposures if self.regressions else None

    @property
    def resampled(self) -> Resampled | None:
        """The resampled frontier, with `frontier.resamples`."""
        return self.frontier.resampled

    @property
    def periods(self) -> tuple[Period, ...]:
        """The frontier of each stretch of the dates, with `frontier.periods`."""
        return self.frontier.periods

    def _frontier_alone(self) -> Frontier:
        """To be passed on without this result: it has the data's warnings, and draws what is in sample of it."""
        frontier = self.frontier.with_warnings(self.source.warnings)
        in_sample = replace(self.formulation, out_of_sample=None)
        return replace(frontier, _result=replace(self, frontier=frontier, formulation=in_sample, ex_post=None))

    def details(self) -> dict[str, Any]:
        details = self.frontier.to_json() | {"span": self.formulation.span}
        if self.regressions:
            details["exposures"] = self.exposures and [dict(vars(one)) for one in self.exposures]
        if warning := self.frontier.kelly.warning:
            details["warnings"] = (*self.warnings, warning)
        if (own := self.own_weights) is not None:
            problem = self.formulation.problem
            figures = {"mean": problem.mean_of(own), "growth": growth_of(own, problem.estimates)}
            details["portfolio"] = figures | {"risk": problem.risk_of(own), "weights": own}
        if (held_out := self.formulation.out_of_sample) is None:
            return details

        def landed(weights: Floats) -> list[dict[str, float]]:
            later = held_out.problem
            each = zip(later.mean_of(weights), growth_of(weights, later.estimates), later.risk_of(weights), strict=True)
            return [{"mean": mean, "growth": growth, "risk": risk} for mean, growth, risk in each]

        out_of_sample = {
            "split": f"{held_out.history.start:%Y-%m-%d}",
            "end": f"{held_out.history.dates[-1]:%Y-%m-%d}",
            "points": landed(self.frontier.weights),
            "hindsight": self.ex_post and [point.to_json() for point in self.ex_post.points],
        }
        if self.resampled:
            out_of_sample["resampled"] = landed(self.resampled.weights)
        return details | {"out_of_sample": out_of_sample}


def with_split(study: Study, split: float | date | None) -> Study:
    """The study of the plain frontier alone, with this split."""
    return study.changed(frontier=study.frontier.changed(split=split, resamples=None, periods=None))


def without_ex_post(study: Study, source: Source, progress: Progress) -> FrontierResult:
    """All that it takes to score the frontier's portfolios, in sample and out of it."""
    return result_of(study, source, formulate(study, source, portion(progress, 0, 0.01)), progress)


def result_of(study: Study, source: Source, formulation: Formulation, progress: Progress) -> FrontierResult:
    frontier = trace_study(study, source, formulation, progress)
    regressions = AssetRegressions.of(formulation.history, study.estimates)
    return FrontierResult(
        study=study,
        source=source,
        assets=formulation.problem.assets,
        periods_per_year=formulation.problem.estimates.periods_per_year,
        warnings=(*frontier.warnings, *(regressions.warnings if regressions else ())),
        formulation=formulation,
        frontier=frontier,
        ex_post=None,
        regressions=regressions,
        own_weights=source.holdings.on(formulation.problem.assets) if source.holdings else None,
    )


def run(study: Study, source: Source, progress: Progress, workers: Workers) -> FrontierResult:
    share = 1.0 if study.frontier.split is None else 1 - 1 / (2 + (study.frontier.resamples or 0))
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
    except InputError as error:
        warnings.append(f"There is no ex-post frontier. {error}")
    return replace(result, warnings=tuple(warnings), ex_post=ex_post)


def expected_seconds(study: Study, source: Source) -> float:
    asked = study.frontier
    points = len(asked.targets or ()) or asked.points
    points *= 1 + (asked.resamples or 0) + (asked.periods or 0)
    points += 5 + (min(asked.points, _EX_POST_POINTS) // 2 if asked.split else 0)
    each = seconds_per_point(study.risk.build(), study.constraints, study.optimizer, *size(source, study))
    each *= 4 if study.estimates.mean_uncertainty else 1  # A robust target takes several plain solves.
    return points * each + simulating_seconds(study, source)


def kelly_seconds(study: Study, source: Source) -> float:
    """A forecast for `max_growth`, which is one solve of a smooth measure."""
    return seconds_per_point(LogLoss(), study.constraints, OptimizerSettings(), *size(source, study))
