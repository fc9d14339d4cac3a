"""The limits on the number and size of holdings, as a choice of a side for each asset."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..core.arrays import Bools, Floats, Ints
from .constraints import TOLERANCE, Limits
from .highs import INFEASIBLE, OPTIMAL, add_sparse_rows, add_variables, linear_program, run_model, unsolved
from .polytope import Polytope

OUT, LONG, SHORT, UNDECIDED = range(4)
"""An asset's side. Without a least holding nothing parts long from short, and LONG stands for both."""

_REACH = 1e3
"""The size up to which a weight without a bound is searched for the greatest mean."""


@dataclass(frozen=True, eq=False)
class Holdings:
    """Once every asset has a side, the limits are convex. Cash is no holding."""

    limits: Limits
    polytope: Polytope

    @cached_property
    def spans(self) -> tuple[Floats, Floats]:
        """The least and the greatest weight, sides by assets."""
        lower, upper, least = self.limits.lower, self.limits.upper, self.limits.min_holding
        long_from, short_to = (least, -least) if least > 0 else (-np.inf, np.inf)
        return (
            np.array([np.maximum(lower, 0), np.maximum(lower, long_from), lower, lower]),
            np.array([np.minimum(upper, 0), upper, np.minimum(upper, short_to), upper]),
        )

    @cached_property
    def possible(self) -> Bools:
        """Sides by assets."""
        possible = self.spans[0] <= self.spans[1]
        possible[SHORT] &= self.limits.min_holding > 0
        return possible

    def sides_of(self, weights: Floats) -> Ints:
        sides = np.where((weights < 0) & (self.limits.min_holding > 0), SHORT, LONG)
        return np.where(np.abs(weights) > TOLERANCE / 10, sides, OUT)

    def on(self, sides: Ints) -> Polytope:
        """The portfolios with these sides."""
        each = np.arange(len(sides))
        return self.polytope.within(self.spans[0][sides, each], self.spans[1][sides, each])

    @cached_property
    def undecided(self) -> Ints:
        """The sides at the root of a branch and bound. An asset that must be held has its side, if it has only one."""
        forced = ~self.possible[OUT] & (self.possible[LONG] != self.possible[SHORT])
        return np.where(forced, np.where(self.possible[LONG], LONG, SHORT), UNDECIDED)

    def children(self, sides: Ints, weights: Floats) -> list[Ints] | None:
        """Nodes that share out this node's allowed portfolios and exclude these weights; None if they are allowed."""
        limits, sizes = self.limits, np.abs(weights)
        undecided = np.flatnonzero((sides == UNDECIDED) & (sizes > 1e-10))
        undecided = undecided[np.argsort(-sizes[undecided])]
        room = limits.max_assets - np.count_nonzero((sides == LONG) | (sides == SHORT))
        if len(undecided) <= room:
            undecided = undecided[sizes[undecided] < limits.min_holding - 1e-10]
            if not len(undecided):
                return None
            undecided = undecided[np.argsort(np.abs(sizes[undecided] - limits.min_holding / 2))][:1]
        # Down the list of the largest: without this one, or with it and on to the next.
        children, sides = [], sides.copy()
        for asset in undecided[:room]:
            own = SHORT if weights[asset] < 0 and limits.min_holding > 0 else LONG
            for side in (OUT, LONG + SHORT - own):
                if self.possible[side, asset]:
                    sides[asset] = side
                    children.append(sides.copy())
            sides[asset] = own
            if not self.possible[own, asset]:
                break
        else:
            children.append(sides)
        for child in children:
            if np.count_nonzero((child == LONG) | (child == SHORT)) == limits.max_assets:
                child[child == UNDECIDED] = OUT
        return [child for child in children if self.possible[child, np.arange(len(child))].all()]

    def program(self, cost: Floats, reach: float) -> tuple[Any, Ints]:
        """A HiGHS model of the least cost @ legs, and the columns of its binaries: long and short, by assets.

        The legs come first. A weight that nothing bounds is kept within `reach` in size.
        """
        polytope, n = self.polytope, self.polytope.assets
        model = linear_program(
            cost, polytope.lower, polytope.upper, polytope.rows, polytope.row_lower, polytope.row_upper
        )
        if self.limits.convex:
            return model, np.zeros((2, 0), dtype=np.intp)
        held = self.possible[[LONG, SHORT]]
        binaries = add_variables(model, np.zeros(2 * n), held.ravel(), whole=True).reshape(2, n)
        legs, signs = np.zeros((2, n, 1 + len(polytope.further_legs)), dtype=np.intp)
        for place, at in enumerate([np.arange(n), *polytope.further_legs]):
            legs[polytope.asset[at], place], signs[polytope.asset[at], place] = at, polytope.sign[at]
        columns = np.column_stack([legs, binaries.T])
        box = self._box(reach)
        for span, sides in [
            (np.maximum(self.spans[0], box[0]), (0, np.inf)),
            (np.minimum(self.spans[1], box[1]), (-np.inf, 0)),
        ]:
            values = np.column_stack([signs, -(span[[LONG, SHORT]] * held).T])
            add_sparse_rows(model, *sides, columns, values)
        add_sparse_rows(model, ~self.possible[OUT], 1, binaries.T, np.ones((n, 2)))
        # Branching on the count settles at once what branching on like assets, one by one, never would.
        count = add_variables(model, np.zeros(1), self.limits.max_assets, whole=True)
        add_sparse_rows(model, 0, 0, np.append(binaries, count)[None], np.append(np.ones(2 * n), -1)[None])
        return model, binaries

    def sides_in(self, solution: Floats, binaries: Ints) -> Ints:
        """The sides that a solution of `program` chose."""
        if self.limits.convex:
            return np.full(self.polytope.assets, LONG)
        return np.asarray(np.array([LONG, SHORT]) @ (solution[binaries] > 0.5))

    def _box(self, reach: float) -> tuple[Floats, Floats]:
        """Finite bounds on the weights, as tight as the budget and the gross cap make them."""
        limits, others = self.limits, self.limits.max_assets - 1
        lower, upper = np.maximum(limits.lower, -limits.max_gross), np.minimum(limits.upper, limits.max_gross)
        most_short, most_long = (
            np.sort(np.minimum(lower, 0))[:others].sum(),
            np.sort(-np.maximum(upper, 0))[:others].sum(),
        )
        lower, upper = np.maximum(lower, limits.budget[0] + most_long), np.minimum(upper, limits.budget[1] - most_short)
        return np.where(np.isinf(lower), -reach, lower), np.where(np.isinf(upper), reach, upper)

    def farthest_sides(self, direction: Floats) -> Ints | None:
        """The sides of an allowed portfolio with the greatest direction @ legs; None where none is allowed."""
        limits = self.limits
        alike = not limits.lower.any() and (limits.upper == limits.upper[0]).all()
        if alike and len(self.polytope.rows) == 1 and len(self.polytope.asset) == self.polytope.assets:
            # Fully invested under one cap: as few assets as fill the budget, and the best of them.
            count = max(math.ceil(1 / limits.upper[0] - 1e-11), 1)
            ranks = np.argsort(np.argsort(-direction, kind="stable"))
            return np.where(ranks < count, LONG, OUT) if count <= limits.max_assets else None
        at = self._contenders(direction[: self.polytope.assets])
        cash = self.polytope.asset == self.polytope.assets
        few = Holdings(limits.subset(at), Polytope.of(limits.subset(at), bool((self.polytope.sign[cash] < 0).any())))
        if (chosen := few._farthest_by_program(direction[np.isin(self.polytope.asset, at) | cash])) is None:
            return None
        sides = np.full(self.polytope.assets, OUT)
        sides[at] = chosen
        return sides

    def _ranked(self, direction: Floats) -> tuple[Ints, Ints]:
        """The assets by kind, the best first, and the kind of each. Assets under the same limits are of one kind."""
        limits = self.limits
        kind = np.unique(
            np.vstack([limits.lower, limits.upper, limits.pivot, limits.rows]), axis=1, return_inverse=True
        )[1]
        order = np.lexsort((-direction, kind))
        return order, kind[order]

    def _contenders(self, direction: Floats) -> Ints:
        """Of each kind, only as many of the best and the worst as can be held."""
        limits, most = self.limits, float(self.limits.max_assets)
        if limits.min_holding > 0:
            gross = min(limits.max_gross, limits.budget[1] if (limits.lower >= 0).all() else np.inf)
            most = min(most, max(gross, 0) / limits.min_holding)
        order, kind = self._ranked(direction)
        place = np.arange(len(order))
        from_an_end = np.minimum(place - np.searchsorted(kind, kind), np.searchsorted(kind, kind, "right") - 1 - place)
        return np.sort(order[(from_an_end <= most) | ~self.possible[OUT, order]])

    def _farthest_by_program(self, direction: Floats) -> Ints | None:
        model, binaries = self.program(-direction / (np.abs(direction).max() or 1), _REACH)
        self._rank_like_assets(model, binaries, direction[: self.polytope.assets])
        model.setOptionValue("mip_max_nodes", 200_000)
        model.setOptionValue("mip_heuristic_run_feasibility_jump", False)
        status = run_model(model)
        if status not in (OPTIMAL, INFEASIBLE):
            raise unsolved(status)
        return self.sides_in(np.array(model.getSolution().col_value), binaries) if status == OPTIMAL else None

    def _rank_like_assets(self, model: Any, binaries: Ints, direction: Floats) -> None:
        """Of assets under the same limits, the best are bought first and the worst sold first. It spares a search."""
        limits = self.limits
        order, kind = self._ranked(direction)
        pairs = np.column_stack([order[:-1], order[1:]])[np.diff(kind) == 0]
        if limits.min_holding > 0 or (limits.lower >= 0).all():
            for side, sign in zip(binaries, (1.0, -1.0), strict=True):
                add_sparse_rows(model, 0, np.inf, side[pairs], np.tile([sign, -sign], (len(pairs), 1)))


