"""Prices and capitalisations from Yahoo Finance. yfinance is imported only when something must be downloaded."""

from .capitalisations import fetch_market_caps
from .presets import PRESETS
from .prices import fetch_prices

__all__ = ["PRESETS", "fetch_market_caps", "fetch_prices"]
