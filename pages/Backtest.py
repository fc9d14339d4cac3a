"""The Backtest page."""

from functools import partial

from engine.study.kinds.backtest import BacktestResult
from ui.backtest import analyses, factors, overview, scores, settings, strategies
from ui.frame import shell
from ui.running import work
from ui.widgets import show

TABS = {
    "Performance": scores.performance,
    "Ranking": scores.ranking,
    "Significance": scores.significance,
    "Risk": overview.risk,
    "Years": overview.years,
    "Factors": factors.draw,
    "Weights and costs": overview.trading,
    "Expected vs realised": overview.expected_vs_realised,
    "Sensitivity": analyses.sensitivity,
    "Trades": analyses.orders,
}

with shell.page("Backtest", {"backtest.cost": 0.001}, settings.suited):
    settings.draw()
    result = work.run(analyses.backtest_study(), BacktestResult)
    overview.draw(result)
    overview.late_start(result)
    show.warnings(result.warnings)
    tabs = TABS | ({"Views": analyses.black_litterman} if strategies.use_black_litterman() else {})
    show.tabs({title: partial(draw, result) for title, draw in tabs.items()})
    overview.caveats(result)
