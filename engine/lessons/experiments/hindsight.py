"""The maximum Sharpe portfolio of the years on which it is tested, against that of the years before."""

from ...study import load_market
from ..backtests import backtest, growth, wealth
from ..controls import Slider
from ..finding import Fact, Finding
from ..markets import frontier_of, study_of, us_stocks

CONTROLS = {
    "start": Slider("First year", "The test begins with this year.", 2018, 1996, 2018, 1),
    "years": Slider("Years", "The length of the test, and of the history before it.", 3, 1, 5, 1),
}


def run(start: int, years: int) -> Finding:
    tested, earlier = (us_stocks(f"{first}-{first + years - 1}") for first in (start, start - years))
    strategies: list[dict[str, object]] = [{"name": "1/N", "method": "equal_weight"}]
    for name, data in (("Honest", earlier), ("Peeking", tested)):
        best = frontier_of(study_of(data, frontier={"points": 2})).max_ratio
        assert best is not None
        strategies.append({"name": name, "method": "fixed", "weights": best.weights[best.weights > 0].to_dict()})
    first_day = load_market(study_of(tested)).history().start.date()
    terms = {"strategies": strategies, "start": first_day, "refit": "never", "rebalance": "every_period"}
    study = study_of(tested, "backtest", backtest=terms)
    equal, honest, peeking = backtest(study)
    series = [
        wealth("Peeking: fitted to these years", peeking, "red"),
        wealth("Honest: fitted to the years before", honest, "blue"),
        wealth("Equal weight", equal, "green"),
    ]
    named = {"equal": equal, "honest": honest, "peeking": peeking}
    facts = {name: Fact(outcome.measures["sharpe"]) for name, outcome in named.items()}
    return Finding([growth("With and without look-ahead", series)], facts, study)
