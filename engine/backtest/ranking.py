"""The league table: strategies ranked on several measures, and the points added up."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .performance import MEASURES

USUAL_MEASURES = (
    "annual_return",
    "annual_alpha",
    "sharpe",
    "annual_treynor",
    "appraisal_ratio",
    "annual_m_squared",
    "annual_volatility",
    "annual_residual_sd",
    "beta",
)


@dataclass(frozen=True)
class Standing:
    name: str
    place: int
    points: int
    """Of n strategies, a first place earns n and a last place 1."""
    places: dict[str, int]


def rank_strategies(
    measured: Mapping[str, Mapping[str, float]], measures: Sequence[str], ruined: Collection[str] = ()
) -> list[Standing]:
    """The best first. Ties share a place, ruin or a missing value comes last, and a measure of none is left out."""
    table = pd.DataFrame.from_dict(dict(measured), orient="index")[list(dict.fromkeys(measures))]
    table = table.dropna(axis=1, how="all")
    scores = (table * [1 if MEASURES[name].higher_wins else -1 for name in table.columns]).round(10)
    scores.loc[list(ruined)] = np.nan
    places = scores.rank(method="min", ascending=False, na_option="bottom").astype(int)
    points = (len(table) + 1 - places).sum(axis=1)
    overall = points.rank(method="min", ascending=False)
    standings = [
        Standing(name, int(overall[name]), int(points[name]), dict(zip(places.columns, row, strict=True)))
        for name, row in zip(measured, places.to_numpy().tolist(), strict=True)
    ]
    return sorted(standings, key=lambda standing: standing.place)
