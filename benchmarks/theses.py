"""Replays the five theses on the reference data, and prints our figures beside the published ones."""

import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

import engine
from engine.backtest.presets import PRESETS
from engine.market.files import DataFile, read_prices
from engine.market.market import Market

from .common import print_table, reference_folder

Rows = Iterator[list[str]]
Json = dict[str, Any]

_NONE = "–"
_SCHEDULES = {"never": "held", "yearly": "yearly", "quarterly": "quarterly"}
_SECTOR_RETURNS = {"1/N": ("45.6", "43.5", "43.7"), "Least variance": ("52.6", "34.2", "33.1")}
_SIX_HELD = ("1.28", "3.10", "7.16", "16.74", "24.47", "7.60")
_LARGE_STOCKS = """AAPL MSFT AMZN GOOGL JNJ XOM JPM WFC BAC GE T PG CVX PFE VZ KO HD CMCSA MRK INTC CSCO V PM C DIS PEP
    UNH ORCL IBM MO WMT AMGN MMM MDT MCD BA ABBV HON SLB GILD BMY UNP MA QCOM GS NKE SBUX CVS UPS TXN"""
"""Our choice: the thesis's own list is not at hand."""
_CONTRACTS = (
    ("GSPC", "put", 1, "VIX"),
    ("OEX", "put", 2, "VXO"),
    ("NDX", "put", 2, "VXN"),
    ("RUT", "call", 1, "RVX"),
    ("DJI", "call", 2, "VXD"),
)


def _read(path: Path) -> Market:
    return read_prices([DataFile.open(path)]).market()


def _run(market: Market | None = None, **study: Any) -> Json:
    return engine.run(study, market=market).to_json()


def _total(outcome: Json) -> str:
    return f"{100 * outcome['total_return']:.2f}"


def holesinsky(folder: Path) -> Rows:
    """The preset as the page has it, on each of the thesis's schedules."""
    data = {"files": [str(folder / "sector_etfs" / "close_2012_2019.csv")], "benchmark": "SPY"}
    preset = PRESETS["pareto"].value
    strategies = [one.changed(name=f"{one.name}|{refit}", refit=refit) for one in preset for refit in _SCHEDULES]
    strategies.append(preset[1].changed(name="One year", lookback="1y"))
    result = _run(kind="backtest", data=data, backtest={"start": "2014-12-31", "strategies": strategies})
    outcomes = {one["name"]: one for one in result["strategies"]}
    yield ["SPY", _total(result["benchmark"]), "56.6"]
    for name in (str(one.name) for one in preset):
        for refit, published in zip(_SCHEDULES, _SECTOR_RETURNS.get(name, [_NONE] * 3), strict=True):
            yield [f"{name}, {_SCHEDULES[refit]}", _total(outcomes[f"{name}|{refit}"]), published]
    yield ["Least variance on one year, quarterly", _total(outcomes["One year"]), "34.8"]
    sectors = [result["assets"].index(fund) for fund in ("XLP", "XLU", "XLV")]
    fits = np.array([fit["weights"] for fit in outcomes["Pareto DE, long-only|quarterly"]["fits"]])[:, sectors]
    for title, weights in {"the first fit": fits[0], "the mean of the quarterly fits": fits.mean(axis=0)}.items():
        ours = "; ".join(f"{100 * weight:.0f}" for weight in weights)
        yield [f"Long-only DE's staples; utilities; health care, in {title}", ours, "43; 34; 10"]


def hlavaty(folder: Path) -> Rows:
    folder /= "stocks30"
    data: Json = {"files": [str(folder / "adjclose_2013_2018.csv")], "market_caps": str(folder / "market_caps.csv")}
    backtest = {"start": "2018-01-02", "lag": 1, "strategies": PRESETS["classics"].value}
    study = {"kind": "backtest", "data": data | {"benchmark": "GSPC"}, "estimates": {"risk_free": 0.0025}}
    held, daily = (_run(None, **study, backtest=backtest | {"rebalance": when}) for when in ("refit", "every_period"))
    for one, restored, published in zip(held["strategies"], daily["strategies"], _SIX_HELD, strict=True):
        yield [one["name"], _total(one), published, _total(restored), "−0.56" if one["name"] == "1/N" else _NONE]
    yield ["S&P 500", _total(held["benchmark"]), _NONE, "", ""]


def sortino_match(folder: Path) -> Rows:
    stocks = _LARGE_STOCKS.split()
    table = _read(folder / "sp500" / "adjclose_2013_2018.csv.gz").table[[*stocks, "GSPC"]]
    table = table.join(_read(folder / "sector_etfs" / "close_2012_2019.csv").table["SPY"], how="inner")
    market = Market(table, tuple(stocks), "GSPC").between("2015-01-01", "2017-12-31")
    tracking = {"search": "none", "model": "sortino_match", "train": 712, "test": 42, "fund": "SPY"}
    swarm = {"name": "pso", "population": 150, "evaluations": 750_000}
    for title, optimizer in {"PSO": swarm, "Sequential quadratic programs": {}}.items():
        started = time.process_time()
        result = _run(market, kind="tracking", tracking=tracking | {"restarts": 15}, optimizer=optimizer)
        (window,) = result["windows"]
        ratios = [f"{window['sortino'][whose]:.5f}" for whose in ("portfolio", "index")]
        yield [title, *ratios, *_errors(result["out_of_sample"]), f"{time.process_time() - started:.2f}"]
    yield ["SPY, an existing fund", "", "", *_errors(result["fund"]), ""]


