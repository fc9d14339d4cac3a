"""How much loading a link's studies ask for. Anyone can write a link, so much of it waits for a button."""

from collections.abc import Sequence

from engine.market.synthetic import MOST_STOCKS
from engine.study import Study
from engine.study.data import TypedAssumptions
from engine.wording import counted

_MOST_SYMBOLS = 50
_MOST_STOCK_YEARS = 5_000
_MOST_TYPED = 300


def heavy_loads(studies: Sequence[Study]) -> list[str]:
    """In words, each kind of data of which the studies together ask for much."""
    asked = {study.data.model_dump_json() + repr(study.other_columns): study for study in studies}.values()
    symbols = sum(map(_symbols, asked))
    drawn = [study.data.synthetic for study in asked if study.data.dataset == "synthetic"]
    stock_years = sum(max(one.stocks, 0) * max(one.years, 0) for one in drawn)
    typed = sum(map(_typed, asked))
    loads = [
        (symbols > _MOST_SYMBOLS, f"up to {counted(symbols, 'symbol')} from Yahoo"),
        (stock_years > _MOST_STOCK_YEARS, f"{counted(stock_years, 'stock-year')} of invented prices"),
        (typed > _MOST_TYPED, f"assumptions for {counted(typed, 'asset')}"),
    ]
    return [words for heavy, words in loads if heavy]


def _typed(study: Study) -> int:
    return len(study.data.assumptions.assets) if isinstance(study.data.assumptions, TypedAssumptions) else 0


def _symbols(study: Study) -> int:
    """Columns of rates are downloaded beside the tickers, and capitalisations for the assets of any origin."""
    data = study.data
    if data.tickers:
        return len({*data.tickers, *study.other_columns})
    if data.market_caps != "yahoo":
        return 0
    invented = min(max(data.synthetic.stocks, 0), MOST_STOCKS) if data.dataset == "synthetic" else 0
    return len(data.assets or ()) or _typed(study) or invented
