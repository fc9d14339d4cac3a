"""The docs' examples run, and their links lead somewhere."""

import json
import re
import sys
import tomllib
from pathlib import Path

import pytest

import engine
from engine.homework.bank import Topic
from tests.notebooks import NOTEBOOKS, assert_runs_and_draws

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language):
    pattern = re.compile(rf"^```{language}\n(.*?)^```", re.M | re.S)
    found = {page.name: pattern.findall(page.read_text(encoding="utf-8")) for page in PAGES}
    return [pytest.param(text, id=f"{name}-{i}") for name, texts in found.items() for i, text in enumerate(texts)]


@pytest.mark.parametrize("script", blocks("python"))
def test_a_python_example_runs_and_prints(script, capsys):
    exec(script, {})
    assert capsys.readouterr().out


@pytest.mark.parametrize("text", [block for block in blocks("toml") if not block.values[0].startswith("title")])
def test_a_study_example_has_only_valid_keys(text):
    plain = {"kind": "frontier"} | tomllib.loads(text)
    assert engine.Study.parse(plain).kind == plain["kind"]


def test_the_example_of_a_teachers_own_exercise_prices_a_bond():
    [text] = [block.values[0] for block in blocks("toml") if "[exercises." in block.values[0]]
    question = Topic.parse(tomllib.loads(text)).exercises["zero-price"].posed("bonds.zero-price", "Ada")
    rate, years = question.figures.values()
    assert question.answer * (1 + rate) ** years == pytest.approx(1000)


@pytest.mark.parametrize("file", sorted((ROOT / "assets" / "studies").glob("*.toml")), ids=lambda file: file.name)
def test_an_example_study_runs(file):
    assert json.loads(json.dumps(engine.run(file).to_json(), allow_nan=False))["assets"]


@pytest.mark.slow
@pytest.mark.parametrize("file", NOTEBOOKS, ids=lambda file: file.stem)
def test_a_notebook_runs_in_a_checkout(file):
    assert_runs_and_draws(file, file.parent, sys.executable)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_to_a_file_and_its_heading(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_every_public_name_is_documented():
    text = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    assert [name for name in engine.__all__ if f"`{name}`" not in text] == []
