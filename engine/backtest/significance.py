"""The tests of luck applied to a backtest, and what they say in plain words."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.arrays import Floats
from ..core.errors import StudyError
from ..core.phrases import counted, listing, suggestion
from ..stats.holm import holm
from .outcome import Outcome
from .settings import BacktestSettings
from .sharpe_tests import LEAST_RETURNS, LEVEL, expected_max_sharpe, probabilistic_sharpe, sharpe_differences


@dataclass(frozen=True)
class SharpeTests:
    """One strategy's. Differences are of yearly Sharpe ratios, and NaN for the baseline and where none is defined."""

    name: str
    probabilistic_sharpe: float = np.nan
    """The confidence that its true Sharpe ratio is above zero."""
    deflated_sharpe: float = np.nan
    """The confidence that it is above what the luckiest of all those tried would show."""
    sharpe_difference: float = np.nan
    low: float = np.nan
    high: float = np.nan
    p_value: float = np.nan
    corrected_p_value: float = np.nan

    @property
    def significant(self) -> bool:
        return self.corrected_p_value <= LEVEL


@dataclass(frozen=True)
class Significance:
    baseline: str
    trials: int
    strategies: tuple[SharpeTests, ...]
    comparison: str
    """What the tests against the baseline found, in plain words."""
    deflation: str

    @property
    def tested(self) -> bool:
        return any(np.isfinite(one.p_value) for one in self.strategies)

    @property
    def sentence(self) -> str:
        return f"{self.comparison} {self.deflation}".strip()

    def to_json(self) -> dict[str, Any]:
        chances = [vars(chance) for chance in self.strategies]
        return {"baseline": self.baseline, "trials": self.trials, "strategies": chances, "sentence": self.sentence}


def choose_baseline(settings: BacktestSettings, benchmark: Outcome | None) -> int:
    """Its position among the strategies; for the benchmark, the one after theirs."""
    names, asked = settings.names, settings.baseline
    known = [*names, *([benchmark.name] if benchmark else [])]
    if asked is None:
        return len(known) - 1 if len(names) == 1 else 0
    if asked == "benchmark" and benchmark and asked not in names:
        return len(names)
    if asked not in known:
        raise StudyError(f'The baseline "{asked}" is no strategy, nor the benchmark. {suggestion(asked, known)}')
    return known.index(asked)


def significance_of(strategies: Sequence[Outcome], baseline: Outcome, settings: BacktestSettings) -> Significance:
    testable = [outcome for outcome in strategies if _testable(outcome)]
    root, trials = baseline.basis.periods_per_year**0.5, max(settings.trials or 0, len(strategies))
    ratios = [outcome.measures["sharpe"] / root for outcome in testable]
    # Of one ratio there is no spread to see, and that of pure luck stands in.
    spread = float(np.std(ratios, ddof=1)) if len(ratios) > 1 else len(baseline.dates) ** -0.5
    threshold = expected_max_sharpe(spread, trials)
    fields = {
        outcome: [probabilistic_sharpe(_excess(outcome)), probabilistic_sharpe(_excess(outcome), threshold)]
        for outcome in testable
    }
    rivals = [outcome for outcome in testable if outcome is not baseline]
    if rivals and _testable(baseline):
        excess = np.array([_excess(outcome) for outcome in rivals])
        found = sharpe_differences(excess, _excess(baseline), settings.draws, settings.seed)
        adjusted = holm(np.array([one.p_value for one in found])).tolist()
        for outcome, one, corrected in zip(rivals, found, adjusted, strict=True):
            fields[outcome] += [one.value * root, one.low * root, one.high * root, one.p_value, corrected]
    chances = tuple(SharpeTests(outcome.name, *fields.get(outcome, ())) for outcome in strategies)
    best = max(testable, key=lambda outcome: outcome.measures["sharpe"], default=None)
    deflation = "" if best is None else _deflated(chances[strategies.index(best)], trials)
    return Significance(baseline.name, trials, chances, _compared(chances, baseline), deflation)


def _excess(outcome: Outcome) -> Floats:
    return outcome.returns - outcome.basis.risk_free


def _testable(outcome: Outcome) -> bool:
    return not outcome.ruined and len(outcome.returns) >= LEAST_RETURNS and np.isfinite(outcome.measures["sharpe"])


def _compared(chances: Sequence[SharpeTests], baseline: Outcome) -> str:
    if len(baseline.dates) - 1 < LEAST_RETURNS:
        return f"With only {counted(len(baseline.dates) - 1, 'return')}, skill cannot be told from luck."
    if not _testable(baseline):
        return f"{baseline.title} was ruined or never moved, so nothing can be tested against it."
    if not any(np.isfinite(chance.p_value) for chance in chances):
        return f"There is no other strategy to test against {baseline.title}."
    sure = [chance for chance in chances if chance.significant]
    if not sure:
        return f"No Sharpe ratio differs from that of {baseline.title} by more than luck could explain."
    sides = {"higher": [c.name for c in sure if c.sharpe_difference > 0]}
    sides["lower"] = [c.name for c in sure if c.sharpe_difference < 0]
    told = ", and ".join(f"{listing(names)} had a {side} Sharpe ratio" for side, names in sides.items() if names)
    return f"{told} than {baseline.title}, by more than luck explains at the 5% level."


def _deflated(best: SharpeTests, trials: int) -> str:
    share = best.deflated_sharpe
    confidence = "over 99%" if share > 0.99 else "under 1%" if share < 0.01 else f"{share:.0%}"
    allowing = f"Allowing for {trials:,} tries, the" if trials > 1 else "The"
    return f"{allowing} confidence that {best.name} truly beats cash is {confidence}."
