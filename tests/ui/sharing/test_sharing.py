import base64
import io
import json
import zipfile
import zlib

import openpyxl
import pandas as pd
import pytest

import engine
from engine.backtest.titles import titled
from engine.market.files import DataFile
from engine.plots.spreadsheets import csv_bytes
from engine.study.kinds.backtest import terms_of
from tests.ui.pages import charts, errors, open_page, opened, rerun, tables
from ui.frame.shell import PAGES
from ui.running.cache import SHARED
from ui.running.work import key_of
from ui.sharing.exports.page import html_report
from ui.sharing.exports.workbook import workbook
from ui.sharing.packing import from_file, from_link, to_bundle, to_link

NAMES = ["=1+1", "<img src=x onerror=alert(1)>", "</script>[a](b)$x$"]
PRICES = engine.load_dataset().between("2020", "2020").prices.iloc[:, :3].set_axis(NAMES, axis=1).to_csv().encode()
FILE = DataFile("p.csv", PRICES)


def study(**tables):
    return engine.Study.parse({"kind": "frontier", **tables})


def packed(content):
    return base64.urlsafe_b64encode(zlib.compress(content)).decode()


def link_of(app):
    text = app.query_params["study"]
    return text if isinstance(text, str) else text[0]


def test_a_link_holds_the_whole_study_whatever_the_page_opens_with():
    sent = study(data={"dataset": "factor-funds"}, constraints={"min_weight": "none", "max_gross": 1.5})
    app = open_page(query={"study": to_link(sent)})
    assert from_link(link_of(app)) == sent
    assert "Out of sample" not in {trace.name for trace in charts(app)["The efficient frontier"].data}


@pytest.mark.parametrize(
    "text",
    ["%%%", "é", to_link(study())[:-6], packed(b"[1]"), packed(b'{"kind": "x"}'), packed(b" " * 10**8)],
    ids=range(6),
)
def test_a_damaged_link_gets_a_message_and_the_defaults(text):
    app = open_page(query={"study": text}, every_tab=False)
    assert "own settings instead" in app.warning[0].value
    assert "The efficient frontier" in charts(app)


def test_a_link_restores_the_selected_point_the_tab_the_compared_frontiers_and_my_portfolio():
    capped = study(data={"assets": ["KO", "PG", "MSFT"]}, constraints={"max_weight": 0.4})
    views = {"frontier portfolio": 7, "tabs/Frontier": "Risk", "compared": (capped,), "also shown": ("Benchmark",)}
    sender = open_page(changes={"portfolio.values": {"KO": 300.0, "PG": 100.0}}, views=views, every_tab=False)
    app = open_page(query=dict(sender.query_params), every_tab=False)
    assert list(tables(app)) == ["Compared frontiers", "Portfolios compared", "Weights of Point 8"]
    assert all(tables(app)[title].equals(table) for title, table in tables(sender).items())
    assert "SP500 (price only)" in {trace.name for trace in charts(app)["The efficient frontier"].data}


@pytest.mark.parametrize("view", ["%%", packed(b"{"), packed(b'{"selected": -1}'), packed(b'{"compared": [{}]}')])
def test_a_link_with_a_damaged_view_still_gives_its_study(view):
    sent = study(data={"dataset": "factor-funds"})
    app = open_page(query={"study": to_link(sent), "view": view}, every_tab=False)
    assert "settings are whole" in app.warning[0].value
    assert from_link(link_of(app)) == sent


def test_a_link_cannot_name_a_file_on_the_server(tmp_path):
    (tmp_path / "private.csv").write_bytes(PRICES)
    app = open_page(query={"study": to_link(study(data={"files": [str(tmp_path / "private.csv")]}))}, every_tab=False)
    assert errors(app) == ['This study needs the file "private.csv". Add it under Upload, in the sidebar.']
    opened(app, "upload").file_uploader("price files").set_value([("private.csv", PRICES, "text/csv")])
    assert "The efficient frontier" in charts(rerun(app))


def test_a_link_to_long_work_waits_for_the_run_button():
    app = open_page(query={"study": to_link(study(optimizer={"name": "de", "evaluations": 10**7}))})
    assert not charts(app)
    assert "Run" in [button.label for button in app.button]


def test_a_link_warns_of_an_upload_with_the_right_name_and_other_content():
    sender = open_page(changes={"data.files": ["p.csv"]}, uploads={"p.csv": FILE}, every_tab=False)
    for content, differs in [(PRICES, False), (PRICES.replace(b"2020-12-31,1", b"2020-12-31,2"), True)]:
        app = open_page(query=dict(sender.query_params), uploads={"p.csv": DataFile("p.csv", content)}, every_tab=False)
        assert any("differ from those" in box.value for box in app.warning) == differs


def test_a_bundle_opens_in_the_browser_and_runs_unpacked_to_the_same_numbers(tmp_path):
    saved = study(data={"files": ["p.csv"]}, risk={"measure": "cvar"})
    bundle = to_bundle(saved, [FILE])
    zipfile.ZipFile(io.BytesIO(bundle)).extractall(tmp_path)
    app = open_page()
    app.file_uploader("study file").set_value(("saved.zip", bundle, "application/zip"))
    drawn = next(
        trace for trace in charts(rerun(app))["The efficient frontier"].data if trace.name == "Efficient frontier"
    )
    assert drawn.x == pytest.approx(
        [point["risk"] for point in engine.run(tmp_path / "study.toml").to_json()["points"]]
    )
    with pytest.raises(engine.InputError, match="damaged"):
        from_file(DataFile("cut.zip", bundle[:200]))


def test_users_text_stays_text_in_every_export():
    app = open_page(changes={"data.files": ["p.csv"]}, uploads={"p.csv": FILE})
    report = app.session_state["report"]
    cells = [cell for sheet in openpyxl.load_workbook(io.BytesIO(workbook(report))) for row in sheet for cell in row]
    assert set(NAMES) <= {cell.value for cell in cells}
    assert not [cell for cell in cells if cell.data_type == "f" or cell.hyperlink]
    body = html_report(report).partition("<body>")[2]
    assert "<img" not in body and "</script>[a]" not in body and "&lt;img src=x" in body
    assert pd.read_csv(io.BytesIO(csv_bytes(tables(app)["Estimates"])))["Asset"].tolist() == ["'=1+1", *NAMES[1:]]


@pytest.mark.parametrize("title", [title for title, page in PAGES.items() if page.has_study])
def test_each_page_exports_and_its_script_repeats_its_numbers(title):

    app = open_page(PAGES[title].script)
    report, names = app.session_state["report"], {}
    assert len(openpyxl.load_workbook(io.BytesIO(workbook(report)), read_only=True).sheetnames) > 3
    assert html_report(report).count("Plotly.newPlot(") >= len(charts(app))
    exec(app.code[-1].value, names)
    if title == "Data":
        assert names["result"]["beta"].tolist() == tables(app)["Statistics"]["Beta"].tolist()
    else:
        if title == "Backtest":  # The page shows titles, where a result has names.
            names["study"] = names["study"].changed(backtest=titled(terms_of(names["study"])))
            names["result"] = engine.run(names["study"]).to_json()
        shown = SHARED.get(("result", key_of(names["study"]))).to_json()
        assert untimed(names["result"]) == untimed(shown)


def untimed(result):
    return json.loads(json.dumps(result), object_hook=lambda row: {k: v for k, v in row.items() if "seconds" not in k})
