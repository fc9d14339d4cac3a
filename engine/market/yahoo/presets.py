"""Well-known portfolios to start from, in long-lived and liquid ETFs."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Preset:
    description: str
    weights: dict[str, float]
    """By Yahoo's symbol. They sum to 1."""


def _equal(*symbols: str) -> dict[str, float]:
    return dict.fromkeys(symbols, 1 / len(symbols))


PRESETS: dict[str, Preset] = {
    "60/40": Preset("60% US stocks and 40% US investment-grade bonds.", {"SPY": 0.6, "AGG": 0.4}),
    "Three-fund": Preset(
        "The Bogleheads' three funds, in one common mix: 50% US stocks, 30% other stocks and 20% US bonds.",
        {"VTI": 0.5, "VEU": 0.3, "BND": 0.2},
    ),
    "All-weather": Preset(
        "Ray Dalio's unleveraged mix: 30% US stocks, 40% long and 15% intermediate Treasuries, and 7.5% each of gold "
        "and commodities.",
        {"VTI": 0.3, "TLT": 0.4, "IEF": 0.15, "GLD": 0.075, "DBC": 0.075},
    ),
    "Permanent": Preset(
        "Harry Browne's four quarters: US stocks, long Treasuries, Treasury bills and gold.",
        _equal("VTI", "TLT", "BIL", "GLD"),
    ),
    "World regions": Preset(
        "Stocks of the US, Canada, Europe, Japan, the rest of the developed Pacific and emerging markets, in equal "
        "weights.",
        _equal("SPY", "EWC", "VGK", "EWJ", "EPP", "EEM"),
    ),
    # Without XLRE (2015) and XLC (2018), which would cut a common history that starts in 1998.
    "US sectors": Preset(
        "The nine S&P 500 sector funds that date from 1998, in equal weights.",
        _equal("XLB", "XLE", "XLF", "XLI", "XLK", "XLP", "XLU", "XLV", "XLY"),
    ),
    "Asset classes": Preset(
        "Stocks, Treasuries, inflation-linked and corporate bonds, real estate, gold and commodities: eleven funds in "
        "equal weights.",
        _equal("SPY", "EFA", "EEM", "SHY", "IEF", "TLT", "TIP", "LQD", "VNQ", "GLD", "DBC"),
    ),
}
