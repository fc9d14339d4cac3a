"""What a reader of a tracking result should be told."""

import numpy as np

from ..core.arrays import Bools
from ..core.phrases import counted, listing, percent
from .panel import MOST_MISSING
from .rolling import Rolled
from .settings import GROWING, SEARCHES

_LONG = 2
"""Years. Over this long, a real index loses members."""


def warnings_of(rolled: Rolled, unbiased: bool) -> list[str]:
    """In `unbiased` data no stock was left out, and the index treats dividends as the assets do."""
    solvers = dict.fromkeys(text for window in rolled.windows for text in window.tracker.warnings)
    biases = [] if unbiased or rolled.plan.settings.index_weights else _biases(rolled)
    found = [*rolled.plan.panel.warnings, *_coverage(rolled), *_settings(rolled), *_misses(rolled), *biases]
    return _skipped(rolled) + found + list(solvers)[:3]


def _skipped(rolled: Rolled) -> list[str]:
    if not (skipped := rolled.skipped):
        return []
    days = listing(f"{rolled.plan.panel.dates[one.bought]:%Y-%m-%d}" for one in skipped)
    return [
        f"There is no portfolio in {len(skipped):,} of {counted(len(skipped) + len(rolled.windows), 'window')} "
        f"({days}), so the scores cover only the others, and may flatter the tracker. {skipped[0].error}"
    ]


def _coverage(rolled: Rolled) -> list[str]:
    panel, windows = rolled.plan.panel, rolled.windows

    def names(which: Bools) -> str:
        return f"{counted(int(which.sum()), 'stock')} ({listing(np.array(panel.assets)[which])})"

    left_out, bridged, ended, lost = np.zeros((4, len(panel.assets)), dtype=bool)
    for window in windows:
        left_out[np.setdiff1d(np.arange(len(panel.assets)), window.usable)] = True
        listed = ~np.isnan(panel.returns[window.first : window.last])
        held, ruin = window.weights != 0, panel.returns[window.first : window.last] == -1
        bridged |= held & (listed & ~ruin & ~panel.priced[window.first + 1 : window.last + 1]).any(axis=0)
        ended |= held & ~listed[-1] & ~ruin.any(axis=0)
        lost |= held & ruin.any(axis=0)
    found = []
    if left_out.any():
        found.append(
            f"{names(left_out)} could not be used in some or all windows. A window uses the stocks that were listed at "
            f"the start of its training part, have a price at its end, and lack at most {percent(MOST_MISSING)} of its "
            "prices."
        )
    limits = rolled.plan.limits
    if (excused := left_out & ((limits.lower > 0) | (limits.upper < 0))).any():
        found.append(f"The limits require a position in {names(excused)}, which those windows cannot hold.")
    if bridged.any():
        found.append(
            f"The portfolio held {names(bridged)} with gaps in the prices. Through a gap a stock is taken to move with "
            "the index, and its next price makes up the difference."
        )
    if lost.any():
        found.append(f"The portfolio held {names(lost)} whose price fell to 0. That loss of 100% counts.")
    if ended.any():
        found.append(
            f"The portfolio held {names(ended)} whose prices end in a test part. Each is sold at its last price, and "
            "the other holdings share its weight."
        )
    return found


def _settings(rolled: Rolled) -> list[str]:
    plan, found = rolled.plan, []
    settings, title = plan.settings, SEARCHES[plan.settings.search].title
    if settings.search == "none" and plan.limits.max_assets < len(plan.panel.assets):
        found.append(f'The search "{title}" does not keep to the limit of {counted(plan.limits.max_assets, "stock")}.')
    if settings.validation and settings.search not in GROWING:
        found.append(f'The search "{title}" needs no validation part, so it is fitted on the whole training part.')
    if settings.grow_on and settings.search not in GROWING:
        found.append(f'The search "{title}" does not grow its sets one stock at a time, so growing on changes nothing.')
    if settings.model == "sortino_match" and not settings.tie_break:
        found.append(
            "Without its tie-break, the Sortino match takes any weights with the index's ratio. They need not follow "
            "the index, and no cost of trading shapes them."
        )
    if plan.limits.budget != (1, 1):
        found.append("An index tracker is fully invested, so the weights sum to 100% whatever the budget allows.")
    if settings.fund and rolled.fund is None:
        found.append(f"{settings.fund} lacks prices for some test parts, so it is not scored. Choose other dates.")
    return found


def _misses(rolled: Rolled) -> list[str]:
    trackers, found = [window.tracker for window in rolled.windows], []
    if missed := sum(abs(one.sortino[0] - one.sortino[1]) > 1e-3 for one in trackers if one.sortino):
        found.append(
            f"In {counted(missed, 'window')} the portfolio misses the index's Sortino ratio: the chosen stocks cannot "
            "reach it, or the index's average return is below the hurdle, which the portfolio's may not be."
        )
    settings = rolled.plan.settings
    unproven = sum(one.status != "optimal" for one in trackers)
    if (
        unproven
        and settings.search == "exact"
        and settings.model != "sortino_match"
        and settings.rebalancing == "fresh"
    ):
        found.append(
            f"In {counted(unproven, 'window')} the exact search gave the best set that it found, with no proof. "
            "Allow it more seconds, or choose from fewer stocks."
        )
    return found


def _biases(rolled: Rolled) -> list[str]:
    panel, found = rolled.plan.panel, []
    first, last = rolled.windows[0].first, rolled.windows[-1].last
    years = (last - first) / panel.periods_per_year
    if years >= _LONG and not np.isnan(panel.returns[last - 1]).any():
        found.append(
            f"No stock here drops out in {years:.0f} years, so these look like today's survivors. Today's members "
            "flatter the past: nobody could have known then which would last."
        )
    before, after = rolled.in_sample.annual_excess_return, rolled.out_of_sample.annual_excess_return
    if max(before, after) > 0.005:
        lead, parts = (after, "test") if after > 0.005 else (before, "training")
        found.append(
            f"In the {parts} parts the portfolio averaged {percent(lead, 2)} a year more than {panel.index_title}. "
            "Stocks with dividends drift above an index without them, by their yield; that is no skill."
        )
    return found
