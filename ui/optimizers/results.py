"""What a finished race shows."""

import streamlit as st

from engine.core.phrases import counted, listing
from engine.plots.race import charts, precision, tables
from engine.plots.race.charts import gap_text
from engine.plots.race.runs import OWN_PROBLEM
from engine.plots.text import duration, per_cent
from engine.race.lead import Lead
from engine.race.race import Race
from engine.race.rank_test import RankTest
from engine.study.kinds.optimizers import RaceResult

from ..widgets import show
from . import exports


def overview(result: RaceResult) -> None:
    if result.race.entries:
        show.side_by_side(charts.frontiers(result), charts.gaps(result))
        show.sentence(_summary(result.race))
    else:
        show.sentence("No optimizer finished." if result.study.race.optimizers else "Choose some optimizers to race.")
    show.warnings(result.warnings)


def _summary(race: Race) -> str:
    first, last = race.standings[0], race.standings[-1]
    against = "the exact frontier" if race.instance.exact else "the best known frontier, which is not proven optimal"
    seeds = counted(len(first.runs), "seed")
    text = f"Over {seeds}, {first.title} is typically {gap_text(first.median_gap)} riskier than {against}"
    return f"{text}." if first is last else f"{text}; {last.title} comes last, at {gap_text(last.median_gap)}."


def scoreboard(result: RaceResult) -> None:
    race = result.race
    show.part(board := tables.scoreboard(result))
    if race.test:
        show.sentence(_lead(race.test))
    instance = race.instance
    show.note(
        f"How the {instance.label.lower()} frontier was found, in {duration(instance.seconds)}. {instance.method}"
    )
    exports.offer({"Scoreboard": board}, {OWN_PROBLEM: race}, "runs.csv")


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
    show.side_by_side(charts.convergence(result), charts.convergence_by_seconds(result))
    reached = {entry.title: spent for entry in result.race.entries if (spent := entry.evaluations_to(0.01)) is not None}
    if reached:
        soonest = min(reached.values())
        first = listing(title for title, spent in reached.items() if spent == soonest)
        show.sentence(f"First within 1% of the reference: {first}, after about {soonest:,.0f} evaluations a point.")
    else:
        show.sentence("No heuristic comes within 1% of the reference on this budget.")
    if lead := Lead.of([result.race]):
        show.sentence(f"By median gap, {lead.clause}.")
    show.note("Each line is the median of the seeds, and its band holds the middle half of them.")
    show.part(charts.final_gaps(result))


def precisions(result: RaceResult) -> None:
    shares = {entry.title: curve.share[-1] for entry in result.race.entries if (curve := entry.ecdf)}
    if shares:
        show.part(precision.ecdf(result))
        most = max(shares.values())
        show.sentence(
            "Each point of each run has six precisions to reach: gaps of 10%, 1% and so on, down to 0.0001%. The most "
            f"reached is {per_cent(most, 0)}, by {listing(title for title in shares if shares[title] == most)}."
        )
        show.note(precision.ECDF_START)
        show.note("Expected running time (ERT), in evaluations a point. It is infinite where no run got that close.")
        show.part(precision.running_times(result))
    show.note("The whole frontier of each median run. A higher hypervolume is better, and a lower IGD.")
    show.part(precision.indicators(result))


def weights(result: RaceResult) -> None:
    titles = [None, *(entry.title for entry in result.race.entries)]
    for start in range(0, len(titles), 3):
        for title, column in zip(titles[start : start + 3], st.columns(3), strict=False):
            with column:
                show.part(charts.weights(result, optimizer=title))
    apart = {entry.title: entry.weights_apart for entry in result.race.entries}
    near, far = min(apart, key=apart.__getitem__), max(apart, key=apart.__getitem__)
    text = f"To turn {near}'s weights into the reference's, {gap_text(apart[near])} of the capital would have to move"
    show.sentence(f"{text}." if near == far else f"{text}; for {far}'s, {gap_text(apart[far])}.")


def out_of_sample(result: RaceResult) -> None:
    if (realised := result.out_of_sample) is None:
        show.sentence("Turn on “Test out of sample” in the sidebar, to see how these portfolios did on later dates.")
        return
    show.part(charts.out_of_sample(result))
    farthest, surprise = max(realised.realised_frontiers, key=lambda frontier: frontier.distance), realised.surprise
    text = f"The reference portfolios' risk out of sample differed from that in sample by {gap_text(surprise)}. "
    if farthest.distance < surprise / 2:
        text += f"No optimizer's risk differed from theirs by more than {gap_text(farthest.distance)}: "
        text += "estimation error mattered more than the last bit of optimality."
    else:
        text += f"{farthest.title}'s risk differed from theirs by {gap_text(farthest.distance)}: its gap mattered too."
    show.sentence(text)
    show.part(tables.out_of_sample(result))
