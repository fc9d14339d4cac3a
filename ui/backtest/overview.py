"""The top of the Backtest page, and the tabs that are charts of the backtest."""

import streamlit as st

from engine.backtest.outcome import Outcome
from engine.core.phrases import counted
from engine.market.frequency import LONGEST_STEP
from engine.plots.backtest import charts, comparisons, tables
from engine.plots.backtest.periods import lacks_months
from engine.plots.text import number, per_cent
from engine.study.kinds.backtest import BacktestResult, first_priced

from ..frame import state
from ..widgets import controls, price_only, show
from . import flows, periods


def draw(result: BacktestResult) -> None:
    if result.study.backtest.flows:
        flows.draw(result)
    else:
        growth(result)


def growth(result: BacktestResult) -> None:
    backtest, capital = result.backtest, result.study.backtest.capital
    show.part(charts.growth(result, log=state.view("log scale", True)))
    best = max(backtest.strategies, key=lambda outcome: outcome.path.wealth[-1])
    grew = "ended at" if len(backtest.strategies) == 1 else "ended highest, at"
    final = number(capital * best.path.wealth[-1], 0 if capital >= 1000 else 2)
    index = backtest.benchmark
    against = f", against {per_cent(index.measures['annual_return'])} for {index.title}" if index else ""
    flowing = "Time-weighted, from" if result.study.backtest.flows else "From"
    show.sentence(
        f"{flowing} {backtest.dates[0]:%Y-%m-%d} to {backtest.dates[-1]:%Y-%m-%d}, {best.name} {grew} {final}: "
        f"a CAGR of {per_cent(best.measures['annual_return'])} {'after' if best.path.costs.any() else 'without'} "
        f"costs{against}. {backtest.significance.comparison}"
    )
    if result.study.has_portfolio:
        mine = backtest.strategies[-1].measures
        show.sentence(
            f"My portfolio, traded back to its weights on the same schedule, had a CAGR of "
            f"{per_cent(mine['annual_return'])} and a max drawdown of {per_cent(mine['max_drawdown'])}."
        )


def late_start(result: BacktestResult) -> None:
    """Why the curves start later than the From date."""
    backtest, asked = result.backtest, result.study.data.start
    priced, reasons = first_priced(result), [backtest.reason_for_start]
    if asked and (priced - asked).days > LONGEST_STEP[backtest.frequency]:
        reasons.insert(0, f"no asset has a price before {priced}")
    if any(reasons):
        later = f", not on {asked or priced},"
        show.note(
            f"The curves start on {backtest.dates[0]:%Y-%m-%d}{later} because {', and '.join(filter(None, reasons))}."
        )


def caveats(result: BacktestResult) -> None:
    """What flatters this backtest: a benchmark without dividends, and the example prices."""
    market = result.source.market("A backtest")
    price_only.note(market, [market.benchmark])
    if market.bundled:
        show.note(" ".join([*market.notes[:1], market.credit]))


def pick(result: BacktestResult, key: str, *, benchmark: bool = False) -> Outcome:
    """A menu of the strategies, and perhaps the benchmark. The choice is shared by the tabs."""
    backtest = result.backtest
    named = {outcome.name: outcome for outcome in (backtest.outcomes if benchmark else backtest.strategies)}
    edit = controls.viewed("strategy", backtest.strategies[-1].name, named, key)
    return named[st.selectbox("Strategy", list(named), width=260, **edit)]


def risk(result: BacktestResult) -> None:
    show.part(charts.drawdowns(result))
    falls = sorted(result.backtest.strategies, key=lambda outcome: outcome.measures["max_drawdown"])
    told = [f"{per_cent(one.measures['max_drawdown'])} for {one.name}" for one in dict.fromkeys([falls[0], falls[-1]])]
    show.sentence(f"The max drawdown {'was' if len(told) == 1 else 'ranged from'} {' to '.join(told)}.")
    periods.drawdowns(result, pick(result, "drawdowns", benchmark=True))
    show.side_by_side(charts.rolling_volatility(result), charts.rolling_sharpe(result))


def years(result: BacktestResult) -> None:
    show.part(charts.yearly_returns(result))
    leader, wins = result.backtest.yearly_leader
    show.sentence(f"{leader} led in {wins} of {counted(len(result.backtest.yearly_returns), 'year')}.")
    show.part(tables.yearly_returns(result))
    periods.rolling(result)
    if lacking := lacks_months(result):
        show.note(f"The map of monthly returns needs {lacking}.")
    else:
        periods.months(result, pick(result, "months", benchmark=True))


def trading(result: BacktestResult) -> None:
    outcome, capital = pick(result, "weights"), result.study.backtest.capital
    show.part(charts.weights(result, strategy=outcome.name))
    path, (net, gross) = outcome.path, outcome.exposure
    turnover, paid = outcome.measures["annual_turnover"], capital * outcome.measures["total_cost"]
    show.sentence(
        f"{outcome.name} made {counted(len(path.fits), 'fit')}, traded {per_cent(turnover, 0)} of its wealth a year, "
        f"and paid {number(paid)} in all. On average it was "
        f"{per_cent(net, 0)} net and {per_cent(gross, 0)} gross invested."
    )
    show.part(comparisons.fit_weights(result, strategy=outcome.name))
    fits = tables.weights(result, strategy=outcome.name)
    show.download(fits.frame, fits.title, "Every fit's weights")
    edit = controls.viewed("fit", "average", comparisons.FITS)
    fit = st.radio(
        "All strategies", list(comparisons.FITS), format_func=comparisons.FITS.__getitem__, horizontal=True, **edit
    )
    show.part(comparisons.all_weights(result, fit=fit))
    every = comparisons.all_weights_table(result, fit=fit)
    show.download(every.frame, every.title, "These weights")
    show.side_by_side(charts.turnover(result), charts.costs(result))


def expected_vs_realised(result: BacktestResult) -> None:
    pairs = {one: one.expected_and_realised for one in result.backtest.strategies if one.expected_and_realised}
    if not pairs:
        show.note("No fit had a history to estimate from, so none had an expected return.")
        return
    show.part(charts.expected_vs_realised(result))
    worst = max(pairs, key=lambda outcome: pairs[outcome][0].annual_mean - pairs[outcome][1].annual_mean)
    expected, realised = pairs[worst]
    how = "fell furthest short" if realised.annual_mean < expected.annual_mean else "had least to spare"
    show.sentence(
        f"{worst.name} {how}: its expected return was {per_cent(expected.annual_mean)} a year at a volatility of "
        f"{per_cent(expected.annual_volatility)}, and it averaged {per_cent(realised.annual_mean)} at "
        f"{per_cent(realised.annual_volatility)}."
    )
    show.part(tables.expected_vs_realised(result))
