"""For each reader, how to make an input from a random generator, and how to read one."""

import bz2
import gzip
import io
import json
import lzma
import tempfile
import tomllib
import zipfile
import zlib
from base64 import urlsafe_b64encode
from contextlib import suppress
from functools import cache
from pathlib import Path

import pandas as pd
import tomli_w

from engine.core.errors import InputError
from engine.homework.collecting import from_content
from engine.homework.marking import mark
from engine.homework.sheet import checksum
from engine.lessons.folders import BUILT_IN
from engine.lessons.lesson import read_lesson
from engine.market.files import DataFile, read_amounts, read_assumptions, read_groups, read_holdings, read_prices
from engine.plots.homework import workbook
from engine.study import Study
from engine.study.file import parse_study, read_study, study_toml
from tests.fuzz.capped import ROOT
from tests.fuzz.mutate import mutated_bytes, mutated_study, mutated_table
from tests.homework import sheet
from ui.sharing import view
from ui.sharing.loading import heavy_loads
from ui.sharing.packing import from_file, from_link, to_link

METHODS = [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA]
_ROWS = [(day, 100 + day.day % 7, 50 - day.day % 5) for day in pd.bdate_range("2024-01-08", periods=12)]


def _table(header, row):
    return "\n".join([header, *(row.format(*cells) for cells in _ROWS)]).encode()


PRICES = [
    _table("Date,A,B", "{:%Y-%m-%d},{}.5,{}.25"),
    _table("Kurse in EUR\n\nDatum;A;B", "{:%d.%m.%Y};1.{},50;{},25"),
    _table("date,symbol,close", "{0:%m/%d/%Y},A,{1}\n{0:%m/%d/%Y},B,{2}"),
    _table("Date,Open,Close,Adj Close,Volume", "{0:%Y-%m-%d %H:%M:%S}-05:00,{1},{1},{2},1000"),
    _table("Price,Close,Close\nTicker,A,B\nDate,,", "{:%Y-%m-%d},{},{}"),
    _table("Day\tA return\tB return", "{:%d %b %Y}\t0.{}%\t-0.{}%"),
    _table("Year,Month,A,B", "20{0:%d},{0:%m},{1},{2}"),
    _table(",Mkt-RF,RF", "{:%Y%m%d},0.{},0.0{}"),
    _table("<table><tr><th>Date<th>A<th>B", "<tr><td>{:%Y-%m-%d}<td colspan=1>{}<td>{}</tr>"),
]
SIDE_TABLES = [
    b"asset,weight\nKO,40%\nPEP,35%\nCash,25%",
    b'Symbol,Description,Quantity,Last Price,Current Value\nKO,Coke,10,$60.00,$600.00\nPG,P&G,9,$150,"$1,350"\nTotal',
    b"asset;capitalisation\nKO;260,5\nPEP;230,1",
    b"asset,sector\nKO,Drinks\nXOM,Energy",
    b"asset,mean,sd,A,B\nA,0.08,0.12,1,0.3\nB,13%,20%,0.3,1",
]


def zipped(members, method=zipfile.ZIP_DEFLATED):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return stream.getvalue()


def linked(content):
    return urlsafe_b64encode(zlib.compress(content))


@cache
def _studies():
    released = sorted((ROOT / "tests" / "fixtures" / "format-1" / "studies").glob("*.toml"))
    examples = [ROOT / "assets" / "studies" / f"{name}.toml" for name in ("plan", "since-1928", "mandate")]
    series = {"series": ["industries", "asset-classes"], "inflation": "Inflation", "factors": ["SMB"], "real": True}
    problems = [{"title": "Tails", "risk": {"measure": "cvar"}, "data": {"dataset": "industries"}}]
    studies = [
        *map(read_study, [*released, *examples]),
        Study(kind="frontier", data=series | {"frequency": "monthly"}, estimates={"mean": "factor_model"}),
        Study(kind="backtest", data={"dataset": "industries"}, backtest={"flows": [{"annual_amount": -400}]}),
        Study(kind="optimizers", race={"optimizers": ["cma_es", "nsga2"], "problems": problems}),
    ]
    return [(study.plain(), study.model_dump(mode="json")) for study in studies]


def _plain(rng):
    return mutated_study(rng.choice(_studies())[0], rng.choice(_studies())[1], rng)


def _text(plain, rng):
    if rng.random() < 0.5:
        with suppress(TypeError, UnicodeError):  # TOML has no null, nor half characters.
            return tomli_w.dumps(plain).encode()
    return json.dumps(plain, default=str).encode()


