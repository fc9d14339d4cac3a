"""Installs the project in a clean environment, and uses it from outside the checkout."""

import csv
import json
import os
import subprocess
import sys
import zipfile
from importlib.metadata import PathDistribution
from pathlib import Path

import openpyxl
import pytest
from packaging.requirements import Requirement

from benchmarks.dashboard import CHROMIUM, Visitor, browser, free_port, wait_for_port
from engine import load_dataset
from tests.install.test_requirements import listed
from tests.notebooks import NOTEBOOKS, assert_runs_and_draws

ROOT = Path(__file__).resolve().parents[2]
CLEAN = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"} | {"STREAMLIT_SERVER_HEADLESS": "1"}
RACE = 'kind = "optimizers"\ndata = { start = "2022-01-01" }\noptimizer = { evaluations = 200 }\nrace = { seeds = 2 }'


def call(folder, *command):
    done = subprocess.run(command, cwd=folder, env=CLEAN, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("elsewhere")
    call(folder, sys.executable, "-m", "venv", "env")
    call(folder, "env/bin/pip", "wheel", "--no-deps", ROOT)
    (folder / "race.toml").write_text(RACE)
    return folder


@pytest.fixture(scope="module", params=["wheel", "git"])
def installed(request, folder):
    call(folder, "env/bin/pip", "uninstall", "--yes", "frontier-lab")
    source = next(folder.glob("*.whl")) if request.param == "wheel" else f"git+{ROOT.as_uri()}"
    call(folder, "env/bin/pip", "install", "--no-compile", "-c", ROOT / "pins.txt", source)
    return folder


def test_the_wheel_has_one_top_level_name_and_exactly_the_listed_requirements(folder):
    wheel = zipfile.Path(next(folder.glob("*.whl")))
    info, package = sorted(wheel.iterdir(), key=lambda entry: entry.name, reverse=True)
    assert package.name == "frontier_lab"
    needed = {Requirement(line) for line in PathDistribution(info).requires if "extra ==" not in line}
    assert needed == set(listed("requirements.txt"))


def test_the_command_runs_a_study_in_two_processes(installed):
    result = json.loads(call(installed, "env/bin/frontier-lab", "run", "race.toml", "--workers", "2"))
    assert [len(entry["runs"]) for entry in result["entries"]] == [2, 2, 2]


def test_every_download_and_the_script_work_with_no_development_tool_installed(installed, tmp_path):
    prices = load_dataset().between("2020", "2020").prices[["KO", "MSFT", "XOM"]]
    prices.to_excel(tmp_path / "prices.xlsx")
    python, command = installed / "env/bin/python", installed / "env/bin/frontier-lab"
    call(tmp_path, python, Path(__file__).with_name("download_all.py"), "prices.xlsx", "saved")
    saved = tmp_path / "saved"
    assert {file.suffix for file in saved.iterdir()} == {".csv", ".html", ".py", ".toml", ".xlsx", ".zip"}

    book = openpyxl.load_workbook(next(saved.glob("*.xlsx")))
    assert set(prices) <= {cell.value for sheet in book for row in sheet for cell in row}
    assert "Plotly.newPlot(" in next(saved.glob("*.html")).read_text("utf-8").partition("<body>")[2]
    lines = [line for file in saved.glob("*.csv") for line in file.read_text("utf-8-sig").splitlines()]
    assert set(prices) <= {cell for row in csv.reader(lines) for cell in row}

    zipfile.ZipFile(next(saved.glob("*.zip"))).extractall(tmp_path / "bundle")
    assert (tmp_path / "bundle/study.toml").read_bytes() == next(saved.glob("*.toml")).read_bytes()
    assert json.loads(call(tmp_path, command, "run", "bundle/study.toml"))["assets"] == list(prices)
    script = (saved / "script.py").read_text("utf-8").replace("import engine", "from frontier_lab import engine", 1)
    assert "MSFT" in call(tmp_path, python, "-c", script)


@pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")
def test_the_command_serves_the_dashboard_with_its_theme_data_lessons_and_long_jobs(installed):
    port = free_port()
    server = subprocess.Popen(["env/bin/frontier-lab", "--port", str(port)], cwd=installed, env=CLEAN)
    try:
        wait_for_port(port, server)
        with browser() as chromium:
            assert Visitor(chromium, f"http://127.0.0.1:{port}/Learn").traces()
            visitor = Visitor(chromium, f"http://127.0.0.1:{port}/")
            assert visitor.page.evaluate("getComputedStyle(document.documentElement).fontSize") == "15px"
            visitor.click("Optimizer settings")
            visitor.type("Points on the frontier", 1000)
            visitor.choose("Risk measure", "Mean absolute deviation")
            visitor.page.get_by_role("button", name="Run").click()
            visitor.page.get_by_text("Proven optimal").first.wait_for()
            visitor.page.locator(".js-plotly-plot .main-svg").first.wait_for()
            assert len(visitor.traces()["Efficient frontier"]["x"]) == 1000
    finally:
        server.kill()
        server.wait()


def test_the_notebooks_run_on_the_installed_wheel(folder):
    """Last, since the tests above must do without what this one installs."""
    call(folder, "env/bin/pip", "uninstall", "--yes", "frontier-lab")
    wanted = [next(folder.glob("*.whl")), "cma", "ipykernel", "nbformat"]
    call(folder, "env/bin/pip", "install", "--no-compile", "-c", ROOT / "pins.txt", *wanted)
    assert len(NOTEBOOKS) == 3
    for file in NOTEBOOKS:
        assert_runs_and_draws(file, folder, folder / "env/bin/python")
