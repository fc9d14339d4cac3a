"""Follows portfolios along paths, in today's money: W ← (W + flow)·g, for a step's real growth g."""

import math
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from ..core.arrays import Bools, Floats, Ints
from ..core.errors import StudyError
from ..core.flows import MOST_MONEY
from ..core.progress import Progress, silent
from .paths import Batch, Paths
from .settings import PlanSettings

PERCENTILES = (5, 25, 50, 75, 95)
_ROUNDING = 1e-10
"""Of the plan's money. A withdrawal that takes the last cent must not fail on the last digit."""


class Schedule(NamedTuple):
    """The money paid in and taken out in each year. The rows are what is indexed, and what is not."""

    paid_in: Floats
    taken_out: Floats


@dataclass(frozen=True, eq=False)
class Outcomes:
    """Of each portfolio, over all the paths."""

    success: Floats
    safe_rate: Floats
    safe_ending: Floats
    """The wealth at the end that `confidence` of the paths reach."""
    median_ending: Floats

    def best(self, among: slice, by_rate: bool) -> int:
        """The greatest success. Many may share it, and the least risky of those only just succeeds.

        So a tie goes to the widest margin: the greatest safe withdrawal rate `by_rate`, and otherwise the
        most wealth on a bad path. After that it goes to the first.
        """
        margin = self.safe_rate.round(10) if by_rate else self.safe_ending.round(4)
        return int(np.lexsort([-margin[among], -self.success[among]])[0])


@dataclass(frozen=True, eq=False)
class EachPath:
    """Of one portfolio."""

    wealth: Floats
    """Paths by years: today, and at the end of each."""
    ran_out: Ints
    """The year of the first withdrawal that was not paid in full; 0 where there was none."""
    succeeded: Bools
    rate: Floats
    """The greatest withdrawal rate that it pays."""
    multiple: Floats
    """The greatest multiple of the plan's own withdrawals with which it succeeds. NaN if there are none."""


def schedule(plan: PlanSettings) -> Schedule:
    amounts = np.zeros((2, 2, plan.years))
    for flow in plan.flows:
        years = slice(flow.first_year - 1, flow.last_year)
        amounts[int(flow.annual_amount < 0), int(not flow.indexed), years] += abs(flow.annual_amount)
    return Schedule(*amounts)


def reached(values: Floats, confidence: float) -> Floats:
    """The greatest value that at least this share of the rows reach. An interpolated one might be reached by fewer."""
    at = len(values) - max(math.ceil(confidence * len(values) - 1e-9), 1)
    return np.asarray(np.partition(values, at, axis=0)[at])


def follow(
    plan: PlanSettings, paths: Paths, weights: Floats, borrowing_spread: float, progress: Progress = silent
) -> tuple[Outcomes, EachPath]:
    """The outcomes of each row of weights, and each path of the first. The spread is for one step."""
    cash = 1 - weights.sum(axis=1)
    kept = (1 - plan.annual_fee) ** (1 / paths.steps_a_year)
    held = kept * np.vstack([weights.T, cash, np.minimum(cash, 0) * borrowing_spread])
    flows = Schedule(*(np.repeat(part, paths.steps_a_year, axis=1) / paths.steps_a_year for part in schedule(plan)))
    slack = _ROUNDING * (plan.capital + flows.paid_in.sum())
    endings, rates = np.empty((2, paths.count, len(weights)))
    succeeded, done, own = np.empty(endings.shape, dtype=bool), 0, []
    with np.errstate(over="ignore", invalid="ignore"):
        for batch in paths.batches(partial(_real_growth, held)):
            progress(done / paths.count, "Following the paths")
            ending, least, rate, growth, prices = _all_portfolios(batch, plan.capital, flows)
            rows, paid = slice(done, done := done + len(ending)), least >= -slack
            endings[rows], rates[rows] = np.maximum(ending, 0) * paid, rate * paths.steps_a_year
            succeeded[rows] = paid & (endings[rows] >= plan.goal - slack)
            own.append(_one_portfolio(growth, prices, plan, flows, slack))
    if not (np.isfinite(endings).all() and np.isfinite(rates).all()):
        raise StudyError("On these returns, wealth grows past any number. Check their units, and the weights.")
    safe_rate, safe_ending = reached(rates, plan.confidence), reached(endings, plan.confidence)
    wealth, ran_out, multiple = (np.concatenate(parts) for parts in zip(*own, strict=True))
    return (
        Outcomes(succeeded.mean(axis=0), safe_rate, safe_ending, np.median(endings, axis=0)),
        EachPath(wealth, ran_out, succeeded[:, 0].copy(), rates[:, 0].copy(), multiple),
    )


