"""The Backtest page."""

from functools import partial

from engine.study.kinds.backtest import BacktestResult
from ui import shell, show, work
from ui.backtest import further, overview, scores, settings, strategies

TABS = {
    "Performance": scores.measures,
    "Ranking": scores.league,
    "Significance": scores.luck,
    "Risk": overview.risk,
    "Years": overview.years,
    "Weights and costs": overview.trading,
    "Expected vs realised": overview.promises,
    "Sensitivity": further.sensitivity,
    "Trades": further.orders,
}

with shell.page("Backtest", {"backtest.cost": 0.001}):
    settings.draw()
    study = further.contest_study()
    result = work.run(study, BacktestResult)
    overview.draw(result.contest)
    overview.late_start(result.contest, study)
    show.warnings(result.warnings)
    tabs = TABS | ({"Views": further.black_litterman} if strategies.use_black_litterman() else {})
    show.tabs({title: partial(draw, result.contest) for title, draw in tabs.items()})
    overview.caveats(study)
