"""The columns that the Tracking page's tables share."""

from engine.tracking.scores import Scores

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
FORMATS = {name: spec for name, (_, spec, _) in _SCORES.items()} | {
    "In-sample MSE × 10⁴": ".4f",
    "Turnover": ".0%",
    "Stocks held": ".1f",
    "Seconds": ".3f",
}
TIPS = {name: tip for name, (_, _, tip) in _SCORES.items()} | {
    "Turnover": "The share of the portfolio that a refit replaces.",
    "Stocks usable": "The stocks with enough prices in the training part.",
    "Seconds": "The average time of one fit.",
}


def score_cells(scores: Scores) -> dict[str, float]:
    cells = {name: getattr(scores, field) for name, (field, _, _) in _SCORES.items()}
    return cells | {"MSE × 10⁴": 1e4 * scores.mse}
