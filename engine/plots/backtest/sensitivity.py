"""The map of one strategy's results over lookbacks and schedules."""

import numpy as np

from ...backtest.performance import MEASURES
from ...backtest.schedule import lookback_title, schedule_title
from ...backtest.sensitivity import Sensitivity
from ...backtest.settings import usual_sensitivity
from ...core.progress import silent
from ...market.frequency import PERIOD_NAMES, PERIODS_PER_YEAR
from ...study.kinds.backtest import BacktestResult, run_map
from ..catalogue import Chart, known
from ..style import axis, figure
from ..text import number, per_cent
from .strategies import name_of


def measure_text(measure: str, value: float) -> str:
    return per_cent(value) if MEASURES[measure].shown_as == "percent" else number(value)


def heat_map(
    result: BacktestResult,
    *,
    strategy: str | None = None,
    measure: str = "sharpe",
    frequency: str | None = None,
    _map: Sensitivity | None = None,
) -> Chart:
    """A measure for each lookback and schedule; blue is better. A map that the study did not ask for is run now."""
    known("measure", measure, MEASURES)
    mapped, own = _map or _mapped(result, strategy, frequency), result.backtest.frequency
    frequency = frequency or mapped.cells[0].frequency or own
    title = f"{MEASURES[measure].title}, on {frequency} data"
    cells = [cell for cell in mapped.cells if (cell.frequency or own) == frequency]
    lookbacks, schedules = (list(dict.fromkeys(getattr(c, key) for c in cells)) for key in ("lookback", "schedule"))
    values = np.array([cell.measures[measure] for cell in cells]).reshape(len(lookbacks), len(schedules))
    period = "period" if frequency == "daily" else {str(key): name for key, name in PERIOD_NAMES.items()}[frequency]
    heat = {
        "type": "heatmap",
        "x": [schedule_title(schedule, period) for schedule in schedules],
        "y": [lookback_title(lookback) for lookback in lookbacks],
        "z": values,
        "text": [[measure_text(measure, value) for value in row] for row in values.tolist()],
        "texttemplate": "%{text}",
        "textfont": {"size": 15, "color": "#1A1A1A"},
        "hovertemplate": "%{y}, %{x}: %{text}<extra></extra>",
        "colorscale": [[0, "#F2BC4B"], [0.5, "#EEEEEE"], [1, "#6DB8E8"]],
        "reversescale": not MEASURES[measure].higher_wins,
        "showscale": False,
        "xgap": 2,
        "ygap": 2,
    }
    # A page and a result tell of their own map's warnings. Those of a map run here have no other place.
    untold = [] if _map or mapped is result.sensitivity else mapped.warnings
    small_print = "".join(f"<br><sup>{text}</sup>" for text in untold)
    x, y = axis(f"Refitted{small_print}", type="category"), axis("Lookback", type="category")
    return Chart(title, figure([heat], x, y, title=title))


def _mapped(result: BacktestResult, strategy: str | None, frequency: str | None) -> Sensitivity:
    given = result.study.backtest
    asked = given.sensitivity or usual_sensitivity(result.backtest.frequency)
    if strategy is not None:
        asked = asked.changed(strategy=name_of(result, strategy, list(given.names), "strategy to vary"))
    if frequency is not None and frequency not in asked.frequencies:
        asked = asked.changed(frequencies=[known("frequency", frequency, PERIODS_PER_YEAR)])
    if result.sensitivity and asked == given.sensitivity:
        return result.sensitivity
    return run_map(result.study, result.source, asked, result.backtest.dates[0].date(), silent)
