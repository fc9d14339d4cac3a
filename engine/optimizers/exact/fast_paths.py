"""Which fast path solves a problem, by what its risk measure offers."""

from typing import cast

from ...estimates.factor_covariance import FactorCovariance
from ...problem import Problem
from ...problem.linear import LinearMeasure
from ...problem.quadratic import Semideviation
from ...problem.risk import Offer
from .active_set import SemivarianceProgram, VarianceProgram
from .cone_program import ConeProgram
from .linear_program import linear_program
from .newton_program import NewtonProgram
from .program import Program
from .robust_variance import RobustVarianceProgram
from .tracking_program import TrackingProgram


def fast_program(problem: Problem) -> Program | None:
    """The fast path for the problem's measure, if it has one. Limits on holdings are ignored."""
    risk = problem.risk
    stretch = Offer.VARIANCE in risk.offers and problem.estimates.mean_doubt and not problem.limits.tracks
    if stretch and (plain := fast_program(problem.plain)):
        return RobustVarianceProgram(problem, plain)
    if problem.cones and risk.offers & (Offer.QUADRATIC | Offer.TRACKING):
        return ConeProgram(problem)
    if problem.cones and Offer.LINEAR in risk.offers:
        return NewtonProgram(problem)
    if Offer.VARIANCE in risk.offers:
        if isinstance(covariance := problem.estimates.compact_covariance, FactorCovariance):
            from .factor_variance import FactorProgram  # Small problems do without scipy.linalg, and its import.

            return FactorProgram(problem, covariance)
        return VarianceProgram(problem)
    if Offer.SEMIVARIANCE in risk.offers:
        return SemivarianceProgram(problem, cast(Semideviation, risk))
    if Offer.TRACKING in risk.offers:
        return TrackingProgram(problem)
    if Offer.LINEAR in risk.offers:
        return linear_program(problem, cast(LinearMeasure, risk))
    return NewtonProgram(problem) if Offer.GRADIENT in risk.offers else None
