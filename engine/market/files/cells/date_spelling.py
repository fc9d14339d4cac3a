"""What one cell could mean as a date. Which of the meanings holds is decided for the whole column."""

import calendar
import re
from datetime import date, timedelta
from typing import Literal, NamedTuple

from ..options import DateOrder
from .vocabulary import fold

Day = tuple[int, int, int]
"""Year, month and day. The year may have two digits. Day 0 stands for the month's last."""

# A time of day with its zone, which is dropped so that the date stays the local one. Its two groups hold what
# belongs to the date. The pattern suits both Python and Arrow.
TIME = (
    r"(?i)(?:T|,? +|_)[0-9]{1,2}:[0-9]{2}(?::[0-9]{2}(?:[.,][0-9]+)?)?(?:[^0-9a-z]?[ap]\.?m\.?)?(?: ?[a-z/_]{1,30})?"
    r"(?: ?[-+][0-9:]{1,5})?(?: ?[(\[].*[)\]])?( [0-9]{4})?$|([0-9]) [0-9]{2}\.[0-9]{2}\.[0-9]{2}$"
)
WITHOUT_TIME = r"\1\2"

_MONTH_NAMES = (
    "january januar jänner janvier enero janeiro gennaio januari "
    "styczeń stycznia leden ledna tammikuuta ocak января январь",
    "february februar février febrero fevereiro febbraio februari "
    "luty lutego únor února helmikuuta şubat февраля февраль",
    "march märz maerz mrz mars marzo março maart mrt marts marzec marca březen března maaliskuuta mart марта март",
    "april avril abril aprile kwiecień kwietnia duben dubna huhtikuuta nisan апреля апрель",
    "may mai mayo maio maggio mei maj maja květen května toukokuuta mayıs мая май",
    "june juni juin junio junho giugno czerwiec czerwca červen června kesäkuuta haziran июня июнь",
    "july juli juillet julio julho luglio lipiec lipca červenec července heinäkuuta temmuz июля июль",
    "august août agosto augustus augusti sierpień sierpnia srpen srpna elokuuta ağustos августа август",
    "september septembre septiembre setembro settembre wrzesień września září syyskuuta eylül сентября сентябрь",
    "october oktober octobre octubre outubro ottobre "
    "październik października říjen října lokakuuta ekim октября октябрь",
    "november novembre noviembre novembro listopad listopada listopadu marraskuuta kasım ноября ноябрь",
    "december dezember desember décembre diciembre dezembro dicembre grudzień grudnia prosinec prosince joulukuuta "
    "aralık декабря декабрь",
)
_WEEKDAYS = fold(
    "monday tuesday wednesday thursday friday saturday sunday montag dienstag mittwoch donnerstag freitag samstag "
    "sonntag lundi mardi mercredi jeudi vendredi samedi dimanche lunes martes miércoles jueves viernes sábado domingo "
    "lunedì martedì mercoledì giovedì venerdì sabato domenica segunda terça quarta quinta sexta maandag dinsdag "
    "woensdag donderdag vrijdag zaterdag zondag"
).split()
_FILLERS = frozenset(
    [day[:length] for day in _WEEKDAYS for length in (2, 3, 4, 5, 20)]
    + fold("de del of the st nd rd th er feira r г 年 月 日 火 水 木 金 土 년 월 일").split()
)


def _month_words() -> dict[str, int]:
    """Every name, and every start of one that no other month shares."""
    names = {name: month for month, line in enumerate(_MONTH_NAMES, 1) for name in fold(line).split()}
    starts: dict[str, set[int]] = {}
    for name, month in names.items():
        for length in (3, 4, 5):
            starts.setdefault(name[:length], set()).add(month)
    return {start: min(months) for start, months in starts.items() if len(months) == 1} | names | {"mar": 3}


MONTHS = _month_words()
_YEARS = range(1700, 2200)
_ISO = re.compile(r"([0-9]{4})-([0-9]{2})-([0-9]{2})")
_BARE = re.compile(r"([0-9]+)(?:[.,]([0-9]+))?")
_PERIOD = re.compile(r"(\d{4})[-: ]?([mq])(\d\d?)|q(\d)[-/ ]?(\d{4})|(\d)q[-/ ]?(\d{4})")
_TIME = re.compile(TIME)


class Spelling(NamedTuple):
    sure: Day | None
    """The date, if the cell spells it in a way that needs no order."""
    by_order: dict[DateOrder, Day]
    form: Literal["day", "month", "year", "serial", "epoch"] = "day"
    bare: bool = False
    """True if the cell could as well be a number."""


