"""A frontier in one call: keywords make the study that the dashboard would run."""

from collections.abc import Mapping
from dataclasses import replace
from numbers import Integral
from os import PathLike
from typing import Any

import pandas as pd
from threadpoolctl import threadpool_limits

from ..core.errors import StudyError
from ..core.phrases import listing, suggestion
from ..core.progress import Progress, silent
from ..core.settings import Settings
from ..estimates import EstimateSettings
from ..frontier import Frontier
from ..market.frames import from_prices
from ..market.market import Market
from ..problem import RiskMeasure
from .formulation import formulate
from .kinds.frontier import result_of
from .memory import require_room
from .portfolio import FORMS, PortfolioSettings
from .runner import load_given
from .study import Study

_TABLES = ("risk", "constraints", "estimates", "frontier")
_DATA_KEYS = (
    *("assets", "benchmark", "start", "end", "frequency", "market_caps", "scores"),
    *("series", "inflation", "real", "long_only_factors"),
)
_ONLY_IN_A_STUDY = ("split", "scenarios", "backtest", "race", "tracking", "kind", "data")


def efficient_frontier(
    market: Any,
    measure: str | RiskMeasure = "volatility",
    *,
    min_weight: float | None = 0.0,
    max_weight: float | None = 1.0,
    risk_free: float | str | None = None,
    points: int = 50,
    optimizer: Any = "auto",
    portfolio: Any = None,
    progress: Progress = silent,
    **keys: Any,
) -> Frontier:
    """The efficient frontier: the least risk at each expected return, with the same numbers as a frontier study.

    market: from `from_prices`, `from_returns`, `from_moments` or `load_dataset`; or a DataFrame of prices.
    measure: "volatility", "semideviation", "mad", "cvar", "var", "cdar", "max_drawdown" or another name of
        risk.measure; or a measure such as CVaR(0.99).
    min_weight, max_weight: every asset's limits, as fractions. Below zero allows short sales, and None lifts a limit.
    risk_free: what cash earns in a year, as a fraction; or the name of a column of rates. Unset, the bill rate of
        a market that comes with one, and otherwise 0.
    points: how many portfolios are solved, from minimum risk to the greatest expected return.
    optimizer: a name, a dict of the keys of [optimizer], or OptimizerSettings.
    portfolio: the weights held now, which plots and tables show as My portfolio, and from which trades and
        max_turnover are measured: a dict or a Series by asset, the path of a holdings file, or a dict of the keys of
        [portfolio].
    progress: is called with the share of the work that is done.
    keys: any other key of a study's tables, such as
        [risk]         confidence, hurdle
        [constraints]  bounds, groups, budget, max_gross, max_assets, min_holding, max_turnover, limits,
            max_annual_tracking_error;
                       see help(Constraints)
        [estimates]    mean, covariance, history, mean_uncertainty, borrowing_rate, views; see help(EstimateSettings)
        [frontier]     targets (expected returns for one period of the data), risk_aversion; resamples and periods,
                       which fill the frontier's `resampled` and `periods`
        [data]         assets, benchmark, start, end, frequency, market_caps, scores, inflation, real, series;
                       factors, as a list of columns
        or a whole table, as in constraints=Constraints(...). For an out-of-sample split, call `run`.

    >>> market = engine.load_dataset("factor-funds")
    >>> frontier = engine.efficient_frontier(market, measure="cvar", confidence=0.99, max_weight=0.4, points=10)
    >>> weights = frontier.max_sharpe.weights
    """
    if isinstance(measure, type):
        raise StudyError(f"The risk measure is a class. Call it: {measure.__name__}().")
    if isinstance(keys.get("risk"), str | RiskMeasure):
        raise StudyError('The risk measure is given by the keyword "measure", as in measure="cvar".')
    if not all(isinstance(keys.get(key, ""), str) for key in ("mean", "covariance")):
        raise StudyError("mean and covariance name estimators. For figures of your own, call engine.from_moments.")
    own_measure = measure if isinstance(measure, RiskMeasure) else None
    common: dict[str, Any] = {
        "min_weight": min_weight,
        "max_weight": max_weight,
        "risk_free": 0.0 if risk_free is None else risk_free,
        "points": points,
    }
    common = {"measure": "volatility" if own_measure else measure, **common}
    if risk_free is None and isinstance(market, Market) and market.usual.risk_free:
        keys["estimates"] = EstimateSettings.parse(keys.get("estimates", {})).with_usual_rate(market.usual.risk_free)
    priced_apart = isinstance(keys.get("benchmark"), pd.Series | pd.DataFrame) and isinstance(market, pd.DataFrame)
    benchmark = keys.pop("benchmark") if priced_apart else None
    study = _study(common, keys, optimizer)
    if priced_apart:
        market = from_prices(market, benchmark, rates=study.other_columns)
    if portfolio is not None:
        study = study.changed(portfolio=_portfolio(portfolio))
    if own_measure and (stated := study.risk.plain()):
        raise StudyError(f"The measure {own_measure.label} has its own settings, so {listing(stated)} cannot apply.")
    study, source = load_given(study, market)
    require_room(study, source)
    with threadpool_limits(1):
        formulation = formulate(study, source)
        if own_measure:
            formulation = replace(formulation, problem=replace(formulation.problem, risk=own_measure))
        return result_of(study, source, formulation, progress)._frontier_alone()


