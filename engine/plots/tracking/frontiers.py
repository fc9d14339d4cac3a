"""Roll's frontiers and Jorion's ellipse, with the ordinary frontier and the index."""

from numbers import Real

import numpy as np

from ...core.errors import DataError, StudyError
from ...problem.quadratic import Volatility
from ...problem.units import Units
from ...study.kinds.tracking import TrackingResult
from ...tracking.frontiers import Curve, window_space
from ..catalogue import Chart
from ..risk_return import risk_return_chart, spot
from ..style import BENCHMARK, BLUE, GREEN, ORANGE, PURPLE, RED, Trace, line, translucent
from ..text import number, per_cent
from .windows import Day, window_of


class Training:
    """A window's training part, with tracking errors for a year."""

    def __init__(self, result: TrackingResult, window: Day) -> None:
        chosen = window_of(result, window)
        self.space, self.stocks = window_space(result.rolled.plan.panel, chosen)
        self.tracker = self.space.curve(chosen.weights[self.stocks])
        self.units = Units(result.periods_per_year, Volatility())
        self.least_error = self.units.deviation(self.space.least_error)
        self.usual_error = round(self.least_error + 0.03, 2)

    def per_period(self, error: float) -> float:
        return error / self.units.deviation(1.0)

    def too_close(self, error: float) -> str | None:
        text = f"No portfolio of these stocks has a tracking error below {per_cent(self.least_error, 2)}. Ask for more."
        return text if error <= self.least_error else None


def lacks_frontier(result: TrackingResult) -> str | None:
    try:
        Training(result, None)
    except DataError:
        return "3 stocks or more, more training returns than stocks, and no stock that copies others or never moves"
    return None


def roll_and_jorion(
    result: TrackingResult,
    *,
    window: Day = None,
    tracking_error: float | None = None,
    beta: float = 1.0,
    _training: Training | None = None,
) -> Chart:
    """In sample, with free short sales. `tracking_error` is the ellipse's, for a year; `beta` is the dashed line's."""
    training = _training or Training(result, window)
    yearly = training.usual_error if tracking_error is None else tracking_error
    if not all(isinstance(value, Real) and np.isfinite(value) for value in (yearly, beta)):
        raise StudyError(f"tracking_error and beta should be numbers, but they are {yearly!r} and {beta!r}.")
    if refusal := training.too_close(yearly):
        raise StudyError(refusal)
    space, units, tracker, error = training.space, training.units, training.tracker, training.per_period(yearly)
    index = result.rolled.plan.panel.index_title

    def drawn(curve: Curve, name: str, colour: str, width: float = 2.5, dash: str = "solid") -> Trace:
        facts = zip(units.deviation(curve.tracking_error), curve.beta, strict=True)
        text = [f"Tracking error {per_cent(apart)}, beta {number(slope)}" for apart, slope in facts]
        hover = "Expected return %{y:.1%}, volatility %{x:.1%}<br>%{text}"
        x, y = units.deviation(curve.volatility), units.mean(curve.mean)
        return line(x, y, name, colour, width, dash, text=text, hovertemplate=hover)

    ellipse = space.jorion(error)
    spanned = np.append(ellipse.mean, [space.index_mean, float(tracker.mean)])
    margin = 0.8 * float(np.ptp(spanned))
    means = np.linspace(spanned.min() - margin, spanned.max() + margin, 121)
    traces = [
        drawn(ellipse, f"Jorion: tracking error {per_cent(units.deviation(error))}", PURPLE, 2)
        | {"fill": "toself", "fillcolor": translucent(PURPLE, 0.12), "hoveron": "points"},
        drawn(space.efficient(means), "Mean-variance frontier", BLUE),
        drawn(space.roll(means), "Roll", ORANGE),
        drawn(space.roll(means, beta), f"Roll, beta {number(beta)}", GREEN, 2, "dash"),
        spot(space.index_mean, space.index_volatility, units, index, BENCHMARK, "square"),
        spot(float(tracker.mean), float(tracker.volatility), units, "Portfolio", BLUE, "diamond"),
    ]
    if best := space.jorion_point(error):
        traces.append(spot(best.mean[0], best.volatility[0], units, "Jorion's point", RED, "star", 16))
    return Chart("Roll's and Jorion's frontiers", risk_return_chart(traces, units))
