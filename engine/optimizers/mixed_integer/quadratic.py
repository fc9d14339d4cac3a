"""Quadratic measures, and linear ones within a cone, as mixed-integer programs in SCIP."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyscipopt

from ...core.arrays import Floats
from ...core.errors import SolverError
from ...problem.cones import Cone
from ...problem.quadratic import Semideviation
from ...problem.tracking_error import TrackingError
from .linear import add_risk
from .model import Model, Outcome

_SIZE = 100.0
"""The start's squared risk is scaled to this, so that SCIP's absolute tolerances are small beside it."""


class _Program:
    """The limits, copied from the HiGHS model, with the start's value beside each variable."""

    def __init__(self, model: Model) -> None:
        self.scip: Any = pyscipopt.Model()
        self.scip.hideOutput()
        self.start: list[tuple[Any, float]] = []
        lp = model.highs.getLp()
        whole = {column for column, kind in enumerate(lp.integrality_) if kind.name == "kInteger"}
        self.columns = [
            self.variable(value, lower, upper, "I" if column in whole else "C")
            for column, (value, lower, upper) in enumerate(zip(model.values, lp.col_lower_, lp.col_upper_, strict=True))
        ]
        self.legs = self.columns[: len(model.legs)]
        for row, (lower, upper) in enumerate(zip(lp.row_lower_, lp.row_upper_, strict=True)):
            _, at, factors = model.highs.getRowEntries(row)
            total = _dot(factors, [self.columns[column] for column in at])
            self.scip.addCons(pyscipopt.ExprCons(total, max(lower, -1e20), min(upper, 1e20)))
        for cone in model.problem.cones:
            self._keep_within(cone, model)

    def _keep_within(self, cone: Cone, model: Model) -> None:
        if cone.aimed and model.target == -np.inf:
            return
        rows, floor = cone.root() * _SIZE**0.5, model.target if cone.aimed else 0.0
        parts = [self.variable(value) for value in rows @ model.start]
        for part, row in zip(parts, rows, strict=True):
            self.scip.addCons(part == _dot(row, self.legs))
        room = self.variable(_SIZE**0.5 * (cone.room @ model.start - floor), 0)
        self.scip.addCons(room == _SIZE**0.5 * (_dot(cone.room, self.legs) - floor))
        self.scip.addCons(pyscipopt.quicksum(part * part for part in parts) <= room * room)

    def variable(self, value: float, lower: float = -np.inf, upper: float = np.inf, kind: str = "C") -> Any:
        variable = self.scip.addVar(lb=max(lower, -1e20), ub=min(upper, 1e20), vtype=kind)
        self.start.append((variable, value))
        return variable

    def sum_of_squares(self, rows: Floats, start: Floats, positive_only: bool = False) -> Any:
        """A variable that is at least the sum of the squares of rows @ legs, or of their positive parts."""
        values = np.maximum(rows @ start, 0) if positive_only else rows @ start
        parts = [self.variable(value, 0 if positive_only else -np.inf) for value in values]
        for part, row in zip(parts, rows, strict=True):
            self.scip.addCons(part >= _dot(row, self.legs) if positive_only else part == _dot(row, self.legs))
        total = self.variable(float(values @ values), 0)
        self.scip.addCons(pyscipopt.quicksum(part * part for part in parts) <= total)
        return total


