"""Chooses the restricted solver from what a measure offers."""

from typing import cast

from ...problem import Problem
from ...problem.linear import LinearMeasure
from ...problem.nonconvex import VaR
from ...problem.quadratic import Semideviation
from ...problem.risk import Offer
from .bundle import Bundle
from .convex import Convex
from .losses import Losses
from .quantile import Quantile
from .restricted import Restricted
from .smooth import Moments, Semivariance, Tracking, Variance


def restricted_solver(problem: Problem) -> Restricted:
    risk = problem.risk
    if Offer.VARIANCE in risk.offers:
        return Variance(problem)
    if Offer.SEMIVARIANCE in risk.offers:
        return Semivariance(problem, cast(Semideviation, risk))
    if Offer.TRACKING in risk.offers:
        return Tracking(problem)
    if Offer.LINEAR in risk.offers:
        return Losses(problem, cast(LinearMeasure, risk))
    if Offer.QUANTILE in risk.offers:
        return Quantile(problem, cast(VaR, risk))
    if Offer.GRADIENT in risk.offers and risk.convex:
        return Convex(problem)
    return Moments(problem) if Offer.MOMENTS in risk.offers else Bundle(problem)
