"""What a lesson shows, and the bundled returns read without the engine."""

from functools import cache

import numpy as np
import pandas as pd

from engine import run
from engine.lessons.experiment import conduct
from engine.market.long_run import FOLDER


def facts(experiment, **controls):
    return {name: fact.value for name, fact in conduct(experiment, **controls).facts.items()}


def xy(finding, name, plot=0):
    series = finding.plots[plot][name]
    return np.asarray(series.x), np.asarray(series.y)


def full_page(finding, folder=None):
    for file in finding.files:
        (folder / file.name).write_bytes(file.content)
    return run(finding.study, folder=folder)


@cache
def bundled(name):
    return pd.read_csv(FOLDER / f"{name}.csv.gz", index_col="Date", parse_dates=True) / 100


def real_returns(stocks):
    """Of stocks and Treasury bonds, by year."""
    table = bundled("asset-classes")
    real = (1 + stocks * table["Stocks"] + (1 - stocks) * table["Bonds"]) / (1 + table["Inflation"]) - 1
    return real.set_axis(table.index.year)