def solve_quadratic(model: Model, seconds: float) -> Outcome:
    problem, program = model.problem, _Program(model)
    scip, risk = program.scip, problem.risk
    stretch = _SIZE**0.5 / max(float(problem.risk_of(problem.polytope.weights(model.start))) / problem.risk_scale, 1e-2)
    if isinstance(risk, Semideviation):
        returns = model.returns()
        line = returns.mean(axis=0) if risk.hurdle is None else risk.hurdle * problem.polytope.sign / problem.risk_scale
        shortfalls = (line - returns) * stretch / np.sqrt(len(returns) - 1)
        scip.setObjective(program.sum_of_squares(shortfalls, model.start, positive_only=True))
    elif isinstance(risk, TrackingError) and problem.limits.budget == (1, 1):
        leads = risk.factor(problem.estimates)[:, :-1] * (stretch / problem.risk_scale)
        scip.setObjective(_variance(program, model, leads.T @ leads))
    elif isinstance(risk, TrackingError):
        root = np.linalg.qr(risk.factor(problem.estimates, problem.polytope)).R
        scip.setObjective(program.sum_of_squares(root * (stretch / problem.risk_scale), model.start))
    else:
        scip.setObjective(_variance(program, model, problem.estimates.covariance * (stretch / problem.risk_scale) ** 2))
    legs, bound, finished = _optimise(program, seconds)
    return Outcome(legs, max(bound, 0) ** 0.5 / stretch, finished)


def solve_in_cones(model: Model, seconds: float) -> Outcome:
    """For the measures of `solve_linear`, since HiGHS takes no cone."""
    add_risk(model)
    program = _Program(model)
    program.scip.setObjective(_dot(np.array(model.highs.getLp().col_cost_), program.columns))
    return Outcome(*_optimise(program, seconds))


def _optimise(program: _Program, seconds: float) -> tuple[Floats | None, float, bool]:
    """The legs, a lower bound on the objective, and whether the proof finished."""
    scip = program.scip
    start = scip.createSol()
    for variable, value in program.start:
        scip.setSolVal(start, variable, value)
    scip.addSol(start)
    # The start is as good as the solver's own heuristics would find, so the time goes to the proof.
    scip.setHeuristics(pyscipopt.SCIP_PARAMSETTING.OFF)
    scip.setParams(
        {"limits/time": min(seconds, 1e9), "limits/gap": 1e-7, "numerics/feastol": 1e-7, "misc/catchctrlc": False}
    )
    scip.optimizeNogil()
    status = scip.getStatus()
    if status not in ("optimal", "gaplimit", "timelimit"):
        raise SolverError(f"SCIP ended with the status {status}. Check the limits for extreme values.")
    legs = np.array([scip.getVal(leg) for leg in program.legs]) if scip.getNSols() else None
    return legs, scip.getDualbound(), status != "timelimit"


def _variance(program: _Program, model: Model, covariance: Floats) -> Any:
    """Σ is split into a diagonal D and a rest. Writing Dᵢwᵢ² as Dᵢwᵢ²/zᵢ, for a binary z, tightens the bound."""
    polytope = model.problem.polytope
    own = _own_variances(covariance)
    values, vectors = np.linalg.eigh(covariance - np.diag(own))
    of_legs = polytope.weights(np.eye(len(model.legs))).T
    kept = values > 1e-12 * values[-1]
    total = program.sum_of_squares((vectors[:, kept] * np.sqrt(values[kept])).T @ of_legs, model.start)
    for asset in np.flatnonzero(own):
        row = of_legs[asset] * own[asset] ** 0.5
        value = float(row @ model.start)
        size, square = program.variable(value), program.variable(value**2, 0)
        held = program.variable(model.values[model.binaries[:, asset]].sum(), 0, 1)
        program.scip.addCons(size == _dot(row, program.legs))
        program.scip.addCons(held == pyscipopt.quicksum(program.columns[at] for at in model.binaries[:, asset]))
        program.scip.addCons(size * size <= square * held)
        total = total + square
    return total


def _own_variances(covariance: Floats) -> Floats:
    """A diagonal that leaves the rest positive definite: a share of what the other assets do not explain of each."""
    values = np.linalg.eigvalsh(covariance)
    if values[0] <= 1e-9 * values[-1]:
        return np.zeros(len(covariance))
    unexplained = 1 / np.linalg.inv(covariance).diagonal()
    return np.asarray(
        0.99 * unexplained * np.linalg.eigvalsh(covariance / np.sqrt(np.outer(unexplained, unexplained)))[0]
    )


def _dot(factors: Floats, variables: Sequence[Any]) -> Any:
    return pyscipopt.quicksum(factor * each for factor, each in zip(factors.tolist(), variables, strict=True) if factor)
