"""A frontier, with the portfolios that its charts and tables mark, compare and select."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

from ...core.arrays import Floats
from ...core.errors import ConstraintError, StudyError
from ...frontier import Frontier, landmarks
from ...frontier.kelly import Kelly
from ...market.frequency import DAYS_A_YEAR
from ...market.history import History
from ...problem import Portfolio
from ...problem.units import CompoundUnits, Units
from ...study.formulation import Formulation
from ...study.kinds.frontier import FrontierResult
from ...study.portfolio import NAME
from ..risk_return import remembered
from ..selection import select

EQUAL, MINE = "Equal weight", NAME
Choice = int | str | None
"""A notable portfolio's name or a position in `frontier.points`. None is the maximum ratio, or else minimum risk."""


@dataclass(frozen=True, eq=False)
class FrontierView:
    frontier: Frontier
    result: FrontierResult | None
    find_risky_only: Callable[[], Frontier | None]
    """Called only once that frontier is needed, since it takes as long as the first."""
    portfolio: Choice = None
    cagr: bool = False
    """Whether the chart's heights are growth, in place of expected returns."""
    find_kelly: Callable[[], Kelly | None] | None = None
    """In place of the frontier's own. None from it means that the answer is not yet known."""

    @cached_property
    def formulation(self) -> Formulation:
        if self.result is not None:
            return self.result.formulation
        estimates = self.frontier.problem.estimates
        no_period = estimates.scenarios is None and estimates.periods_per_year == 1
        span = "a period" if no_period else None if estimates.sequential else "over the horizon"
        return Formulation(self.frontier.problem, None, None, span)

    @cached_property
    def units(self) -> Units:
        return self.formulation.units()

    def compound_units(self, history: History | None) -> CompoundUnits:
        """Years are counted by the dates of a history, as the table's CAGR counts them."""
        units = self.units
        yearly = units.periods_per_year if history is None else len(history.days) * DAYS_A_YEAR / history.days.sum()
        return CompoundUnits(units.periods_per_year, units.measure, units.span, float(yearly))

    @cached_property
    def chart_units(self) -> Units:
        return self.compound_units(self.formulation.history) if self.cagr else self.units

    @cached_property
    def out_of_sample_units(self) -> Units:
        held_out = self.formulation.out_of_sample
        return self.compound_units(held_out.history) if self.cagr and held_out else self.units

    @cached_property
    def kelly(self) -> Kelly | None:
        """Solved only where it is shown: on a chart of CAGR, or once it is selected."""
        if not self.cagr and self.portfolio != "max_growth":
            return None
        return self.find_kelly() if self.find_kelly else self.frontier.kelly

    @property
    def fitted_history(self) -> History | None:
        """The returns behind the estimates, unless those are assumed or simulated."""
        return self.formulation.history if self.frontier.problem.estimates.sequential else None

    @cached_property
    def risky_only(self) -> Frontier | None:
        """Where cash may be held: the frontier of the risky assets alone."""
        least, most = self.frontier.problem.limits.budget
        try:
            return self.find_risky_only() if least < 1 <= most else None
        except ConstraintError:  # The max weights add up to less than 100%, so every portfolio holds cash.
            return None

    @cached_property
    def notable(self) -> dict[str, Portfolio]:
        """By their names in a result. Beside cash, minimum risk is that of the risky assets: all cash says nothing."""
        own = landmarks.notable(self.frontier)
        if self.kelly and self.kelly.portfolio:
            own["max_growth"] = self.kelly.portfolio
        if self.risky_only is None:
            return own
        # Interest gives cash a negative tail loss, and then only the risky assets have a maximum ratio.
        return landmarks.notable(self.risky_only) | own | {"min_risk": self.risky_only.min_risk}

    @cached_property
    def titles(self) -> dict[str, str]:
        aversion = None if self.result is None else self.result.study.frontier.risk_aversion
        return self.units.titles | ({} if aversion is None else {"max_utility": f"Maximum utility (A = {aversion:g})"})

    @cached_property
    def selected(self) -> tuple[str, Portfolio]:
        """With its title."""
        first = "max_ratio" if "max_ratio" in self.notable else "min_risk"
        choice = first if self.portfolio is None else self.portfolio
        if choice == "max_growth" and self.kelly and self.kelly.warning:
            raise StudyError(self.kelly.warning)
        return select(choice, self.frontier.points, self.notable, self.titles, others=["max_growth"])

    @cached_property
    def marked(self) -> dict[str, Floats]:
        """The weights of the portfolios that are always shown, by title."""
        always = [name for name in ("max_ratio", "min_risk", "max_growth") if name in self.notable]
        marked = {self.titles[name]: self.notable[name].vector for name in always}
        marked[EQUAL] = landmarks.equal_weights(self.frontier.problem)
        own = None if self.result is None else self.result.own_weights
        return marked | ({} if own is None else {MINE: own})


Plotted = Frontier | FrontierResult | FrontierView
"""What every entry of the catalogue takes. A page hands in its own view, which holds its selection and its cache."""


def view_of(plotted: Plotted, portfolio: Choice = None) -> FrontierView:
    if isinstance(plotted, FrontierView):
        return plotted if portfolio is None else replace(plotted, portfolio=portfolio)
    frontier, result = (plotted, None) if isinstance(plotted, Frontier) else (plotted.frontier, plotted)
    return FrontierView(frontier, result, partial(_risky_only, plotted), portfolio)


def market_of(plotted: Plotted) -> object:
    return None if (result := view_of(plotted).result) is None else result.source.data


@remembered
def _risky_only(plotted: Frontier | FrontierResult) -> Frontier:
    if isinstance(plotted, Frontier):
        return landmarks.risky_only(plotted.problem, len(plotted.points))
    return landmarks.risky_only(plotted.frontier.problem, plotted.study.frontier.points, plotted.study.optimizer)
