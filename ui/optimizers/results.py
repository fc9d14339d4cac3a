"""What a finished race shows."""

import numpy as np
import pandas as pd
import streamlit as st

from engine.core.phrases import counted, listing
from engine.plots.race import charts
from engine.plots.race.charts import gap_text
from engine.plots.style import axis
from engine.plots.text import chart_text, per_cent
from engine.plots.weights import weight_area
from engine.race.race import Race
from engine.race.rank_test import RankTest
from engine.study.kinds.optimizers import RaceResult

from ..widgets import show


def overview(result: RaceResult) -> None:
    race, units = result.race, result.formulation.units()
    if not race.entries:
        show.sentence("Choose some optimizers to race.")
        return
    left, right = st.columns(2)
    with left:
        show.chart(charts.frontiers(race, units), "The optimizers' frontiers")
    with right:
        show.chart(charts.gaps_along(race, units), "The gap along the frontier")
    show.sentence(_summary(race))
    show.warnings(result.warnings)


def _summary(race: Race) -> str:
    first, last = race.standings[0], race.standings[-1]
    against = "the exact frontier" if race.instance.exact else "the best known frontier, which is not proven optimal"
    seeds = counted(len(first.runs), "seed")
    text = f"Over {seeds}, {first.title} is typically {gap_text(first.median_gap)} riskier than {against}"
    return f"{text}." if first is last else f"{text}; {last.title} comes last, at {gap_text(last.median_gap)}."


def scoreboard(result: RaceResult) -> None:
    race = result.race
    test, points = race.test, len(race.instance.targets)
    rows = [
        {
            "Optimizer": entry.title,
            "Median gap": entry.median_gap,
            "Worst gap": entry.worst_gap,
            "Seconds": entry.median("seconds"),
            "Evaluations a point": (entry.median("evaluations") or np.nan) / points,
            "Feasible trials": entry.median("feasible_share"),
            "p-value against the leader": test.p_values.get(entry.title) if test else None,
            "Effect size (A)": test.effect_sizes.get(entry.title) if test else None,
        }
        for entry in race.standings
    ]
    gaps = ".2%" if race.standings[0].median_gap >= 0.001 else ".5%"
    formats = dict(zip(list(rows[0])[1:], [gaps, gaps, ",.3f", ",.0f", ".1%", ".3f", ".2f"], strict=True))
    tips = {
        "Median gap": "The extra risk over the reference, averaged along the frontier; the median of the seeds.",
        "Worst gap": "The same, for the unluckiest seed.",
        "Seconds": "The median processor time for the whole frontier.",
        "Evaluations a point": "How many portfolios' risks were worked out for each target.",
        "Feasible trials": "How many of the portfolios tried met every limit. Those that are shown always do.",
        "p-value against the leader": "The chance of so clear a difference by luck (Mann-Whitney, Holm-corrected).",
        "Effect size (A)": "Vargha and Delaney's A: the chance that a run of the leader beats a run of this optimizer. "
        "0.5 is a coin toss, and 1 is every time.",
    }
    show.table(pd.DataFrame(rows).astype(dict.fromkeys(formats, float)), "Scoreboard", formats, tips)
    if test:
        show.sentence(_lead(test))
    show.note(f"How the {race.instance.label.lower()} frontier was found. {race.instance.method}")


def _lead(test: RankTest) -> str:
    leader, seeds = test.leader, counted(test.seeds, "seed")
    if test.real:
        return (
            f"{leader}'s lead is real: a rank test sets it apart from every other, at the 5% level. It wins at least "
            f"{per_cent(min(test.effect_sizes.values()), 0)} of the pairs of runs against each."
        )
    if test.too_few_seeds:
        return (
            f"The seeds are too few to test {leader}'s lead: on {seeds}, no result could pass a rank test at the 5% "
            f"level. With {len(test.p_values) + 1} optimizers, use at least {test.least_seeds} seeds."
        )
    text = (
        f"{leader}'s lead may be luck: at the 5% level, a rank test on {seeds} cannot tell it from "
        f"{listing(test.level_with)}."
    )
    if needed := {title: count for title, count in test.seeds_needed.items() if count}:
        soonest = min(needed, key=needed.__getitem__)
        text += f" A lead of the size seen over {soonest} would take about {needed[soonest]:,} seeds to show."
    return text


