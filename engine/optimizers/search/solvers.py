"""Chooses the restricted solver from what a measure offers."""

from typing import cast

from ...problem import Problem
from ...problem.linear import LinearMeasure
from ...problem.nonconvex import VaR
from ...problem.risk import Offer
from .bundle import Bundle
from .convex import Convex
from .losses import Losses
from .quantile import Quantile
from .restricted import Restricted
from .smooth import Moments, quadratic_solver


def restricted_solver(problem: Problem) -> Restricted:
    risk = problem.risk
    if risk.offers & (Offer.QUADRATIC | Offer.TRACKING):
        return quadratic_solver(problem)
    if problem.cones and risk.offers & (Offer.LINEAR | Offer.QUANTILE):  # A linear program cannot hold a cone.
        return Convex(problem) if risk.convex else Bundle(problem)
    if Offer.LINEAR in risk.offers:
        return Losses(problem, cast(LinearMeasure, risk))
    if Offer.QUANTILE in risk.offers:
        return Quantile(problem, cast(VaR, risk))
    if Offer.GRADIENT in risk.offers and risk.convex:
        return Convex(problem)
    return Moments(problem) if Offer.MOMENTS in risk.offers else Bundle(problem)
