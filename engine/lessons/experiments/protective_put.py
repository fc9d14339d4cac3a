"""A simulated year of the index, held alone and with one put for each unit."""

import numpy as np

from ...scenarios.outcomes import Outcomes
from ...scenarios.scenario_set import simulate
from ...study import load_market
from ..controls import Slider
from ..finding import Axis, Finding, Plot, Series, share
from ..glossary import define
from ..markets import index_title, study_of, us_stocks

CONTROLS = {
    "strike": Slider("Strike, of today's price", define("Strike"), 0.95, 0.8, 1.1, 0.01, percent=True),
    "volatility": Slider("Implied volatility", define("Implied volatility"), 0.2, 0.12, 0.4, 0.01, percent=True),
}


def run(strike: float, volatility: float) -> Finding:
    put = {"name": "Put", "underlying": "SP500", "type": "put", "strike": f"{100 * strike:g}%"}
    scenarios = {"contracts": [put | {"volatility": volatility}], "count": 4096, "max_options": 0.2}
    study = study_of(us_stocks(assets=["SP500"]), "options", risk={"measure": "cvar"}, scenarios=scenarios)
    scenario_set = simulate(load_market(study), study.scenarios, study.estimates)
    (option,) = scenario_set.options
    in_put = option.price / (option.spot + option.price)
    alone, covered = (Outcomes.of(scenario_set.estimates.returns_of(np.array([1 - w, w]))) for w in (0, in_put))
    ranks = (np.arange(200) + 0.5) / 200
    series = [
        Series(f"{index_title()} alone", ranks, np.quantile(alone.returns, ranks), "orange"),
        Series("With the put", ranks, np.quantile(covered.returns, ranks)),
        Series("Edge of the worst 5%", [0.05, 0.05], [-0.4, 0.6], "grey", "dashed"),
    ]
    facts = {
        "premium": share(option.price / option.spot),
        "cvar_alone": share(alone.cvar),
        "cvar": share(covered.cvar),
        "mean_alone": share(alone.mean),
        "mean": share(covered.mean),
        "worst": share(-covered.worst),
        "helps": share(float(np.mean(covered.returns > alone.returns)), 0),
    }
    x, y = Axis("Simulated years, from the worst to the best"), Axis("Return (a year)", span=(-0.4, 0.6))
    return Finding([Plot("A year with and without a put", x, y, series)], facts, study)
