"""The Backtest page's Factors tab."""

from engine.plots.backtest import factors as plots
from engine.study.kinds.backtest import BacktestResult

from ..sidebar.factors import choose_in_tab
from ..widgets import factors, show
from .overview import pick


def draw(result: BacktestResult) -> None:
    if choose_in_tab():
        profile = plots.profile_of(result, strategy=pick(result, "factors").name)
        show.warnings(profile.paired.warnings)
        factors.draw(profile, "That is after any costs, while the factors bear none.")
        show.part(plots.exposures(result))
