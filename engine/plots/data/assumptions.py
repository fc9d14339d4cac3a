"""The chart and the table of a market that has no history."""

import pandas as pd

from ...market.assumptions import Assumptions
from ..catalogue import Catalogue, Chart, Entry, Table
from ..clusters import correlation_map


def correlations(given: Assumptions) -> Chart:
    """The correlations, as they were given."""
    return correlation_map(pd.DataFrame(given.correlation, given.assets, given.assets))


def moments(given: Assumptions) -> Table:
    """Each asset's expected return and volatility, for one period."""
    figures = {"Expected return": given.mean, "Volatility": given.sd}
    return Table("Assumptions", pd.DataFrame({"Asset": given.assets} | figures), dict.fromkeys(figures, ".3%"))


CATALOGUE = Catalogue[Assumptions](plots={"correlations": Entry(correlations)}, tables={"statistics": Entry(moments)})
