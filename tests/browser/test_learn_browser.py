import subprocess
import sys

import pytest

from benchmarks.common import ROOT
from benchmarks.dashboard import Visitor, free_port, wait_for_port
from engine.lessons.lesson import read_course
from tests.ui.lessons.test_teachers_lessons import FUNDS

LESSONS = read_course().lessons


@pytest.mark.parametrize("name", LESSONS)
def test_each_lesson_opens_cold_with_its_question_and_chart_in_view(visit, name):
    parts = LESSONS[name].parts
    visitor = visit(f"Learn?lesson={name}&part={len(parts)}")
    box = visitor.page.locator(".js-plotly-plot").first.bounding_box()
    assert box["y"] + box["height"] <= 768 and visitor.traces()
    assert parts[-1].question in visitor.text() and not visitor.errors()
    visitor.page.locator(".katex-display").first.wait_for()
    assert not visitor.page.locator(".katex-error").count()


def test_a_moved_control_travels_in_the_link_and_to_the_full_page(visit):
    teacher = visit("Learn")
    with teacher.redrawing():
        teacher.page.get_by_role("slider").first.press("ArrowLeft")
    teacher.page.wait_for_url("**rho=0.15")
    student = visit(teacher.page.url.rpartition("/")[2])
    assert student.traces()["Every portfolio"] == teacher.traces()["Every portfolio"]
    least = student.traces()["Minimum variance"]["x"]
    student.click("Open in Frontier")
    student.page.get_by_text("Efficient frontier · 2 assets").wait_for()
    student.page.wait_for_function("document.querySelectorAll('.js-plotly-plot .main-svg').length > 3")
    assert student.traces()["Minimum variance"]["x"] == pytest.approx(least)


def test_the_next_lesson_starts_at_its_top_and_a_reveal_does_not_scroll(visit):
    visitor = visit("Learn")
    scrolled = "document.querySelector('[data-testid=stMain]').scrollTop"
    visitor.click("Reveal")
    visitor.page.get_by_text("The answer is 5.0%").wait_for()
    assert visitor.page.evaluate(scrolled) > 0
    visitor.click("Next: Diversification")
    visitor.page.wait_for_function(f"{scrolled} === 0", timeout=10_000)


def test_the_command_serves_a_teachers_folder_whose_handout_opens_offline(chromium, tmp_path, monkeypatch):
    (tmp_path / "00-funds.toml").write_text(FUNDS.replace('text = "', 'text = "$r_f$ is 4%. '), "utf-8")
    monkeypatch.setenv("STREAMLIT_SERVER_HEADLESS", "true")
    port = free_port()
    command = [sys.executable, "-m", "engine", "--lessons", tmp_path, "--port", str(port)]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.DEVNULL) as server:
        try:
            wait_for_port(port, server)
            visitor = Visitor(chromium, f"http://127.0.0.1:{port}/Learn")
            assert "61.8% in debt" in visitor.text()
            with visitor.page.expect_download() as download:
                visitor.page.get_by_role("button", name="Handout").first.click()
            download.value.save_as(tmp_path / "handout.html")
        finally:
            server.kill()
    visitor.page.context.set_offline(True)
    visitor.page.goto((tmp_path / "handout.html").as_uri())
    assert visitor.traces(1)["Optimal risky"]["y"] == pytest.approx([55 / 89, 34 / 89, 0])
    assert visitor.page.locator("math msub").is_visible()
    visitor.page.context.close()
