"""The visitor's strategies: their settings, names and titles."""

from collections.abc import Sequence

from engine.allocation import RULES
from engine.allocation.settings import CUT_INTO_CLUSTERS
from engine.backtest.settings import Strategy, strategy_names
from engine.backtest.titles import own_name, strategy_titles, titled
from engine.core.errors import InputError
from engine.study import Study
from engine.study.kinds.backtest import terms_of

from ..frame import state
from ..sidebar.loaded import load
from ..sidebar.views import Plain

_PATH = "backtest.strategies"


def listed() -> list[Plain]:
    """The strategies as plain values, without the keys that are at their defaults."""
    defaults = {key: field.default for key, field in Strategy.model_fields.items()}

    def is_set(strategy: Plain, key: str) -> bool:
        return strategy[key] != defaults.get(key) or (key == "linkage" and strategy["method"] in CUT_INTO_CLUSTERS)

    return [{key: value for key, value in one.items() if is_set(one, key)} for one in state.get(_PATH)]


def names(strategies: Sequence[Plain] | None = None) -> tuple[str, ...]:
    return strategy_names([(one.get("name"), one["method"]) for one in strategies or listed()])


def titles() -> dict[str, str]:
    """What the page calls each strategy, by its name. While the page shows a mistake, the method stands in."""
    try:
        shown = strategy_titles(terms_of(state.study()), load().benchmark)
    except InputError:
        shown = tuple(own_name(one) or RULES[one["method"]].title for one in listed())
    return dict(zip(names(), shown, strict=True))


def titled_study() -> Study:
    """The study that the page runs. Links and files hold the visitor's own, where strategies keep their names."""
    study = state.study()
    return study.changed(backtest=titled(terms_of(study), load().benchmark))


def save(strategies: list[Plain], chosen: int, *, edited: bool = False) -> None:
    """Settings that name a strategy follow it through an edit, and are cleared when it goes."""
    after = names(strategies)
    now = dict(zip(names(), after, strict=True)) if edited else dict.fromkeys(set(names()) - set(after))
    state.put(_PATH, strategies)
    state.set_view("edited strategy", chosen)
    if (baseline := state.get("backtest.baseline")) in now:
        state.put("backtest.baseline", now[baseline])
    if (varied := (state.get("backtest.sensitivity") or {}).get("strategy") or "") in now:
        state.put("backtest.sensitivity", state.get("backtest.sensitivity") | {"strategy": now[varied]})


def use_black_litterman() -> bool:
    means = (one.get("estimates", {}).get("mean", state.get("estimates.mean")) for one in listed())
    return "black_litterman" in (*means, *(one["method"] for one in listed()))
