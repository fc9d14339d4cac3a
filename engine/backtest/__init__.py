"""Strategies compared on prices that they have not seen. This is a package, and no function. To backtest, call

engine.run({"kind": "backtest", "backtest": {"refit": "yearly"}}, market=market)

For the keys of "backtest", see help(engine.backtest.settings.BacktestSettings).
"""
