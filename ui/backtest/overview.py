"""The top of the Backtest page, and the tabs that are charts of the backtest."""

import pandas as pd
import streamlit as st

from engine.backtest.backtest import Backtest
from engine.backtest.outcome import Outcome
from engine.core.phrases import counted
from engine.market.frequency import LONGEST_STEP, period_name
from engine.plots.backtest import charts
from engine.plots.text import number, per_cent
from engine.problem.units import Units
from engine.study import Study

from ..frame import state
from ..running import work
from ..widgets import controls, price_only, show


def draw(backtest: Backtest) -> None:
    capital = state.get("backtest.capital")
    log = state.view("log scale", True) and not any(outcome.ruined for outcome in backtest.strategies)
    show.chart(charts.growth(backtest, capital, log), "Growth")
    best = max(backtest.strategies, key=lambda outcome: outcome.path.wealth[-1])
    grew = "ended at" if len(backtest.strategies) == 1 else "ended highest, at"
    final = number(capital * best.path.wealth[-1], 0 if capital >= 1000 else 2)
    index = backtest.benchmark
    against = f", against {per_cent(index.measures['annual_return'])} for {index.title}" if index else ""
    show.sentence(
        f"From {backtest.dates[0]:%Y-%m-%d} to {backtest.dates[-1]:%Y-%m-%d}, {best.name} {grew} {final}: "
        f"a CAGR of {per_cent(best.measures['annual_return'])} {'after' if best.path.costs.any() else 'without'} "
        f"costs{against}. {backtest.significance.comparison}"
    )
    if state.study().has_portfolio:
        mine = backtest.strategies[-1].measures
        show.sentence(
            f"My portfolio, traded back to its weights on the same schedule, had a CAGR of "
            f"{per_cent(mine['annual_return'])} and a max drawdown of {per_cent(mine['max_drawdown'])}."
        )


def late_start(backtest: Backtest, study: Study) -> None:
    """Why the curves start later than the From date."""
    asked, reasons = study.data.start, [backtest.reason_for_start]
    priced = work.source(study).market("A backtest").prices.dropna(how="all").index[0].date()
    if asked and (priced - asked).days > LONGEST_STEP[backtest.frequency]:
        reasons.insert(0, f"no asset has a price before {priced}")
    if any(reasons):
        later = f", not on {asked or priced},"
        show.note(
            f"The curves start on {backtest.dates[0]:%Y-%m-%d}{later} because {', and '.join(filter(None, reasons))}."
        )


def caveats(study: Study) -> None:
    """What flatters this backtest: a benchmark without dividends, and the example prices."""
    market = work.source(study).market("A backtest")
    price_only.note(market, [market.benchmark])
    if study.data.origin == "dataset":
        show.note(" ".join([*market.notes[:1], market.credit]))


def pick(backtest: Backtest, key: str) -> Outcome:
    """A menu of the strategies. The choice is shared by the tabs."""
    named = {outcome.name: outcome for outcome in backtest.strategies}
    edit = controls.viewed("strategy", backtest.strategies[-1].name, named, key)
    return named[st.selectbox("Strategy", list(named), width=260, **edit)]