def spell(cell: str) -> Spelling | None:
    """None if the cell is no date, however it is read."""
    if iso := _ISO.fullmatch(cell):
        return _sure(int(iso[1]), int(iso[2]), int(iso[3]))
    if not 4 <= len(cell) <= 80:
        return None
    cell = _TIME.sub(WITHOUT_TIME, cell.lstrip("'"))
    if bare := _BARE.fullmatch(cell):
        found = _from_number(bare[1], bare[2] or "")
        return found and found._replace(bare=True)
    text = fold(cell)
    if period := _PERIOD.fullmatch(text):
        year, count = int(period[1] or period[5] or period[7]), int(period[3] or period[4] or period[6])
        return _month(year, count if period[2] == "m" else 3 * count)
    if re.search(r"[^\w\s./,'’()–-]|^[-(–]", text):
        return None
    numbers = re.findall("[0-9]+", text)
    words = re.findall(r"[^\W0-9_]+", text)
    if any(word not in MONTHS and word not in _FILLERS for word in words):
        return None
    # "mar" is also a Tuesday, so the last of the words that can be a month is the month.
    if months := [MONTHS[word] for word in words if word in MONTHS] if len(numbers) < 3 else []:
        return _from_name(months[-1], numbers)
    return None if re.search(r"\d,\d", text) else _from_parts(numbers)


def _exists(day: Day) -> bool:
    year, month, number = day
    if not ((year in _YEARS or year < 100) and 1 <= month <= 12):
        return False
    return 1 <= number <= 28 or 1 <= number <= calendar.monthrange(year or 2000, month)[1]


def _sure(year: int, month: int, day: int) -> Spelling | None:
    return Spelling((year, month, day), {}) if year >= 100 and _exists((year, month, day)) else None


def _month(year: int, month: int) -> Spelling | None:
    return Spelling((year, month, 0), {}, "month") if _exists((year, month, 1)) else None


def _by_order(readings: dict[DateOrder, tuple[str, str | int, str]]) -> Spelling | None:
    days = {
        order: (int(year), int(month), int(day))
        for order, (year, month, day) in readings.items()
        if len(day) <= 2 and (len(year) == 2 or int(year) in _YEARS)
    }
    days = {order: day for order, day in days.items() if _exists(day)}
    return Spelling(None, days) if days else None


def _from_parts(parts: list[str]) -> Spelling | None:
    match parts, [len(part) for part in parts]:
        case [year, month, day], [4, 1 | 2, 1 | 2]:
            return _sure(int(year), int(month), int(day))
        case [a, b, c], [1 | 2, 1 | 2, 1 | 2 | 4]:
            return _by_order({"dmy": (c, b, a), "mdy": (c, a, b), "ymd": (a, b, c)})
        case ([year, month], [4, 1 | 2]) | ([month, year], [1 | 2, 4]) if int(year) in _YEARS:
            return _month(int(year), int(month))
    return None


def _from_name(month: int, parts: list[str]) -> Spelling | None:
    match parts, [len(part) for part in parts]:
        case [year], [2 | 4]:
            return _month(int(year), month)
        case ([year, day], [4, 1 | 2]) | ([day, year], [1 | 2, 4]):
            return _sure(int(year), month, int(day))
        case [a, b], [1 | 2, 1 | 2]:
            found = _by_order({"dmy": (b, month, a), "mdy": (b, month, a), "ymd": (a, month, b)})
            return found and found._replace(sure=found.by_order.get("dmy"))
    return None


def _from_number(digits: str, fraction: str) -> Spelling | None:
    count, whole = len(digits), not fraction.strip("0")
    if count == 5 and 10_000 <= int(digits) < 80_000:
        return Spelling((date(1899, 12, 30) + timedelta(int(digits))).timetuple()[:3], {}, "serial")
    if not whole:
        # As a number, October of 1871.10 loses its zero.
        year, month = (digits, fraction.ljust(2, "0")) if count == 4 else (fraction, digits)
        return _month(int(year), int(month)) if len(month) == 2 and int(year) in _YEARS else None
    if count == 4 and int(digits) in _YEARS:
        return Spelling((int(digits), 12, 0), {}, "year")
    if count == 6:
        days = _from_parts([digits[:2], digits[2:4], digits[4:]])
        months = _from_parts([digits[:4], digits[4:]])
        return months._replace(by_order=days.by_order if days else {}) if months else days
    if count in (8, 12, 14) and (found := _from_parts([digits[:4], digits[4:6], digits[6:8]])):
        return found
    if count in (7, 8):
        return _from_parts([digits[:-6], digits[-6:-4], digits[-4:]])
    if count in (9, 10, 12, 13):
        seconds = int(digits) // (1000 if count > 10 else 1)
        if seconds < 2**32:
            return Spelling((date(1970, 1, 1) + timedelta(seconds=seconds)).timetuple()[:3], {}, "epoch")
    return None
