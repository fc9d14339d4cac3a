"""Which portfolio the plan holds. The choice is a view, so it leaves My portfolio alone, and a link carries it."""

from functools import partial

import streamlit as st

from engine.core.arrays import Floats
from engine.plots.frontier.view import FrontierView
from engine.plots.selection import select
from engine.problem.units import Units
from engine.study import Study
from engine.study.kinds.frontier import FrontierResult
from engine.study.portfolio import NAME

from ..frame import state
from ..frontier.current import risky_only
from ..running import work
from ..sidebar import cash, origin
from ..sidebar.loaded import Loaded, load
from ..widgets import controls

VIEW, MINE, _CLASSIC = "plan portfolio", "mine", "60/40"
_SELECTED, _BASIS, _ARRIVED = "frontier portfolio", "basis of the plan's portfolio", "arrived"
_SIXTY_FORTY = {"Stocks": 0.6, "Bonds": 0.4}
_TITLES = {MINE: NAME, _CLASSIC: "60% stocks, 40% bonds"}
_ABOUT = (
    "What the plan holds, rebalanced at every step. Enter your own under My portfolio in the sidebar, select one on "
    "the Frontier page, or click a point on the chart of success below."
)

Choice = int | str


def _has_mine() -> bool:
    return state.study().portfolio.given


def _on_frontier_page() -> Choice | None:
    """Its selection, unless that page has other data."""
    selected: Choice | None = None if origin.is_lent() else state.view(_SELECTED, None)
    return selected


def _offered(loaded: Loaded) -> list[Choice]:
    """The first is the usual one."""
    if _has_mine() and state.study().caps_turnover:  # Another would move the frontier, which is measured from it.
        return [MINE]
    classic = _CLASSIC if set(_SIXTY_FORTY) <= set(loaded.assets) else None
    choices = [MINE if _has_mine() else None, _on_frontier_page(), classic, "max_ratio", "min_risk"]
    return list(dict.fromkeys(choice for choice in choices if choice is not None))


def arrive(study: Study) -> None:
    """A plan that is opened holds what its link chose, or else what the engine would give it."""
    if state.view(VIEW, None) is None:
        choose(MINE if study.portfolio.given else "max_ratio")
    st.session_state[_BASIS] = _ARRIVED


def settle() -> None:
    """A choice stands until the data or My portfolio change or, without one, the Frontier page's selection does."""
    offered, chosen = _offered(load()), state.view(VIEW, None)
    basis = origin.current(), state.table("portfolio") if _has_mine() else state.view(_SELECTED, None)
    stale = st.session_state.get(_BASIS) not in (basis, _ARRIVED)
    impossible = chosen not in offered and (chosen in (None, *_TITLES) or offered == [MINE])
    st.session_state[_BASIS] = basis
    state.set_view(VIEW, offered[0] if stale or impossible else chosen)


def choose(choice: Choice) -> None:
    state.set_view(VIEW, choice)


def chosen() -> Choice:
    choice: Choice = state.view(VIEW, "max_ratio")
    return choice


def _title(choice: Choice) -> str:
    if isinstance(choice, int):
        return f"Point {choice + 1}"
    notable = Units(1, state.study().risk.build()).titles
    return (_TITLES | notable).get(choice, choice)


def picker(loaded: Loaded) -> None:
    options = {str(choice): choice for choice in (*_offered(loaded), chosen())}
    edit = controls.bound("plan/portfolio", str(chosen()), lambda text: choose(options[text]))
    titles = {text: _title(choice) for text, choice in options.items()}
    if (selected := str(_on_frontier_page())) in titles:
        titles[selected] += " (as on Frontier)"
    st.selectbox("Portfolio", list(options), format_func=titles.__getitem__, help=_ABOUT, **edit)


def as_weights(assets: tuple[str, ...], weights: Floats) -> dict[str, float]:
    """With the cash named, so that a portfolio of nothing else is still one."""
    held = {name: weight for name, weight in zip(assets, weights.tolist(), strict=True) if weight}
    if abs(rest := 1 - sum(held.values())) > 1e-6:
        held["Cash balance" if "Cash" in assets else "Cash"] = rest
    return held


def study() -> Study:
    """The page's, with the chosen portfolio. The Share menu's study file then has that too."""
    choice = chosen()
    if choice == _CLASSIC:
        state.stand_in({"weights": _SIXTY_FORTY})
    elif choice == "max_ratio" and not cash.allowed():
        state.stand_in({})
    elif choice != MINE:
        asked = state.study().frontier.changed(resamples=None, periods=None)
        result = work.run(state.study().changed(kind="frontier", plan={}, frontier=asked), FrontierResult)
        view = FrontierView(result.frontier, result, partial(risky_only, result, work.compute))
        if isinstance(choice, int):
            choose(choice := min(choice, len(view.frontier.points) - 1))
        point = select(choice, view.frontier.points, view.notable, view.titles)[1]
        state.stand_in({"weights": as_weights(result.assets, point.vector)})
    return state.study()
