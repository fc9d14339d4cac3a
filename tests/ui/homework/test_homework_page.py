from types import SimpleNamespace

import pytest

from engine.homework.homework import Homework
from tests.homework import WEEK_3, sheet, solved
from tests.ui.pages import button, errors, open_page, rerun, sentences, tables
from ui.homework import server

PAGE = "pages/Homework.py"


def as_student(homework, name="Ada"):
    app = open_page(PAGE, query=homework.query())
    assert len(app.text_input) == 1
    app.text_input[0].set_value(name)
    return rerun(app)


def right_answers(app):
    def read(text):
        return float(text.replace("−", "-").removesuffix("%")) / (100 if text.endswith("%") else 1)

    return solved(*(map(read, table["Value"]) for table in tables(app).values()))


def test_ticking_exercises_gives_one_link():
    app = open_page(PAGE)
    assert not app.code
    for name in reversed(WEEK_3.exercises):
        app.checkbox(f"tick/{name}").check()
    app.text_input("homework/title").set_value(" Week  3")
    assert Homework.from_link(rerun(app).code[0].value) == WEEK_3
    assert "not a proctored exam" in " ".join(caption.value for caption in app.caption)


def test_practice_marks_at_once_and_shows_the_working():
    app = as_student(WEEK_3.changed(mode="practice"))
    volatility, sharpe = right_answers(app)
    assert not app.expander
    app.text_input[1].set_value(str(volatility))
    app.text_input[2].set_value(str(sharpe * 1.05))
    rerun(app)
    assert (len(app.success), len(app.warning), len(app.expander)) == (1, 1, 2)
    assert "√" in app.expander[0].markdown[1].value
    app.text_input[1].set_value(str(volatility / 100))
    assert "in per cent" in rerun(app).warning[0].value


def test_an_assignment_shows_no_mark_and_names_what_is_blank():
    app = as_student(WEEK_3)
    app.text_input[1].set_value(str(right_answers(app)[0]))
    assert not (rerun(app).success or app.warning or app.expander)
    button(app, "Finish").click()
    assert "not answered question 2" in sentences(rerun(app))
    assert "right" not in sentences(app)
    assert len(app.text_input) == 1


def test_an_answer_that_is_no_number_stops_the_hand_in_until_it_is_mended():
    app = as_student(WEEK_3)
    app.text_input[1].set_value("about 12")
    button(app, "Finish").click()
    assert "not a number" in errors(rerun(app))[0]
    assert "question 1" in sentences(app)
    app.text_input[1].set_value("12,5 %")
    button(app, "Finish").click()
    assert "Your answer: **12.5%**" in [text.value.replace("\\", "") for text in rerun(app).markdown]
    assert button(app, "Change my answers")


def test_answers_belong_to_the_name_that_they_were_typed_under():
    app = as_student(WEEK_3)
    app.text_input[1].set_value("12.5")
    first = right_answers(rerun(app))
    app.text_input[0].set_value("Bo")
    assert right_answers(rerun(app)) != first
    assert app.text_input[1].value == ""
    assert "kept under Ada" in app.info[0].value
    app.text_input[0].set_value("ADA ")
    assert (right_answers(rerun(app)), app.text_input[1].value) == (first, "12.5")


@pytest.mark.parametrize(
    ("changes", "cause"),
    [({"mode": "assig"}, "damaged or cut short"), ({"exercises": "capm.betta"}, 'Did you mean "capm.beta"')],
)
def test_a_bad_link_says_what_is_wrong_before_a_name_is_asked(changes, cause):
    app = open_page(PAGE, query=WEEK_3.query() | changes)
    assert cause in errors(app)[0]
    assert not app.text_input


def test_dropped_sheets_give_the_gradebook_and_name_what_is_left_out():
    files = {"a.json": sheet("Ada"), "b.json": sheet("**Bo**", (True, False)), "c.json": b"{"}
    files["d.json"] = sheet("Di", homework=WEEK_3.changed(title="Week 4"))
    app = open_page(PAGE, every_tab=False)
    app.file_uploader[0].set_value([(name, content, "application/json") for name, content in files.items()])
    assert tables(rerun(app))["Gradebook"].set_index("Student")["Score"].to_dict() == {"**Bo**": 1, "Ada": 2}
    assert list(tables(app)["Questions"]["Share right"]) == [1, 0.5]
    assert "c.json is not marked" in sentences(app)
    assert "d.json is not marked" in sentences(app)
    app.selectbox[0].select_index(1)
    assert list(tables(rerun(app))["Gradebook"]["Student"]) == ["Di"]


@pytest.mark.parametrize(
    ("listens", "visitor", "may", "host"),
    [
        ("0.0.0.0", None, True, "192.0.2.1"),
        ("0.0.0.0", "192.0.2.1", True, "192.0.2.1"),
        ("0.0.0.0", "192.0.2.7", False, "192.0.2.1"),
        ("127.0.0.1", None, True, "localhost"),
    ],
)
def test_a_classroom_gets_the_servers_own_address_and_cannot_mark(monkeypatch, listens, visitor, may, host):
    options = {"server.address": listens, "server.port": 8501, "browser.serverAddress": "192.0.2.1"}
    context = SimpleNamespace(ip_address=visitor, url="http://localhost:8501/Homework")
    monkeypatch.setattr(server, "st", SimpleNamespace(get_option=options.get, context=context))
    monkeypatch.setattr(server, "local_addresses", lambda: ["192.0.2.1"])
    assert (server.visitor_may_mark(), server.page_address()) == (may, f"http://{host}:8501/Homework")
