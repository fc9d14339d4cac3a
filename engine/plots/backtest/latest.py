"""What the strategies make of the most recent lookback."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from ...backtest.latest import latest_blend, latest_weights
from ...core.errors import InputError
from ...estimates import Blend
from ...study.kinds.backtest import BacktestResult, plans_of
from ..black_litterman import prior_against_posterior
from ..catalogue import Chart, Table
from ..trades import USUAL_FEE, trades_table
from .strategies import name_of, outcome_of


def weights(result: BacktestResult, *, strategy: str | None = None) -> Table:
    """What each strategy would choose on the last date. One with no solution is NaN; ask for it alone to learn why."""
    market, caps, plans = result.source.market("A backtest"), result.source.market_caps, plans_of(result)
    names = list(plans) if strategy is None else [outcome_of(result, strategy).name]
    frame = pd.DataFrame(np.nan, list(result.backtest.columns), names)
    for name in names:
        try:
            frame[name] = latest_weights(market, plans[name], caps)
        except InputError:
            if strategy is not None:
                raise
    if not frame.iloc[-1].any():  # The benchmark, which few strategies hold.
        frame = frame.iloc[:-1]
    return Table("Latest weights", frame.reset_index(names="Asset", allow_duplicates=True), dict.fromkeys(names, ".1%"))


def trades(
    result: BacktestResult,
    *,
    strategy: str | None = None,
    cash: float | None = None,
    value: float | None = None,
    fee: float = USUAL_FEE,
    fixed_fee: float = 0.0,
    lot: float | Mapping[str, float] = 1.0,
    prices: Mapping[str, float] | None = None,
) -> Table:
    """From My portfolio, or else from cash, to what a strategy would choose on the last date.

    Unset, it is the last of the study's own strategies, among which My portfolio is not.
    """
    outcome = outcome_of(result, result.study.backtest.names[-1] if strategy is None else strategy)
    latest = weights(result, strategy=outcome.name).frame
    terms = {"cash": cash, "value": value, "fee": fee, "fixed_fee": fixed_fee, "lot": lot, "prices": prices}
    table = trades_table(result, latest.iloc[:, 0].tolist(), latest.iloc[:, 1].to_numpy(), **terms)
    return replace(table, label=". ".join(filter(None, [outcome.name, table.label])))


def with_views(result: BacktestResult) -> list[str]:
    return [name for name, plan in plans_of(result).items() if plan.terms.estimates.mean == "black_litterman"]


def lacks_views(result: BacktestResult) -> str | None:
    return None if with_views(result) else "a strategy that reads Black-Litterman's expected returns"


def blend_of(result: BacktestResult, strategy: str | None) -> Blend:
    names = with_views(result)
    name = names[0] if strategy is None else name_of(result, strategy, names, "Black-Litterman strategy")
    return latest_blend(result.source.market("A backtest"), plans_of(result)[name], result.source.market_caps)


def prior_and_posterior(result: BacktestResult, *, strategy: str | None = None, _blend: Blend | None = None) -> Chart:
    """Black-Litterman's expected returns on the last date, before and after the views."""
    return Chart("Prior and posterior", prior_against_posterior(_blend or blend_of(result, strategy)))
