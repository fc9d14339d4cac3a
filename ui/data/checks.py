"""What was read and assumed, and what looks wrong in it."""

from collections.abc import Sequence

import streamlit as st

from engine.core.phrases import counted, listing
from engine.market.assumptions import Assumptions
from engine.market.frequency import PERIOD_NAMES
from engine.market.history import limiters
from engine.market.market import Market
from engine.plots.data import checks
from engine.plots.data.assumptions import correlations, moments

from ..frame import state
from ..widgets import show
from ..widgets.markdown import literal

_MOST_NOTES = 40


def offer_to_drop(market: Market) -> None:
    """One click for the assets that cut the common period short, or have no prices in it at all."""
    prices = market.prices
    culprits = [(limiter.assets, str(limiter)) for limiter in limiters(prices)]
    if empty := tuple(prices.columns[prices.isna().all()]):
        culprits.insert(0, (empty, f"There are no prices for {listing(empty)} in these dates."))
    for number, (names, reason) in enumerate(culprits):
        if rest := [name for name in market.assets if name not in names]:
            with st.container(border=True, horizontal=True, vertical_alignment="center"):
                show.sentence(reason)
                st.button(
                    literal(f"Drop {listing(names, 3)}"),
                    key=f"drop/{number}",
                    on_click=state.put,
                    args=["data.assets", rest],
                )


def what_was_read(market: Market) -> None:
    dates = market.table.index
    benchmark = (
        f"The benchmark is {market.title_of(market.benchmark)}." if market.benchmark else "There is no benchmark."
    )
    show.sentence(
        f"{market.name}: {counted(len(market.assets), 'asset')} on {counted(len(dates), 'date')}, from "
        f"{dates[0]:%Y-%m-%d} to {dates[-1]:%Y-%m-%d}. {benchmark} {market.credit}"
    )
    notes = _gathered(market.notes, state.get("data.files") or ())
    for note in notes[:_MOST_NOTES]:
        show.note(note)
    if len(notes) > _MOST_NOTES:
        show.part(checks.notes(market, _notes=notes[_MOST_NOTES:]))
    if state.get("data.files"):
        st.caption('To overrule a guess, open "How the files are read" in the sidebar.')


def _gathered(notes: Sequence[str], files: Sequence[str]) -> list[str]:
    """What several files have in common is said once, so that the odd one stands out."""
    said_of: dict[str, list[str]] = {}
    for note in notes:
        file, _, text = note.partition(": ")
        said_of.setdefault(text if file in files else note, []).extend([file] * (file in files))
    every = f"All {len(files):,} files"
    return [
        f"{every if len(names) == len(files) > 1 else listing(names)}: {text}" if names else text
        for text, names in said_of.items()
    ]


def coverage(market: Market) -> None:
    covered = checks.coverage(market)
    if len(covered.frame) > checks.MOST_BARS:
        show.note(f"The timeline shows {checks.MOST_BARS} columns: those with jumps, and those with the fewest prices.")
    show.part(checks.timeline(market, _covered=covered))
    show.part(covered)


def faults(market: Market) -> None:
    tables = {
        "suspicious jump": checks.jumps(market),
        "gap": checks.gaps(market),
        "stale run": checks.stale_runs(market),
    }
    found = {noun: len(table.frame) for noun, table in tables.items()}
    counts = listing(counted(count, noun) if count else f"no {noun}s" for noun, count in found.items())
    show.sentence(f"Found: {counts}. A jump may be real news, or a split that was not adjusted. Nothing was changed.")
    for table in tables.values():
        if len(table.frame):
            st.subheader(table.title, anchor=False)
            show.part(table)


def assumptions(given: Assumptions) -> None:
    show.part(correlations(given))
    period = PERIOD_NAMES.get(state.get("data.frequency"), "period")
    show.sentence(f"{given.name}: {counted(len(given.assets), 'asset')} with no history. Figures are for one {period}.")
    for note in given.notes:
        show.note(note)
    show.part(moments(given))
