"""Users' own optimizers, risk measures and strategies: their registry, their loading and their way to workers."""
