"""Regressions of assets, portfolios and strategies on named factors."""

from .exposures import Exposure, exposures_of
from .profile import FactorProfile

__all__ = ["Exposure", "FactorProfile", "exposures_of"]
