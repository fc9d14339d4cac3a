import numpy as np
import pytest

import engine
from engine.lessons.lesson import read_course


def test_a_lesson_is_drawn_and_tabled_at_the_given_controls():
    lesson = engine.run_lesson("two-assets", rho=-0.5, weight=0.3)
    risk = np.sqrt(0.07**2 + 0.06**2 - 0.07 * 0.06)
    ring = next(trace for trace in lesson.plot().data if trace.name == "Your portfolio")
    assert (ring.x[0], ring.y[0]) == pytest.approx((risk, 0.055))
    assert lesson.table().loc["risk", "Value"] == pytest.approx(risk)
    assert (lesson.plots, lesson.tables) == (("main",), ("facts",))
    assert repr(lesson).endswith("rho=-0.5, weight=0.3, stocks=0.2>")


def test_a_second_chart_is_offered_where_the_page_has_one():
    assert engine.run_lesson("views").plot("side").layout.title.text == "Maximum Sharpe portfolio"


def test_the_docstring_names_every_lesson():
    assert [name for name in read_course().lessons if f'"{name}"' not in engine.run_lesson.__doc__] == []


@pytest.mark.parametrize(
    ("name", "given", "message"),
    [
        ("two-asset", {}, 'Did you mean "two-assets"'),
        ("two-assets", {"part": 0}, "no part 0"),
        ("two-assets", {"rho": 2}, "from -1 to 1"),
        ("two-assets", {"rho": None}, "from -1 to 1"),
        ("two-assets", {"weights": 0.5}, 'Did you mean "weight"'),
    ],
)
def test_a_bad_lesson_part_or_control_is_explained(name, given, message):
    with pytest.raises(engine.InputError, match=message):
        engine.run_lesson(name, **given)
