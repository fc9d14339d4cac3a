"""The tables of index tracking."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from ...study.kinds.tracking import TrackingResult
from ...tracking.compare import USUAL_MODELS, USUAL_SEARCHES, USUAL_WINDOWS, Comparison, by_method
from ...tracking.scores import Scores
from ...tracking.settings import MODELS, SEARCHES
from ..catalogue import Table, known_all
from .windows import Day, compared, window_of

_SCORES = {
    "MSE × 10⁴": ("mse", ".4f", "The mean squared difference from the index's return, out of sample."),
    "RMSE": ("rmse", ".3%", "Root mean squared error: the typical size of the difference, for one period."),
    "MAE": ("mae", ".3%", "Mean absolute error: the average size of the difference, for one period."),
    "Tracking error (a year)": (
        "annual_tracking_error",
        ".2%",
        "The standard deviation of the difference, for a year.",
    ),
    "Downside error (a year)": ("annual_downside_error", ".2%", "Like tracking error, but only falling behind counts."),
    "Average excess return (a year)": ("annual_excess_return", ".2%", "The average return less the index's."),
    "Beta": ("beta", ".2f", "How far the portfolio moves when the index moves by 1."),
    "Certainty equivalent (a year)": (
        "annual_certainty_equivalent",
        ".2%",
        "The average return − risk aversion × variance/2, for a year.",
    ),
    "The same, less the index's": (
        "annual_certainty_difference",
        ".2%",
        "The certainty equivalent less the index's, for a year.",
    ),
}
_FORMATS = {name: spec for name, (_, spec, _) in _SCORES.items()} | {
    "In-sample MSE × 10⁴": ".4f",
    "Turnover": ".0%",
    "Stocks held": ".1f",
    "Seconds": ".3f",
}
_TIPS = {name: tip for name, (_, _, tip) in _SCORES.items()} | {
    "Turnover": "The share of the portfolio that a refit replaces.",
    "Stocks usable": "The stocks with enough prices in the training part.",
    "Seconds": "The average time of one fit.",
}


def _score_cells(scores: Scores) -> dict[str, float]:
    cells = {name: getattr(scores, field) for name, (field, _, _) in _SCORES.items()}
    return cells | {"MSE × 10⁴": 1e4 * scores.mse}


def weights(result: TrackingResult, *, window: Day = None) -> Table:
    """What a window holds, the largest first."""
    chosen = window_of(result, window)
    held = np.argsort(-np.abs(chosen.weights), kind="stable")[: chosen.stocks]
    columns = {"Stock": np.array(result.assets)[held], "Weight": chosen.weights[held]}
    frame = pd.DataFrame(columns | {"Share of windows held": (result.rolled.weights[:, held] != 0).mean(axis=0)})
    return Table("This window's holdings", frame, {"Weight": ".2%", "Share of windows held": ".0%"})


def weights_by_window(result: TrackingResult) -> Table:
    """Every window's weights, of the stocks that any held."""
    frame = pd.DataFrame(result.rolled.weights, result.rolled.purchases, list(result.assets))
    held = frame.loc[:, frame.any().to_numpy()]
    return Table("Weights in every window", held.reset_index(names="Day of purchase", allow_duplicates=True))


def windows(result: TrackingResult) -> Table:
    """How closely each window followed the index out of sample."""
    rolled, dates = result.rolled, result.rolled.plan.panel.dates
    rows = [
        {"Bought": dates[one.bought], "Tested to": dates[one.last], "In-sample MSE × 10⁴": 1e4 * one.in_sample.mse}
        | _score_cells(one.out_of_sample)
        | {"Turnover": turnover, "Stocks held": one.stocks, "Stocks usable": len(one.usable)}
        | {"Proven best": "Yes" if one.tracker.status == "optimal" else "No"}
        for one, turnover in zip(rolled.windows, [np.nan, *rolled.turnovers], strict=True)
    ]
    return Table("Every window", pd.DataFrame(rows), _FORMATS | {"Stocks held": ",d"}, _TIPS)


def searches_and_models(
    result: TrackingResult,
    *,
    searches: Sequence[str] = USUAL_SEARCHES,
    models: Sequence[str] = USUAL_MODELS,
    last: int = USUAL_WINDOWS,
    _found: Comparison[tuple[str, str]] | None = None,
) -> Table:
    """Each search with each weight model on the `last` windows, the closest first."""
    plan = result.rolled.plan
    asked = known_all("search", searches, SEARCHES), known_all("model", models, MODELS)
    found = _found or compared(result, by_method(plan, *asked), last)
    rows: list[Mapping[str, object]] = [
        {"Search": SEARCHES[search].title, "Model": MODELS[model].title}
        | _score_cells(trial.out_of_sample)
        | {"Turnover": trial.turnover, "Stocks held": trial.stocks, "Seconds": trial.seconds}
        for (search, model), trial in found.ranked
    ]
    if found.fund:
        rows.insert(0, {"Search": plan.settings.fund, "Model": "Existing fund"} | _score_cells(found.fund))
    if not _found:  # The page gives these reasons under the table.
        rows += [
            {"Search": SEARCHES[search].title, "Model": MODELS[model].title, "Why there is no portfolio": reason}
            for (search, model), reason in found.refused.items()
        ]
    return Table("Searches and models", pd.DataFrame(rows), _FORMATS, _TIPS)
