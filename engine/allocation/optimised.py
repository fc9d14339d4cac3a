"""Rules that are optimisations. They solve under the constraints, and under a cap on turnover and net of costs."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..core.errors import ConstraintError, SolverError, StudyError
from ..core.phrases import percent
from ..estimates.fit import estimate_sample
from ..frontier import kelly, notable
from ..optimizers import Optimizer, OptimizerSettings, optimizer_for
from ..optimizers.ties import Ties
from ..problem import MaxRatio, MaxUtility, Portfolio, Problem, check
from ..problem.growth import growth_of
from ..problem.holdings import holding_only
from ..problem.quadratic import Volatility
from .costs import Costs, Friction
from .pro_rata import kept_least
from .rule_input import RuleInput
from .trades import Trades


@dataclass(frozen=True)
class _Aim:
    solve: Callable[[Optimizer], Portfolio | None]
    score: Callable[[Portfolio, float], float]
    """Of a portfolio and what it costs for each period. Higher is better."""
    ignores_mean: bool = False
    ignores_cash: bool = False


def min_risk(inputs: RuleInput) -> Portfolio:
    aim = _Aim(lambda solver: solver.min_risk(inputs.progress), lambda point, drag: -point.risk - drag, True)
    return _optimise(inputs, aim)


def max_ratio(inputs: RuleInput) -> Portfolio:
    objective = MaxRatio.of(inputs.problem)
    aim = _Aim(
        lambda solver: notable.max_ratio(solver, [solver.min_risk(inputs.progress)], inputs.progress),
        lambda point, drag: float(objective.score(point.counted_mean - drag, point.risk)),
        ignores_cash=True,
    )
    return _optimise(inputs, aim)


def max_utility(inputs: RuleInput) -> Portfolio:
    aversion = inputs.rule.risk_aversion
    objective = MaxUtility.of(inputs.problem, aversion)
    aim = _Aim(
        lambda solver: notable.max_utility(solver, aversion, [solver.min_risk(inputs.progress)], inputs.progress),
        lambda point, drag: float(objective.score(point.counted_mean - drag, point.risk)),
    )
    return _optimise(inputs, aim)


def max_growth(inputs: RuleInput) -> Portfolio:
    """Kelly's portfolio, in which neither the risk measure nor the choice of optimizer has a say."""
    estimates = inputs.problem.estimates

    def solve(solver: Optimizer) -> Portfolio:
        found = kelly.max_growth(solver.problem, progress=inputs.progress)
        if found.portfolio is None:
            raise SolverError(str(found.warning))
        return found.portfolio

    aim = _Aim(solve, lambda point, drag: float(growth_of(point.vector, estimates)) - drag)
    problem = replace(inputs.problem, risk=Volatility())
    best = _optimise(replace(inputs, problem=problem, optimizer=OptimizerSettings()), aim)
    return inputs.checked(best.vector)


def target_return(inputs: RuleInput) -> Portfolio:
    yearly, rounding = inputs.problem.estimates.periods_per_year, 1e-7 * inputs.problem.mean_scale
    target = inputs.rule.target if inputs.rule.target is not None else (inputs.rule.annual_target or 0.0) / yearly

    def solve(solver: Optimizer) -> Portfolio:
        greatest = solver.problem.top[0]
        if target > greatest + rounding:
            raise ConstraintError(
                f"A target of {percent(target * yearly, 3)} a year is out of reach: efficient portfolios have "
                f"{solver.problem.mean_name}s from {percent(solver.min_risk().counted_mean * yearly, 3)} to "
                f"{percent(greatest * yearly, 3)}."
            )
        return solver.minimise_risk(np.array([min(target, greatest)]), inputs.progress)[0]

    def score(point: Portfolio, drag: float) -> float:
        return -point.risk - drag if point.counted_mean - drag >= target - rounding else -np.inf

    return _optimise(inputs, _Aim(solve, score))


def most_diversified(inputs: RuleInput) -> Portfolio:
    """The greatest w′σ/√(w′Σw): the best Sharpe ratio, were each asset's mean its volatility."""
    known, risky = inputs.problem.estimates, inputs.risky()
    if not risky.any():
        return inputs.in_proportion(np.ones(len(risky)))
    # Cash leaves the ratio as it is, so any amount of it would tie.
    limits = kept_least(~risky, inputs.problem.limits, known.assets)
    as_if = replace(known, mean=known.sd, scenarios=None, risk_free=0.0, borrowing_spread=0.0, mean_doubt=None)
    # These means are no returns, so costs cannot be set against them.
    friction = inputs.friction and replace(inputs.friction, costs=Costs())
    try:
        best = max_ratio(replace(inputs, problem=Problem(as_if, Volatility(), limits), friction=friction))
    except SolverError as error:
        raise SolverError(
            "The diversification ratio has no maximum here. Bound the weights, or shrink the covariance."
        ) from error
    return inputs.checked(best.vector)


