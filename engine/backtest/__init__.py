"""Strategies compared on prices that they have not seen. `backtest.run_backtest` is the way in."""
