"""A teacher's folder and assets on the page, and handouts."""

import re
from html import escape

import pytest

from engine.cli.commands import main
from engine.lessons.folders import add_folder
from engine.lessons.lesson import read_course, read_lesson
from tests.ui.lessons.test_learn_page import learn, press
from tests.ui.pages import ROOT, charts, errors, sentences, tables
from ui.lessons.handout import handout
from ui.sharing.exports import page
from ui.sharing.exports.typeset import typeset

GUIDE = (ROOT / "docs" / "teaching.md").read_text("utf-8")
HEDGE, FUNDS = re.findall("```toml\n(.*?)```", GUIDE, re.DOTALL)


@pytest.fixture(autouse=True)
def without_plotlys_script(monkeypatch):
    monkeypatch.setattr(page, "get_plotlyjs", str)


def test_folders_are_merged_by_file_name_and_a_teachers_lesson_replaces_the_built_in(tmp_path):
    (tmp_path / "homework").mkdir()
    for name in ("01b-hedge.toml", "02-diversification.toml", "homework/03-set.toml"):
        (tmp_path / name).write_text(HEDGE, "utf-8")
    (tmp_path / "glossary.toml").write_text(re.findall("```ini\n(.*?)```", GUIDE, re.DOTALL)[0], "utf-8")
    add_folder(tmp_path)
    course = read_course()
    assert list(course.lessons)[:4] == ["two-assets", "hedge", "diversification", "frontier"] and not course.faults
    assert course.lessons["diversification"].title == "Hedging"
    terms = tables(learn(lesson="glossary"))["Glossary"].set_index("Term")
    assert terms.loc["Duration", "Also called"] == "Macaulay duration"


def test_a_folder_that_is_not_there_stops_the_command(tmp_path, capsys):
    assert main(["--lessons", str(tmp_path / "absent")]) == 2
    assert "no folder of lessons" in capsys.readouterr().err


def test_the_documented_assets_give_their_own_answer_and_an_edit_is_not_hidden_by_the_cache(tmp_path):
    add_folder(tmp_path)
    (tmp_path / "funds.toml").write_text(FUNDS, "utf-8")
    # Σ⁻¹(μ − r) is (0.001375, 0.00085) / 0.0006, and y is its sum over A.
    said = sentences(press(learn(lesson="funds"), "Reveal"))
    assert "61.8% in debt" in said and "The answer is 74%" in said
    (tmp_path / "funds.toml").write_text(FUNDS.replace("[[1, 0.2], [0.2, 1]]", "[[1, 0], [0, 1]]"), "utf-8")
    assert "65.2% in debt" in sentences(learn(lesson="funds"))


def test_the_names_of_assets_stay_text_on_the_page_and_in_the_handout(tmp_path):
    name = "<b>US$ *and* A$"
    text = FUNDS.replace("Equity", name).replace('"tangency"', '"utility"')
    text = re.sub("(?m)^(summary|text) = .*", r'\1 = "Hold {{asset}}."', text).replace('"risky"', '"sure"')
    (path := tmp_path / "funds.toml").write_text(text, "utf-8")
    add_folder(tmp_path)
    app = learn(lesson="funds")
    assert charts(app) and not errors(app)
    assert [each.value for each in app.markdown if "Hold" in each.value and name in each.value] == []
    made = handout(read_lesson(path), [{}])
    assert made.count(f"<p>Hold {escape(name)}.</p>") == 2 and "<b>" not in made


@pytest.mark.parametrize("name", read_course().lessons)
def test_a_handout_has_every_part_typeset_and_no_answer(name):
    lesson = read_course().lessons[name]
    made = handout(lesson, [{} for _ in lesson.parts])
    sections = made.split("<section>")[1:]
    for part, section in zip(lesson.parts, sections, strict=True):
        assert escape(part.question) in section and "Plotly.newPlot" in section and "<h3>Terms" in section
        assert section.count('display="block">') == part.text.count("$$") / 2
        assert escape(max(re.split(r"\{\{.*?\}\}", part.exercise.ask), key=len)) in section
        assert escape(max(re.split(r"\{\{.*?\}\}", part.exercise.explain), key=len)) not in section
    assert 'class="warning"' not in made and not re.search(r"<m\w+>\\[a-zA-Z]", made)


def test_a_handout_has_the_controls_as_they_were_set():
    assert "a volatility of 15.0%" in handout(read_course().lessons["two-assets"], [{"rho": 1}])


def test_the_report_of_a_part_has_its_text_and_formulas():
    made = page.html_report(learn(lesson="two-assets").session_state["report"])
    assert "<strong>correlation</strong>" in made and made.count('display="block">') == 2


@pytest.mark.parametrize(
    "text", ["<img src=x> a", r"$\text{<img src=x>}$", "![a](pic.png)", r"$\href{a.html}{x}$", r"$<img src=x> \left($"]
)
def test_markup_in_a_lessons_text_stays_text(text):
    assert not re.search("<img|<m[^>]*href", typeset(text))


def test_a_formula_that_cannot_be_typeset_is_shown_with_a_warning():
    assert "cannot be typeset: x^" in typeset("$x^$")
