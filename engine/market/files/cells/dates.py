"""A column of cells as dates. One order of day, month and year holds for all, and their spacing is the evidence."""

from collections.abc import Callable
from datetime import date
from typing import get_args

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ....core.arrays import Ints
from ...frequency import PERIODS_PER_YEAR, detect_frequency
from ..guesses import Log, quoted
from ..options import DateOrder
from .date_spelling import Day, Spelling

Days = NDArray[np.datetime64]

_ORDERS: tuple[DateOrder, ...] = get_args(DateOrder)
_ORDER_NAMES = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}
UNIX_NOTE = "the dates are numbers, and were read as Unix time, in UTC."
_FORM_NOTES = {
    "month": "the dates name months or quarters, and each was taken as the last day of its period.",
    "year": "the dates name years, and each was taken as 31 December.",
    "serial": "the dates are numbers, and were read as Excel's count of days (45292 is 2024-01-01).",
    "epoch": UNIX_NOTE,
}
# An order wins if it leaves at most this share of its calendar empty, and every other leaves this much more.
_GOOD_FIT, _CLEAR_LEAD = 0.35, 0.2


def read_dates(cells: list[str], spellings: list[Spelling], where: Callable[[int], str], log: Log) -> Days:
    """The date of each of these different cells. `where` names the row in which one first stands."""
    sure = [spelling.sure for spelling in spellings if spelling.sure]
    if len(sure) < len(cells) or (log.options.date_order == "ymd" and all(one.by_order for one in spellings)):
        return _by_best_order(cells, spellings, where, log)
    whole_periods = [day[2] == 0 for day in sure]
    if len(set(whole_periods)) > 1:
        at = whole_periods.index(whole_periods.count(True) * 2 < len(sure))
        raise log.error(f"{quoted(cells[at])} is not written like the other dates. Mend it.", where(at))
    days = _as_days(sure)
    for form in sorted({spelling.form for spelling in spellings} & _FORM_NOTES.keys()):
        log.note(_FORM_NOTES[form])
    if sure[0][0] < 100 and whole_periods[0] and not _months_in_a_row(days):
        raise log.error(f"dates such as {quoted(cells[0])} seem to have no year. Add it, in four digits.", where(0))
    if all(spelling.by_order and spelling.form == "day" for spelling in spellings):
        return _by_best_order(cells, spellings, where, log, usual="dmy")
    return days


def _by_best_order(
    cells: list[str], spellings: list[Spelling], where: Callable[[int], str], log: Log, usual: DateOrder | None = None
) -> Days:
    readings: dict[DateOrder, Days] = {}
    misfits: dict[DateOrder, list[int]] = {}
    stated = log.options.date_order
    for order in sorted(_ORDERS, key=lambda order: order != stated):
        found = [one.by_order.get(order) if one.by_order else one.sure for one in spellings]
        misfits[order] = [at for at, day in enumerate(found) if day is None or day[2] == 0]
        if not misfits[order]:
            days = _as_days([day for day in found if day])
            if not any(np.array_equal(days, other) for other in readings.values()):
                readings[order] = days
    if not readings or (stated and stated not in readings):
        order = stated or min(misfits, key=lambda order: len(misfits[order]))
        reason = 'the reading option "date_order" says' if log.options.date_order else "the other dates are"
        at = misfits[order][0]
        raise log.error(
            f"{quoted(cells[at])} is no date if read as {_ORDER_NAMES[order]}, as {reason}. Write all dates alike.",
            where(at),
        )
    best = _most_regular(readings, None if stated else usual) if len(readings) > 1 else next(iter(readings))
    if stated and best and best != stated:
        log.warn(
            f'the dates were read as {_ORDER_NAMES[stated]}, as the reading option "date_order" says, but they are '
            f"far more regular as {_ORDER_NAMES[best]}."
        )
    best = stated or best
    if best is None:
        apart = int((np.diff(np.stack(list(readings.values())), axis=0) != np.timedelta64(0)).any(axis=0).argmax())
        meanings = " or ".join(dict.fromkeys(str(days[apart]) for days in readings.values()))
        raise log.question(
            "date_order",
            readings,
            f"the date {quoted(cells[apart])} in {where(apart)} may be {meanings}, and the spacing of the dates does "
            "not tell the order of day, month and year.",
        )
    _refuse_half_converted(cells, spellings, readings[best], where, log)
    shown = next(at for at, spelling in enumerate(spellings) if spelling.by_order)
    sentence = f"the dates were read as {_ORDER_NAMES[best]}: {quoted(cells[shown])} is {readings[best][shown]}."
    log.guess("date_order", best, readings, sentence)
    return readings[best]


