"""Scores every stock that could join a set, or replace a member, with one matrix product.

Let a stock j enter with weight t, while the members make room for it in the best way. The loss then changes by
2·slope_j·t + curvature_j·t². That is exact while no bound is met, so only the most promising need a bounded solve.
"""

from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints
from .sets import RIDGE, Fit, Fitter


class Screen:
    def __init__(self, fitter: Fitter, fit: Fit) -> None:
        self.fitter, self.fit = fitter, fit
        loss, members, size = fitter.loss, fit.members, len(fit.members)
        self._across, self._own = loss.quadratic[members], np.diag(loss.quadratic)
        if loss.behind is not None:
            falling = loss.behind[loss.behind[:, members] @ fit.weights < 0]
            self._across = self._across + falling[:, members].T @ falling
            self._own = self._own + np.einsum("ti,ti->i", falling, falling)
        self._gradient = fit.weights @ self._across
        self._slope = self._gradient + fit.multipliers @ fitter.rows
        # The optimality conditions of the members' weights, under the limits that are equalities.
        fixed = fitter.rows[fitter.row_lower == fitter.row_upper]
        borders = np.vstack([self._across, fixed])
        system = np.zeros((len(borders),) * 2)
        system[:, :size], system[:size, size:] = borders[:, members], fixed[:, members].T
        system.flat[:: len(system) + 1] += np.where(np.arange(len(system)) < size, RIDGE, -1e-3 * RIDGE)
        inverse = np.linalg.inv(system)
        solved = inverse @ borders
        self._room = solved[:size]
        """Members by stocks: what each member gives up for a unit of each newcomer."""
        self._curvature = np.maximum(self._own - np.einsum("ij,ij->j", borders, solved), RIDGE)
        self._freedom = np.maximum(np.diag(inverse)[:size], 1e-6)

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

    def swaps(self, most: int) -> list[tuple[int, int]]:
        """Pairs of a member's place in the set and a newcomer, whose swap promises a lower loss."""
        weights, freedom = self.fit.weights[:, None], self._freedom[:, None]
        slope, curvature = self._slope - self._room * weights / freedom, self._curvature + self._room**2 / freedom
        refitted = weights**2 / freedom + self._enter(slope, curvature)[1]
        # Where bounds hold the members still, the better guide is a newcomer that takes over the leaver's weight.
        members = self.fit.members
        apart = self._own[members, None] + self._own - 2 * self._across
        handed = 2 * weights * (self._gradient - self._gradient[members, None]) + weights**2 * apart
        if (held := self.fitter.loss.held) is not None:
            selling = np.abs(held[members, None]) - np.abs(weights - held[members, None])
            handed += self.fitter.loss.charge * (selling + np.abs(weights - held) - np.abs(held))
            refitted += self.fitter.loss.charge * (selling + np.abs(weights))
        pairs: list[tuple[int, int]] = []
        for change in (refitted, handed):
            change[:, members] = change[self.fitter.required[members]] = np.inf
            flat = change.ravel()
            best = np.flatnonzero(flat < 0)
            pairs += [divmod(int(at), self.fitter.count) for at in best[np.argsort(flat[best])[:most]]]
        return list(dict.fromkeys(pairs))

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
