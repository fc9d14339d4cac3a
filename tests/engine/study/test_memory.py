"""Large universes stay small in memory, and what cannot fit is refused before it starts."""

import tracemalloc

import numpy as np
import pytest

import engine
from engine.core import memory
from engine.market.synthetic import synthetic_market


def study(stocks, kind="frontier", **tables):
    return {"kind": kind, "data": {"dataset": "synthetic", "synthetic": {"stocks": stocks, "years": 1}}, **tables}


@pytest.mark.parametrize("estimates", [{}, {"covariance": "factors", "mean": "bayes_stein"}])
def test_a_frontier_and_its_charts_take_less_memory_than_one_matrix_of_all_pairs(estimates):
    def shown(stocks):
        result = engine.run(study(stocks, estimates=estimates, frontier={"points": 5, "split": 0.7}))
        result.plot("frontier"), result.plot("risk_contributions"), result.table("estimates"), result.source.digest
        return result

    shown(310)  # So that imports do not count.
    tracemalloc.start()
    try:
        result, peak = shown(3_000), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 8 * 3_000**2
    assert {point.status for point in result.frontier.points} == {"optimal"}


@pytest.mark.parametrize(
    ("asked", "advice"),
    [
        (study(2_000, estimates={"covariance": "gerber"}), "fewer than 2,000 assets"),
        (study(2_000, constraints={"max_assets": 10}), "fewer than 2,000 assets"),
        (study(2_000, "tracking"), "fewer than 2,000 assets"),
        (study(2_000, "backtest"), "fewer than 2,000 assets"),
        (study(300, frontier={"points": 10_000}), "fewer points"),
        (study(300, "optimizers", race={"seeds": 1_000}), "seeds"),
        (study(100, "options", scenarios={"count": 100_000}), "fewer scenarios"),
        (study(5_000) | {"data": {"dataset": "synthetic", "synthetic": {"stocks": 5_000}}}, "fewer years"),
    ],
)
def test_work_too_large_for_the_machine_is_refused_with_what_to_reduce(monkeypatch, asked, advice):
    monkeypatch.setattr(memory, "machine_bytes", lambda: 3e8)
    with pytest.raises(engine.InputError, match=rf"allows 0\.3 GB.*{advice}"):
        engine.run(asked)


def test_the_same_machine_runs_as_many_assets_on_factors(monkeypatch):
    monkeypatch.setattr(memory, "machine_bytes", lambda: 3e8)
    market = synthetic_market(2_000, 1)
    assert len(engine.efficient_frontier(market, covariance="factors", points=3).points) == 3
    with pytest.raises(engine.InputError, match="GB of memory"):
        engine.efficient_frontier(market, covariance="gerber")


@pytest.mark.parametrize(
    ("line", "files"),
    [
        ("0::/pod/app", {"pod/app/memory.max": "max\n", "pod/memory.max": "4096\n"}),
        ("3:cpu:/\n4:memory:/hidden", {"memory/memory.limit_in_bytes": "4096\n"}),
    ],
)
def test_a_containers_limit_is_found_above_its_own_group(tmp_path, line, files):
    for name, text in (files | {"cgroup": line}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert list(memory.container_limits(tmp_path / "cgroup", tmp_path)) == [4096]


def test_too_many_invented_prices_are_refused():
    with pytest.raises(engine.InputError, match="at most 15 years"):
        synthetic_market(5_000, 100)


def test_the_truths_correlations_follow_a_selection():
    truth = synthetic_market(300, 1).truth
    part = truth.select(("SYN290", "SYN002"))
    assert part.correlation == pytest.approx(truth.correlation[np.ix_([289, 1], [289, 1])])
    assert np.diag(truth.correlation) == pytest.approx(1) and part.digest != truth.digest
