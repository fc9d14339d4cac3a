"""Lists of tickers to start from, by title."""

PRESETS: dict[str, tuple[str, ...]] = {
    # Without XLRE (2015) and XLC (2018), which would cut a common history that starts in 1998.
    "US sector funds": ("XLB", "XLE", "XLF", "XLI", "XLK", "XLP", "XLU", "XLV", "XLY"),
    "Asset classes": ("SPY", "EFA", "EEM", "SHY", "IEF", "TLT", "TIP", "LQD", "VNQ", "GLD", "DBC"),
}
