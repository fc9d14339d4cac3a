"""The study's [portfolio] table: what the user holds now."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from ..allocation.orders import last_prices
from ..core.arrays import Floats
from ..core.errors import StudyError
from ..core.phrases import listing, percent, suggestion
from ..core.settings import Number, Settings
from ..market.assumptions import Assumptions
from ..market.files import DataFile, read_holdings
from ..market.files.limits import MOST_ASSETS
from ..market.files.options import DecimalMark
from ..market.market import Market

NAME = "My portfolio"
FORMS = ("weights", "values", "shares")
Amounts = Annotated[dict[str, Annotated[Number, Field(gt=-1e15, lt=1e15)]], Field(max_length=MOST_ASSETS)]

# Two stars mark the money-market fund that a broker sweeps cash into.
_CASH = re.compile(
    r"(usd |eur |gbp |core |total |settled )?cash( ?(&|and) .*| balance| reserves?| sweep| account| \(?[a-z]{3}\)?)?|"
    r"pending activity|money market|usd|eur|gbp|chf|bargeld|liquidit[aäé].*|\w+\*\*",
    re.IGNORECASE,
)
_MOST_LEVERAGE = 5.0


class PortfolioSettings(Settings):
    weights: str | Amounts | None = Field(
        None, description="Each holding's share of the whole, or a holdings file. What is left of 100% is cash."
    )
    values: Amounts | None = Field(None, description="What each holding is worth, in money.")
    shares: Amounts | None = Field(None, description="How many shares are held. The latest prices value them.")
    cash: Number = Field(0.0, gt=-1e15, lt=1e15, description="The money held beside values or shares.")
    without: tuple[str, ...] = Field((), max_length=MOST_ASSETS, description="Holdings to leave out of the comparison.")

    @property
    def given(self) -> bool:
        return any(getattr(self, form) for form in FORMS)

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if len(forms := [form for form in FORMS if getattr(self, form) is not None]) > 1:
            raise ValueError(f"{listing(forms)} each state the whole portfolio. Keep one.")
        if self.cash and self.values is None and self.shares is None:
            raise ValueError("cash counts only beside values or shares. Of weights, what is left of 100% is cash.")
        return self


@dataclass(frozen=True)
class Holdings:
    """A portfolio in the data's own names. What the weights leave of 100% is cash."""

    weights: Mapping[str, float]
    worth: float | None = None
    """With its cash; None where only weights were given."""
    shares: Mapping[str, float] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    absent: Mapping[str, float] = field(default_factory=dict)
    """The weights of holdings that are not among the assets, and so must be sold. `weights` counts them as cash."""

    def on(self, assets: Sequence[str]) -> Floats:
        return np.array([self.weights.get(name, 0.0) for name in assets])

    @property
    def prices(self) -> dict[str, float]:
        """Those that the values and share counts imply."""
        counted = {name: count for name, count in self.shares.items() if count and self.weights.get(name)}
        return {name: self.weights[name] * self.worth / count for name, count in counted.items()} if self.worth else {}

    def valued(self, assets: Sequence[str], prices: Floats, worth: float) -> tuple[Floats, float]:
        """What each asset is worth, at these prices where its shares are counted, and the cash.

        `worth` counts only where the holdings have none of their own.
        """
        values = self.on(assets) * (self.worth or worth)
        counts = np.array([self.shares.get(name, np.nan) for name in assets])
        return np.where(np.isnan(counts * prices), values, counts * prices), float((self.worth or worth) - values.sum())


class AbsentHoldings(StudyError):
    """The portfolio holds what is not among the study's assets."""

    def __init__(self, names: Sequence[str], assets: Collection[str]) -> None:
        hint = f" {suggestion(names[0], assets)}" if len(names) == 1 else ""
        super().__init__(f"{NAME} holds {listing(names)}, and the assets do not include that.{hint}")
        self.names, self._assets = tuple(names), tuple(assets)

    def __reduce__(self) -> tuple[type["AbsentHoldings"], tuple[tuple[str, ...], tuple[str, ...]]]:
        return type(self), (self.names, self._assets)