def risk(backtest: Backtest) -> None:
    show.chart(charts.drawdowns(backtest), "Drawdowns")
    falls = sorted(backtest.strategies, key=lambda outcome: outcome.measures["max_drawdown"])
    told = [f"{per_cent(one.measures['max_drawdown'])} for {one.name}" for one in dict.fromkeys([falls[0], falls[-1]])]
    show.sentence(f"The max drawdown {'was' if len(told) == 1 else 'ranged from'} {' to '.join(told)}.")
    returns = len(backtest.dates) - 1
    year = round(backtest.periods_per_year)
    periods = max(min(max(year, 12), returns // 3), 2)
    span = "year" if periods == year else counted(periods, period_name(backtest.periods_per_year))
    figures = zip(st.columns(2), charts.rolling(backtest, periods, span), ("volatility", "Sharpe ratio"), strict=True)
    for column, figure, title in figures:
        with column:
            show.chart(figure, f"Rolling {title}")


def years(backtest: Backtest) -> None:
    show.chart(charts.yearly_bars(backtest, "returns", "Return in each calendar year"), "Returns by year")
    table = pd.DataFrame({outcome.title: outcome.by_year()["returns"] for outcome in backtest.outcomes})
    wins = table.iloc[:, : len(backtest.strategies)].dropna(how="all").idxmax(axis=1).value_counts()
    show.sentence(f"{wins.index[0]} led in {wins.iloc[0]} of {counted(len(table), 'year')}.")
    formats = dict.fromkeys(table.columns, ".1%")
    table.insert(0, "Calendar year", charts.year_labels(backtest, table.index), allow_duplicates=True)
    show.table(table, "Yearly returns", formats)


def trading(backtest: Backtest) -> None:
    outcome, capital = pick(backtest, "weights"), state.get("backtest.capital")
    show.chart(charts.weights_through_time(backtest, outcome), "Weights through time")
    path, (net, gross) = outcome.path, outcome.exposure
    turnover, paid = outcome.measures["annual_turnover"], capital * outcome.measures["total_cost"]
    show.sentence(
        f"{outcome.name} made {counted(len(path.fits), 'fit')}, traded {per_cent(turnover, 0)} of its wealth a year, "
        f"and paid {number(paid)} in all. On average it was "
        f"{per_cent(net, 0)} net and {per_cent(gross, 0)} gross invested."
    )
    fits = pd.DataFrame([fit.weights for fit in path.fits], columns=list(backtest.columns))
    fits = fits.loc[:, fits.any().to_numpy()]
    fits.insert(0, "Status", [fit.status for fit in path.fits], allow_duplicates=True)
    fits.insert(0, "Date", [outcome.date_of(fit) for fit in path.fits], allow_duplicates=True)
    show.download(fits, f"Fits of {outcome.name}", "Every fit's weights")
    left, right = st.columns(2)
    with left:
        show.chart(charts.yearly_bars(backtest, "turnover", "Purchases plus sales, over wealth"), "Turnover")
    with right:
        show.chart(charts.costs_paid(backtest, capital), "Costs")


def expected_vs_realised(backtest: Backtest) -> None:
    pairs = {outcome: outcome.expected_and_realised for outcome in backtest.strategies if outcome.expected_and_realised}
    if not pairs:
        show.note("No fit had a history to estimate from, so none had an expected return.")
        return
    show.chart(charts.expected_vs_realised(backtest), "Expected and realised")
    proud = max(pairs, key=lambda outcome: pairs[outcome][0].annual_mean - pairs[outcome][1].annual_mean)
    promised, came = pairs[proud]
    how = "fell furthest short" if came.annual_mean < promised.annual_mean else "had least to spare"
    show.sentence(
        f"{proud.name} {how}: its expected return was {per_cent(promised.annual_mean)} a year at a volatility of "
        f"{per_cent(promised.annual_volatility)}, and it averaged {per_cent(came.annual_mean)} at "
        f"{per_cent(came.annual_volatility)}."
    )
    rows = []
    for outcome, ends in pairs.items():
        units = Units(backtest.periods_per_year, outcome.risk)
        means, risks = [end.annual_mean for end in ends], [units.risk(end.risk) for end in ends]
        rows.append([outcome.name, *means, units.risk_label, *risks])
    titles = [
        "Strategy",
        "Expected return",
        "Realised average return",
        "Its risk measure",
        "Expected risk",
        "Realised risk",
    ]
    tips = {
        titles[1]: "In sample: what the fits estimated for a year, averaged over the time that each stood.",
        titles[
            2
        ]: "Out of sample: the arithmetic average for a year, to compare with the estimate. It is not the CAGR.",
    }
    formats = dict.fromkeys([*titles[1:3], *titles[4:]], ".2%")
    show.table(pd.DataFrame(rows, columns=titles), "Expected vs realised", formats, tips)
