"""Optimizers compared on the same problem and budget. This is a package, and no function. To race them, call

engine.run({"kind": "optimizers", "race": {"optimizers": ["de", "pso"]}}, market=market)

For the keys of "race", see help(engine.race.settings.RaceSettings).
"""
