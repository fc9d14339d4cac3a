"""Reads the price files and side tables that brokers, vendors and spreadsheets write."""

from .guesses import AmbiguousFile, Guess
from .options import ReadOptions
from .previews import Preview, preview
from .prices import read_prices, read_series
from .reading import Reading
from .side_tables.amounts_and_groups import read_amounts, read_groups, read_scores
from .side_tables.assumptions import read_assumptions
from .side_tables.holdings import read_holdings
from .source import DataFile

__all__ = [
    "AmbiguousFile",
    "DataFile",
    "Guess",
    "Preview",
    "ReadOptions",
    "Reading",
    "preview",
    "read_amounts",
    "read_assumptions",
    "read_groups",
    "read_holdings",
    "read_prices",
    "read_scores",
    "read_series",
]
