"""Hill climbing, beam search and widening: sets that grow by one stock at a time."""

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.progress import Progress, silent
from .diversity import Extensions, most_unlike
from .hill_climbing import free_steps
from .loss import Loss
from .screen import Screen
from .sets import RIDGE, Fit, Fitter, beats
from .start import singles

_SPARE_SOLVES = 12
"""How many bounded solves one set's extensions may take beyond those that are kept."""


@dataclass(frozen=True, eq=False)
class Node:
    """A set that a search kept, and the one that it grew from."""

    fit: Fit
    score: float
    step: int
    parent: "Node | None"


@dataclass(frozen=True, eq=False)
class Widening:
    diversity: str
    distance: str
    covariance: Floats

    def pick(self, extensions: Extensions, count: int, lower: Floats) -> list[int]:
        if self.distance == "correlation":
            distances = extensions.correlation(self.covariance)
        else:
            distances = extensions.concentration() if self.distance == "concentration" else extensions.jaccard(lower)
        return most_unlike(distances, count, self.diversity)


@dataclass(frozen=True, eq=False)
class Growth:
    """A width of 1 is hill climbing. With `widening`, each set offers its most diverse extensions, not its best."""

    fitter: Fitter
    width: int = 1
    widening: Widening | None = None
    validation: Floats | None = None
    """Returns over the index's in the validation part, whose mean square scores a set in place of its loss."""
    error_weight: float = 1.0
    trading: Loss | None = None
    """In rebalancing, the cost that is added to `error_weight` times the validation part's error."""
    grow_on: bool = False
    """Whether each step keeps its best new sets even where the score worsens, so that the largest set wins."""

    def run(self, start: Fit, progress: Progress = silent) -> list[Node]:
        """Every set that was ever kept, the winner first. Unless it grows on, a set stays until it is beaten."""
        most = self.fitter.limits.max_assets
        fresh = kept = self._best_of(self._first(start), [])
        trail = list(kept)
        if self.width == 1 and self.validation is None:
            for fit in free_steps(self.fitter, kept[0].fit):
                trail.append(self._node(fit, trail[-1]))
            fresh = kept = trail[-1:]
        seen = {node.fit.key for node in trail}
        while fresh:
            progress(len(fresh[0].fit.members) / most, "Adding stocks")
            if self.grow_on and beats(0.0, kept[0].score):
                kept = []
            offers: dict[frozenset[int], Node] = {}
            for parent in fresh:
                # Past a perfect fit, only the ridge would choose the stocks, and growing on would never end.
                if len(parent.fit.members) < most and not (self.grow_on and parent.fit.loss < RIDGE):
                    for node in self._extensions(parent, kept, seen):
                        offers.setdefault(node.fit.key, node)
            before, kept = kept, self._best_of(list(offers.values()), kept)
            fresh = [node for node in kept if node not in before]
            trail += fresh
            seen |= {node.fit.key for node in fresh}
        trail.sort(key=lambda node: node.score)
        if self.grow_on and self.validation is not None and beats(0.0, trail[0].score):
            trail.sort(key=lambda node: -len(node.fit.members))
        return trail

    def _best_of(self, offers: list[Node], kept: list[Node]) -> list[Node]:
        bar = self._bar(kept)
        entrants = [node for node in offers if beats(node.score, bar)]
        return sorted([*kept, *entrants], key=lambda node: node.score)[: self.width]

    def _bar(self, kept: list[Node]) -> float:
        """The score that a set must beat to be kept. Nothing beats a perfect replica."""
        if kept and not beats(0.0, kept[0].score):
            return 0.0
        return kept[-1].score if len(kept) == self.width else np.inf

    def _first(self, start: Fit) -> list[Node]:
        stocks, losses = singles(self.fitter)
        if len(start.members) > 1 or not len(stocks):
            return [self._node(start, None)]
        alone = Extensions(stocks[:0], stocks, np.zeros((0, len(stocks))), np.ones(len(stocks)))
        fits = (self.fitter.fit(stock[None]) for stock in self._ranked(alone, losses)[0][: self.width])
        return [self._node(fit, None) for fit in [*filter(None, fits)] or [start]]

    def _extensions(self, parent: Node, kept: list[Node], seen: set[frozenset[int]]) -> list[Node]:
        """Solves the promising newcomers in turn, until the next one's foreseen score could not get it kept."""
        screen, members = Screen(self.fitter, parent.fit), parent.fit.members
        newcomers, foreseen = screen.candidates, screen.losses
        if len(newcomers) and (self.widening or self.validation is not None):
            extensions = Extensions(members, newcomers, *screen.weights)
            if self.widening:
                # Diversity alone picks them. The best of hundreds of stocks on a short validation part is noise.
                picks = sorted(self.widening.pick(extensions, self.width, self.fitter.limits.lower))
                extensions, foreseen = extensions.only(picks), foreseen[picks]
            newcomers, foreseen = self._ranked(extensions, foreseen)
        found: list[Node] = []
        for newcomer, score in zip(newcomers[: self.width + _SPARE_SOLVES], foreseen, strict=False):
            if not beats(score, self._bar(self._best_of(found, kept))):
                break
            fit = self.fitter.fit(np.append(members, newcomer))
            if fit and fit.key not in seen:
                found.append(self._node(fit, parent))
        return found

    def _ranked(self, extensions: Extensions, losses: Floats) -> tuple[Ints, Floats]:
        """The newcomers, the best first, and their foreseen scores."""
        scores = losses if self.validation is None else self._validated(self.validation, extensions)
        order = np.argsort(scores, kind="stable")
        return extensions.newcomers[order], scores[order]

    def _validated(self, validation: Floats, extensions: Extensions) -> Floats:
        errors = validation[:, extensions.members] @ extensions.shared
        errors += validation[:, extensions.newcomers] * extensions.own
        scores = np.mean(errors**2, axis=0)
        if self.trading is not None:
            weights = np.zeros((len(extensions.own), self.fitter.count))
            weights[:, extensions.members] = extensions.shared.T
            weights[np.arange(len(weights)), extensions.newcomers] = extensions.own
            scores = self.error_weight * scores + self.trading.value(weights)
        return np.asarray(scores / self.fitter.scale)

    def _node(self, fit: Fit, parent: Node | None) -> Node:
        score = fit.loss
        if self.validation is not None:
            whole = Extensions(fit.members[:-1], fit.members[-1:], fit.weights[:-1, None], fit.weights[-1:])
            score = float(self._validated(self.validation, whole)[0])
        return Node(fit, score, 1 if parent is None else parent.step + 1, parent)
