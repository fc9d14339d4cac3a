"""A lesson file that states its own assets."""

import json
from math import sqrt

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from engine import InputError, run, run_lesson
from engine.lessons.controls import Menu
from engine.lessons.experiment import EXPERIMENTS, controls_of, takes_assets
from engine.lessons.lesson import read_lesson

TAKERS = [name for name in EXPERIMENTS if takes_assets(name)]
PART = """
[[parts]]
question = "Q"
experiment = "{}"
summary = "S"
text = "T"
exercise = {{ ask = "A", answer = "risk", explain = "E" }}
"""


def typed(names, mean, sd, correlation, rate=0.04):
    figures = {"assets": names, "mean": mean, "sd": sd, "correlation": correlation}
    return f"risk_free = {rate}\n[data.assumptions]\n" + "\n".join(f"{k} = {json.dumps(v)}" for k, v in figures.items())


TWO_FUNDS = typed(["Debt", "Equity"], [0.07, 0.14], [0.1, 0.25], [[1, 0.125], [0.125, 1]])
UNTIDY = typed(["US$ *cash*", "<b>Bonds", "A$ & co"], [0.04, 0.05, 0.3], [0, 0.03, 0.6], np.eye(3).tolist())


@pytest.fixture
def written(tmp_path):
    def write(data, experiment):
        (path := tmp_path / "own.toml").write_text(f'title = "Own"\n{data}\n{PART.format(experiment)}', "utf-8")
        return path

    return write


def facts(path, **controls):
    return run_lesson(path, **controls).table()["Value"]


def test_a_two_fund_example_gives_the_figures_worked_by_hand(written):
    covariance = 0.125 * 0.1 * 0.25
    pair = facts(written(TWO_FUNDS, "two_assets"), weight=0.4)
    assert (pair["mean"], pair["risk"]) == approx((0.098, sqrt(0.06**2 + 0.1**2 + 2 * 0.24 * covariance)))
    assert pair["least_weight"] == approx((0.01 - covariance) / (0.0725 - 2 * covariance))

    debt = (0.03 * 0.0625 - 0.1 * covariance) / (0.03 * 0.0625 + 0.1 * 0.01 - 0.13 * covariance)
    premium = 0.03 * debt + 0.1 * (1 - debt)
    variance = 0.01 * debt**2 + 0.0625 * (1 - debt) ** 2 + 2 * debt * (1 - debt) * covariance
    best = facts(str(written(TWO_FUNDS, "tangency")), aversion=5)
    assert best[["weight_1", "risky"]].tolist() == approx([debt, premium / (5 * variance)])
    for experiment, fact in [("cloud", "best"), ("capital_market_line", "sharpe"), ("kinked_line", "lending_slope")]:
        assert facts(written(TWO_FUNDS, experiment))[fact] == approx(premium / sqrt(variance))
    assert facts(written(TWO_FUNDS, "constraint_cost"), cap=0.5)["sharpe"] == approx(
        0.065 / sqrt(0.0725 / 4 + covariance / 2)
    )
    assert facts(written(TWO_FUNDS, "two_funds"), target=0.14, blend=1)["risk"] == approx(0.25)
    toss = facts(written(TWO_FUNDS, "utility"), aversion=1)
    assert (toss["sure"], toss["score"]) == approx((sqrt(89 * 139), 0.14 - 0.0625 / 2))


def test_one_risky_asset_may_be_borrowed_on_without_limit(written):
    path = written(typed(["Fund"], [0.14], [0.1], [[1]]), "tangency")
    assert facts(path, aversion=1)["risky"] == approx(10)


