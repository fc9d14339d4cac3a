"""A frontier's result, with the portfolios that the page marks and compares."""

from dataclasses import dataclass
from functools import cached_property

from engine.core.arrays import Floats
from engine.core.errors import ConstraintError
from engine.frontier import Frontier, landmarks
from engine.problem import Portfolio
from engine.problem.units import Units
from engine.study import Study
from engine.study.kinds.frontier import FrontierResult
from engine.study.portfolio import NAME

from ..frame import state
from ..running import work
from ..sidebar import cash
from . import choosing

EQUAL, MINE, SELECTED = "Equal weight", NAME, "Selected"


@dataclass(frozen=True, eq=False)
class Answer:
    study: Study
    result: FrontierResult
    invested: Frontier | None
    """Where cash may be held: the frontier of the risky assets alone."""

    @property
    def frontier(self) -> Frontier:
        return self.result.frontier

    @cached_property
    def units(self) -> Units:
        return self.result.formulation.units()

    @cached_property
    def notable(self) -> dict[str, Portfolio]:
        """By their names in a result. Beside cash, minimum risk is that of the risky assets: all cash says nothing."""
        own = choosing.notable(self.frontier)
        if self.invested is None:
            return own
        # Interest gives cash a negative tail loss, and then only the risky assets have a maximum ratio.
        return choosing.notable(self.invested) | own | {"min_risk": self.invested.min_risk}

    @cached_property
    def titles(self) -> dict[str, str]:
        return choosing.titles(self.units, self.study.frontier.risk_aversion)

    @cached_property
    def selected(self) -> tuple[str, Portfolio]:
        choice, portfolio = choosing.chosen(self.frontier, self.notable)
        return choosing.title_of(choice, self.titles), portfolio

    @cached_property
    def marked(self) -> dict[str, Floats]:
        """The weights of the portfolios that are always shown, by title."""
        marked = {
            self.titles[name]: self.notable[name].vector for name in ("max_ratio", "min_risk") if name in self.notable
        }
        marked[EQUAL] = landmarks.equal_weights(self.frontier.problem)
        return marked | ({} if self.result.own_weights is None else {MINE: self.result.own_weights})


def current() -> Answer:
    return of(state.study())


def of(study: Study) -> Answer:
    result = work.run(study, FrontierResult)
    if not cash.allowed():
        return Answer(study, result, None)
    try:
        return Answer(study, result, work.run(fully_invested(study), FrontierResult).frontier)
    except ConstraintError:  # The max weights add up to less than 100%, so every portfolio holds cash.
        return Answer(study, result, None)


def fully_invested(study: Study) -> Study:
    asked = study.frontier.changed(targets=None, risk_aversion=None)
    return study.changed(constraints=study.constraints.changed(budget=(1.0, 1.0)), frontier=asked, portfolio={})
