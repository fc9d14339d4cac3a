"""The Backtest page."""

from functools import partial

from engine.study.kinds.backtest import BacktestResult
from ui.backtest import analyses, overview, scores, settings, strategies
from ui.frame import shell
from ui.running import work
from ui.widgets import show

TABS = {
    "Performance": scores.measures,
    "Ranking": scores.league,
    "Significance": scores.significance,
    "Risk": overview.risk,
    "Years": overview.years,
    "Weights and costs": overview.trading,
    "Expected vs realised": overview.expected_vs_realised,
    "Sensitivity": analyses.sensitivity,
    "Trades": analyses.orders,
}

with shell.page("Backtest", {"backtest.cost": 0.001}):
    settings.draw()
    study = analyses.backtest_study()
    result = work.run(study, BacktestResult)
    overview.draw(result.backtest)
    overview.late_start(result.backtest, study)
    show.warnings(result.warnings)
    tabs = TABS | ({"Views": analyses.black_litterman} if strategies.use_black_litterman() else {})
    show.tabs({title: partial(draw, result.backtest) for title, draw in tabs.items()})
    overview.caveats(study)
