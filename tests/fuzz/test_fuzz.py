import re

import pytest

from tests.fuzz.capped import run_module
from tests.fuzz.targets import TARGETS


@pytest.mark.slow
def test_mutated_inputs_give_a_result_or_a_clear_error(tmp_path):
    done = run_module("tests.fuzz.run", "--seed", 0, "--rounds", 100, "--keep", tmp_path, capture_output=True)
    assert done.returncode == 0, done.stdout + done.stderr
    # Inputs that were all refused at the door, or all accepted, would try little.
    counts = re.findall(r"(\d+) read, (\d+) refused, 0 failed", done.stdout)
    assert len(counts) == len(TARGETS)
    assert min(int(count) for pair in counts for count in pair) >= 5


@pytest.mark.parametrize("fault", ["{}[0]", "raise InputError('No.')"])
def test_the_fuzzer_reports_and_keeps_an_input_that_fails(fault, tmp_path, monkeypatch):
    (tmp_path / "faulty.py").write_text(
        "from engine import InputError\nfrom tests.fuzz import run\n"
        f"def read(content):\n    {fault}\n"
        "run.TARGETS['study'] = (lambda rng: b'input', read)\nraise SystemExit(run.main())"
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    flags = ["--child", "--seed", 0, "--rounds", 1, "--only", "study", "--keep", tmp_path]
    assert run_module("faulty", *flags, capture_output=True).returncode == 1
    assert (tmp_path / "study-0-0").read_bytes() == b"input"
