"""Small studies, and one plug-in of each kind."""

import engine

DATA = {"start": "2021-01-01", "assets": ["AAPL", "KO", "XOM", "JPM", "PFE", "HD"]}
OF_EACH_KIND = {
    "optimizers": {
        "risk": {"measure": "spread"},
        "race": {"optimizers": ["darts", "de"], "seeds": 2},
        "optimizer": {"evaluations": 200},
        "frontier": {"points": 3},
    },
    "backtest": {
        "backtest": {
            "lookback": "6m",
            "strategies": [{"method": "winners"}, {"method": "min_risk", "risk": {"measure": "spread"}}],
        }
    },
}


def study(kind="frontier", **tables):
    return engine.Study.parse({"kind": kind, "data": DATA, **tables})


def darts(task):
    """Throws darts."""
    while True:
        task.cost(task.rng.uniform(task.lower, task.upper, (30, len(task.lower))))


def register_one_of_each(count=2):
    """A module's function, a lambda and a closure."""
    engine.register_optimizer("darts", title="Darts")(darts)
    engine.register_measure("spread", title="Best less worst")(lambda r: r.max(axis=-1) - r.min(axis=-1))

    @engine.register_strategy("winners", title="Winners")
    def winners(returns):
        return dict.fromkeys(returns.mean().nlargest(count).index, 1 / count)
