"""The linear measures and historical VaR, as mixed-integer linear programs in HiGHS."""

import numpy as np

from ...core.arrays import Floats, Ints
from ...problem.highs import OPTIMAL, add_sparse_rows, add_variables, run_model, unsolved
from ...problem.linear import LinearMeasure
from ...problem.nonconvex import VaR
from .model import Model, Outcome


def add_risk(model: Model) -> None:
    """As the model's cost, with the variables and the rows that it takes."""
    risk = model.problem.risk
    if isinstance(risk, VaR):
        _minimise_quantile(model, risk)
    else:
        assert isinstance(risk, LinearMeasure)
        _minimise_tail(model, risk)


def solve_linear(model: Model, seconds: float = np.inf, nodes: int = 2**31 - 1) -> Outcome:
    add_risk(model)
    highs = model.highs
    highs.setOptionValue("time_limit", float(seconds))
    highs.setOptionValue("mip_max_nodes", nodes)
    # The start is as good as the solver's own heuristics would find, so the time goes to the proof.
    highs.setOptionValue("mip_heuristic_effort", 0.0)
    for heuristic in ("feasibility_jump", "rins", "rens", "root_reduced_cost"):
        highs.setOptionValue(f"mip_heuristic_run_{heuristic}", False)
    highs.setSolution(len(model.values), np.arange(len(model.values), dtype=np.int32), model.values)
    status = run_model(highs)
    if status not in (OPTIMAL, "kTimeLimit", "kSolutionLimit"):
        raise unsolved(status)
    solution = highs.getSolution()
    legs = np.array(solution.col_value)[model.legs] if solution.value_valid else None
    return Outcome(legs, highs.getInfo().mip_dual_bound, status == OPTIMAL)


def _variables(model: Model, values: Floats, cost: float, least: float = 0, binary: bool = False) -> Ints:
    """New columns, with their values at the start."""
    at = add_variables(model.highs, np.full(len(values), least, dtype=float), 1 if binary else np.inf, whole=binary)
    model.highs.changeColsCost(len(at), at.astype(np.int32), np.full(len(at), cost, dtype=float))
    model.values = np.append(model.values, values)
    return at


def _at_least_zero(model: Model, periods: int, *terms: tuple[Ints, Floats | float]) -> None:
    """A row for each period: the sum of the terms, each some columns and their factors, is not negative."""
    pairs = [np.broadcast_arrays(columns, factors, np.zeros((periods, 1)))[:2] for columns, factors in terms]
    columns, factors = (np.hstack(part) for part in zip(*pairs, strict=True))
    add_sparse_rows(model.highs, 0, np.inf, columns, factors)


def _minimise_tail(model: Model, risk: LinearMeasure) -> None:
    """Rockafellar and Uryasev's form: a threshold, plus the capped weight times each loss's excess over it."""
    returns = model.returns()
    periods, cap, scale = len(returns), risk.cap(len(returns)), model.problem.risk_scale
    losses = risk.losses(returns @ model.start * scale) / scale
    terms: list[tuple[Ints, Floats | float]]
    if risk.needs_path:
        falls = _variables(model, np.append(0, losses), 0)[:, None]
        _at_least_zero(model, periods, (falls[1:], 1), (falls[:-1], -1), (model.legs, returns))
        terms = [(falls[1:], -1)]
    else:
        terms = [(model.legs, risk.levels(returns.T, model.problem.polytope.sign[:, None] / scale).T)]
    threshold = 0.0
    if risk.tail:
        threshold = np.sort(losses)[::-1][0 if cap >= 1 else min(int(1 / cap), periods - 1)]
        terms.append((_variables(model, np.array([threshold]), 1, -np.inf), 1))
    if cap < 1 or not risk.tail:
        terms.append((_variables(model, np.maximum(losses - threshold, 0), cap)[:, None], 1))
    _at_least_zero(model, periods, *terms)


def _minimise_quantile(model: Model, risk: VaR) -> None:
    """Each loss is at most the VaR, unless its binary makes it one of the few exceptions."""
    returns = model.returns()
    periods, beyond = len(returns), risk.exceptions(len(returns))
    losses = -returns @ model.start
    worst = np.argsort(-losses)
    # One of any `beyond` + 1 periods is no exception, so no loss tops the VaR by more than it can top theirs.
    others = returns[worst[: 3 * beyond + 100]]
    excess = np.array([np.partition(_greatest(model, others - own), beyond)[beyond] for own in returns])
    var = _variables(model, losses[worst[beyond : beyond + 1]], 1, -np.inf)
    excepted = _variables(model, np.isin(np.arange(periods), worst[:beyond]).astype(float), 0, binary=True)
    _at_least_zero(model, periods, (model.legs, returns), (var, 1), (excepted[:, None], np.maximum(excess, 0)[:, None]))
    add_sparse_rows(model.highs, 0, beyond, excepted[None], np.ones((1, periods)))


def _greatest(model: Model, directions: Floats) -> Floats:
    """For each row, a number no less than its product with any allowed legs."""
    polytope = model.problem.polytope
    lower = np.where(np.isinf(polytope.lower), -model.reach, polytope.lower)
    upper = np.where(np.isinf(polytope.upper), model.reach, polytope.upper)
    # The legs sum to 1, so any constant may be taken out of a direction.
    signed = directions * polytope.sign
    bounds = []
    for constant in (signed.max(axis=1), np.median(signed, axis=1)):
        rest = directions - constant[:, None] * polytope.sign
        bounds.append(constant + np.maximum(rest * lower, rest * upper).sum(axis=1))
    return np.asarray(np.minimum(*bounds))