def black_litterman(inputs: RuleInput) -> Portfolio:
    """The best Sharpe ratio on Black-Litterman's means. With no view, that is the market's weights."""
    sample, estimates = inputs.require_sample("Black-Litterman"), inputs.problem.estimates
    if sample.settings.mean != "black_litterman":
        settings = sample.settings.changed(mean="black_litterman", annual_means={})
        estimates = estimate_sample(replace(sample, settings=settings, warnings=[]))
    best = max_ratio(replace(inputs, problem=Problem(estimates, Volatility(), inputs.problem.limits)))
    return inputs.checked(best.vector)


def track_index(inputs: RuleInput) -> Portfolio:
    from ..tracking.fit import track  # The searches are slow to import.

    sample = inputs.require_sample("Tracking an index")
    if sample.benchmark is None or np.isnan(sample.benchmark).sum() > len(sample.benchmark) / 2:
        raise StudyError("Tracking an index needs a benchmark with prices in these dates. Choose one.")
    known = sample.benchmark_known
    held = None if inputs.friction is None else inputs.friction.held
    returns, index = sample.returns[known], sample.benchmark[known]
    limits, yearly = inputs.problem.limits, sample.periods_per_year
    weights = track(returns, index, limits.untracked(), inputs.tracking, inputs.optimizer, yearly, held)
    return inputs.allowed(weights) if limits.tracks else inputs.checked(weights)


def _optimise(inputs: RuleInput, aim: _Aim) -> Portfolio:
    problem, friction = inputs.problem, inputs.friction
    inputs.notes.extend(problem.risk.warnings(problem.estimates))
    if friction is None or (friction.costs == Costs() and friction.max_turnover == np.inf):
        return _solve(inputs, problem, aim.solve)
    choices = [problem.limits]
    if not problem.limits.convex:
        fresh = _solve(inputs, problem, aim.solve).vector
        choices = [holding_only(problem.limits, weights) for weights in (fresh, friction.held)]
    found = []
    for limits in choices:
        try:
            found.append(_trade(inputs, aim, Trades.of(replace(problem, constraints=limits), friction)))
        except (ConstraintError, SolverError):
            continue  # Without any, the problem is solved afresh below, which gives the reason or a target.
    if not found:
        fresh_target = _solve(inputs, problem, aim.solve)
        inputs.notes.append("No answer lies within the turnover cap and the costs, so the target leaves them out.")
        return fresh_target
    best = _best_after_costs(problem, friction, aim, found)
    return _toward_tangency(problem, friction, aim, best) if aim.ignores_cash else best


def _trade(inputs: RuleInput, aim: _Aim, trades: Trades) -> Portfolio:
    problem, solve = trades.problem, aim.solve
    if aim.ignores_mean and problem.risk.scales_with_time and trades.drag.any():
        # A sure cost leaves a deviation as it is, so it is added to it, as it adds itself to a measure of loss.
        costs_only = replace(problem.estimates, mean=-trades.drag, risk_free=0.0, borrowing_spread=0.0, mean_doubt=None)
        problem = replace(problem, estimates=costs_only)

        def solve(solver: Optimizer) -> Portfolio | None:
            return solver.best(MaxUtility(1.0), [solver.min_risk(inputs.progress)], inputs.progress)

    return inputs.checked(trades.mix @ _solve(inputs, problem, solve).vector)


def _best_after_costs(problem: Problem, friction: Friction, aim: _Aim, found: list[Portfolio]) -> Portfolio:
    """Fixed costs are not convex, so they count here: not to trade is a choice too."""
    staying = check(problem, friction.held[None])[0]
    choices = found if staying is None else [staying, *found]
    return max(choices, key=lambda point: aim.score(point, friction.drag(point.vector)))


def _toward_tangency(problem: Problem, friction: Friction, aim: _Aim, best: Portfolio) -> Portfolio:
    """Sheds the cash that leaves the ratio as it is, as far as the turnover cap allows and if that costs nothing."""
    step = Ties(problem).tangency(best).vector - best.vector
    if not step.any():
        return best
    allowed = 0.0
    for share in 0.5 ** np.arange(45):
        trial = min(allowed + share, 1.0)
        if np.abs(best.vector + trial * step - friction.held).sum() <= friction.max_turnover + 1e-12:
            allowed = trial
    moved = check(problem, (best.vector + allowed * step)[None])[0]
    before = aim.score(best, friction.drag(best.vector))
    return moved if moved and aim.score(moved, friction.drag(moved.vector)) >= before - 1e-8 * abs(before) else best


def _solve(inputs: RuleInput, problem: Problem, solve: Callable[[Optimizer], Portfolio | None]) -> Portfolio:
    solver = optimizer_for(problem, inputs.optimizer)
    best = solve(solver)
    if best is None:
        raise SolverError(solver.warnings[-1] if solver.warnings else "The objective improves without end.")
    inputs.notes.extend(solver.warnings)
    return best
