"""What users stored with commit d7f123f, and programs written for it, still work. See fixtures/format-1/README.md."""

import ast
import inspect
import json
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import parse_qsl, urlsplit
from zipfile import ZipFile

import pytest

import engine
from engine.lessons import folders, glossary, lesson
from engine.lessons.experiment import conduct, controls_of
from engine.market.files import DataFile
from tests import yahoo_stand_in
from tests.ui.pages import charts, errors, open_page, rerun, sentences
from ui.frame.shell import PAGES
from ui.sharing.packing import from_file, from_link

FOLDER = Path(__file__).parent / "fixtures" / "format-1"
LESSONS, LINKS, NAMES, RESULTS, SETTINGS = (
    json.loads((FOLDER / f"{name}.json").read_text("utf-8"))
    for name in ("lessons", "links", "names", "results", "settings")
)
FILES = {file.stem: file for file in (FOLDER / "studies").iterdir()}
LEARN_LINKS = [name for name, link in LINKS.items() if link.startswith("/Learn")]
CORRECTED = ("Treynor-Black",)
"""Under limits the release took the nearest allowed weights, which are not the rule's optimum."""


def released_settings(name):
    """Every setting that the release had for this study, defaults included."""
    own = SETTINGS[name]
    return {
        table: keys | own.get(table, {}) if isinstance(keys, dict) else own.get(table, keys)
        for table, keys in SETTINGS["defaults"].items()
    }


def without_new_keys(now, then):
    """An empty table is compared whole, since its keys would be assets or overrides, and not new settings."""
    if isinstance(now, dict) and isinstance(then, dict) and then:
        return {key: without_new_keys(value, then[key]) for key, value in now.items() if key in then}
    if isinstance(now, list) and isinstance(then, list) and len(now) == len(then):
        return [without_new_keys(*pair) for pair in zip(now, then, strict=True)]
    return now


def assert_has_released_settings(study, name):
    then = released_settings(name)
    assert without_new_keys(study.model_dump(mode="json"), then) == then


@cache
def result_of(name):
    if FILES[name].suffix != ".zip":
        return engine.run(FILES[name]).to_json()
    with TemporaryDirectory() as folder, ZipFile(FILES[name]) as bundle:
        bundle.extractall(folder)
        return engine.run(Path(folder) / "study.toml").to_json()


def values_at(value, path):
    """A path's steps are keys, places in a list, or * for every place."""
    step, _, rest = path.partition(".")
    if not step:
        return value
    if step == "*":
        return [values_at(item, rest) for item in value]
    return values_at(value[int(step) if isinstance(value, list) else step], rest)


def nearly(value, margin):
    if isinstance(value, list):
        return [nearly(item, margin) for item in value]
    return pytest.approx(value, rel=1e-4, abs=margin) if isinstance(value, float) else value


def fields_of(value):
    if isinstance(value, list):
        return set().union(*map(fields_of, value))
    if isinstance(value, dict):
        return set(value) | {f"{key}.{field}" for key, item in value.items() for field in fields_of(item)}
    return set()


def follow(link, **session):
    """Opens a link, and checks that it stays on its page and shows no error."""
    address = urlsplit(link)
    script = "app.py" if address.path == "/" else f"pages{address.path}.py"
    app = open_page(script, every_tab=False, query=dict(parse_qsl(address.query)), **session)
    assert PAGES[app.session_state["title"]].script == script
    assert not errors(app)
    return app


def query_of(app):
    return {key: value if isinstance(value, str) else value[0] for key, value in app.query_params.items()}


@pytest.mark.parametrize("name", RESULTS)
def test_a_study_file_has_its_released_settings_and_results(name):
    study, _ = from_file(DataFile.open(FILES[name]))
    assert_has_released_settings(study, name)
    for path, then in RESULTS[name].items():
        now = values_at(result_of(name), path)
        if path.startswith("strategies.*.") and path != "strategies.*.name":
            names = RESULTS[name]["strategies.*.name"]
            now, then = ([x for x, one in zip(xs, names, strict=True) if one not in CORRECTED] for xs in (now, then))
        assert now == nearly(then, 1e-4 if "weights" in path else 1e-9), path


@pytest.mark.parametrize("kind", NAMES["fields"])
def test_results_keep_their_released_fields(kind):
    results = [result_of(name) for name in RESULTS if SETTINGS[name]["kind"] == kind]
    assert set(NAMES["fields"][kind]) - fields_of(results) == set()


