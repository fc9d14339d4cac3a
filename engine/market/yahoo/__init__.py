"""Prices, capitalisations and symbols from Yahoo Finance. yfinance is imported only when something is downloaded."""

from .capitalisations import fetch_market_caps
from .presets import PRESETS, Preset
from .prices import fetch_prices
from .symbol_search import search

__all__ = ["PRESETS", "Preset", "fetch_market_caps", "fetch_prices", "search"]
