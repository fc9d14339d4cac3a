import json
import os
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import engine
from engine.cli import main
from engine.plugins.registry import fingerprint
from engine.study.file import study_toml
from tests.plugins import OF_EACH_KIND, register_one_of_each, study

ROOT = Path(__file__).resolve().parents[3]
RULE = """
@engine.register_strategy("{name}")
def rule(returns):
    print("chatter")
    return {{"{asset}": 1}}
"""


def backtest(*methods):
    return study("backtest", backtest={"lookback": "6m", "strategies": [{"method": method} for method in methods]})


@pytest.mark.parametrize("name", ["de", "auto", "", "two words", 3, print])
def test_a_built_in_or_bad_name_is_refused(name):
    with pytest.raises(engine.InputError, match="name"):
        engine.register_optimizer(name)(lambda task: None)


def test_a_study_that_names_a_missing_plugin_says_how_to_load_one():
    with pytest.raises(engine.InputError, match=r'"spread" is not known.*--plugin FILE'):
        study(risk={"measure": "spread"})


@pytest.mark.parametrize(
    ("text", "words"), [(None, "cannot be read"), ("\nx = (", "SyntaxError at line 2"), ("\n\n1 / 0", "at line 3")]
)
def test_a_file_that_cannot_load_is_named_with_its_line(tmp_path, capsys, monkeypatch, text, words):
    monkeypatch.setattr(sys, "path", [*sys.path])
    if text:
        (tmp_path / "mine.py").write_text(text)
    assert main(["--plugin", str(tmp_path / "mine.py")]) == 2
    message = capsys.readouterr().err
    assert "mine.py" in message and words in message


@pytest.mark.parametrize("host", ["engine", "frontier_lab.engine"])
def test_files_and_entry_points_share_one_registry_by_either_name(tmp_path, host):
    if host != "engine":
        (tmp_path / "frontier_lab").symlink_to(ROOT)
    for name, asset, line in [
        ("first", "KO", "import engine"),
        ("second", "HD", "from frontier_lab import engine"),
        ("third", "XOM", "import frontier_lab.engine as engine"),
    ]:
        (tmp_path / f"{name}.py").write_text(line + RULE.format(name=name, asset=asset))
    (installed := tmp_path / "third-1.dist-info").mkdir()
    (installed / "METADATA").write_text("Name: third\nVersion: 1\n")
    (installed / "entry_points.txt").write_text("[frontier_lab.plugins]\nthird = third\nbroken = absent\n")
    for name in ("first", "second", "third"):
        engine.register_strategy(name)(print)
    (tmp_path / "study.toml").write_text(study_toml(backtest("first", "second", "third")))
    arguments = ["--plugin", tmp_path / "first.py", "run", tmp_path / "study.toml", "--plugin", tmp_path / "second.py"]
    done = subprocess.run(
        [sys.executable, "-m", host, *arguments, "--workers", "2" if host == "engine" else "1"],
        cwd=ROOT if host == "engine" else tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    result = json.loads(done.stdout)
    held = [result["assets"][each["fits"][0]["weights"].index(1)] for each in result["strategies"]]
    assert held == ["KO", "HD", "XOM"]
    assert 'plug-in "broken" failed to load' in done.stderr


def test_workers_run_closures_and_one_that_cannot_travel_harms_no_other():
    register_one_of_each()
    lock = threading.Lock()
    engine.register_optimizer("locked")(lambda task: lock.locked())
    tables = OF_EACH_KIND["optimizers"]
    entered = tables | {"race": {"optimizers": ["darts", "locked", "de"], "seeds": 2}}
    there, here = engine.run(study("optimizers", **entered), workers=2), engine.run(study("optimizers", **tables))
    assert [list(entry.gaps) for entry in there.race.entries] == [list(entry.gaps) for entry in here.race.entries]
    assert any('"locked" cannot be sent' in text for text in there.warnings)


def test_a_checkpoint_holds_until_what_the_plugin_closes_over_changes(tmp_path):
    weights = {"KO": 1.0}
    engine.register_strategy("mine")(lambda returns: weights)

    def held():
        result = engine.run(backtest("mine"), checkpoint=tmp_path).to_json()
        return result["assets"][result["strategies"][0]["fits"][0]["weights"].index(1)], len(list(tmp_path.iterdir()))

    assert held() == held() == ("KO", 1)
    weights |= {"KO": 0.0, "HD": 1.0}
    assert held() == ("HD", 2)


def test_the_fingerprint_follows_the_code_its_helpers_and_its_constants():
    def after(helper="r.std()", scale=1, body="helper(r) * SCALE"):
        cell = f"SCALE = {scale}\ndef helper(r): return {helper}\ndef risk(r): return {body}"
        exec(cell, names := {})
        engine.register_measure("mine")(names["risk"])
        return fingerprint(study(risk={"measure": "mine"}).model_dump_json())

    assert len({after(), after(), after(helper="r.var()"), after(scale=2), after(body="helper(r) / SCALE")}) == 4
    assert fingerprint(study().model_dump_json()) == ""
