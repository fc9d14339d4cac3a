"""The simplex method for the drawdown measures, with no variable for any period's peak.

A record is a period whose level tops all before it, and a period's parent is the last record before it. A sum of
drawdowns is each record's level times the count of drawdowns in its reign, less the levels at which they end. So it has
a kink wherever a period's level meets its parent's. Where only the tail counts, it has another wherever a drawdown
meets the threshold. Both kinds are hinges whose rows and caps follow the records as they change.
"""

import numpy as np

from ...core.arrays import Floats, Ints
from .simplex import HingeProgram, Simplex


class DrawdownSimplex(Simplex):
    """The first `count` rows give the levels, from the level zero on. A threshold is the one variable with a cost.

    A peak's kink has the number of its period's row. The kinks at the threshold are numbered on from the pin.
    """

    def __init__(self, program: HingeProgram, start: Floats, count: int) -> None:
        self._count, self._weight, self._periods = count, float(program.caps[0]), np.arange(count)
        self._tail = bool(program.cost.any())
        self._tilt = 1e-12 * max(1, float(np.abs(program.rows[:count] @ start - program.limits[:count]).max()) / 30)
        """Each level is lowered by this much more than the last, so that periods without a return do not tie."""
        self._true_limits = program.limits[:count].copy()
        program.limits[:count] += self._tilt * self._periods
        self.point, self._multiples = start, self._weight * np.arange(count + 1)
        self._counted = self._multiples
        """The weight of the drawdowns that count, before each period."""
        plain = np.zeros(len(program.rows) - count + 1, dtype=np.intp)
        self._kink_periods = np.concatenate([self._periods, plain, self._periods])
        """Zero for a plain hinge or a pin."""
        super().__init__(program, start)
        self._caps = np.append(self._caps, np.full(count, self._weight))
        self._troughs = -self._weight * self._rows[:count].sum(axis=0)
        self._threshold = float(self._cost @ self.point)
        self._tied_to = self._parents[self._kink_periods[self._basis]]
        """For each place in the basis, the record that its row was made with."""

    def _kinks(self) -> int:
        return self._pin + 1 + self._count

    def _normal(self, kink: int, parent: int) -> Floats:
        if kink > self._pin:
            return np.asarray(self._rows[parent] - self._rows[kink - self._pin - 1] - self._cost)
        return np.asarray(self._rows[kink] - self._rows[parent] if kink < self._count else self._rows[kink])

    def _relative(self, values: Floats, threshold: float) -> Floats:
        """The kinks' excesses, or their rates, from those of the rows."""
        count = self._count
        below = values[:count] - values.take(self._parents)
        if not self._tail:
            return np.concatenate([below, values[count:]])
        return np.concatenate([below, values[count:], [0], -threshold - below])

    def _find_records(self, levels: Floats) -> Floats:
        peaks = np.maximum.accumulate(levels)
        self._records = records = (levels == peaks).nonzero()[0]
        self._ends = records.copy()
        self._ends[:-1], self._ends[-1] = records[1:], self._count
        self._reigns = self._ends - records
        # A period's owner is its parent, or itself if it is a record.
        spans = self._reigns.copy()
        spans[0] += 1
        both = records.repeat(spans)
        self._parents, self._owners = both[:-1], both[1:]
        return peaks

    def _tight(self, reach: float) -> tuple[Ints, Floats, Floats]:
        count = self._count
        self._find_records(self._excess[:count])
        excess = self._relative(self._excess, float(self._cost @ self.point))
        periods = self._kink_periods[: len(excess)]
        near = np.abs(excess) <= reach + 2 * self._tilt * (periods - self._parents[periods])
        near[0] = near[self._pin : self._pin + 2] = False
        tight = near.nonzero()[0]
        normals = list(map(self._normal, tight.tolist(), self._parents[periods[tight]].tolist()))
        return tight, np.reshape(normals, (len(tight), len(self.point))), excess[tight]

    def _curvature(self) -> Floats:
        """An edge's length is how far it moves the returns over a few periods, and the deepest drawdowns."""
        levels, rules = self._rows[: self._count], self._rows[self._count :]
        lag = min(10, self._count - 1)
        moves = levels[lag:] - levels[:-lag]
        if self._tail:
            depths = self._excess[self._parents] - self._excess[: self._count]
            deepest = np.argsort(-depths)[: int(3 / self._weight) + 3 * len(self.point)]
            moves = np.concatenate([moves[::3], levels[self._parents[deepest]] - levels[deepest] - self._cost])
        return moves.T @ moves + rules.T @ rules

    def _survey(self) -> None:
        """Finds the records, the drawdowns that count, and how many each period has or would have as a record."""
        count, pin, basis, sides, rows = self._count, self._pin, self._basis, self._sides, self._rows
        levels = self._excess[:count].copy()
        levels[basis[basis < count]] = -np.inf
        peaks, periods = self._find_records(levels), self._kink_periods[basis]
        for place in (self._tied_to != self._parents[periods]).nonzero()[0].tolist():
            self._retie(place, self._parents[periods[place]])
        slope, records = self._troughs, self._records
        if self._tail:
            losses = peaks - self._excess[:count]
            losses[basis[basis > pin] - pin - 1] = losses[records] = -np.inf
            beyond = (losses > self._threshold).nonzero()[0]
            sides[pin + 1 :] = 1
            sides[pin + 1 :][beyond], sides[pin + 1 :][records] = -1, 0
            edges = np.concatenate([[-1], beyond, [count]])
            self._counted = self._multiples[: len(beyond) + 1].repeat(edges[1:] - edges[:-1])
            slope = (1 - self._counted[-1]) * self._cost - self._caps[-count:][beyond].dot(rows.take(beyond, axis=0))
        np.subtract(self._counted[self._ends].repeat(self._reigns), self._counted[:-1], out=self._caps[:count])
        sides[:count] = 1
        sides[records] = -1
        sides[basis] = 0
        ruling = records[self._caps[records] > 0] if self._tail else records
        self._gradient = slope + self._caps[ruling].dot(rows.take(ruling, axis=0))
        for row in (count + (sides[count:pin] < 0).nonzero()[0]).tolist():
            self._gradient += self._caps[row] * rows[row]

    def _retie(self, place: int, parent: int) -> None:
        """Measures a period from another parent, if that has the same level. If not, its row becomes a mere pin."""
        normal = self._normal(self._basis[place], parent)
        level = abs(self._excess[self._tied_to[place]] - self._excess[parent]) <= 100 * self._tilt
        if level and abs(self._edges[place] @ normal - 1) < 1e-6:
            self._exchange(place, self._basis[place], normal)
            self._tied_to[place] = parent
        else:
            self._basis[place], self._tied_to[place] = self._pin, 0

    def _steepest(self) -> tuple[int, float, float] | None:
        self._survey()
        basis, slopes = self._basis, self._edges.dot(self._gradient)
        # A period falls from its parent's level alone, but rises with the later ones that are tied to that parent.
        together, places, periods = slopes.copy(), (basis < self._count).nonzero()[0], self._kink_periods[basis]
        follows = (self._tied_to[places][:, None] == self._tied_to) & (periods[places][:, None] <= periods)
        together[places] = follows.dot(np.where(basis > self._pin, -slopes, slopes) if self._tail else slopes)
        return self._best(slopes, -together - self._caps[basis])

    def _follow(self, place: int, way: float, fall: float) -> bool:
        count, pin, leaving = self._count, self._pin, self._basis.item(place)
        self._release(place, way)
        if self._tail:
            # To pass the kink of a peak would undo the ties at the threshold in its reign, so a step ends there.
            last_tied = np.zeros(count, dtype=np.intp)
            np.maximum.at(last_tied, self._tied_to, self._basis - pin - 1)
            self._caps[:count][self._periods < last_tied.take(self._owners)] = np.inf
        direction = way * self._edges[place]
        rates, rise = self._rows.dot(direction), float(self._cost.dot(direction))
        excess, relative = self._relative(self._excess, self._threshold), self._relative(rates, rise)
        # A long step foresees only the kinks of the records that it starts with, so it can overshoot. Short steps
        # cannot, and so they end a solve that drags on.
        stop = self._stop(excess, relative, fall, place) if self._steps < 50 + 8 * len(direction) else None
        if not (stop := stop or self._stop(excess, relative, 0.0, place)):
            return False
        entering, passed, step = stop
        self._move(step, direction, rates)
        self._threshold += step * rise
        self._sides[passed] *= -1
        self._sides[leaving] = -way
        period = self._kink_periods[entering]
        self._tied_to[place] = self._parents[period]
        self._exchange(place, entering, self._normal(entering, self._parents[period]))
        return True

    def _release(self, place: int, way: float) -> None:
        """Puts a tied period just off its kink. One that rises to be a record takes over the rest of the reign."""
        kink, parent, levels = self._basis.item(place), self._tied_to.item(place), self._excess
        if kink > self._pin:
            levels[kink - self._pin - 1] = levels[parent] - self._threshold - way * self._tilt / 4
        elif kink < self._count:
            levels[kink] = levels[parent] + way * self._tilt / 4
            if way > 0:
                for other in (self._tied_to == parent).nonzero()[0].tolist():
                    if other != place and self._kink_periods[self._basis[other]] >= kink:
                        self._retie(other, kink)
                later = self._parents[kink + 1 :]
                later[later == parent] = kink
                self._caps[parent:kink] -= self._caps[kink]

    def _refined(self) -> Floats:
        """A level's multiplier is its share in the risk: what it has as a peak, less what it has as a trough."""
        count, pin, basis = self._count, self._pin, self._basis
        periods, plain = self._kink_periods[basis], (basis >= count) & (basis < pin)
        signs = np.where(basis > pin, -1.0, basis < count)
        limits = signs * (self._true_limits[periods] - self._true_limits[self._tied_to])
        limits[plain] = self._limits[basis[plain]]
        self.point -= np.where(basis == pin, 0, self._normals @ self.point - limits) @ self._edges
        balancing, multipliers = self._balancing(self._gradient).clip(0), self._paid()
        multipliers[basis[plain]] = np.minimum(balancing, self._caps[basis])[plain]
        flows = signs * balancing
        multipliers[:count] += np.bincount(periods, flows, count) - np.bincount(self._tied_to, flows, count)
        multipliers[:count] -= np.diff(self._counted)
        return multipliers
