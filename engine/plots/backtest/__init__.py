"""The charts and tables of a backtest."""
