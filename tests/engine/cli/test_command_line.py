import json

import numpy as np
import pytest

import engine
from engine.cli.commands import main
from engine.cli.serve import command
from engine.study.file import study_toml
from tests import yahoo_stand_in

PRICES = """Date,A,B,M
2020-01-31,100,50,10
2020-02-29,110,49,11
2020-03-31,99,51,10
2020-04-30,108,52,12
2020-05-31,120,50,12
"""


@pytest.fixture
def run(tmp_path, capsys):
    (tmp_path / "prices.csv").write_text(PRICES)

    def run_text(text, name="study.toml"):
        (tmp_path / name).write_text(text)
        code = main(["run", str(tmp_path / name)])
        out, err = capsys.readouterr()
        return (json.loads(out), err) if code == 0 else (code, err)

    return run_text


def test_the_kind_alone_is_a_study(run):
    result, _ = run('kind = "frontier"')
    assert (len(result["assets"]), len(result["points"]), result["periods_per_year"]) == (20, 50, 252)
    assert np.diff([point["mean"] for point in result["points"]], 2) == pytest.approx(0, abs=1e-12)
    assert set(result["max_ratio"]) == {"mean", "growth", "risk", "weights", "status", "gap"}
    assert "out_of_sample" not in result


def test_monthly_files_are_found_beside_the_study_and_the_benchmark_is_no_asset(run):
    study = {"kind": "frontier", "data": {"files": ["prices.csv"], "benchmark": "M"}, "frontier": {"points": 2}}
    result, _ = run(json.dumps(study), "study.json")
    assert (result["assets"], result["periods_per_year"]) == (["A", "B"], 12)
    assert result["points"][-1]["mean"] == pytest.approx(np.mean([0.1, -0.1, 9 / 99, 12 / 108]))


def test_a_split_estimates_on_the_earlier_dates_and_scores_on_the_later(run):
    result, _ = run('kind = "frontier"\n[data]\nfiles = ["prices.csv"]\nassets = ["A"]\n[frontier]\nsplit = 2020-03-31')
    assert result["min_risk"]["mean"] == pytest.approx(0)
    later = [9 / 99, 12 / 108]
    figures = {"mean": np.mean(later), "growth": (120 / 99) ** 0.5 - 1, "risk": np.std(later, ddof=1)}
    assert result["out_of_sample"]["points"] == [pytest.approx(figures)]


def test_tickers_come_from_yahoo_and_an_unknown_one_is_a_warning(run, monkeypatch, tmp_path):
    yahoo = yahoo_stand_in.install(monkeypatch, tmp_path)
    for seed, ticker in enumerate(["AAA", "BBB"]):
        yahoo.add(ticker, yahoo_stand_in.random_walk("2020-01-01", "2020-12-31", seed))
    result, told = run('kind = "frontier"\n[data]\ntickers = ["AAA", "NOPE", "BBB"]\nend = "2020-12-31"')
    assert result["assets"] == ["AAA", "BBB"]
    assert "NOPE" in told


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "kind: this is required"),
        ("kind = ", "not valid TOML"),
        ('kind = "frontiers"', 'Did you mean "frontier"'),
        ('kind = "frontier"\nversion = 2', "newer Frontier Lab"),
        ('kind = "frontier"\n[constraint]', 'Did you mean "constraints"'),
        ('kind = "frontier"\n[constraints]\nmax_wieght = 0.2', 'Did you mean "max_weight"'),
        ('kind = "frontier"\n[constraints]\nmax_weight = true', "constraints.max_weight: should be a valid number"),
        ('kind = "frontier"\n[constraints]\nmax_weight = nan', "constraints.max_weight: should be a finite number"),
        ('kind = "frontier"\n[constraints]\nbounds = { APPL = [0, 1] }', 'Did you mean "AAPL"'),
        ('kind = "frontier"\n[risk]\nconfidence = 95', "risk.confidence: should be less than 1"),
        ('kind = "frontier"\n[data]\nfiles = ["gone.csv"]', "gone.csv: there is no such file"),
        ('kind = "frontier"\n[data]\nfiles = ["prices.csv"]\ndataset = "indices"', "Keep one"),
        ('kind = "frontier"\n[data]\nstart = 2030-01-01', "The data run from 1990-01-02"),
        ('kind = "frontier"\n[data]\nstart = 2015', "is no date"),
        ('kind = "frontier"\n[data.read]\ndecimals = "comma"', 'Did you mean "decimal"'),
        ('kind = "frontier"\n[frontier]\nsplit = 1980-01-01', "each side needs"),
        ('kind = "frontier"\n[frontier]\nsplit = 0', "neither a share"),
        ('kind = "frontier"\nmax_weight = 0.2', "It belongs under [constraints]"),
        ('kind = "frontier"\n[constraints]\nmax_weight = inf', 'or "none" for no limit'),
        ('kind = "frontier"\n[data]\nstart = "01/02/2015"', 'should be a date such as "2012-01-31"'),
        ('kind = "frontier"\n[estimates]\nrisk_free = 3', "For 3%, give 0.03"),
        ('kind = "frontier"\n[estimates]\nrisk_free = "3%"', "For 3%, give 0.03"),
    ],
)
def test_a_mistake_exits_with_2_and_names_its_cause(run, text, message):
    code, told = run(text)
    assert code == 2
    assert message in told


