"""Seeded changes to bytes, to the cells of a table, and to the values of a study."""

import copy
import re
from datetime import date, datetime, time

PIECES = [
    *(mark.encode() for mark in "[]{}\"'.,;|=#\\\t\r\n -+%()<>&:/0"),
    *(b'"""', b"'''", b"a.", b"[[a]]\n", b"\\ud800", b"\0", b"\xff", b"\xef\xbb\xbf", b"1e999", b"0x", b"<td>", b"<!"),
]
CELLS = [
    *("", " ", "0", "-1", "-100%", "1e308", "1e-320", "1e999", "nan", "inf", "#N/A", "1,234.5", "1.234,5", "(5)", "$"),
    *("9" * 30, "٣", "²", "½", "Date", "Close", "Symbol", "Cash", "Total", "Weight", "=1+1", '"', "a" * 5000),
    *("0001-01-01", "9999-12-31", "2024-02-30", "2024-13", "2024Q5", "2024-W54", "31/12/99", "99999999", "Jan 0000"),
    *("2024-01-15T25:61", "2024-01-15 10:00+99:00", "1700000000000", "2024-01-15 00:00Z", "1677-09-21", "2262-04-12"),
]
VALUES = [
    *(None, True, False, 0, 1, -1, 2, 7, 10**6, 2**63, 10**99, 10**400, 0.5, -0.5, 1e-320, 1e308, -1e308),
    *(float("nan"), float("inf"), "", " ", "none", "all", "3y", "yahoo", "equal", "KO", "SP500", "95%", "nan%", "²"),
    *("\0", "\ud800", "../p.csv", "a/", "p.csv", "study.toml", "synthetic", "idna", "rot13", "x" * 1000, "x" * 1001),
    *("0001-01-01", "9999-12-31", "2015-06-30", date(2015, 6, 30), datetime(2015, 6, 30, 12), time(12)),
    *([], {}, [[]], [None], [{}], {"": 1}, {"KO": None}, {"KO": [0, 1]}, {"name": "de"}, ["KO", "KO"], [0.1, 0.2]),
]


def mutated_bytes(content, rng):
    content = bytearray(content)
    for _ in range(rng.choice([1, 1, 2, 5])):
        at, length = rng.randrange(len(content) + 1), rng.choice([1, 2, 4, 30])
        match rng.randrange(6):
            case 0:
                content[at : at + length] = rng.randbytes(length)
            case 1:
                content[at : at + length] = rng.choice([b"\0", b"\xff", b"\x7f"]) * length
            case 2:
                del content[at : rng.choice([at + length, len(content)])]
            case 3:
                content[at:at] = content[at : at + length] * rng.choice([1, 30, 3000])
            case _:
                content[at:at] = rng.choice(PIECES) * rng.choice([1, 1, 1, 20, 40_000])
    return bytes(content)


def mutated_table(content, rng):
    parts = re.split(rb"([,;\t\n])", content)
    for _ in range(rng.choice([1, 2, 6])):
        parts[rng.randrange(0, len(parts), 2)] = rng.choice([rng.choice(CELLS).encode(), rng.choice(parts[::2])])
    lines = b"".join(parts).split(b"\n")
    at = rng.randrange(len(lines))
    lines[at : at + 1] = lines[at : at + 1] * rng.choice([0, 1, 1, 1, 1, 2, 300])
    return b"\n".join(lines)


def _slots(value):
    keys = list(value) if isinstance(value, dict) else range(min(len(value), 5)) if isinstance(value, list) else ()
    for key in keys:
        yield value, key
        yield from _slots(value[key])


def mutated_study(plain, donor, rng):
    """`donor` has every key of a study, so that keys which `plain` leaves at their defaults are tried too."""
    plain = copy.deepcopy(plain)
    table = rng.choice([name for name, keys in donor.items() if isinstance(keys, dict)])
    key = rng.choice(list(donor[table]))
    plain.setdefault(table, {})[key] = copy.deepcopy(rng.choice([donor[table][key], rng.choice(VALUES)]))
    holder, key = rng.choice(list(_slots(plain)))
    value = holder[key]
    times = rng.choice([2, 2, 2, 13, 13, 101, 300, 20_000 if len(repr(value)) < 100 else 3])
    match rng.randrange(9):
        case 0:
            del holder[key]
        case 1:
            holder[key] = (value if isinstance(value, list) else [value]) * times
        case 2:
            inner = next(iter(value.values()), 1) if isinstance(value, dict) else value
            holder[key] = {f"A{number}": inner for number in range(times)}
        case 3:
            for _ in range(rng.choice([1, 10, 100])):
                holder[key] = rng.choice([[holder[key]], {"a": holder[key]}])
        case 4 if isinstance(holder, dict):
            holder[str(rng.choice(VALUES))] = holder.pop(key)
        case 5 | 6:
            holder[key] = rng.choice(VALUES)
    return plain