def farthest_allowed(limits: Limits, polytope: Polytope, direction: Floats) -> tuple[float, Floats | None]:
    """The greatest direction @ legs under limits without a cone, and legs that have it.

    Where it has no end, inf and any allowed legs. Where no portfolio is allowed, −inf and None.
    """
    greatest, legs = polytope.farthest(direction)
    met = legs is not None and limits.violation(polytope.weights(legs)) <= 1e-11
    if not (limits.convex or met or greatest == -np.inf):
        holdings = Holdings(limits, polytope)
        if (sides := holdings.farthest_sides(direction)) is None:
            return -np.inf, None
        polytope = holdings.on(sides)
        greatest, legs = polytope.farthest(direction)
    return greatest, polytope.farthest(0 * direction)[1] if greatest == np.inf else legs


def holding_only(limits: Limits, weights: Floats) -> Limits:
    """Convex limits within the given ones: the assets that these weights hold, each on its own side."""
    long, short = weights > TOLERANCE, weights < -TOLERANCE
    lower = np.where(long, np.maximum(limits.lower, limits.min_holding), np.where(short, limits.lower, 0))
    upper = np.where(short, np.minimum(limits.upper, -limits.min_holding), np.where(long, limits.upper, 0))
    return replace(limits.relaxed(), lower=lower, upper=upper)
