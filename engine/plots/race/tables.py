"""How the optimizers did, in sample and out of it."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from ...core.phrases import listing
from ...race.race import Race
from ...study.kinds.optimizers import RaceResult
from ..catalogue import Table


def conditions(races: Collection[Race]) -> str:
    """What a paper must state beside a table: the seeds, the size of the frontier and the budget."""
    entries = [entry for race in races for entry in race.entries]
    heuristics = [entry for entry in entries if entry.runs[0].trail]
    stated = {
        "Seeds": {len(entry.runs) for entry in heuristics or entries},
        "Points a frontier": {len(race.instance.targets) for race in races},
        "Budget, in evaluations a point": {entry.settings.evaluations for entry in heuristics},
    }
    return " ".join(f"{name}: {listing(f'{one:,}' for one in sorted(all_))}." for name, all_ in stated.items() if all_)


def scoreboard(result: RaceResult) -> Table:
    """Each optimizer's gap and cost, the best first, and its rank test against the leader."""
    race = result.race
    test, points = race.test, len(race.instance.targets)
    solver = "Exact, seconds" if race.instance.exact else "Reference, seconds"
    rows = [
        {
            "Optimizer": entry.title,
            "Median gap": entry.median_gap,
            "Worst gap": entry.worst_gap,
            "Seconds": entry.median("seconds"),
            solver: race.instance.seconds,
            "Evaluations a point": (entry.median("evaluations") or np.nan) / points,
            "Feasible trials": entry.median("feasible_share"),
            "p-value against the leader": test.p_values.get(entry.title) if test else None,
            "Effect size (A)": test.effect_sizes.get(entry.title) if test else None,
        }
        for entry in race.standings
    ]
    gaps = ".2%" if race.standings[0].median_gap >= 0.001 else ".5%"
    formats = dict(zip(list(rows[0])[1:], [gaps, gaps, ",.3f", ",.3f", ",.0f", ".1%", ".3f", ".2f"], strict=True))
    tips = {
        "Median gap": "The extra risk over the reference, averaged along the frontier; the median of the seeds.",
        "Worst gap": "The same, for the unluckiest seed.",
        "Seconds": "The median processor time for the whole frontier.",
        solver: "The processor time that the reference frontier took, solved once.",
        "Evaluations a point": "How many portfolios' risks were worked out for each target.",
        "Feasible trials": "How many of the portfolios tried met every limit. Those that are shown always do.",
        "p-value against the leader": "The chance of so clear a difference by luck (Mann-Whitney, Holm-corrected).",
        "Effect size (A)": "Vargha and Delaney's A: the chance that a run of the leader beats a run of this optimizer. "
        "0.5 is a coin toss, and 1 is every time.",
    }
    return Table("Scoreboard", pd.DataFrame(rows).astype(dict.fromkeys(formats, float)), formats, tips)


def out_of_sample(result: RaceResult) -> Table:
    """Each optimizer's gap before and after the split."""
    assert result.out_of_sample
    units = result.formulation.units()
    mean = f"Average return less the reference's ({units.mean_span})"
    rows = [
        {
            "Optimizer": entry.title,
            "Gap in sample": entry.median_gap,
            "Gap out of sample": realised.gap,
            "Difference, either way": realised.distance,
            mean: units.mean(realised.mean_difference),
        }
        for entry, realised in zip(result.race.entries, result.out_of_sample.realised_frontiers, strict=True)
    ]
    tips = {
        "Gap out of sample": "The later risk over that of the reference's portfolios. Below zero, it did better.",
        "Difference, either way": "The same without signs, so that better and worse points do not cancel.",
        mean: "Out of sample: the arithmetic average of its portfolios' returns, less that of the reference's.",
    }
    return Table("Gaps in and out of sample", pd.DataFrame(rows), dict.fromkeys(list(rows[0])[1:], ".2%"), tips)
