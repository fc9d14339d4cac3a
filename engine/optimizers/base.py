"""The one interface of every optimizer."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from ..core.arrays import Floats
from ..core.progress import Progress, silent
from ..problem import Objective, Portfolio, Problem
from .settings import OptimizerSettings
from .ties import Ties


class Optimizer(ABC):
    """Solves one problem, on one thread. All that it returns has passed `check`."""

    title: ClassVar[str]
    description: ClassVar[str]

    def __init__(self, problem: Problem, settings: OptimizerSettings) -> None:
        self.problem = problem
        self.settings = settings
        self.ties = Ties(problem)
        self.warnings: list[str] = []

    @property
    def method(self) -> str:
        """A sentence on how this problem is solved, and why so."""
        return f"{self.title}: {self.description}"

    @abstractmethod
    def minimise_risk(self, targets: Floats, progress: Progress = silent) -> list[Portfolio]:
        """For each reachable target, the least risk with a mean of at least that. A target of −inf asks nothing."""

    @abstractmethod
    def best(self, objective: Objective, known: Sequence[Portfolio], progress: Progress = silent) -> Portfolio | None:
        """The best on an objective; None if it improves without end. `known` are frontier points, lowest first."""

    def sweep(self, targets: Floats, progress: Progress = silent) -> list[Portfolio]:
        """As many points as targets, where the exact means do not matter."""
        return self.minimise_risk(targets, progress)

    def min_risk(self, progress: Progress = silent) -> Portfolio:
        return self.minimise_risk(np.array([-np.inf]), progress)[0]

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)