def holdings_of(
    settings: PortfolioSettings,
    assets: Collection[str],
    files: Callable[[str], DataFile],
    latest: Callable[[], Market | Assumptions],
    decimal: DecimalMark | None = None,
) -> Holdings:
    """`latest` gives the data up to their last date, whatever the study's dates. Only share counts need it."""
    if isinstance(settings.weights, dict):
        kept = {name: weight for name, weight in settings.weights.items() if name not in settings.without}
        if (rest := 1 - sum(settings.weights.values()) + sum(kept.values())) <= 1e-9:
            raise StudyError(f"{NAME} is empty without {listing(settings.without)}.")
        typed = _typed(*_matched({name: weight / rest for name, weight in kept.items()}, assets))
        return replace(typed, warnings=(*_left_out(settings, settings.weights), *typed.warnings))
    amounts, counts, in_money = settings.values or {}, settings.shares or {}, True
    notes, warnings = list[str](), tuple[str, ...]()
    if isinstance(settings.weights, str):
        read = read_holdings(files(settings.weights), usual_decimal=decimal)
        amounts, counts, in_money, warnings = read.amounts, read.shares, read.in_money, read.warnings
        notes.append(read.note)
    warnings += _left_out(settings, amounts | counts)
    amounts, counts = (
        {name: x for name, x in one.items() if name not in settings.without} for one in (amounts, counts)
    )
    unpriced = {name: count for name, count in counts.items() if name not in amounts}
    _matched(amounts | unpriced, assets)  # So that one message names all that is absent.
    (values, cash), (to_price, counted_cash) = _matched(amounts, assets), _matched(unpriced, assets)
    if to_price:
        prices, day = _prices(list(to_price), latest())
        values |= {name: values.get(name, 0.0) + count * prices[name] for name, count in to_price.items()}
        notes.append(f"{NAME}'s shares are valued at the prices of {day}.")
    if (worth := sum(values.values()) + cash + counted_cash + settings.cash) <= 0:
        raise StudyError(f"{NAME} is worth {worth:,.2f} in all, so it has no weights. Check its amounts.")
    spelt = own_names(counts, assets)
    shares = _matched({name: count for name, count in counts.items() if name in spelt}, assets)[0]
    weights = {name: value / worth for name, value in values.items()}
    return Holdings(weights, worth if in_money else None, shares, tuple(notes), warnings)


def selling_absent(among: Callable[[Collection[str]], Holdings], assets: tuple[str, ...]) -> Holdings:
    """The holdings that `among` finds for these assets, with any others set apart to be sold."""
    try:
        return among(assets)
    except AbsentHoldings as error:
        names = error.names
        every = among((*assets, *names))
        if set(every.weights) <= set(names):  # A portfolio that has nothing in common with the assets is a mistake.
            raise
    absent = {name: weight for name, weight in every.weights.items() if name in names}
    warning = (
        f"{NAME} holds {listing(names)}, and the assets do not include that. To sell it takes "
        f"{percent(sum(map(abs, absent.values())))} of the max turnover. {NAME}'s figures and the list of trades count "
        "it as cash already."
    )
    weights, shares = (
        {name: x for name, x in one.items() if name not in names} for one in (every.weights, every.shares)
    )
    return replace(every, weights=weights, shares=shares, absent=absent, warnings=(*every.warnings, warning))


def _left_out(settings: PortfolioSettings, held: Collection[str]) -> tuple[str, ...]:
    names = [name for name in settings.without if name in held]
    return (f"{NAME} is taken without {listing(names)}: what is left counts as 100%.",) if names else ()


def _typed(weights: dict[str, float], cash: float) -> Holdings:
    total = sum(weights.values())
    if abs(total) > _MOST_LEVERAGE:
        raise StudyError(
            f"{NAME}'s weights add up to {percent(total)}. A weight is a share of the whole: 40% is 0.4. Give money "
            "as values (portfolio.values)."
        )
    if abs(1 - total - cash) < 1e-6:
        return Holdings(weights)
    rest = f"so {percent(1 - total)} is cash" if total < 1 else f"so it borrows {percent(total - 1)}"
    return Holdings(weights, warnings=(f"{NAME}'s assets add up to {percent(total)}, {rest}.",))


def own_names(names: Collection[str], assets: Collection[str]) -> dict[str, str]:
    """The asset for each name that has one. Brokers write BRK.B, BRK/B or BRK B for BRK-B, and letter case differs."""
    spelt: dict[str, list[str]] = {}
    for asset in assets:
        spelt.setdefault(_spelling(asset), []).append(asset)
    alike = {name: spelt.get(_spelling(name), []) for name in names}
    return {name: name if name in own else own[0] for name, own in alike.items() if name in own or len(own) == 1}


def _spelling(name: str) -> str:
    return re.sub(r"[./ ]", "-", name.strip().casefold())


def _matched(amounts: Mapping[str, float], assets: Collection[str]) -> tuple[dict[str, float], float]:
    """The amounts by the assets' own names, and the cash among them."""
    matched, cash, absent = dict[str, float](), 0.0, []
    spelt = own_names(amounts, assets)
    for name, amount in amounts.items():
        if not amount:
            continue
        if own := spelt.get(name):
            matched[own] = matched.get(own, 0.0) + amount
        elif _CASH.fullmatch(name):
            cash += amount
        else:
            absent.append(name)
    if absent:
        raise AbsentHoldings(absent, assets)
    return matched, cash


def _prices(names: Sequence[str], data: Market | Assumptions) -> tuple[dict[str, float], str]:
    prices = last_prices(names, data if isinstance(data, Market) else None)
    if not isinstance(data, Market) or prices.isna().any():
        raise StudyError(
            f"{NAME} counts shares, but the data have no recent price for {listing(prices.index[prices.isna()])}. "
            "Give its values or its weights instead."
        )
    return dict(zip(names, prices.tolist(), strict=True)), f"{data.table.index[-1]:%Y-%m-%d}"
