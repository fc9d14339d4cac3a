"""What is to be optimised: estimates, a risk measure and constraints."""

from .constraints import Constraints, Group, Limits
from .measures import MEASURES, RiskSettings
from .objectives import MaxRatio, MaxUtility, Objective
from .portfolio import Portfolio, check
from .problem import Problem
from .risk import RiskMeasure

__all__ = [
    "MEASURES",
    "Constraints",
    "Group",
    "Limits",
    "MaxRatio",
    "MaxUtility",
    "Objective",
    "Portfolio",
    "Problem",
    "RiskMeasure",
    "RiskSettings",
    "check",
]