def _real_growth(held: Floats, growth: Floats) -> Floats:
    """`held` has a row for each asset, for cash and for the cost of borrowing. No portfolio loses more than it has."""
    real = growth / growth[:, -1:]
    real[:, -1] = 1 / growth[:, -1]
    portfolios = real @ held
    return np.asarray(np.maximum(portfolios, 0, out=portfolios))


def _all_portfolios(batch: Batch, capital: float, flows: Schedule) -> tuple[Floats, Floats, Floats, Floats, Floats]:
    """The last and the least wealth, and the withdrawal rate for a step; then, steps by paths, the first portfolio's
    growth, and the price level at each step's start.

    The rate is 1/Σ(1/G), for the growth G up to each step's start. It is kept as G over the worth of 1 paid at each
    start, so that a total loss divides nothing by zero.
    """
    indexed, fixed = (flows.paid_in - flows.taken_out).tolist()
    for step, (growth, inflation) in enumerate(batch):
        if not step:
            wealth, least = np.full(growth.shape, capital), np.full(growth.shape, capital)
            grown, annuity = np.ones(growth.shape), np.ones(growth.shape)
            first, prices = np.empty((len(indexed), len(growth))), np.ones((len(indexed) + 1, len(growth)))
        wealth += (indexed[step] + fixed[step] / prices[step])[:, None] if fixed[step] else indexed[step]
        np.minimum(least, wealth, out=least)
        wealth *= growth
        if step + 1 < len(indexed):
            grown *= growth
            annuity *= growth
            annuity += 1
        first[step], prices[step + 1] = growth[:, 0], prices[step] * inflation
    return wealth, least, grown / annuity, first, prices[:-1]


def _one_portfolio(
    growth: Floats, prices: Floats, plan: PlanSettings, flows: Schedule, slack: float
) -> tuple[Floats, Ints, Floats]:
    """The `wealth`, `ran_out` and `multiple` of `EachPath`.

    Wealth is what the capital and contributions have grown to, less what the withdrawals would have. The least ratio
    of the two is then the greatest multiple of the withdrawals that never takes it below zero.
    """
    saved, spent = (part[0][:, None] + part[1][:, None] / prices for part in flows)
    saved[0] += plan.capital
    for step in range(1, len(growth)):
        saved[step] += saved[step - 1] * growth[step - 1]
        spent[step] += spent[step - 1] * growth[step - 1]
    a_year, left = len(growth) // plan.years, saved - spent
    short = left < -slack
    ran_out = np.where(short.any(axis=0), short.argmax(axis=0) // a_year + 1, 0)
    year_ends = np.maximum(left[a_year - 1 :: a_year], 0) * growth[a_year - 1 :: a_year]
    wealth = np.vstack([np.full(len(ran_out), plan.capital), year_ends]).T
    wealth[(ran_out[:, None] > 0) & (np.arange(plan.years + 1) >= ran_out[:, None])] = 0
    if not flows.taken_out.any():
        return wealth, ran_out, np.full(len(ran_out), np.nan)
    with np.errstate(divide="ignore"):
        # Where nothing has been spent or saved yet, the ratio is NaN, which fmin passes over.
        at_the_end = (saved[-1] * growth[-1] - plan.goal) / (spent[-1] * growth[-1])
        multiple = np.fmin(np.fmin.reduce(saved / spent), at_the_end)
    return wealth, ran_out, np.clip(multiple, 0, MOST_MONEY)