def _portfolio(given: Any) -> object:
    """The [portfolio] table. Weights are numbers, so a table or a path under one of its keys tells it apart."""
    whole = isinstance(given, Mapping) and any(isinstance(given.get(form), Mapping | str | pd.Series) for form in FORMS)
    if whole or isinstance(given, PortfolioSettings):
        return given
    return {"weights": str(given) if isinstance(given, PathLike) else given}


def _study(common: dict[str, Any], keys: dict[str, Any], optimizer: object) -> Study:
    """A keyword overrules a whole table. One of the `common` keywords does so unless it has its default."""
    blank = Study(kind="frontier")
    defaults: dict[str, Settings] = {name: getattr(blank, name) for name in _TABLES}
    homes = {key: name for name, table in defaults.items() for key in type(table).model_fields}
    homes |= dict.fromkeys(_DATA_KEYS, "data")
    tables: dict[str, dict[str, Any]] = {
        name: dict(table.parse(keys.pop(name, {}))) for name, table in defaults.items()
    } | {"data": {}}
    for key, value in (common | keys).items():
        if key in _ONLY_IN_A_STUDY:
            raise _needs_run(key)
        if key in type(blank.optimizer).model_fields and key not in homes:
            raise StudyError(f'"{key}" is a key of the optimizer. Give it as optimizer={{"name": ..., "{key}": ...}}.')
        if key == "factors" and not isinstance(value, Integral):
            # A count is of principal components, and a list names columns.
            tables["data"][key] = value
            continue
        if key not in homes:
            hint = suggestion(key, [*homes, "optimizer", "portfolio"])
            raise StudyError(f'efficient_frontier has no keyword "{key}". {hint}')
        default = getattr(defaults[homes[key]], key) if key in common else None
        if key not in common or type(value) is not type(default) or value != default:
            tables[homes[key]][key] = value
    named = {"name": optimizer} if isinstance(optimizer, str) or callable(optimizer) else optimizer
    study = Study.parse({"kind": "frontier", "optimizer": {} if named is None else named, **tables})
    if study.frontier.split is not None:
        raise _needs_run("split")
    return study


def _needs_run(key: str) -> StudyError:
    return StudyError(
        f'efficient_frontier gives the in-sample frontier alone, so it takes no "{key}". Run a study, as in '
        'engine.run({"kind": "frontier", "frontier": {"split": 0.7}}, market=market).'
    )
