import json
import tomllib
import zipfile

import numpy as np
import pytest
import tomli_w

import engine
from engine.core.limits import read_json, read_toml
from engine.core.phrases import suggestion
from engine.core.settings import Settings
from engine.lessons.lesson import Lesson
from engine.market.files import DataFile, prices, read_prices
from engine.problem import conflicts
from engine.study import portfolio
from engine.study.asset_subset import on_asset_subset
from engine.study.file import parse_study, study_toml
from tests.fuzz.targets import METHODS, PRICES, zipped
from ui.sharing.packing import from_file, from_link, to_link
from ui.sharing.view import View


def study(**tables):
    return engine.Study.parse({"kind": "frontier", **tables})


def descendants(kind):
    return {each for child in kind.__subclasses__() for each in (child, *descendants(child))}


def nested(depth):
    return [nested(depth - 1)] if depth else 0


def schemas(part):
    if isinstance(part, dict):
        yield part
    for inner in part.values() if isinstance(part, dict) else part if isinstance(part, list | tuple) else ():
        yield from schemas(inner)


OVERSIZE = [
    ([0] * 20_001, "20,001 entries"),
    (dict.fromkeys(map(str, range(20_001)), 0), "20,001 entries"),
    ("x" * 100_001, "100,001 characters"),
    ({"x" * 100_001: 0}, "100,001 characters"),
    ([1.0, 10**100], "100 digits"),
    (nested(16), "16 deep"),
    ("\ud800", "not valid Unicode"),
]


@pytest.mark.parametrize("kind", sorted(descendants(Settings), key=repr), ids=lambda kind: kind.__name__)
def test_every_key_of_every_table_has_the_limits(kind):
    for key in kind.model_fields:
        for value, fault in OVERSIZE:
            with pytest.raises(engine.InputError, match=f"^{key}.*{fault}"):
                kind.parse({key: value})


@pytest.mark.parametrize("kind", [engine.Study, View, Lesson])
def test_every_list_and_table_stops_at_its_first_fault(kind):
    kinds = ("tuple", "list", "dict", "set", "frozenset")
    found = [schema for schema in schemas(kind.__pydantic_core_schema__) if schema.get("type") in kinds]
    assert found
    assert all(schema.get("fail_fast") for schema in found)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (
            {"backtest": {"strategies": [{"method": "min_risk", "constraints": {"groups": [0] * 20_001}}]}},
            r"backtest.strategies\[1\].constraints.groups: there are 20,001 entries, and the limit is 20,000",
        ),
        ({"race": {"optimizers": [{"name": "de", "title": "x" * 1001}]}}, r"optimizers\[1\].title: a text has 1,001"),
        ({"data": {"assumptions": {"correlation": [[0.0] * 1500] * 1500}}}, "2,000,000 values in all"),
        ({"constraints": {"groups": [{"name": "G", "assets": ["KO"]}] * 2001}}, "at most 2000"),
    ],
)
def test_a_refusal_names_the_place_and_the_limit(tables, message):
    with pytest.raises(engine.InputError, match=message):
        study(**tables)


def test_large_real_studies_pass_as_files_and_links():
    names = [f"Fund {number}.L" for number in range(5000)]
    groups = [{"name": f"Industry {number}", "assets": names[number::200], "max": 0.1} for number in range(200)]
    wide = study(
        data={"files": [f"{name}.csv" for name in names], "assets": names, "market_caps": dict.fromkeys(names, 1.5)},
        constraints={"bounds": dict.fromkeys(names, (0.0, 0.01)), "groups": groups},
        frontier={"targets": np.linspace(0, 0.01, 10_000).tolist()},
        portfolio={"weights": dict.fromkeys(names, 0.0002)},
    )
    table = {"assets": names[:400], "mean": [0.1] * 400, "sd": [0.2] * 400}
    typed = study(data={"assumptions": table | {"correlation": (0.25 + 0.75 * np.eye(400)).tolist()}})
    for large in (wide, typed):
        assert parse_study(DataFile("study.toml", study_toml(large).encode())) == large
        assert from_link(to_link(large)) == large


