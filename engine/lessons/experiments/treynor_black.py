"""The index, and one stock that is believed to have an alpha."""

import numpy as np

from ...allocation import RuleSettings
from ...allocation.registry import allocate
from ...allocation.rule_input import RuleInput
from ..controls import Slider
from ..finding import Axis, Fact, Finding, Plot, Series, share
from ..glossary import define
from ..markets import UNLIMITED, company, index_title, problem_of, sample_of, study_of, us_stocks
from ..mean_variance import sharpe

CONTROLS = {
    "stock": company("MSFT"),
    "alpha": Slider("The alpha that you expect", define("Alpha"), 0.04, -0.06, 0.08, 0.005, percent=True),
}
_INDEX = "SP500"


def run(stock: str, alpha: float) -> Finding:
    data = us_stocks(assets=[stock, _INDEX])
    sample = sample_of(study_of(data))
    model, year = sample.market_model("This lesson"), sample.periods_per_year
    means = year * (sample.risk_free + model.beta * model.market_premium) + [alpha, 0]
    typed = {"mean": "typed", "annual_means": dict(zip(sample.assets, means.tolist(), strict=True))}
    study = study_of(data, estimates=typed, constraints=UNLIMITED)
    problem, rule = problem_of(study), RuleSettings(method="treynor_black", annual_alphas={stock: alpha})
    best, estimates = allocate(RuleInput(problem, rule, sample, _INDEX)).vector, problem.estimates
    in_stock = np.linspace(min(-0.5, best[0] - 0.2), max(1, best[0] + 0.2), 151)
    passive, active = float(sharpe(estimates, np.array([0.0, 1.0]))), float(sharpe(estimates, best))
    series = [
        Series("Every portfolio", in_stock, sharpe(estimates, np.column_stack([in_stock, 1 - in_stock]))),
        Series(f"{index_title()} alone", [0], [passive], "grey", "square"),
        Series("Treynor-Black", [best[0]], [active], "red", "star"),
    ]
    specific = (model.residual_variance[0] * year) ** 0.5
    premium, variance = model.market_premium * year, model.market_variance * year
    facts = {
        "beta": Fact(model.beta[0]),
        "residual_variance": Fact(specific**2, 4),
        "market_premium": share(premium, 2),
        "market_variance": Fact(variance, 4),
        "initial_weight": share(alpha / specific**2 / (premium / variance)),
        "weight": share(best[0]),
        "specific": share(specific),
        "appraisal": Fact(alpha / specific),
        "index_sharpe": Fact(passive),
        "sharpe": Fact(active),
    }
    x, y = Axis(f"Weight in {stock}; the rest is in the S&P 500"), Axis("Sharpe ratio", "number")
    return Finding([Plot("How much to bet", x, y, series)], facts, study)
