"""Scores every stock that could join a set, or replace a member, with one matrix product.

Let a stock j enter with weight t, while the members make room for it in the best way. The loss then changes by
2·slope_j·t + curvature_j·t². That is exact while no bound is met, so only the most promising need a bounded solve.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ..core.arrays import Floats, Ints
from .sets import RIDGE, Fit, Fitter


class Screen:
    def __init__(self, fitter: Fitter, fit: Fit) -> None:
        self.fitter, self.fit = fitter, fit
        loss, members, size = fitter.loss, fit.members, len(fit.members)
        self._across, self._own = loss.quadratic[members], loss.quadratic.diagonal()
        if loss.behind is not None:
            falling = loss.behind[loss.behind[:, members] @ fit.weights < 0]
            self._across = self._across + falling[:, members].T @ falling
            self._own = self._own + np.einsum("ti,ti->i", falling, falling)
        self._gradient = fit.weights @ self._across
        self._slope = self._gradient + fit.multipliers @ fitter.rows
        # The optimality conditions of the members' weights, under the limits that are equalities.
        borders = np.concatenate([self._across, fitter.fixed_rows])
        system = np.zeros((len(borders),) * 2)
        system[:, :size] = borders.take(members, axis=1)
        system[:size, size:] = system[size:, :size].T
        system.flat[:: len(system) + 1] += [RIDGE] * size + [-1e-3 * RIDGE] * len(fitter.fixed_rows)
        inverse = np.linalg.inv(system)
        solved = inverse @ borders
        self._room = solved[:size]
        """Members by stocks: what each member gives up for a unit of each newcomer."""
        self._curvature = np.maximum(self._own - np.einsum("ij,ij->j", borders, solved), RIDGE)
        self._freedom = np.maximum(inverse.diagonal()[:size], 1e-6)

    @cached_property
    def _entries(self) -> tuple[Floats, Floats]:
        return self._enter(self._slope, self._curvature)

    @cached_property
    def candidates(self) -> Ints:
        """The stocks that would lower the loss, the most promising first."""
        change = self._entries[1]
        helpful = np.flatnonzero(change < 0)
        return helpful[np.argsort(change[helpful], kind="stable")]

    @property
    def losses(self) -> Floats:
        """The foreseen loss with each candidate."""
        return self.fit.loss + self._entries[1][self.candidates]

    @cached_property
    def weights(self) -> tuple[Floats, Floats]:
        """With each candidate: the members' foreseen weights, members by candidates, and the candidate's own."""
        own = self._entries[0][self.candidates]
        return self.fit.weights[:, None] - self._room[:, self.candidates] * own, own

    def swaps(self, most: int) -> Iterator[tuple[int, int]]:
        """Pairs of a member's place in the set and a newcomer, whose swap promises a lower loss."""
        members, offered = self.fit.members, set()
        for guide in (self._refitted, self._handed_over):
            change = guide()
            change[:, members] = change[self.fitter.required[members]] = np.inf
            flat = change.ravel()
            helpful = (flat < 0).nonzero()[0]
            for at in helpful[flat[helpful].argsort()[:most]].tolist():
                if at not in offered:
                    offered.add(at)
                    yield divmod(at, self.fitter.count)

    def _refitted(self) -> Floats:
        """Leavers by newcomers: the change in the loss when the other members adjust in the best way."""
        weights, freedom = self.fit.weights[:, None], self._freedom[:, None]
        shift = self._room / freedom
        entering = self._enter(self._slope - shift * weights, self._curvature + shift * self._room)[1]
        change: Floats = weights**2 / freedom + entering
        if (held := self.fitter.loss.held) is not None:
            change += self.fitter.loss.charge * (self._selling(held) + np.abs(weights))
        return change

    def _handed_over(self) -> Floats:
        """The same when the newcomer takes over the leaver's weight, which suits members that bounds hold still."""
        weights, members = self.fit.weights[:, None], self.fit.members
        apart = self._own[members, None] + self._own - 2 * self._across
        change = 2 * weights * (self._gradient - self._gradient[members, None]) + weights**2 * apart
        if (held := self.fitter.loss.held) is not None:
            change += self.fitter.loss.charge * (self._selling(held) + np.abs(weights - held) - np.abs(held))
        return change

    def _selling(self, held: Floats) -> Floats:
        """How much more is traded if a member leaves, as a column."""
        before = held[self.fit.members]
        return (np.abs(before) - np.abs(self.fit.weights - before))[:, None]

    def _enter(self, slope: Floats, curvature: Floats) -> tuple[Floats, Floats]:
        """Each newcomer's best allowed weight, and the change in the loss."""
        limits, loss = self.fitter.limits, self.fitter.loss
        step = -slope / curvature
        if loss.held is not None:
            pull = loss.charge / (2 * curvature)
            step = np.clip(loss.held, step - pull, step + pull)
        if limits.min_holding:
            step = np.sign(step) * np.maximum(np.abs(step), limits.min_holding)
        step = np.minimum(np.maximum(step, limits.lower), limits.upper)
        step[..., self.fit.members] = 0
        change = step * (2 * slope + curvature * step)
        if loss.held is not None:
            change += loss.charge * (np.abs(step - loss.held) - np.abs(loss.held))
        return step, change