def _most_regular(readings: dict[DateOrder, Days], usual: DateOrder | None) -> DateOrder | None:
    empty = {order: _emptiness(days) for order, days in readings.items()}
    best, second = sorted(empty, key=empty.__getitem__)[:2]
    if empty[best] <= _GOOD_FIT and empty[second] >= empty[best] + _CLEAR_LEAD:
        return best
    # Rows run through their dates one way. Rows sorted as text do so in a wrong order, which seldom fits best too.
    in_turn = [order for order, days in readings.items() if len(np.unique(np.sign(np.diff(days).astype(int)))) == 1]
    if in_turn == [best] and empty[best] <= _GOOD_FIT and empty[best] < empty[second] and len(readings[best]) >= 6:
        return usual or best
    return usual


def _months_in_a_row(days: Days) -> bool:
    """Whether "Jan 15" is a month of 2015. Were it a day, the next row would seem a year later."""
    return detect_frequency(pd.DatetimeIndex(np.unique(days))) != "yearly" and _emptiness(days) <= _GOOD_FIT


def _emptiness(days: Days) -> float:
    """The share of the periods from the first date to the last that have no date. A weekend is no period."""
    days = np.unique(days)
    if len(days) < 2:
        return 0.0
    frequency = detect_frequency(pd.DatetimeIndex(days))
    span = float((days[-1] - days[0]).astype(np.int64))
    if frequency != "daily":
        periods = span / 365.25 * PERIODS_PER_YEAR[frequency]
        return abs(1 - (len(days) - 1) / periods)
    # Exchanges close on Saturday and Sunday, or on Friday and Saturday.
    for week in ("1111100", "1111001"):
        if np.is_busday(days, week).all():
            return 1 - (len(days) - 1) / int(np.busday_count(days[0], days[-1], week))
    return 1 - (len(days) - 1) / span


def _refuse_half_converted(
    cells: list[str], spellings: list[Spelling], days: Days, where: Callable[[int], str], log: Log
) -> None:
    """A spreadsheet set to the other order converts the days up to the 12th, wrongly, and leaves the rest as text."""
    converted = {at: one.sure for at, one in enumerate(spellings) if one.sure and not one.by_order}
    if not converted or any(day > 12 for _, _, day in converted.values()):
        return
    swapped = days.copy()
    swapped[list(converted)] = _as_days([(year, day, month) for year, month, day in converted.values()])
    if np.abs(np.diff(swapped)).sum() < np.abs(np.diff(days)).sum():
        at = int((swapped != days).argmax())
        raise log.error(
            f"a spreadsheet seems to have swapped day and month in some dates, such as {quoted(cells[at])}, and to "
            "have left the others as text. Use the file as it was before the spreadsheet opened it.",
            where(at),
        )


def _as_days(days: list[Day]) -> Days:
    year, month, day = np.array(days, dtype=np.intp).T
    if (short := year < 100).any():
        year[short] = _with_century(year[short])
    months = ((year - 1970) * 12 + month - 1 + (day == 0)).astype("datetime64[M]")
    return np.asarray(months.astype("datetime64[D]") + (day - 1))


def _with_century(years: Ints) -> Ints:
    """Two-digit years as one unbroken stretch, which ends at most ten years from now."""
    seen = np.unique(years)
    last = int(seen[np.diff(seen, append=seen[0] + 100).argmax()])
    latest = date.today().year + 10
    return latest - (latest - last) % 100 - (last - years) % 100
