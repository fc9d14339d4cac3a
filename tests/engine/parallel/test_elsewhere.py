"""Jobs give the same numbers in other processes, on a cluster, and across a stop."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

import engine
from benchmarks.dashboard import free_port, wait_for_port
from engine.study.file import study_toml
from tests import plugins

ROOT = Path(__file__).resolve().parents[3]
DATA = {"start": "2021-01-01", "assets": ["AAPL", "KO", "XOM", "JPM", "PFE", "HD"]}
STUDIES = {
    "optimizers": {"race": {"seeds": 6}, "optimizer": {"evaluations": 1000}, "frontier": {"points": 4}},
    "backtest": {
        "backtest": {"lookback": "6m", "refit": "monthly", "strategies": [{"name": "a", "method": "min_risk"}]}
    },
    "tracking": {"tracking": {"train": 200, "test": 40, "step": 40}, "constraints": {"max_assets": 3}},
}


def study(kind, **changes):
    return engine.Study.parse({"kind": kind, "data": DATA, **STUDIES[kind], **changes})


def numbers(result):
    plain = json.dumps(result if isinstance(result, dict) else result.to_json())
    return json.loads(plain, object_hook=lambda row: {key: value for key, value in row.items() if "seconds" not in key})


@contextmanager
def dask(*arguments, folder=ROOT):
    environment = os.environ | {"PYTHONPATH": str(folder)}
    command = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
    if arguments[0] == "worker":
        command += ["--nthreads", "1", "--no-nanny"]
    process = subprocess.Popen(
        [*command, "--dashboard-address", "127.0.0.1:0"], cwd=folder, env=environment, stderr=subprocess.DEVNULL
    )
    try:
        yield process
    finally:
        process.kill()
        process.wait()


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """One worker knows the engine by the checkout's name, and the other by an installation's."""
    from distributed import Client

    elsewhere, port = tmp_path_factory.mktemp("site"), free_port()
    (elsewhere / "frontier_lab").symlink_to(ROOT)
    address = f"tcp://127.0.0.1:{port}"
    with (
        dask("scheduler", "--port", str(port)) as scheduler,
        dask("worker", address) as first,
        dask("worker", address, folder=elsewhere),
    ):
        wait_for_port(port, scheduler)
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, first


@pytest.mark.parametrize("kind", STUDIES)
def test_a_cluster_gives_the_numbers_of_one_process(cluster, kind):
    assert numbers(engine.run(study(kind), scheduler=cluster[0])) == numbers(engine.run(study(kind)))


@pytest.mark.parametrize("kind", plugins.OF_EACH_KIND)
def test_plugins_travel_to_a_cluster(cluster, kind):
    plugins.register_one_of_each()
    own = plugins.study(kind, **plugins.OF_EACH_KIND[kind])
    assert numbers(engine.run(own, scheduler=cluster[0])) == numbers(engine.run(own))


def test_a_suite_on_a_cluster_gives_the_numbers_of_one_process(cluster):
    problems = [
        {"title": "CVaR", "risk": {"measure": "cvar"}},
        {"title": "Impossible", "constraints": {"max_weight": 0.01}},
        {"title": "Two", "constraints": {"max_assets": 2}},
    ]
    suite = study("optimizers", race={"seeds": 2, "problems": problems}, optimizer={"evaluations": 100})
    assert numbers(engine.run(suite, scheduler=cluster[0])) == numbers(engine.run(suite))


def test_a_worker_killed_midway_changes_nothing(cluster):
    address, worker = cluster

    def kill_early(share, doing):
        if doing.startswith("Run 2 "):
            worker.kill()

    result = engine.run(study("optimizers"), scheduler=address, progress=kill_early)
    assert worker.wait(10) == -signal.SIGKILL
    assert numbers(result) == numbers(engine.run(study("optimizers")))


@pytest.mark.parametrize("address", ["tcp://127.0.0.1:{port}", "nonsense://127.0.0.1"])
def test_an_unreachable_scheduler_is_named(address):
    with pytest.raises(engine.InputError, match="No Dask scheduler answers at"):
        engine.run(study("backtest"), scheduler=address.format(port=free_port()))


def test_ctrl_c_stops_cleanly_and_the_same_command_goes_on_from_the_finished_jobs(tmp_path):
    race = study("optimizers", race={"seeds": 20}, optimizer={"evaluations": 5000})
    (tmp_path / "race.toml").write_text(study_toml(race))
    command = [
        sys.executable,
        "-m",
        "engine",
        "run",
        tmp_path / "race.toml",
        "--checkpoint",
        tmp_path,
        "--workers",
        "2",
    ]
    with subprocess.Popen(
        command,
        cwd=ROOT,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as first:
        while first.poll() is None and len(list(tmp_path.glob("*/*.pickle"))) < 6:
            time.sleep(0.02)
        os.killpg(first.pid, signal.SIGINT)
        out, err = first.communicate()
    assert (first.returncode, out) == (130, "")
    assert "Stopped." in err and "Traceback" not in err
    kept = {file: file.stat().st_mtime_ns for file in tmp_path.glob("*/*.pickle")}
    assert 6 <= len(kept) < 60

    resumed = json.loads(subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout)
    assert {file: file.stat().st_mtime_ns for file in kept} == kept
    assert numbers(resumed) == numbers(engine.run(race))


def test_another_study_takes_nothing_from_a_checkpoint(tmp_path):
    engine.run(study("backtest"), checkpoint=tmp_path)
    capped = study("backtest", constraints={"max_weight": 0.2})
    assert numbers(engine.run(capped, checkpoint=tmp_path)) == numbers(engine.run(capped))
