"""The same saving each year until retirement, at a steady return."""

import numpy as np

from ..controls import Slider
from ..finding import Axis, Fact, Finding, Plot, Series, share
from ..lifetimes import plan_on_a_fund

_YOUNGEST, _OLDEST, _RETIREMENT, _SAVED = 20, 60, 65, 6000
CONTROLS = {
    "age": Slider("Age at the start", f"Saving goes on until {_RETIREMENT}.", 25, _YOUNGEST, _OLDEST, 1),
    "nominal": Slider(
        "Nominal return", "What the savings earn each year, in money.", 0.07, 0, 0.1, 0.005, percent=True
    ),
    "inflation": Slider("Inflation", "How fast prices rise each year.", 0.025, 0, 0.06, 0.005, percent=True),
}


def run(age: int, nominal: float, inflation: float) -> Finding:
    real, years = (1 + nominal) / (1 + inflation) - 1, _RETIREMENT - age
    # What saving at the start of each of 0, 1, 2 and so on years comes to, in the money of the first.
    grown = _SAVED * np.append(0, np.cumsum((1 + real) ** np.arange(1, _RETIREMENT - _YOUNGEST + 1)))
    time, starts = np.arange(years + 1), np.arange(_YOUNGEST, _OLDEST + 1)
    in_money = grown[time] * (1 + inflation) ** time
    balances = [
        Series("Paid in (real)", age + time, _SAVED * time, "grey", "area"),
        Series("Real wealth", age + time, grown[time]),
        Series("Nominal wealth", age + time, in_money, "orange", "dashed"),
    ]
    by_start = [
        Series("Real wealth at 65", starts, grown[_RETIREMENT - starts]),
        Series("Yours", [age], [grown[years]], "red", "ring"),
    ]
    facts = {
        "years": Fact(years, 0),
        "real": share(real, 2),
        "paid": Fact(_SAVED * years, 0),
        "wealth": Fact(grown[years], 0),
        "nominal_wealth": Fact(in_money[-1], 0),
    }
    plots = [
        Plot("The savings", Axis("Age", "number", (_YOUNGEST, _RETIREMENT)), Axis("Wealth", "number"), balances),
        Plot("Starting later", Axis("Age at the start", "number"), Axis("Real wealth at 65", "number"), by_start),
    ]
    plan = {"capital": 0, "years": years, "flows": [{"annual_amount": _SAVED}]}
    return Finding(plots, facts, plan_on_a_fund(nominal, 0, inflation, plan))
