import csv
import io
import re

import pandas as pd
import pytest

from engine.plots.spreadsheets import csv_bytes
from ui.widgets.unvalidated_figure import UnvalidatedFigure


@pytest.mark.parametrize("text", ["=1+1", " +1", "a;=1+1", "a\t@SUM(1)", "a; -1+1", 'a;"=1+1"', "a,b;=1", "a\n=1;+2"])
@pytest.mark.parametrize("separator", ",;\t")
def test_no_cell_is_a_formula_whatever_a_spreadsheet_splits_on(text, separator):
    written = csv_bytes(pd.DataFrame({"Asset": ["x"], text: [text]})).decode("utf-8-sig")
    cells = [cell for row in csv.reader(io.StringIO(written, newline=""), delimiter=separator) for cell in row]
    assert [cell for cell in cells if re.match(r"\s*[=+\-@]", cell)] == []
    assert pd.read_csv(io.StringIO(written)).iloc[0, 1].replace("'", "") == text


def test_harmless_text_and_numbers_are_written_as_they_are():
    frame = pd.DataFrame({"Name": ["BRK-B; a=b"], "Return": [-0.5]})
    assert pd.read_csv(io.BytesIO(csv_bytes(frame))).equals(frame)


@pytest.mark.parametrize("read", [lambda f: f.layout.height, lambda f: f["layout"]["height"], lambda f: f.data[0].y[0]])
def test_a_figure_can_be_read_as_plotlys_own_and_is_still_sent_as_it_was(read):
    figure = UnvalidatedFigure({"data": [{"type": "scatter", "y": [300]}], "layout": {"height": 300}})
    assert read(figure) == 300
    assert figure.to_dict() == {
        "data": [{"type": "scatter", "y": [300]}],
        "layout": {"height": 300, "datarevision": 0, "width": None},
    }
    assert not hasattr(figure, "no_such_thing")