def _sometimes(content, rng, chance=0.25):
    return mutated_bytes(content, rng) if rng.random() < chance else content


def make_study(rng):
    return _sometimes(_text(_plain(rng), rng), rng)


def make_link(rng):
    return _sometimes(linked(make_study(rng)), rng, 0.1)


def make_view(rng):
    plain = {"selected": rng.choice([3, "Least risk"]), "tab": "Risk", "compared": [_plain(rng)] * rng.randrange(7)}
    return linked(_sometimes(json.dumps(plain, default=str).encode(), rng))


def make_bundle(rng):
    plain = {"kind": "frontier", "data": {"files": ["p.csv"]}, "portfolio": {"weights": "held.csv"}}
    study = _text(mutated_study(plain, rng.choice(_studies())[1], rng) if rng.random() < 0.4 else plain, rng)
    members = {"study.toml": study, "p.csv": PRICES[0], "held.csv": SIDE_TABLES[0]}
    return _sometimes(zipped(members, rng.choice(METHODS)), rng, 0.7)


def make_lesson(rng):
    content = rng.choice(sorted(BUILT_IN.glob("[0-9]*.toml"))).read_bytes()
    plain = tomllib.loads(content.decode())
    part = plain["parts"][0]
    plain["parts"] = [mutated_study(part, part, rng)]
    return rng.choice([mutated_bytes(content, rng), _text(plain, rng)])


def make_prices(rng):
    content = rng.choice([mutated_table, mutated_table, mutated_bytes])(rng.choice(PRICES), rng)
    if (draw := rng.random()) < 0.8:
        return content
    if draw < 0.95:
        packed = [gzip.compress(content, mtime=0), bz2.compress(content), lzma.compress(content, preset=0)]
        return _sometimes(rng.choice([*packed, *(zipped({"p.csv": content}, way) for way in METHODS)]), rng, 0.7)
    if draw < 0.99:
        return mutated_bytes(pd.DataFrame(_ROWS, columns=["Date", "A", "B"]).to_parquet(), rng)
    parts = workbook_parts()
    name = rng.choice(["xl/worksheets/sheet1.xml", "xl/workbook.xml"])
    return zipped(parts | {name: mutated_bytes(parts[name], rng)})


def workbook_parts():
    pd.DataFrame(_ROWS, columns=["Date", "A", "B"]).to_excel(stream := io.BytesIO(), index=False, engine="xlsxwriter")
    with zipfile.ZipFile(stream) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def make_side_table(rng):
    return rng.choice([mutated_table, mutated_table, mutated_bytes])(rng.choice(SIDE_TABLES), rng)


def make_sheet(rng):
    """Half of them have the right checksum for their mutated values, so that they reach the marking."""
    content = sheet("Ada")
    if rng.random() < 0.5:
        plain = {key: value for key, value in json.loads(content).items() if key != "checksum"}
        plain = json.loads(json.dumps(mutated_study(plain, plain, rng), default=str))
        content = json.dumps(plain | {"checksum": checksum(plain)}).encode()
    return _sometimes(zipped({"a.json": content}, rng.choice(METHODS)) if rng.random() < 0.3 else content, rng, 0.4)


def _use(study):
    """What a page does with any study that it accepts."""
    heavy_loads([study])
    to_link(study)
    study_toml(study).encode()


def _read_lesson(content):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "lesson.toml").write_bytes(content)
        for part in read_lesson(path).parts:
            part.opening()


def _read_side_table(content):
    file, refusals = DataFile("side.csv", content), []
    readers = [read_holdings, read_groups, read_assumptions, lambda file: read_amounts(file, "capitalisation")]
    for read in readers:
        try:
            read(file)
        except InputError as error:
            refusals.append(error)
    if len(refusals) == len(readers):
        raise refusals[0]


TARGETS = {
    "study": (make_study, lambda content: _use(parse_study(DataFile("study.toml", content)))),
    "link": (make_link, lambda content: _use(from_link(content.decode("latin-1")))),
    "view": (make_view, lambda content: list(map(_use, view.from_text(content.decode()).compared))),
    "bundle": (make_bundle, lambda content: _use(from_file(DataFile("bundle.zip", content))[0])),
    "lesson": (make_lesson, _read_lesson),
    "sheet": (make_sheet, lambda content: workbook(mark(list(from_content("sheets.zip", content))))),
    "prices": (make_prices, lambda content: read_prices([DataFile("p.csv", content)]).market()),
    "side-table": (make_side_table, _read_side_table),
}
