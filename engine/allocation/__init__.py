"""Rules that give one portfolio, the cost of trading to it, and the orders that buy it."""

from .costs import Costs
from .orders import Orders, plan_orders
from .points import RulePoints, rules_on
from .registry import RULES
from .settings import RuleSettings

__all__ = ["RULES", "Costs", "Orders", "RulePoints", "RuleSettings", "plan_orders", "rules_on"]
