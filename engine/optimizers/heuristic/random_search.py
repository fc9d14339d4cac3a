"""Random search: the baseline that any method worth its name must beat."""

from .search import Search


class RandomSearch(Search):
    def step(self, number: int) -> None:
        self.select(self.landscape.random(self.size))
