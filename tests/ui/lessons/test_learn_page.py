import re

import pytest

from engine import Study, run
from engine.lessons import folders, lesson
from engine.lessons.controls import Menu
from engine.lessons.experiment import EXPERIMENTS, conduct, controls_of
from engine.problem import MEASURES
from tests.ui.pages import ROOT, charts, errors, open_page, rerun, sentences, tables

COURSE = lesson.read_course()
PARTS = [(name, number) for name, each in COURSE.lessons.items() for number in range(1, len(each.parts) + 1)]


def learn(**query):
    return open_page("pages/Learn.py", every_tab=False, query=query)


def press(app, label):
    next(button for button in app.button if button.label.replace("\\", "").startswith(label)).click()
    return rerun(app)


def address(app):
    return app.session_state["lesson place"].address


@pytest.fixture
def folder(tmp_path):
    folders.add_folder(tmp_path)
    return tmp_path


def documented(language):
    return re.search(f"```{language}\n(.*?)```", (ROOT / "docs" / "teaching.md").read_text("utf-8"), re.DOTALL)[1]


def test_the_course_is_whole_and_uses_every_experiment():
    assert len(COURSE.lessons) >= 12 and not COURSE.faults
    assert {part.experiment for each in COURSE.lessons.values() for part in each.parts} == set(EXPERIMENTS)


@pytest.mark.parametrize(("name", "part"), PARTS)
def test_each_part_has_a_chart_a_formula_and_an_answer_that_waits(name, part):
    app = learn(lesson=name, part=str(part))
    assert charts(app) and any("$$" in text.value for text in app.markdown)
    assert "The answer is" not in sentences(app)
    assert re.search(r"The answer is −?\d", sentences(press(app, "Reveal")))
    assert not errors(app) and not app.warning and "{{" not in sentences(app)


@pytest.mark.parametrize("experiment", EXPERIMENTS)
def test_each_experiment_works_at_both_ends_of_its_controls_and_its_study_runs(experiment, tmp_path):
    ends = {
        name: list(control.options) if isinstance(control, Menu) else [control.least, control.most]
        for name, control in controls_of(experiment).items()
    }
    for end in (0, -1):
        finding = conduct(experiment, **{name: values[end] for name, values in ends.items()})
        assert all(abs(fact.value) < float("inf") for fact in finding.facts.values())
    for file in finding.files:
        (tmp_path / file.name).write_bytes(file.content)
    assert run(finding.study, folder=tmp_path).assets


def test_the_answer_follows_the_controls_and_hides_when_one_moves():
    app = learn(lesson="two-assets", weight="0.8")
    app.number_input[0].set_value(12.5)
    assert "The answer is 14.0%. You predicted 12.5%." in sentences(press(app, "Reveal"))
    app.slider[1].set_value(10.0)
    assert "The answer is" not in sentences(rerun(app))
    assert address(app) == {"lesson": "two-assets", "weight": "0.1"}
    assert "The answer is 7.0%." in sentences(press(app, "Reveal"))
    assert "a volatility of 7.0%. The weighted" in sentences(press(app, "Show it"))
    assert address(press(app, "Reset")) == {"lesson": "two-assets"}
    assert address(press(app, "Next")) == {"lesson": "diversification"}


@pytest.mark.parametrize(
    ("query", "complaint", "kept"),
    [
        ({"lesson": "two-assets", "rho": "nan", "weight": "0.3"}, "from -1 to 1", {"weight": "0.3"}),
        ({"lesson": "frontier", "tries": "1e12"}, "from 100 to 4000", {}),
        ({"lesson": "frontier", "stocks": "4.5"}, "whole number", {}),
        ({"lesson": "capm", "stock": "<b>x</b>"}, "must be one of MSFT", {}),
        ({"lesson": "two-assets", "roh": "1"}, 'Did you mean "rho"', {}),
        ({"lesson": "two-assets", "part": "0"}, "has 1 part", {}),
        ({"lesson": "search", "method": "pso"}, "is fixed", {}),
        ({"lesson": "../glossary"}, "there is none", {"lesson": "two-assets"}),
    ],
)
def test_a_damaged_link_gets_a_message_and_the_defaults(query, complaint, kept):
    app = learn(**query)
    assert complaint in sentences(app) and app.warning and charts(app)
    assert address(app) == {"lesson": query["lesson"]} | kept


def test_the_full_page_gets_the_same_set_up_with_its_invented_data():
    app = press(learn(lesson="risk", part="3", confidence="0.97"), "Open in Frontier")
    assert not errors(app) and "The efficient frontier" in charts(app)
    assert charts(app)["The efficient frontier"].layout.xaxis.title.text.startswith("VaR 97%")
    assert "split adjustment" not in sentences(app)


def test_the_glossary_has_the_tooltips_own_words():
    terms = dict(tables(learn(lesson="glossary"))["Glossary"][["Term", "Definition"]].to_numpy())
    assert all(terms[measure.title] == measure.description for measure in MEASURES.values())
    assert terms["Risk-free rate"] == type(Study(kind="frontier").estimates).model_fields["risk_free"].description
    assert terms["Correlation"] == controls_of("two_assets")["rho"].description


def test_a_term_cannot_be_defined_twice(tmp_path, monkeypatch):
    (tmp_path / "glossary.toml").write_text('[settings]\n[terms]\nCVaR = "Another thing."')
    monkeypatch.setattr(folders, "BUILT_IN", tmp_path)
    assert '"CVaR" is already defined' in errors(learn(lesson="glossary"))[0]


def test_a_teacher_adds_the_documented_lesson_with_one_file(folder):
    (folder / "01b-hedge.toml").write_text(documented("toml"), "utf-8")
    app = press(learn(lesson="hedge"), "Reveal")
    assert "The answer is 33%" in sentences(app) and len(app.slider) == 2 and not errors(app)


def test_the_documented_experiment_runs():
    names = {"__package__": "engine.lessons.experiments", "__name__": "engine.lessons.experiments.drag"}
    exec(documented("py"), names)
    assert names["run"](volatility=0.2).facts["growth"].value == pytest.approx(0.06)


@pytest.mark.parametrize(
    ("right", "wrong", "complaint"),
    [
        ("title =", "title", "99-hedge.toml: Expected '='"),
        ('"two_assets"', '"two_asets"', 'Did you mean "two_assets"'),
        ("{{risk}}", "{{rsk}}", 'Did you mean "risk"'),
        ('answer = "least_weight"', 'answer = "least_wait"', 'Did you mean "least_weight"'),
        ('hide = ["stocks"]', 'hide = ["stock"]', 'Did you mean "stocks"'),
        ("rho = -0.5", "rho = -5", "from -1 to 1"),
        ('["Correlation"', '["Corelation"', 'Did you mean "Correlation"'),
    ],
)
def test_a_teachers_slip_is_named_and_spares_the_other_lessons(folder, right, wrong, complaint):
    text = documented("toml").replace(right, wrong)
    (folder / "99-hedge.toml").write_text(text, "utf-8")
    app = learn(lesson="hedge")
    assert complaint in " ".join([sentences(app), *errors(app)])
    assert charts(learn(lesson="two-assets"))