def _errors(scores: Json) -> list[str]:
    return [f"{100 * scores[key]:.2f}" for key in ("annual_tracking_error", "annual_downside_error")]


def options(folder: Path) -> Rows:
    stocks = _read(folder / "stocks30" / "adjclose_2013_2018.csv")
    table = stocks.prices.iloc[:, :15].join(_read(folder / "volatility" / "indices_2013_2018.csv").table, how="inner")
    assets = (*stocks.assets[:15], *(contract[0] for contract in _CONTRACTS))
    market = Market(table, assets, frequency="weekly").between("2013-03-24", "2017-03-24")
    contracts = [
        {"name": f"{index} {kind}", "underlying": index, "type": kind, "expiry": years, "volatility": volatility}
        for index, kind, years, volatility in _CONTRACTS
    ]
    study: Json = {
        "kind": "options",
        "estimates": {"risk_free": 0.03},
        "risk": {"measure": "cvar"},
        "constraints": {"max_assets": 6},
        "frontier": {"points": 10},
        "scenarios": {"contracts": contracts, "max_options": "none", "volatility_changes": "level", "discount": True},
    }
    for title, name in {"DE": "de", "Local search": "auto"}.items():
        result = _run(market, **study, optimizer={"name": name})
        for label, frontier in {"with options": result, "without": result["without_options"]}.items():
            least = frontier["min_risk"]
            figures = (least["risk"], least["mean"], sum(least["weights"][len(assets) :]))
            yield [f"{title}, {label}", *(f"{100 * figure:.2f}" for figure in figures)]


def gavriushina(folder: Path) -> Rows:
    market = _read(folder / "sp500" / "adjclose_2013_2018.csv.gz").between("2015-01-26", "2018-01-31")
    complete = [name for name in market.assets if name != "GSPC" and market.table[name].notna().all()]
    market = Market(market.table[[*complete, "GSPC"]], tuple(complete), "GSPC")

    def row(title: str, published: str = _NONE, stocks: int | None = None, **own: object) -> list[str]:
        tracking = {"search": "widened", "validation": 60, "width": 5, "distance": "concentration", **own}
        free = {"min_weight": "none", "max_weight": "none", "max_assets": stocks}
        windows = _run(market, kind="tracking", constraints=free, tracking=tracking)["windows"]
        return [title, _mean_error(windows), _mean_error(windows[:5]), published]

    yield row("Hill climbing", "0.0763 (32)", search="hill_climbing")
    yield row("Beam", "0.0616 (37)", search="beam")
    yield row("Widening, sum", "0.0124 (60)")
    yield row("Widening, sum, grown on to 60", "0.0124 (60)", 60, grow_on=True)
    yield row("Widening, min-sum", "0.0174 (54)", diversity="min_sum")
    yield row("Widening, min-sum, grown on to 54", "0.0174 (54)", 54, diversity="min_sum", grow_on=True)
    for model in ("tev", "temv", "gmv", "mv"):
        yield row(f"Widening, sum, model `{model}`", model=model)


def _mean_error(windows: Sequence[Json]) -> str:
    error, stocks = (np.mean([window[key] for window in windows]) for key in ("out_of_sample_mse", "stocks"))
    return f"{1e4 * error:.4f} ({stocks:.0f})"


def main() -> None:
    folder = reference_folder()
    print(f"{_NONE} marks a figure for which no published one is at hand.\n")
    print("Holešínský (2020). JADE has the preset's 5,000 evaluations a fit.\n")
    print_table(["Total return or weight (%)", "Ours", "Published"], holesinsky(folder))
    print("Hlavaty (2018).\n")
    print_table(["Total return (%)", "Held", "Published", "Restored daily", "Published"], hlavaty(folder))
    print("Gavriushina (2018). Her figures for widening are means over the first five windows.\n")
    print_table(["Out-of-sample MSE × 10⁴ (stocks)", "All windows", "First five", "Published"], gavriushina(folder))
    print("Downside tracking by PSO. Its stocks and figures are not at hand: these are 50 large ones of our choice.\n")
    heading = ["Sortino match by", "Its ratio", "The index's", "Tracking error (%)", "Downside error (%)", "CPU (s)"]
    print_table(heading, sortino_match(folder))
    print("Options by DE. Its assets and figures are not at hand: these are 15 stocks and the five indices.\n")
    print_table(["Minimum CVaR portfolio", "CVaR 95% (%)", "Expected return (%)", "In options (%)"], options(folder))
    print(f"In all, {time.process_time():.0f} s of processor time.")


if __name__ == "__main__":
    main()
