import os
import threading
import time
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import numpy as np
import pytest

import engine
from engine.market import published
from tests.published_stand_in import COLUMNS, CPI, StandIn, factors


@pytest.fixture
def sites(monkeypatch, tmp_path):
    return StandIn(monkeypatch, tmp_path)


def age(folder):
    for file in (folder / "published").iterdir():
        os.utime(file, (time.time() - 2 * 86400,) * 2)


@pytest.mark.parametrize("daily", [False, True])
def test_the_factors_are_those_of_the_first_table_in_each_file(sites, daily):
    market = published.download("french-daily" if daily else "french")
    returns, expected = market.table[COLUMNS].pct_change().iloc[1:], factors(daily)[COLUMNS] / 100
    expected.iloc[:24, -2:] = np.nan
    np.testing.assert_allclose(returns, expected, atol=1e-12)
    assert returns.index.equals(expected.index)


def test_a_study_takes_its_rate_factors_and_inflation_from_the_downloads(sites):
    data = {"series": ["french", "fred"], "factors": ["SMB"], "inflation": "CPI", "real": True, "frequency": "monthly"}
    data |= {"start": "2014-12-31", "end": "2019-12-31", "assets": ["KO", "PG"]}
    result = engine.run({"kind": "frontier", "data": data, "estimates": {"risk_free": "Bill rate"}})
    assert result.frontier.problem.estimates.risk_free == pytest.approx(1.0025 / 1.002 - 1, abs=1e-6)
    assert result.source.data.factors.assets == ("SMB",)
    assert any("FRED" in note for note in result.notes)


def test_a_download_is_kept_for_a_day_and_then_stands_in_with_a_warning(sites, tmp_path):
    published.download("fred")
    assert not published.download("fred").warnings
    assert len(sites.asked) == 1
    age(tmp_path)
    sites.down = True
    market = published.download("fred")
    assert market.partial
    assert "could not be fetched again" in market.warnings[0]
    np.testing.assert_array_equal(market.table["CPI"], CPI)


def test_offline_the_site_is_asked_once_and_the_error_names_it(sites):
    sites.down = True
    with pytest.raises(engine.InputError, match=r"dartmouth\.edu gave no answer \(Name or service"):
        published.download("french")
    assert len(sites.asked) == 1


@pytest.mark.parametrize("name", ["fred", "french"])
def test_an_error_page_is_refused_and_is_not_kept(sites, tmp_path, name):
    sites.reply = b"<html><body>Service unavailable</body></html>"
    with pytest.raises(engine.InputError, match="sent something else"):
        published.download(name)
    assert not (tmp_path / "published").exists()


def test_a_damaged_copy_is_fetched_again(sites, tmp_path):
    published.download("fred")
    (tmp_path / "published" / "CPIAUCNS.csv").write_bytes(b"\0\1")
    assert "could not be read" in published.download("fred").notes[-1]
    assert len(sites.asked) == 2


def test_the_real_transport_reads_a_server_on_loopback_and_reports_its_errors(monkeypatch, tmp_path):
    (tmp_path / "cpi.csv").write_text(CPI.to_csv(header=["CPIAUCNS"], index_label="observation_date"))
    monkeypatch.setenv("FRONTIER_LAB_CACHE", str(tmp_path))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        monkeypatch.setattr(published, "FRENCH", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setattr(published, "FRED", f"{published.FRENCH}/cpi.csv")
        assert len(published.download("fred").table) == len(CPI)
        with pytest.raises(engine.InputError, match="File not found"):
            published.download("french")
        server.shutdown()
