"""The trades that take a portfolio, or a sum of cash, to any target weights."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import Field

from ..allocation import Costs
from ..allocation.orders import last_prices
from ..allocation.rebalancing import Rebalancing, rebalance
from ..core.arrays import Floats
from ..core.errors import StudyError
from ..core.phrases import suggestion
from ..core.settings import Number, Settings
from ..market.market import Market
from ..study import Result
from ..study.portfolio import Holdings
from . import names
from .catalogue import Table
from .plain_table import PlainTable

USUAL_VALUE, USUAL_FEE = 10_000.0, 0.001
_SPECS = {"Current": ".1%", "Target": ".1%", "Change": "+.1%", "Trade": "", "Amount": ",.2f", "Shares": ",.10g"}
_SPECS |= {"Price": ",.2f", "Fee": ",.2f", "After": ".1%"}
_MOST_PLAIN_ROWS = 60


class TradeTerms(Settings):
    cash: Number | None = Field(None, description="To invest, or to add to the holdings; below zero, to take out.")
    value: Annotated[Number, Field(gt=0)] | None = Field(None, description="Of holdings given as weights alone.")
    fee: Number = Field(USUAL_FEE, ge=0, description="A fraction of the value bought or sold.")
    fixed_fee: Number = Field(0.0, ge=0, description="For a trade of any size.")
    lot: Number | dict[str, Number] = Field(1.0, description="The shares in a lot, for all assets or by asset.")
    prices: dict[str, Number] = Field({}, description="By asset, in place of those quoted.")


@dataclass(frozen=True, eq=False)
class Trades:
    table: Table
    rebalancing: Rebalancing
    prices: dict[str, float]
    """Of the assets in the table; NaN where there is none."""
    sized: bool
    """Whether the user stated the sum. Otherwise it is `USUAL_VALUE`, on which whole lots would mean nothing."""


def trades_table(result: Result | None, assets: Sequence[str], targets: Floats, **terms: Any) -> Table:
    """From a result's holdings, or else from cash. `terms` are those of `TradeTerms`; None leaves one unset."""
    given = {name: term.to_dict() if isinstance(term, pd.Series) else term for name, term in terms.items()}
    asked = TradeTerms.parse({name: term for name, term in given.items() if term is not None})
    if result is None:
        return plan_trades(assets, targets, None, quotes(assets, None, None), asked).table
    data, holdings = result.source.data, result.source.holdings
    # Data that were cut at an end date no longer hold the latest prices.
    market = data if isinstance(data, Market) and result.study.data.end is None else None
    return plan_trades(assets, targets, holdings, quotes(assets, market, holdings), asked).table


def quotes(assets: Sequence[str], market: Market | None, holdings: Holdings | None) -> dict[str, float]:
    """A holding's own price, where its value and its share count give one; else the latest in the data, or NaN."""
    own = holdings.prices if holdings else {}
    return {str(name): own.get(str(name), price) for name, price in last_prices(assets, market).items()}


def plan_trades(
    assets: Sequence[str], targets: Floats, holdings: Holdings | None, quoted: Mapping[str, float], terms: TradeTerms
) -> Trades:
    lot_of = terms.lot if isinstance(terms.lot, dict) else dict.fromkeys(assets, terms.lot)
    if unknown := sorted({*terms.prices, *lot_of} - {*assets}):
        raise StudyError(f'"{unknown[0]}" has a price or a lot, but is no asset. {suggestion(unknown[0], assets)}')
    if terms.value is not None and (holdings is None or holdings.worth):
        raise StudyError("value is only for a portfolio given as weights. For a sum to invest or to add, give cash.")
    prices = np.array([terms.prices.get(name, quoted[name]) for name in assets])
    lots = np.array([lot_of.get(name, 1.0) for name in assets])
    if holdings is None:
        values = current = np.zeros(len(assets))
        cash = USUAL_VALUE if terms.cash is None else terms.cash
    else:
        values, own_cash = holdings.valued(assets, prices, terms.value or USUAL_VALUE)
        current, cash = values / (values.sum() + own_cash), own_cash + (terms.cash or 0.0)
    sized = (terms.cash if holdings is None else holdings.worth or terms.value) is not None
    found = rebalance(assets, values, cash, targets, prices, lots if sized else None, Costs(terms.fee, terms.fixed_fee))
    frame = _frame(assets, current, targets, prices, found)
    listed = set(frame["Asset"])
    traded = {name: price for name, price in zip(assets, prices, strict=True) if name in listed}
    formats = {name: spec.lstrip("+") for name, spec in _SPECS.items() if spec and name in frame}
    table = Table("Trades", frame, formats, label=found.miss if sized else f"On {USUAL_VALUE:,.0f}, unrounded")
    if len(frame) <= _MOST_PLAIN_ROWS:
        long_names = {name: names.long(name) for name in traded}
        table = PlainTable.of(table, [_SPECS[name] for name in frame.columns[1:]], long_names)
    return Trades(table, found, traded, sized)


def cash_title(assets: Sequence[str]) -> str:
    return "Cash" if "Cash" not in assets else "Uninvested cash"


def _frame(assets: Sequence[str], current: Floats, targets: Floats, prices: Floats, found: Rebalancing) -> pd.DataFrame:
    sides = np.where(found.amounts > 0, "Buy", np.where(found.weights < -1e-9, "Sell short", "Sell"))
    columns: dict[str, Any] = {"Asset": list(assets), "Current": current, "Target": targets}
    columns |= {"Change": targets - current, "Trade": np.where(found.amounts == 0, "None", sides)}
    columns |= {"Amount": np.abs(found.amounts)}
    if found.shares is not None:
        columns |= {"Shares": np.abs(found.shares).round(4), "Price": prices}
    columns |= {"Fee": found.fees, "After": found.weights}
    frame: pd.DataFrame = pd.DataFrame(columns)[(np.abs(targets) > 5e-7) | (current != 0)]
    cash = {name: 1 - np.sum(columns[name]) for name in ("Current", "Target", "After")}
    if max(map(abs, cash.values())) > 5e-4:
        cash |= {"Asset": cash_title(assets), "Change": cash["Target"] - cash["Current"], "Trade": ""}
        frame = pd.concat([frame, pd.DataFrame([cash])])
    return frame.reset_index(drop=True)
