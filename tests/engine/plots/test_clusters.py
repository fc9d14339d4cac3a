"""The dendrogram and the clustered map of correlations."""

import numpy as np
import pandas as pd
import pytest
from scipy.cluster.hierarchy import leaves_list, linkage

import engine
from tests.engine.allocation.test_hierarchical import RETURNS

FRAME = pd.DataFrame(RETURNS, pd.bdate_range("2020-01-01", periods=300), list("ABCDEFGHIJKL"))


def heights(figure):
    return np.sort(np.concatenate([trace.y[1::5] for trace in figure.data[:-1]]))


@pytest.mark.parametrize("source", [lambda market: market.overview(), engine.efficient_frontier])
@pytest.mark.parametrize("method", ["ward", "average"])
def test_both_charts_show_scipys_tree_in_one_order(source, method):
    plotted = source(engine.from_returns(FRAME))
    merges = linkage(np.sqrt((1 - FRAME.corr().to_numpy()[np.triu_indices(12, 1)]) / 2), method)
    order = list(FRAME.columns[leaves_list(merges)])
    tree, cells = (plotted.plot(name, linkage=method) for name in ("dendrogram", "correlations"))
    assert heights(tree) == pytest.approx(merges[:, 2])
    assert list(tree.layout.xaxis.ticktext) == list(cells.data[0].x) == order
    assert cells.data[0].z == pytest.approx(FRAME[order].corr().to_numpy(), abs=1e-6)
    assert sorted(frame.x1 - frame.x0 for frame in cells.layout.shapes) == [2, 3, 3, 4]


def test_the_options_are_checked_and_set_the_count():
    overview = engine.from_returns(FRAME).overview()
    assert len(set(overview.plot("dendrogram", clusters=6).data[-1].marker.color)) == 6
    with pytest.raises(engine.InputError, match="linkage"):
        overview.plot("dendrogram", linkage="nearest")


@pytest.mark.parametrize("risky", [[], ["A"], ["A", "B"]])
def test_cash_comes_last_in_the_map_and_is_not_in_the_tree(risky):
    prices = (1 + FRAME).cumprod().assign(Cash=1.0)[["Cash", *risky]]
    overview = engine.from_prices(prices).overview()
    assert list(overview.plot("correlations").data[0].x) == [*risky, "Cash"]
    assert len(overview.plot("dendrogram").data[-1].x) == len(risky)
