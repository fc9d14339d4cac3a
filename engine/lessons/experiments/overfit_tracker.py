"""Trackers of the synthetic index with more and more stocks, scored on the days they learned from and on later ones."""

from functools import lru_cache

import numpy as np

from ...core.arrays import Floats
from ...problem import Constraints
from ...study import Study
from ...tracking.fit import track
from ...tracking.scores import Scores
from ...tracking.settings import SEARCHES
from ..controls import Menu, Slider
from ..finding import Axis, Fact, Finding, Plot, Series, share
from ..glossary import tooltip
from ..markets import sample_of, study_of, synthetic

_SIZES, _TEST, _YEARS = (2, 5, 10, 15, 20, 30), 250, 3
CONTROLS = {
    "stocks": Slider("Max holdings", tooltip("constraints.max_assets"), 20, _SIZES[0], _SIZES[-1], 1),
    "days": Slider("Days to learn from", tooltip("tracking.train"), 60, 40, 500, 20),
    "search": Menu(
        "Search",
        tooltip("tracking.search"),
        "hill_climbing",
        {name: SEARCHES[name].title for name in ("hill_climbing", "auto")},
    ),
}


def run(stocks: int, days: int, search: str) -> Finding:
    sizes = sorted({*_SIZES, stocks})
    fitted, later = np.array([_tried(size, days, search)[1:] for size in sizes]).T
    lead, own_fitted, own_later = _tried(stocks, days, search)
    errors = [
        Series("In sample", sizes, fitted),
        Series("Out of sample", sizes, later, "orange"),
        Series("Yours", [stocks] * 2, [own_fitted, own_later], "red", "ring"),
    ]
    daily = [
        Series("In sample", np.arange(-days, 0), lead[:days], "blue", "thin"),
        Series("Out of sample", np.arange(_TEST), lead[days:], "orange", "thin"),
    ]
    facts = {"fitted": share(own_fitted), "later": share(own_later), "times": Fact(own_later / own_fitted, 1)}
    plots = [
        Plot("Tracking error", Axis("Stocks held", "number"), Axis("Tracking error (a year)", span=(0, 0.16)), errors),
        Plot("Yours, day by day", Axis("Days since buying", "number"), Axis("Return less the index's"), daily),
    ]
    return Finding(plots, facts, _study(stocks, days, search))


def _study(stocks: int, days: int, search: str) -> Study:
    tracking = {"search": search, "train": days, "test": _TEST, "step": 252 * _YEARS}
    return study_of(synthetic(_YEARS, 0, 100), "tracking", constraints={"max_assets": stocks}, tracking=tracking)


@lru_cache(maxsize=1)
def _returns() -> tuple[tuple[str, ...], Floats, Floats]:
    sample = sample_of(study_of(synthetic(_YEARS, 0, 100)))
    assert sample.benchmark is not None
    return sample.assets, sample.returns, sample.benchmark


@lru_cache(maxsize=400)
def _tried(stocks: int, days: int, search: str) -> tuple[Floats, float, float]:
    """In the study's first window: the daily lead over the index, and the tracking error before and after buying."""
    study, (assets, returns, index) = _study(stocks, days, search), _returns()
    limits = Constraints(max_assets=stocks).on(assets)
    own = returns @ track(returns[:days], index[:days], limits, study.tracking, study.optimizer, 252)
    parts = (slice(days), slice(days, days + _TEST))
    fitted, later = (Scores.of(own[part], index[part], 252, 0).annual_tracking_error for part in parts)
    return (own - index)[: days + _TEST], fitted, later