def test_a_saved_study_reads_back_whole(tmp_path):
    constraints = {
        "min_weight": "none",
        "bounds": {"A b": [0, "none"]},
        "groups": [{"name": "g", "assets": ["A b"], "max": 0.5}],
    }
    study = engine.Study.parse({"kind": "frontier", "constraints": constraints, "frontier": {"split": "2020-01-31"}})
    (tmp_path / "study.toml").write_text(study_toml(study))
    assert engine.read_study(tmp_path / "study.toml") == study


def test_inspect_prints_what_was_read_and_takes_the_readers_options(tmp_path, capsys):
    (tmp_path / "prices.csv").write_text(PRICES)
    assert main(["inspect", str(tmp_path / "prices.csv"), "--unit", "percent"]) == 0
    summary = json.loads(capsys.readouterr().out)
    assert (summary["kind"], summary["rows"], summary["last_value"]) == ("returns", 5, pytest.approx(1.2))


def test_only_the_classroom_flag_opens_the_server_to_the_network():
    assert not [flag for flag in command(8600, None) if "address" in flag.lower()]
    assert "--server.address=0.0.0.0" in command(None, "teacher.local")


def test_none_lifts_the_limits_on_holdings(run):
    study = 'kind = "frontier"\n[data]\nfiles = ["prices.csv"]\n'
    lifted, _ = run(study + '[constraints]\nmax_assets = "none"\nmin_holding = "none"')
    assert lifted["points"] == run(study)[0]["points"]


def test_tables_that_the_kind_does_not_read_are_named(run):
    study = 'kind = "frontier"\n[data]\nfiles = ["prices.csv"]\n'
    assert "leaves out the settings in [backtest]." in run(study + "[backtest]\ncost = 0.01")[1]
    assert "leaves out" not in run(study + "[frontier]\npoints = 3")[1]


def test_a_yearly_rate_against_assumptions_of_no_period_is_warned_of(run):
    data = {"assumptions": {"assets": ["A"], "mean": [0.1], "sd": [0.2], "correlation": [[1]]}}
    study = {"kind": "frontier", "data": data, "estimates": {"risk_free": 0.02}}
    assert "name no period" in run(json.dumps(study))[1]
    assert "name no period" not in run(json.dumps(study | {"data": data | {"frequency": "yearly"}}))[1]


def test_a_faulty_item_does_not_make_its_list_too_short(run):
    code, message = run('kind = "frontier"\n[frontier]\ntargets = ["high"]')
    assert (code, "targets[1]" in message, "at least 1 item" in message) == (2, True, False)


@pytest.mark.parametrize(
    ("values", "rate", "warned"),
    [
        ((100, 101, 99), 0.03, True),
        ((100, 101, 99), 0.4, False),
        ((-0.04, 0.06, -0.03), 0.4, True),
        ((-0.04, 0.06, -0.03), 3, False),
    ],
)
def test_a_column_of_rates_that_may_be_fractions_or_monthly_is_warned_of(run, tmp_path, values, rate, warned):
    rows = [f"2020-0{month}-28,{value},{rate}" for month, value in enumerate(values, 1)]
    (tmp_path / "rates.csv").write_text("\n".join(["Date,A,RF", *rows]))
    _, told = run('kind = "frontier"\n[data]\nfiles = ["rates.csv"]\n[estimates]\nrisk_free = "RF"')
    assert ('"RF" is read as per cent a year' in told) == warned


def test_a_result_says_what_was_assumed_and_doubted_in_reading(run, tmp_path):
    (tmp_path / "table.csv").write_text("asset;mean;sd;A;B\nA;5,125;10,125;1;0\nB;8,125;20,125;0;1\n")
    result, told = run('kind = "frontier"\n[data]\nassumptions = "table.csv"')
    assert "taken as per cent" in " ".join(result["notes"])
    assert "a decimal mark or a thousands mark" in told


def test_a_question_about_the_capitalisations_can_be_answered(run, tmp_path):
    (tmp_path / "caps.csv").write_text('asset,cap\nA,"3,000"\nB,"1,000"\n')
    study = 'kind = "frontier"\n[estimates]\nmean = "black_litterman"\n'
    study += '[data]\nfiles = ["prices.csv"]\nbenchmark = "M"\nmarket_caps = "caps.csv"\n'
    assert 'Set the reading option "decimal"' in run(study)[1]
    result, _ = run(study + 'read = { decimal = "point", separator = "comma", table = 1 }')
    assert result["max_ratio"]["weights"] == pytest.approx([0.75, 0.25])


@pytest.mark.parametrize("caps", ["asset;cap\nA;1,250\nB;750\n", "asset;cap\nA;1250,0\nB;750,0\n"])
def test_the_decimal_mark_settles_a_side_table_that_does_not_show_its_own(run, tmp_path, caps):
    (tmp_path / "caps.csv").write_text(caps)
    (tmp_path / "held.csv").write_text(caps.replace("cap", "value"))
    study = 'kind = "frontier"\n[estimates]\nmean = "black_litterman"\n[portfolio]\nweights = "held.csv"\n'
    study += '[data]\nfiles = ["prices.csv"]\nbenchmark = "M"\nmarket_caps = "caps.csv"\nread = { decimal = "point" }'
    result, _ = run(study)
    assert result["max_ratio"]["weights"] == pytest.approx([0.625, 0.375])
    assert result["portfolio"]["weights"] == pytest.approx([0.625, 0.375])
