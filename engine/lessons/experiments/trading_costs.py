"""A strategy that trades a great deal and one that trades little, before and after costs."""

from functools import lru_cache

from ...backtest.outcome import Outcome
from ...study import Study
from ..backtests import backtest, growth, wealth, with_same_fits
from ..controls import Menu, Slider
from ..finding import Fact, Finding, share
from ..glossary import tooltip
from ..markets import study_of, us_stocks

_SCHEDULES = ("monthly", "quarterly", "yearly")
CONTROLS = {
    "cost": Slider("Trading cost", tooltip("backtest.cost"), 0.005, 0, 0.01, 0.0005, percent=True),
    "refit": Menu(
        "Refit",
        tooltip("backtest.refit"),
        "monthly",
        {name: name.title() for name in _SCHEDULES},
    ),
}


def run(cost: float, refit: str) -> Finding:
    study, costless = _study(cost, refit), _without_costs(refit)
    (equal, busy), free = with_same_fits(study, costless), costless[1]
    series = [
        wealth("The chaser, with no costs", free, "sky"),
        wealth("The chaser, after costs", busy, "blue"),
        wealth("Equal weight, after costs", equal, "green"),
    ]
    facts = {
        "gross": share(free.measures["annual_return"]),
        "net": share(busy.measures["annual_return"]),
        "equal": share(equal.measures["annual_return"]),
        "turnover": Fact(busy.measures["annual_turnover"], 1),
        "equal_turnover": Fact(equal.measures["annual_turnover"], 1),
    }
    return Finding([growth("Before and after costs", series)], facts, study)


def _study(cost: float, refit: str) -> Study:
    strategies = [{"name": "1/N", "method": "equal_weight"}, {"name": "The chaser", "method": "max_ratio"}]
    terms = {"strategies": strategies, "lookback": "6m", "refit": refit, "cost": cost}
    return study_of(us_stocks("2016-2022"), "backtest", backtest=terms)


@lru_cache(maxsize=3)
def _without_costs(refit: str) -> list[Outcome]:
    return backtest(_study(0, refit))
