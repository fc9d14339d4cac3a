"""The study's [tracking] table, and the menus behind it."""

from typing import Annotated, Literal, Self

from pydantic import Field, StrictBool, model_validator

from ..core.errors import StudyError
from ..core.settings import Choice, Count, Number, Settings, one_of
from ..market.frequency import Frequency

LEAST_FITTED = 5
"""The fewest returns that weights are fitted on."""


def _menu(**lines: tuple[str, str]) -> dict[str, Choice[str]]:
    return {name: Choice(title, description, name) for name, (title, description) in lines.items()}


SEARCHES = _menu(
    auto=("Auto", "Filters the noise out of the past, then adds and swaps stocks until nothing helps."),
    hill_climbing=("Hill climbing", "Adds the one stock that helps most, again and again."),
    beam=("Beam", "Like hill climbing, but keeps several of the best sets at each step."),
    widened=("Widening", "Like beam search, but validates only a few unlike extensions, so it overfits less."),
    exact=("Exact", "A mixed-integer solver finds the best set in sample, and proves it if time allows."),
    none=("All the stocks", "No search: the model may use every stock."),
)
GROWING = ("hill_climbing", "beam", "widened")
"""The searches that add one stock at a time, and can score their sets on a validation part."""
MODELS = _menu(
    mse=("Squared error", "The minimum mean squared difference from the index."),
    tev=("Error variance", "The minimum variance of the difference, so a steady lead or lag is free."),
    temv=("Error variance at a target", "The minimum variance of the difference, at a required average return."),
    gmv=("Minimum variance", "The portfolio's own minimum variance, whatever the index does."),
    mv=("Variance at a target", "The portfolio's own minimum variance, at a required average return."),
    downside=("Downside error", "Only falling behind the index counts."),
    sortino_match=("Sortino match", "The index's Sortino ratio; of the many such portfolios, the closest tracker."),
)
DIVERSITIES = _menu(
    sum=("Sum of distances", "The distances between all pairs of sets, added up."),
    min_sum=("Sum of nearest distances", "Each set's distance to its nearest, added up."),
)
DISTANCES = _menu(
    correlation=("Correlation", "One minus the correlation of two portfolios' returns."),
    concentration=("Concentration", "The difference between two portfolios' sums of squared weights."),
    jaccard=("Holdings (Jaccard)", "The share of two portfolios' stocks that only one of them holds."),
)
REBALANCING = _menu(
    fresh=("Start afresh", "Each window picks its stocks with no regard to what is held."),
    linear=("Weigh turnover", "Each window weighs tracking error against the share of the portfolio traded."),
    quadratic=("Weigh the trades' risk", "Each window weighs tracking error against the variance of the trades."),
)

Periods = Annotated[Count, Field(le=100_000)]
IndexWeights = Annotated[dict[str, Annotated[Number, Field(ge=0)]], Field(min_length=1)]


class TrackingSettings(Settings):
    search: Annotated[str, one_of(SEARCHES)] = Field("auto", description="How the stocks are chosen.")
    model: Annotated[str, one_of(MODELS)] = Field("mse", description="What the weights of a set of stocks minimise.")
    train: Periods = Field(
        500, ge=LEAST_FITTED, description="How many returns each window learns from, the validation part included."
    )
    test: Periods = Field(60, ge=1, description="How many later returns each window is scored on.")
    step: Periods = Field(20, ge=1, description="How many returns lie between one window and the next.")
    validation: Periods = Field(
        0, ge=0, description="How many of the last training returns are held back to score the sets; 0 for none."
    )
    width: Count = Field(5, ge=1, le=50, description="How many sets beam search and widening keep at each step.")
    diversity: Annotated[str, one_of(DIVERSITIES)] = Field(
        "sum", description="How widening adds up the distances between its sets."
    )
    distance: Annotated[str, one_of(DISTANCES)] = Field(
        "correlation", description="What makes two sets unlike each other, for widening."
    )
    grow_on: StrictBool = Field(
        False, description="Whether a search adds stocks up to the max holdings, even where its score gets worse."
    )
    shrinkage: Annotated[Number, Field(ge=0, le=1)] | None = Field(
        None, description="How far Auto trusts a factor model over the raw past; unset, by the stocks for each return."
    )
    annual_mean: Annotated[Number, Field(ge=-1, le=10)] | None = Field(
        None, description="The average yearly return that the models with a target must have; unset, the index's."
    )
    annual_hurdle: Number = Field(0.02, gt=-1, le=1, description="The yearly return that a Sortino ratio starts from.")
    tie_break: StrictBool = Field(
        True, description="Of all that match the index's Sortino ratio, take the closest tracker; if off, any of them."
    )
    restarts: Count = Field(3, ge=1, le=100, description="How many runs from random starts are made; the best counts.")
    rebalancing: Annotated[str, one_of(REBALANCING)] = Field(
        "fresh", description="Whether a window is charged for leaving the holdings that the last one left."
    )
    error_weight: Number = Field(
        0.5, gt=0, le=1, description="How much tracking error counts in rebalancing; the cost of trading has the rest."
    )
    turnover_penalty: Annotated[Number, Field(ge=0, le=1)] | None = Field(
        None, description="The squared error that replacing the whole portfolio counts as; unset, the holdings' own."
    )
    cost: Number = Field(0.001, ge=0, le=0.1, description="What trading costs, as a share of the value traded.")
    risk_aversion: Number = Field(1.0, ge=0, le=1000, description="The price of variance in the certainty equivalent.")
    index_weights: IndexWeights | Literal["equal", "market_caps"] | None = Field(
        None, description="The index as constant weights on the assets, in place of the benchmark's prices."
    )
    fund: str | None = Field(None, description="The column of an existing fund, to score on the same test parts.")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.train - self.validation < LEAST_FITTED:
            raise ValueError(
                f"the validation part ({self.validation} returns) is taken out of the training part ({self.train}), "
                f"and must leave at least {LEAST_FITTED} to fit on. Lower validation, or raise train."
            )
        if isinstance(self.index_weights, dict) and not any(self.index_weights.values()):
            raise ValueError("the index's weights are all zero. Give some asset a weight.")
        return self


def require_no_turnover_cap(capped: bool) -> None:
    if capped:
        raise StudyError(
            "An index tracker chooses its own stocks, and cannot keep to a max turnover from My portfolio. Lift it "
            "(constraints.max_turnover). To make a tracker trade less, change its rebalancing (tracking.rebalancing)."
        )


def suited_windows(frequency: Frequency, returns: int) -> tuple[int, int, int]:
    """`train`, `test` and `step` for so many returns of this frequency. Daily data keep the defaults."""
    usual = {"weekly": (156, 26, 13), "monthly": (60, 12, 12), "quarterly": (40, 8, 4), "yearly": (30, 10, 5)}
    if frequency not in usual:
        daily = TrackingSettings()
        return daily.train, daily.test, daily.step
    train, test, step = usual[frequency]
    train = max(min(train, 2 * returns // 3), LEAST_FITTED)
    test = max(min(test, returns - train), 1)
    return train, test, min(step, test)
