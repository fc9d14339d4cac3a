"""How much loading a link's studies ask for. Anyone can write a link, so much of it waits for a button."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from engine.core.errors import InputError
from engine.core.phrases import counted
from engine.market.published import DOWNLOADS
from engine.market.synthetic import MOST_STOCKS
from engine.study import Study
from engine.study.data import TypedAssumptions

_MOST_SYMBOLS = 50
_MOST_DOWNLOADS = 18
_MOST_STOCK_YEARS = 5_000
_MOST_CHARACTERS = 300_000
_MOST_GROUPS = 100
"""To explain a conflict among more can take many seconds, which no forecast foresees."""


def heavy_loads(studies: Sequence[Study]) -> list[str]:
    """In words, each kind of data of which the studies together ask for much."""
    characters = sum(len(study.model_dump_json()) for study in studies)
    # A study's settings count again in each of its problems, so one that is heavy already is not multiplied.
    every = [*studies, *(_problems(studies) if characters <= _MOST_CHARACTERS else ())]
    asked = {study.data.model_dump_json() + repr(study.other_columns): study for study in every}.values()
    symbols = sum(map(_symbols, asked))
    downloads = sum(len(DOWNLOADS.keys() & set(study.data.series)) for study in asked)
    drawn = [study.data.synthetic for study in asked if study.data.dataset == "synthetic"]
    stock_years = sum(max(one.stocks, 0) * max(one.years, 0) for one in drawn)
    groups = max(len(study.constraints.groups) for study in every)
    loads = [
        (groups > _MOST_GROUPS, f"limits on {counted(groups, 'group')}"),
        (symbols > _MOST_SYMBOLS, f"up to {counted(symbols, 'symbol')} from Yahoo"),
        (downloads > _MOST_DOWNLOADS, f"{counted(downloads, 'download')} of factors or inflation"),
        (stock_years > _MOST_STOCK_YEARS, f"{counted(stock_years, 'stock-year')} of invented prices"),
        (characters > _MOST_CHARACTERS, f"{characters // 1000:,} kB of settings"),
    ]
    return [words for heavy, words in loads if heavy]


def _problems(studies: Sequence[Study]) -> Iterator[Study]:
    """Whatever a study's kind, since its suite goes with the visitor to the Optimizers page."""
    for study in studies:
        for problem in study.race.problems:
            with suppress(InputError):  # It loads nothing, and the suite says why.
                yield study.on_problem(problem)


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
