"""A monthly walk-forward beside skfolio's, its growth with the windows, and how often the test of luck cries wolf."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from engine import Study, load_dataset
from engine.backtest.sharpe_tests import LEVEL, sharpe_differences
from engine.core.arrays import Floats
from engine.market.market import Market
from engine.problem import RiskSettings
from engine.study.kinds.backtest import BacktestResult
from engine.study.runner import run_on
from engine.study.source import Source

from .common import ask_rival, print_table, timed

TITLES = {"volatility": "Minimum variance", "cvar": "Minimum CVaR"}
MONTHS = 36
PAIRS = 1000


def walk_forward(market: Market, measure: str, start: str, lookback: str | int = f"{MONTHS}m") -> BacktestResult:
    """The whole study: fits, trades and measures. As in skfolio's, there is no benchmark to test against."""
    backtest = {"start": start, "lookback": lookback, "refit": "monthly", "strategies": [{"method": "min_risk"}]}
    result = run_on(
        Study.parse({"kind": "backtest", "risk": {"measure": measure}, "backtest": backtest}),
        Source(replace(market, benchmark=None)),
    )
    assert isinstance(result, BacktestResult)
    return result


def beside_skfolio() -> Iterator[list[str]]:
    market = load_dataset().between("2008-12-31", "2021-12-31")
    returns = load_dataset().between("2008-12-30", "2022-01-05").history().returns
    for measure, title in TITLES.items():
        ours, result = timed(partial(walk_forward, market, measure, "2011-12-30"), 3)
        question = {"returns": returns.to_numpy().tolist(), "dates": list(map(str, returns.index)), "months": MONTHS}
        theirs, weights = ask_rival("benchmarks.rival_backtest", question | {"measure": measure}, 600)
        windows = len(result.backtest.strategies[0].path.fits)
        assert len(weights) == windows, (len(weights), windows)
        apart, riskier = _agreement(market, measure, result, np.array(weights))
        times = [f"{ours:.2f} s", f"{theirs:.2f} s", f"{theirs / ours:.1f}×"]
        yield [title, str(windows), *times, f"{apart:.0e}", f"{riskier:.0e}"]


def _agreement(market: Market, measure: str, result: BacktestResult, theirs: Floats) -> tuple[float, float]:
    """The largest difference in a weight, and the most by which our risk is above skfolio's, on its own windows.

    Those are whole calendar months, a day or two off "36m". So each is fitted again with its exact count of returns.
    """
    outcome, returns, risk = (
        result.backtest.strategies[0],
        market.history().returns,
        RiskSettings(measure=measure).build(),
    )
    apart, riskier = [], []
    for fit, weights in zip(outcome.path.fits, theirs, strict=True):
        day = outcome.date_of(fit)
        window = returns.loc[(day.to_period("M") - MONTHS + 1).start_time : day]
        cut = market.between(None, (day + pd.Timedelta(days=7)).date())
        ours = (
            walk_forward(cut, measure, f"{day:%Y-%m-%d}", len(window)).backtest.strategies[0].path.fits[0].weights[:-1]
        )
        own, other = risk.of_returns(np.array([ours, weights]) @ window.to_numpy().T)
        apart.append(np.abs(ours - weights).max())
        riskier.append(own / other - 1)
    return max(apart), max(riskier)


def growth() -> Iterator[list[str]]:
    for years in (3, 7, 14, 28):
        market = load_dataset().between(f"{2017 - years}-12-01", "2021-12-31")
        runs = [timed(partial(walk_forward, market, measure, f"{2021 - years}-12-31"), 3) for measure in TITLES]
        windows = len(runs[0][1].backtest.strategies[0].path.fits)
        yield [str(windows), *(f"{1000 * seconds / windows:.2f} ms" for seconds, _ in runs)]


def _pair(random: np.random.Generator, periods: int, kind: str, gap: float) -> tuple[Floats, Floats]:
    """Two series with a correlation of 0.5, unlike volatilities, and true Sharpe ratios `gap` apart."""
    common, *own = (
        random.standard_normal((3, periods + 1))
        if kind == "normal"
        else random.standard_t(6, (3, periods + 1)) / 1.5**0.5
    )
    shocks = (common + np.array(own)) / 2**0.5
    if kind == "autocorrelated":
        shocks[:, 1:] = (shocks[:, 1:] + 0.3 * shocks[:, :-1]) / 1.09**0.5
    if kind == "clustered":
        shocks *= np.repeat(random.choice([0.4, 1.6], periods // 50 + 1), 50)[: periods + 1] ** 0.5
    return (shocks[0, 1:] + 0.05 + gap) * 0.01, (shocks[1, 1:] + 0.05) * 0.03


def rejections() -> Iterator[list[str]]:
    for kind in ("normal", "fat-tailed", "clustered", "autocorrelated"):
        shares = []
        for periods, gap in [(60, 0.0), (250, 0.0), (1250, 0.0), (1250, 0.1)]:
            random = np.random.default_rng(periods)
            pairs = (_pair(random, periods, kind, gap) for _ in range(PAIRS // (4 if gap else 1)))
            found = [sharpe_differences(a[None], b, 199, seed)[0].p_value for seed, (a, b) in enumerate(pairs)]
            shares.append(f"{np.mean(np.array(found) <= LEVEL):.1%}")
        yield [kind.capitalize(), *shares]


def main() -> None:
    agreement = ["Largest difference in a weight", "Our risk above theirs, at most"]
    print_table(["Strategy", "Windows", "Frontier Lab", "skfolio", "Faster by", *agreement], beside_skfolio())
    print_table(["Windows", *(f"{title}, a window" for title in TITLES.values())], growth())
    sizes = ["Equal, 60 periods", "Equal, 250", "Equal, 1,250", "0.1 a period apart, 1,250"]
    print_table(["Returns", *sizes], rejections())


if __name__ == "__main__":
    main()