def test_punctuation_in_texts_and_comments_counts_for_nothing():
    rng = np.random.default_rng(0)
    pieces = ["." * 20, "[" * 20, "{" * 20, '"', '"""', "'", "'''", "\\", "#", "\n", "a"]
    for _ in range(300):
        key, value = ("".join(rng.choice(pieces, 6)) for _ in range(2))
        plain = {key: [value, 1.5, {key: value}]}
        assert read_json(json.dumps(plain)) == plain
        for multiline in (False, True):
            text = tomli_w.dumps(plain, multiline_strings=multiline)
            assert read_toml(f"# it's {'.' * 20} \\\n{text}") == tomllib.loads(text)
            with pytest.raises(engine.InputError, match="deep"):
                read_toml(f"{text}\n{'a.' * 20}a = 1")
    assert read_toml(f"a = 'C:\\'\nb = '''{'[' * 20}\n'''''") == {"a": "C:\\", "b": "[" * 20 + "\n''"}


def test_a_file_named_many_times_is_read_once(tmp_path, monkeypatch):
    (tmp_path / "p.csv").write_bytes(PRICES[0])
    read, files = prices.read_file, []
    monkeypatch.setattr(prices, "read_file", lambda file, *rest: files.append(file.name) or read(file, *rest))
    assert engine.load_market(study(data={"files": ["p.csv"] * 50}), folder=tmp_path).assets == ("A", "B")
    assert files == ["p.csv"]


@pytest.mark.parametrize("method", METHODS)
def test_an_honest_zip_opens_however_it_is_packed(method):
    assert read_prices([DataFile("p.zip", zipped({"p.csv": PRICES[0]}, method))]).values["A"].iloc[0] == 101.5
    saved = study(data={"files": ["p.csv"]})
    bundle = zipped({"study.toml": study_toml(saved), "p.csv": PRICES[0]}, method)
    assert from_file(DataFile("b.zip", bundle)) == (saved, {"p.csv": DataFile("p.csv", PRICES[0])})


def test_a_changed_byte_in_a_zip_is_noticed():
    content = zipped({"p.csv": PRICES[0]}, zipfile.ZIP_STORED).replace(b"101.5", b"701.5")
    with pytest.raises(engine.InputError, match="checksum"):
        read_prices([DataFile("p.zip", content)])


def test_a_suggestion_is_found_among_thousands_of_names():
    names = [f"Fund {number}" for number in range(5000)]
    assert suggestion("fnd 4321", names) == 'Did you mean "Fund 4321"?'


def test_names_that_the_data_lack_are_counted_once_each():
    groups = [{"name": "G", "assets": [f"{group}/{n}" for n in range(1000)], "min": 0.1} for group in range(20)]
    left, remarks = on_asset_subset(study(constraints={"groups": groups}), ["KO"], ["KO"])
    assert not left.constraints.groups
    assert "19995 more" in remarks[0]


def test_a_conflict_among_thousands_of_groups_takes_few_linear_programs(monkeypatch):
    groups = [{"name": f"G{number}", "assets": ["A", "B"], "max": 0.9} for number in range(1000)]
    groups[400:402] = [{"name": "Low", "assets": ["A"], "max": 0.2}, {"name": "High", "assets": ["A"], "min": 0.3}]
    allows, calls = conflicts.allows_any, []
    monkeypatch.setattr(conflicts, "allows_any", lambda limits: calls.append(1) or allows(limits))
    said = conflicts.explain_conflict(engine.Constraints.parse({"groups": groups}), ("A", "B", "C"))
    assert "Low" in said and "High" in said and "G" not in said
    assert len(calls) < 200


def test_holdings_are_matched_to_assets_without_comparing_every_pair(monkeypatch):
    spelling, calls = portfolio._spelling, []
    monkeypatch.setattr(portfolio, "_spelling", lambda name: calls.append(1) or spelling(name))
    assets = [f"A{number}-B" for number in range(500)]
    settings = portfolio.PortfolioSettings(weights={f"a{number}.b": 0.002 for number in range(500)})
    assert list(portfolio.holdings_of(settings, assets, None, None).weights) == assets
    assert len(calls) < 5000
