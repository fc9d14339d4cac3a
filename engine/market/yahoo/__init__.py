"""Prices, capitalisations and symbols from Yahoo Finance. yfinance is imported only when something is downloaded."""

from .capitalisations import fetch_market_caps
from .memory import forget
from .presets import PRESETS, Preset
from .prices import fetch_prices
from .symbol_search import search

__all__ = ["PRESETS", "Preset", "fetch_market_caps", "fetch_prices", "forget", "search"]
