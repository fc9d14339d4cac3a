"""The Plan page's sentences. Safe amounts are rounded down, so that none promises too much."""

import math

from engine.core.arrays import Floats
from engine.core.flows import Flow
from engine.core.phrases import counted, listing
from engine.planning.paths import Bootstrap
from engine.planning.wealth import schedule
from engine.plots.plan.wealth import money
from engine.plots.text import number, per_cent
from engine.study.kinds.plan import PlanResult

_MOST_FLOWS = 6


def chance(share: float) -> str:
    """As the tables have it, but never 100% if a path failed."""
    return "under 0.1%" if 0 < share < 0.001 else f"{min(round(100 * share, 1), 100 if share == 1 else 99.9):g}%"


def safe_rate(result: PlanResult) -> str:
    return per_cent(math.floor(1e4 * result.safe_withdrawal_rate + 1e-9) / 1e4, 2)


def rounded_down(amount: float) -> str:
    """To three digits."""
    unit = 10 ** max(len(f"{amount:.0f}") - 3, 0)
    return number(math.floor(amount / unit + 1e-9) * unit, 0)


def holdings(assets: tuple[str, ...], weights: Floats) -> str:
    parts = [*zip(assets, weights.tolist(), strict=True), ("cash", 1 - float(weights.sum()))]
    parts.sort(key=lambda part: -abs(part[1]))
    return (
        listing([f"{per_cent(weight, 0)} {name}" for name, weight in parts if abs(weight) >= 0.005], 5)
        or "many holdings"
    )


def portfolio(result: PlanResult) -> str:
    return holdings(result.assets, result.weights)


def outcome(result: PlanResult) -> str:
    plan, each = result.study.plan, result.each_path
    succeeded, ran_out = int(each.succeeded.sum()), each.ran_out[each.ran_out > 0]
    spending = int(schedule(plan).taken_out.any(axis=0).sum())
    aim = f"lasted {counted(plan.years, 'year')}" + f", {spending} of them with withdrawals," * (
        0 < spending < plan.years
    )
    aim += f" and left at least {number(plan.goal, 0)}" if plan.goal else ""
    paths = f"{result.paths:,} simulated paths"
    if result.starts:
        paths = f"{counted(result.paths, 'start')} from {result.starts[0]} to {result.starts[-1]}"
    text = f"With {portfolio(result)}, the money {aim} in {succeeded:,} of {paths}."
    failed = list(dict.fromkeys(start[:4] for start, ok in zip(result.starts, each.succeeded, strict=False) if not ok))
    if failed and succeeded:
        text += f" It failed from {listing(failed)}."
    if len(ran_out):
        text += f" At worst it ran out in year {ran_out.min()}."
    elif succeeded == result.paths:
        text += " That is no guarantee: the future can be worse than any of them."
    return text


def plan(result: PlanResult) -> str:
    """The plan, read back."""
    asked = result.study.plan
    flows = sorted((flow for flow in asked.flows if flow.annual_amount), key=lambda flow: flow.first_year)
    told = "; ".join(_flow(flow, asked.years) for flow in flows[:_MOST_FLOWS])
    told += "; and the other flows in the table" * (len(flows) > _MOST_FLOWS)
    netted = " Where both fall in one year, what is paid in covers part of what is taken out." * result.nets_flows
    text = f"The plan: invest {number(asked.capital, 0)}{told and f', then {told}'}.{netted}"
    basis = "inflation is already taken out" if result.has_inflation else "no inflation is taken out"
    return f"{text} Wealth is in {money(result)}: {basis}."


def _flow(flow: Flow, years: int) -> str:
    first, last = flow.first_year, flow.last_year or years
    when = f"in year {first}" if first == last else f"a year in years {first} to {last}"
    move = f"{'pay in' if flow.annual_amount > 0 else 'take out'} {number(abs(flow.annual_amount), 0)}"
    return f"{move} {when}" + ", not rising with inflation" * (not flow.indexed)


def evidence(result: PlanResult) -> str:
    """How much the paths can tell."""
    if (history := result.history) is None:
        return "The paths are only as good as the assumptions, and lognormal returns have too few crashes."
    years, drawn = result.study.plan.years, result.drawn
    independent = int(history.years // years)
    runs = counted(independent, "independent run") if independent else "not even one run"
    held = f"{runs} of {counted(years, 'year')}"
    text = f"{round(history.years, 1):g} years of data hold {'only ' * (0 < independent < 10)}{held}"
    if result.starts:
        return f"{text}. The starts overlap, so the chance is a count of the past, and no precise forecast."
    if isinstance(drawn, Bootstrap):
        months = drawn.block * 12 // drawn.steps_a_year
        block = counted(months, "month") if months % 12 else counted(months // 12, "year")
        return f"{text}. Drawing blocks of {block} gives more paths, but no more evidence."
    return f"{text}. Lognormal paths add no evidence, and have too few crashes and no lasting spells of inflation."
