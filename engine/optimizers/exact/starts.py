"""Remembers a solver's answers, so that each target can start from the nearest."""

from bisect import bisect
from typing import Generic, TypeVar

import numpy as np

T = TypeVar("T")


class Starts(Generic[T]):
    def __init__(self) -> None:
        self._means: list[float] = []
        self._answers: list[T] = []

    def add(self, mean: float, answer: T) -> None:
        place = bisect(self._means, mean)
        self._means.insert(place, mean)
        self._answers.insert(place, answer)

    def nearest(self, target: float) -> tuple[float, T | None]:
        """How far its mean is from the target, and the answer, if there is any yet."""
        if not self._means:
            return np.inf, None
        above = min(bisect(self._means, target), len(self._means) - 1)
        place = min(max(above - 1, 0), above, key=lambda place: abs(self._means[place] - target))
        return abs(self._means[place] - target), self._answers[place]
