"""How much loading a link's studies ask for. Anyone can write a link, so much of it waits for a button."""

from collections.abc import Sequence

from engine.core.phrases import counted
from engine.market.synthetic import MOST_STOCKS
from engine.study import Study
from engine.study.data import TypedAssumptions

_MOST_SYMBOLS = 50
_MOST_STOCK_YEARS = 5_000
_MOST_CHARACTERS = 300_000
_MOST_GROUPS = 100
"""To explain a conflict among more can take many seconds, which no forecast foresees."""


def heavy_loads(studies: Sequence[Study]) -> list[str]:
    """In words, each kind of data of which the studies together ask for much."""
    asked = {study.data.model_dump_json() + repr(study.other_columns): study for study in studies}.values()
    symbols = sum(map(_symbols, asked))
    drawn = [study.data.synthetic for study in asked if study.data.dataset == "synthetic"]
    stock_years = sum(max(one.stocks, 0) * max(one.years, 0) for one in drawn)
    characters = sum(len(study.model_dump_json()) for study in studies)
    groups = max(len(study.constraints.groups) for study in studies)
    loads = [
        (groups > _MOST_GROUPS, f"limits on {counted(groups, 'group')}"),
        (symbols > _MOST_SYMBOLS, f"up to {counted(symbols, 'symbol')} from Yahoo"),
        (stock_years > _MOST_STOCK_YEARS, f"{counted(stock_years, 'stock-year')} of invented prices"),
        (characters > _MOST_CHARACTERS, f"{characters // 1000:,} kB of settings"),
    ]
    return [words for heavy, words in loads if heavy]


def _symbols(study: Study) -> int:
    """Columns of rates are downloaded beside the tickers, and capitalisations for the assets of any origin."""
    data = study.data
    if data.tickers:
        return len({*data.tickers, *study.other_columns, *(data.factors or ())})
    if data.market_caps != "yahoo":
        return 0
    invented = min(max(data.synthetic.stocks, 0), MOST_STOCKS) if data.dataset == "synthetic" else 0
    typed = data.assumptions.assets if isinstance(data.assumptions, TypedAssumptions) else ()
    return len(data.assets or typed) or invented
