"""The slice of the past that a fit learns from: its dates, its assets and their returns."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.errors import SolverError
from ..core.phrases import counted, listing
from ..estimates import EstimateSettings
from ..estimates.sample import Sample
from ..market.earlier import in_common_periods
from ..market.frequency import steps_in_days
from ..market.history import LEAST_RETURNS
from ..problem import Limits
from .plan import Plan
from .schedule import window_start
from .timeline import Timeline

_MOST_HALTED = 0.1
"""The share of a window in which an asset may have been halted, and still be fitted."""
_CUT = (
    "A late listing cuts over a tenth from the history that the fit learns from. The estimates can use the whole "
    'history of each asset instead (estimates.history = "all").'
)
_INFERRED = (
    "The time before a late listing is inferred by regression on the older assets. It counts in expected returns and "
    "covariances; other risk measures, and rules that read each return, see only the common dates."
)


@dataclass(frozen=True, eq=False)
class Windows:
    """One plan's estimation windows, for any trade from `start` on."""

    timeline: Timeline
    plan: Plan
    start: int

    @cached_property
    def _holds_benchmark(self) -> bool:
        name, rule = self.timeline.market.benchmark, self.plan.rule
        wanted = rule.method == "treynor_black" or name in rule.weights
        return wanted and name is not None and name not in self.timeline.assets

    @cached_property
    def names(self) -> tuple[str, ...]:
        return (*self.timeline.assets, *[str(self.timeline.market.benchmark)] * self._holds_benchmark)

    @cached_property
    def on_loadings(self) -> bool:
        return self.plan.terms.constraints.on_loadings(self.timeline.factors)

    @cached_property
    def limits(self) -> Limits:
        """Those that are the same in every window."""
        return self.plan.terms.constraints.without_estimated(self.timeline.factors).on(self.names)

    @cached_property
    def interest(self) -> Floats:
        given = self.plan.terms.backtest
        earliest = window_start(given.lookback, self.timeline.dates, self.start - given.lag)[0]
        return self.timeline.interest(self.plan.terms.estimates.risk_free, earliest)

    def sample(self, sight: int) -> Sample:
        """What a fit with this last row learns from."""
        first, at = self.span(sight, [])
        if (sample := self.sample_of(first, sight, at)) is None:
            raise SolverError("There is no history to learn from. Load earlier prices.")
        return sample

    def span(self, sight: int, notes: list[str]) -> tuple[int, Ints]:
        """The row that the window starts from, and the columns that have a price on all its rows."""
        timeline, given, count = self.timeline, self.plan.terms.backtest, len(self.names)
        born = timeline.first[:count]
        priced = (born <= sight) & (sight <= timeline.last[:count])
        if not priced.any():
            raise SolverError("No asset has a price on this date.")
        first, missing = window_start(given.lookback, timeline.dates, sight)
        needed = given.min_history or ("1y" if given.lookback == "all" else given.lookback)
        latest = first if needed == given.lookback else window_start(needed, timeline.dates, sight)[0]
        latest = max(latest, first, int(born[priced].min()))
        fixed = self.plan.rule.method == "fixed"
        at = np.flatnonzero(priced if fixed else priced & (born <= latest))
        if not fixed and timeline.halted[first : sight + 1, at].any():
            at = self._without_halted(at, first, sight, notes)
        common = int(born[self._studied(at)].max(initial=first))
        if self.plan.uses_history and missing > 0.1:
            notes.append("Over a tenth of the lookback lies before the first price, so the fit uses what there is.")
        if self.plan.uses_history and common - first > 0.1 * (sight - first):
            notes.append(_INFERRED if self.plan.terms.estimates.history == "all" else _CUT)
        required = np.flatnonzero((self.limits.lower > 0) | (self.limits.upper < 0))
        if len(at) < count and (excused := [self.names[i] for i in np.setdiff1d(required, at)]):
            notes.append(f"The limits require a position in {listing(excused)}, which is left out for lack of prices.")
        return common, at

    def _without_halted(self, at: Ints, first: int, sight: int, notes: list[str]) -> Ints:
        """Not what is halted now; nor, if there are others, what would take too many dates from the window."""
        halted = self.timeline.halted[first : sight + 1, at]
        if halted[-1].all():
            raise SolverError("Every asset is halted on this date.")
        whole = ~halted[-1] & (halted.mean(axis=0) <= _MOST_HALTED)
        usable = whole if self.plan.uses_history and whole.any() else ~halted[-1]
        if not usable.all():
            names = listing(self.names[i] for i in at[~usable])
            notes.append(f"A halt leaves {names} without the prices to be in the fit.")
        return np.asarray(at[usable])

    def _studied(self, at: Ints) -> Ints:
        """Those of the columns whose history counts."""
        held = self.plan.held
        return at if held is None else at[[self.names[i] in held for i in at]]

    def closes(self, first: int, sight: int, at: Ints) -> Ints:
        return np.flatnonzero(~self.timeline.halted[first : sight + 1, self._studied(at)].any(axis=1))

    def sample_of(self, first: int, sight: int, at: Ints) -> Sample | None:
        """Its returns run between the rows on which no asset is halted, so that a stale price is never seen."""
        timeline, rows = self.timeline, slice(first + 1, sight + 1)
        closes = self.closes(first, sight, at)
        if len(closes) <= LEAST_RETURNS:
            if not (self.plan.uses_history or self.on_loadings):
                return None
            raise SolverError(
                f"There is too little to learn from: {counted(max(len(closes) - 1, 0), 'return')}. "
                "Start later, or lengthen the lookback."
            )
        names = tuple(self.names[i] for i in at)
        benchmark = None
        if timeline.benchmark is not None:
            index = timeline.benchmark[rows]
            benchmark = np.where(np.isnan(index[closes[1:] - 1]), np.nan, _compounded(np.nan_to_num(index), closes))
        yearly = timeline.yearly_on(first + closes)
        cash, deflators = _compounded(self.interest[rows], closes), _compounded(timeline.deflators[rows] - 1, closes)
        return Sample(
            names,
            _compounded(timeline.returns[rows][:, at], closes),
            benchmark,
            yearly,
            float(cash.mean()),
            _about(self.plan.terms.estimates, names) if len(at) < len(self.names) else self.plan.terms.estimates,
            timeline.market_caps,
            earlier=self._earlier(first + int(closes[0]), sight, at, yearly),
            deflator=float(1 + deflators.mean()),
            factors=timeline.factor_window(first + closes, yearly, cash, 1 + deflators),
        )

    def _earlier(self, common: int, sight: int, at: Ints, yearly: float) -> Floats | None:
        """Where the whole history counts: the lookback's returns up to the row on which the common ones start."""
        timeline, terms, born = self.timeline, self.plan.terms, self.timeline.first[at]
        if terms.estimates.history != "all":
            return None
        first = max(window_start(terms.backtest.lookback, timeline.dates, sight)[0], int(born.min()))
        if len(closes := self.closes(first, common, at)) < 2:
            return None
        returns = _compounded(timeline.returns[first + 1 : common + 1][:, at], closes)
        returns = np.where(first + closes[:-1, None] < born, np.nan, returns)
        return in_common_periods(returns, steps_in_days(timeline.dates[first + closes]), timeline.frequency, yearly)


def _compounded(returns: Floats, closes: Ints) -> Floats:
    """The returns between these of their closes, of which the first return starts from close 0."""
    if len(closes) == len(returns) + 1:
        return returns
    return np.asarray(np.multiply.reduceat(1 + returns[: closes[-1]], closes[:-1]) - 1)


def _about(settings: EstimateSettings, names: tuple[str, ...]) -> EstimateSettings:
    """Without the views and typed means of assets that are not listed."""
    views = tuple(view for view in settings.views if set(view.names) <= set(names))
    means = {name: mean for name, mean in settings.annual_means.items() if name in names}
    return settings.model_copy(update={"views": views, "annual_means": means})
