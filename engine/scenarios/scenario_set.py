"""Assets and option contracts together, on one set of scenarios."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ..core.arrays import Floats
from ..core.errors import StudyError
from ..core.phrases import suggestion
from ..core.progress import Progress, silent
from ..estimates import Estimates, EstimateSettings
from ..market.market import Market
from .contract import MOST_VOLATILITY, Contract
from .invariants import Invariants
from .option import Option
from .settings import ScenarioSettings
from .simulation import Paths, Simulation


@dataclass(frozen=True, eq=False)
class ScenarioSet:
    simulation: Simulation
    options: tuple[Option, ...]
    paths: Paths
    estimates: Estimates
    """Of the assets and then the contracts, in returns over the horizon."""
    _fresh: list["ScenarioSet"] = field(default_factory=list, init=False, repr=False)
    """The fresh scenarios, once they are drawn."""

    @property
    def benchmark(self) -> str | None:
        """Its name, if it is simulated."""
        name = getattr(self.simulation.invariants.history.benchmark, "name", None)
        return str(name) if name in self.simulation.invariants.prices else None

    @property
    def index(self) -> str:
        """The price to compare with: the benchmark, or else the first underlying, or else the first asset."""
        return self.benchmark or (self.options[0].contract.underlying if self.options else self.estimates.assets[0])

    def returns_of_series(self, name: str) -> Floats:
        """The return in each scenario of any simulated price, such as an index that is no asset."""
        return self.simulation.returns(self.paths.level(name) / self.simulation.invariants.today(name))

    def returns_of_option(self, option: Option) -> Floats:
        return self.estimates.require_scenarios()[:, self.estimates.assets.index(option.name)]

    def in_options(self, weights: Floats) -> float:
        """The premiums paid and taken in, as a share of wealth."""
        return float(np.abs(weights[len(self.simulation.invariants.assets) :]).sum())

    def stripped(self, weights: Floats) -> Floats:
        """A portfolio without its contracts: their money goes to its other holdings in proportion, or else to cash."""
        plain = np.where(np.arange(len(weights)) < len(self.simulation.invariants.assets), weights, 0.0)
        return np.asarray(plain * weights.sum() / plain.sum()) if plain.sum() > 0.01 else plain

    def fresh(self, progress: Progress = silent) -> "ScenarioSet":
        """The same model and contracts on as many independent scenarios."""
        if not self._fresh:
            self._fresh.append(_drawn(self.simulation.another(), self.options, progress))
        return self._fresh[0]


def simulate(
    market: Market,
    settings: ScenarioSettings | None = None,
    estimators: EstimateSettings | None = None,
    market_caps: Mapping[str, float] | None = None,
    progress: Progress = silent,
) -> ScenarioSet:
    """Scenarios for a market's assets and the settings' contracts, bought on the last date that their data share."""
    settings, estimators = settings or ScenarioSettings(), estimators or EstimateSettings()
    if estimators.mean_uncertainty:
        raise StudyError(
            "The robust frontier takes a mean's standard error from the count of past returns, and simulated "
            "scenarios can be as many as you like. Leave the mean uncertainty unset (estimates.mean_uncertainty)."
        )
    no_prices = {*settings.other_columns, estimators.risk_free}
    market = market.select([name for name in market.assets if name not in no_prices])
    prices = [name for name in market.table.columns if name not in no_prices]
    for contract in settings.contracts:
        _require_columns(contract, market, prices)
    more = [contract.underlying for contract in settings.contracts]
    # The benchmark comes along to be compared with, unless its gaps would shorten the history.
    if market.benchmark in prices and market.column(market.benchmark)[market.prices.notna().all(axis=1)].notna().all():
        more.append(market.benchmark)
    invariants = Invariants.of(market, more, settings.other_columns, settings.volatility_changes == "log")
    simulation = Simulation.fit(market, invariants, settings, estimators, market_caps)
    options = tuple(Option.priced(contract, simulation) for contract in settings.contracts)
    return _drawn(simulation, options, progress)


def _drawn(simulation: Simulation, options: tuple[Option, ...], progress: Progress) -> ScenarioSet:
    assets = simulation.invariants.assets
    expiries = [(option.contract.underlying, option.early_expiry(simulation)) for option in options]
    paths = simulation.paths([(name, time) for name, time in expiries if time is not None], progress)
    of_options = [option.values(simulation, paths) / option.price for option in options]
    growth = np.column_stack([np.exp(paths.end[:, : len(assets)]), *of_options])
    return ScenarioSet(
        simulation, options, paths, simulation.estimates([*assets, *(each.name for each in options)], growth)
    )


def _require_columns(contract: Contract, market: Market, prices: list[str]) -> None:
    name, column = contract.name, contract.volatility
    if name in market.assets or name in (contract.underlying, market.benchmark):
        raise StudyError(f'The contract "{name}" has the name of an asset. Give it another, such as "{name} option".')
    if isinstance(column, str) and column not in market.table.columns:
        raise StudyError(
            f'"{name}" takes its volatility from "{column}", which is no column here. '
            f"{suggestion(column, market.table.columns)} A number, such as 0.2, will do too."
        )
    if isinstance(column, str):
        _require_volatilities(name, column, market)
    if contract.underlying not in prices:
        raise StudyError(
            f'"{name}" is an option on "{contract.underlying}", which has no prices here. '
            f"{suggestion(contract.underlying, prices)}"
        )


def _require_volatilities(name: str, column: str, market: Market) -> None:
    quoted, where = market.column(column).dropna(), f'"{name}" takes its volatility from "{column}", which'
    if quoted.empty:
        raise StudyError(f"{where} has no values in these dates. Choose other dates, or give a number such as 0.2.")
    if quoted.min() <= 0:
        raise StudyError(f"{where} is {quoted.min():g} on {quoted.idxmin():%Y-%m-%d}. It must be above zero.")
    if quoted.median() < 1.5 or quoted.max() > 100 * MOST_VOLATILITY:
        raise StudyError(
            f"{where} runs from {quoted.min():g} to {quoted.max():g}, so it is no implied volatility in per cent. "
            "For 20% a year the column should hold 20."
        )