@pytest.mark.parametrize("experiment", TAKERS)
@pytest.mark.parametrize("data", [TWO_FUNDS, UNTIDY], ids=["textbook", "untidy"])
def test_every_control_works_at_its_ends_with_the_marked_points_in_view(written, data, experiment):
    if data == UNTIDY and experiment == "two_assets":
        data = data.replace("[data.", '[data]\nassets = ["US$ *cash*", "A$ & co"]\n[data.')
    path = written(data, experiment)
    moves = [{}]
    for name, control in controls_of(experiment, read_lesson(path).parts[0].assets).items():
        ends = list(control.options) if isinstance(control, Menu) else [control.least, control.most]
        moves += [{name: end} for end in ends]
    for move in moves:
        finding = run_lesson(path, **move).finding
        assert np.isfinite([fact.value for fact in finding.facts.values()]).all(), move
        for plot in finding.plots:
            for series in (each for each in plot.series if each.style in ("ring", "star", "dots", "diamond")):
                for axis, values in ((plot.x, series.x), (plot.y, series.y)):
                    low, high = axis.span or (-np.inf, np.inf)
                    assert low - 1e-9 <= np.min(values) and np.max(values) <= high, (move, series.name)
    assert run(finding.study).assets


def test_a_price_file_beside_the_lesson_is_read_and_an_edit_counts(written, tmp_path):
    path, digests = written('[data]\nfiles = ["prices.csv"]', "two_assets"), set()
    for seed in (0, 1):
        returns = pd.DataFrame(np.random.default_rng(seed).normal(0.01, 0.04, (60, 2)), columns=["A", "B"])
        prices = (1 + returns).cumprod().set_axis(pd.date_range("2015-01-31", periods=60, freq="ME", name="Date"))
        (100 * prices).to_csv(tmp_path / "prices.csv")
        half = returns[1:].mean(axis=1)
        assert facts(path)[["mean", "risk"]].tolist() == approx([12 * half.mean(), sqrt(12) * half.std()], abs=1e-4)
        digests.add(read_lesson(path).parts[0].assets.digest)
    assert len(digests) == 2
    assert [file.name for file in run_lesson(written('[data]\nfiles = ["prices.csv"]', "cloud")).finding.files] == [
        "prices.csv"
    ]


def test_a_part_may_have_data_that_the_other_parts_lack(tmp_path):
    own = '[parts.data]\ndataset = "us-stocks"\nassets = ["KO", "PEP"]'
    (path := tmp_path / "own.toml").write_text(f'title = "T"{PART.format("two_assets")}{own}{PART.format("two_loans")}')
    assert run_lesson(path).plot().layout.title.text == "Portfolios of KO and PEP"
    assert facts(path, part=2)["var"] == approx(0.19)


@pytest.mark.parametrize(
    ("data", "experiment", "message"),
    [
        (TWO_FUNDS, "two_loans", "cannot use the lesson's. Those that can are capital_market_line"),
        (UNTIDY, "two_assets", "exactly 2 assets, and the lesson's data have 3"),
        ("risk_free = 0.03", "tangency", "counts only with assets of its own"),
        (TWO_FUNDS.replace("0.07, 0.14", "7, 14"), "tangency", "For 8%, give 0.08"),
        (TWO_FUNDS.replace("0.07, 0.14", "0.01, 0.02"), "tangency", "beats the risk-free rate"),
        (TWO_FUNDS.replace("0.07, 0.14", "0.04, 0.14"), "capital_market_line", "nobody would hold Debt"),
        (TWO_FUNDS.replace("0.07, 0.14", "0.07, 0.07"), "two_funds", "same expected return"),
        ('[data]\ntickers = ["KO"]', "cloud", "cannot have tickers"),
        ('[data]\nfiles = ["../prices.csv"]', "cloud", "must lie beside"),
        ('[data]\nfiles = ["absent.csv"]', "cloud", "no such file"),
    ],
    ids=lambda text: text[-20:],
)
def test_assets_that_cannot_be_used_are_refused_with_the_cause(written, data, experiment, message):
    with pytest.raises(InputError, match=message):
        run_lesson(written(data, experiment))


def test_the_names_under_bars_stay_text(written):
    bars = run_lesson(written(UNTIDY, "tangency")).plot("side").data[0]
    assert list(bars.x) == ["US&#36; *cash*", "&lt;b&gt;Bonds", "A&#36; &amp; co", "Risk-free"]