def convergence(result: RaceResult) -> None:
    race = result.race
    left, right = st.columns(2)
    with left:
        show.chart(charts.convergence(race, by_seconds=False), "Convergence by evaluations")
    with right:
        show.chart(charts.convergence(race, by_seconds=True), "Convergence by seconds")
    reached = {entry.title: spent for entry in race.entries if (spent := entry.evaluations_to(0.01)) is not None}
    if reached:
        soonest = min(reached.values())
        first = listing(title for title, spent in reached.items() if spent == soonest)
        show.sentence(f"First within 1% of the reference: {first}, after about {soonest:,.0f} evaluations a point.")
    else:
        show.sentence("No heuristic comes within 1% of the reference on this budget.")
    show.note("Each line is the median of the seeds, and its band holds the middle half of them.")
    show.chart(charts.final_gaps(race), "The spread of final gaps")


def weights(result: RaceResult) -> None:
    instance, units = result.race.instance, result.formulation.units()
    panels = [(f"{instance.label} frontier", instance.weights)]
    panels += [(entry.title, entry.typical.weights) for entry in result.race.entries]
    order, x = np.argsort(instance.targets), axis(f"Target return ({units.mean_span})", "%")
    for start in range(0, len(panels), 3):
        for (title, held), column in zip(panels[start : start + 3], st.columns(3), strict=False):
            steps = not instance.problem.limits.convex
            area = weight_area(
                units.mean(instance.targets[order]),
                held[order],
                result.assets,
                x,
                steps=steps,
                title=chart_text(title),
                height=420,
                width=230,
            )
            with column:
                show.chart(area, f"Weights of {title}")
    apart = {entry.title: entry.weights_apart for entry in result.race.entries}
    near, far = min(apart, key=apart.__getitem__), max(apart, key=apart.__getitem__)
    text = f"To turn {near}'s weights into the reference's, {gap_text(apart[near])} of the capital would have to move"
    show.sentence(f"{text}." if near == far else f"{text}; for {far}'s, {gap_text(apart[far])}.")


def out_of_sample(result: RaceResult) -> None:
    race, later, units = result.race, result.later, result.formulation.units()
    if later is None:
        show.sentence("Turn on “Test out of sample” in the sidebar, to see how these portfolios did on later dates.")
        return
    show.chart(charts.realised_frontiers(race, later, units), "The portfolios out of sample")
    farthest = max(later.realised_frontiers, key=lambda landing: landing.distance)
    text = f"The reference portfolios' risk out of sample differed from that in sample by {gap_text(later.surprise)}. "
    if farthest.distance < later.surprise / 2:
        text += f"No optimizer's risk differed from theirs by more than {gap_text(farthest.distance)}: "
        text += "estimation error mattered more than the last bit of optimality."
    else:
        text += f"{farthest.title}'s risk differed from theirs by {gap_text(farthest.distance)}: its gap mattered too."
    show.sentence(text)
    mean = f"Average return less the reference's ({units.mean_span})"
    rows = [
        {
            "Optimizer": entry.title,
            "Gap in sample": entry.median_gap,
            "Gap out of sample": landing.gap,
            "Difference, either way": landing.distance,
            mean: units.mean(landing.mean_difference),
        }
        for entry, landing in zip(race.entries, later.realised_frontiers, strict=True)
    ]
    tips = {
        "Gap out of sample": "The later risk over that of the reference's portfolios. Below zero, it did better.",
        "Difference, either way": "The same without signs, so that better and worse points do not cancel.",
        mean: "Out of sample: the arithmetic average of its portfolios' returns, less that of the reference's.",
    }
    show.table(pd.DataFrame(rows), "Gaps in and out of sample", dict.fromkeys(list(rows[0])[1:], ".2%"), tips)