@pytest.mark.parametrize("name", [name for name in LINKS if name not in LEARN_LINKS])
def test_a_link_opens_on_its_page_with_its_released_settings(name, monkeypatch, tmp_path):
    yahoo = yahoo_stand_in.install(monkeypatch, tmp_path)
    for seed, ticker in enumerate(["AAA", "BBB", "CCC"]):
        yahoo.add(ticker, yahoo_stand_in.random_walk("2020-01-01", "2020-12-31", seed))
    uploads = from_file(DataFile.open(FILES[name]))[1] if name == "bundle" else {}
    app = follow(LINKS[name], uploads=dict(uploads))
    assert_has_released_settings(from_link(query_of(app)["study"]), name)
    assert query_of(app).get("files") == dict(parse_qsl(urlsplit(LINKS[name]).query)).get("files")
    assert charts(app) or any(str(button.key).startswith("run/") for button in app.button)


def test_a_bundle_opens_from_the_share_menu_with_its_data():
    app = open_page()
    app.file_uploader("study file").set_value(("bundle.zip", FILES["bundle"].read_bytes(), "application/zip"))
    assert charts(rerun(app)) and not errors(app)
    assert_has_released_settings(from_link(query_of(app)["study"]), "bundle")


@pytest.mark.parametrize("name", LEARN_LINKS)
def test_a_link_to_a_lesson_opens_at_its_place_with_its_controls(name):
    app = follow(LINKS[name])
    assert not app.warning
    assert query_of(app) == dict(parse_qsl(urlsplit(LINKS[name]).query))


@pytest.mark.parametrize(("name", "number"), [(name, number) for name, parts in LESSONS.items() for number in parts])
def test_a_lesson_file_draws_and_gives_its_released_facts(name, number):
    folders.add_folder(FOLDER / "lessons")
    app = follow(f"/Learn?lesson={name}&part={number}")
    before = sentences(app)
    next(button for button in app.button if button.proto.is_form_submitter).click()
    assert charts(rerun(app)) and not errors(app) and not app.warning
    assert sentences(app) != before

    part = lesson.read_course().lessons[name].parts[int(number) - 1]
    facts, then = conduct(part.experiment, **part.opening()).facts, LESSONS[name][number]
    assert {fact: facts[fact].value for fact in then} == pytest.approx(then, rel=1e-4)


def test_every_released_lesson_and_part_is_still_at_its_address():
    lessons = lesson.read_course().lessons
    for name, experiments in NAMES["lessons"].items():
        assert [part.experiment for part in lessons[name].parts[: len(experiments)]] == experiments


def test_a_lesson_file_can_still_name_every_released_experiment_control_and_fact():
    for experiment, then in NAMES["experiments"].items():
        assert set(then["controls"]) <= set(controls_of(experiment)), experiment
        assert set(then["facts"]) <= set(conduct(experiment).facts), experiment


def test_a_lesson_file_can_still_list_every_released_term():
    def defined(term):
        try:
            return glossary.define(term)
        except engine.InputError:
            return None

    assert [term for term in NAMES["glossary"] if not defined(term)] == []


@pytest.mark.parametrize("name", [name for name, signature in NAMES["signatures"].items() if signature])
def test_a_public_name_takes_its_released_arguments_with_their_defaults(name):
    owner, _, member = name.rpartition(".")
    assert owner or name in engine.__all__
    owners = {"": engine, "Study": engine.Study, "market": engine.load_dataset("factor-funds")}
    now = inspect.signature(getattr(owners[owner], member))
    then = ast.parse(f"def released{NAMES['signatures'][name]}: ...").body[0].args
    by_place, by_name = [each.arg for each in then.args], [each.arg for each in then.kwonlyargs]
    given = [None] * (len(by_place) - len(then.defaults)) + then.defaults + then.kw_defaults
    defaults = dict(zip(by_place + by_name, given, strict=True))

    # Binding raises if an argument is gone, or if one more is required.
    assert now.bind_partial(*by_place).arguments == {each: each for each in by_place}
    now.bind(**defaults)
    now.bind(**{each: each for each, default in defaults.items() if default is None})
    plain = {each: default.value for each, default in defaults.items() if default and default.value is not ...}
    assert {each: now.parameters[each].default for each in plain} == plain


def test_public_objects_keep_their_released_attributes():
    market = engine.load_dataset("factor-funds")
    frontier = engine.trace_frontier(engine.Problem(engine.estimate(market)), 3)
    objects = {"market": market, "frontier": frontier, "portfolio": frontier.min_risk}
    for kind, attributes in NAMES["attributes"].items():
        assert [name for name in attributes if not hasattr(objects[kind], name)] == []
    with pytest.raises(engine.InputError):
        engine.Study.parse({})
