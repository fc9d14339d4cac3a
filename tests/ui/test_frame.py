"""What the frame does for every page."""

import pytest

from engine import Study
from tests.ui.pages import open_page
from ui.sharing.packing import from_link
from ui.widgets.plain_table import html


def test_a_study_that_arrives_keeps_its_default_windows_on_data_that_suit_others():
    study = Study.parse({"kind": "tracking", "data": {"start": "2021-01-01", "frequency": "monthly"}})
    app = open_page("pages/Tracking.py", every_tab=False, **{"arriving study": study})
    link = app.query_params["study"]
    assert from_link(link).tracking == study.tracking


@pytest.mark.parametrize(
    ("selected", "heads", "lit"),
    [
        ("max_ratio", ["Maximum Sharpe", "Minimum variance", "Equal weight"], 0),
        ("min_risk", ["Maximum Sharpe", "Minimum variance", "Equal weight"], 1),
        (2, ["Maximum Sharpe", "Minimum variance", "Selected", "Equal weight"], 2),
    ],
)
def test_the_selected_portfolio_has_one_column_of_the_table(selected, heads, lit):
    app = open_page(every_tab=False, views={"frontier portfolio": selected})
    table = next(part for part in app.session_state["report"].parts if getattr(part, "lit", None) is not None)
    assert [head.partition("\n")[0] for head in table.heads[1:]] == heads
    assert table.lit == lit and "Selected" in table.heads[1 + lit] and html(table).count("Selected") == 1
    risks = next(row.cells for row in table.rows if row.title == "Volatility")
    by_title = dict(zip(table.frame["Portfolio"].str.partition(":")[0], table.frame["Volatility"], strict=True))
    assert list(risks) == [by_title[head] for head in heads]
