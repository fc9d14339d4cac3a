"""My portfolio: entered once, as weights, money, share counts or a broker's file."""

from collections.abc import Mapping
from functools import partial

import streamlit as st

from engine.core.errors import InputError
from engine.core.phrases import counted, listing
from engine.market.directory import resolve
from engine.market.files import read_holdings
from engine.plots.text import number, per_cent
from engine.study import Study
from engine.study.portfolio import FORMS, AbsentHoldings, Holdings

from ..frame import state
from ..running import work
from ..widgets import controls
from ..widgets.markdown import literal
from ..widgets.messages import for_page
from . import files, origin, picker
from .loaded import Loaded

_PATHS = (*(f"portfolio.{form}" for form in FORMS), "portfolio.cash", "portfolio.without")
_FORMS = {"weights": "Weights (%)", "values": "Money", "shares": "Shares", "file": "Broker's file"}
_MOST_BOXES = 24
_REPLACED = "replaced portfolio"


def replace(weights: Mapping[str, float]) -> None:
    """Fills in a preset's weights. What the visitor had entered can be brought back."""
    if _given() and state.get("portfolio.weights") != st.session_state.get("preset weights"):
        st.session_state[_REPLACED] = {path: state.get(path) for path in _PATHS}
    st.session_state["preset weights"] = dict(weights)
    _store("weights", weights)


def draw(loaded: Loaded) -> None:
    holdings, fault = _resolved()
    st.session_state["portfolio aside"] = fault is not None
    label = "My portfolio" + (f": {_summary(holdings)}" if holdings else "")
    box = controls.popover(literal(label), "portfolio", icon=":material/account_balance_wallet:", width="stretch")
    if box.open:
        with box, st.container(width=430, key="my-portfolio"):
            _editor(loaded, holdings, fault)
    elif fault is not None and loaded.whole is not None:
        _not_shown(loaded, fault)


def _given() -> bool:
    return any(state.get(f"portfolio.{form}") for form in FORMS)


def _resolved() -> tuple[Holdings | None, InputError | None]:
    if not _given():
        return None, None
    tables = {name: state.table(name) for name in ("data", "portfolio")}
    tables["constraints"] = {"max_turnover": state.get("constraints.max_turnover")}
    try:
        rate = {"risk_free": state.get("estimates.risk_free")}
        return work.source(Study.parse({"kind": "frontier", "estimates": rate, **tables})).holdings, None
    except InputError as error:
        return None, error


def _summary(holdings: Holdings) -> str:
    if len(holdings.weights) <= 4 and abs(sum(holdings.weights.values()) - 1) < 5e-3:
        return "/".join(number(100 * weight, 0) for weight in holdings.weights.values())
    return counted(len(holdings.weights), "holding")


def _not_shown(loaded: Loaded, fault: InputError) -> None:
    if not isinstance(fault, AbsentHoldings):
        st.warning(for_page(f"My portfolio is not shown. {fault}"))
        return
    missing, them = fault.names, "it" if len(fault.names) == 1 else "them"
    st.warning(literal(f"My portfolio is not shown: the assets do not include {listing(missing, 4)}."))
    symbols = [(resolve(name, dict.fromkeys(loaded.columns, ""))[0] or [name.upper()])[0] for name in missing]
    add = partial(picker.add, loaded, symbols)
    if set(missing) <= set(loaded.columns):
        controls.button(f"Add {them} to the assets", add, icon=":material/add:")
    elif origin.has_real_symbols():
        controls.button(f"Add {them}, with live prices", add, icon=":material/add:")
    lacking = [name for name in missing if name not in loaded.columns] or missing
    leave = partial(state.put, "portfolio.without", [*state.get("portfolio.without"), *lacking])
    controls.button(literal(f"Compare without {listing(lacking, 3)}"), leave, icon=":material/remove:")


def _store(form: str, amounts: Mapping[str, float]) -> None:
    cash, without = state.get("portfolio.cash"), state.get("portfolio.without")
    state.clear(*_PATHS)
    if amounts := {name: amount for name, amount in amounts.items() if amount}:
        state.put(f"portfolio.{form}", amounts)
        state.put("portfolio.cash", 0.0 if form == "weights" else cash)
        state.put("portfolio.without", [name for name in without if name in amounts])


def _editor(loaded: Loaded, holdings: Holdings | None, fault: InputError | None) -> None:
    stated = next((form for form in FORMS if state.get(f"portfolio.{form}")), "weights")
    stated = "file" if isinstance(state.get("portfolio.weights"), str) else stated
    form = state.view("portfolio form", stated)
    edit = controls.bound("portfolio/form", form, partial(state.set_view, "portfolio form"))
    st.segmented_control("Enter it as", _FORMS, format_func=_FORMS.__getitem__, required=True, **edit)
    if form == "file":
        read = partial(read_holdings, usual_decimal=state.get("data.read").get("decimal"))
        files.side_table("Holdings file", "portfolio.weights", read, _PATHS)
    else:
        given = state.get(f"portfolio.{form}") if form == stated else _converted(holdings, form)
        _amounts(form, loaded.assets, given or {})
    if holdings:
        st.caption(literal(" ".join([_total(holdings), *holdings.notes])))
    elif fault is not None:
        _not_shown(loaded, fault)
    with st.container(horizontal=True, gap="small", vertical_alignment="center"):
        controls.button("Done", partial(controls.close, "portfolio"), type="primary")
        typed = state.get("portfolio.weights")
        if isinstance(typed, dict) and (total := sum(typed.values())) > 0 and abs(total - 1) > 1e-6:
            scaled = {name: weight / total for name, weight in typed.items()}
            controls.button("Scale to 100%", partial(_store, "weights", scaled))
        if earlier := st.session_state.get(_REPLACED):
            controls.button("Bring mine back", partial(_restore, earlier), icon=":material/undo:")
        if left_out := state.get("portfolio.without"):
            label = literal(f"Count {listing(left_out, 2)} again")
            controls.button(label, partial(state.clear, "portfolio.without"), icon=":material/undo:")
        if _given():
            controls.button("Clear", partial(_store, "weights", {}), icon=":material/delete:")


def _restore(earlier: Mapping[str, object]) -> None:
    del st.session_state[_REPLACED]
    for path, value in earlier.items():
        state.put(path, value)


def _converted(holdings: Holdings | None, form: str) -> dict[str, float]:
    """The same portfolio in another form, where that follows from it."""
    if holdings and form == "weights":
        return dict(holdings.weights)
    if holdings and holdings.worth and form == "values" and abs(sum(holdings.weights.values()) - 1) < 1e-9:
        return {name: round(weight * holdings.worth, 2) for name, weight in holdings.weights.items()}
    return {}


def _amounts(form: str, assets: tuple[str, ...], given: Mapping[str, float]) -> None:
    scale, listed = 100 if form == "weights" else 1, list(dict.fromkeys([*assets, *given]))
    if len(listed) > _MOST_BOXES:
        controls.amounts(f"portfolio/{form}/grid", _FORMS[form], assets, given, partial(_store, form), scale)
        listed = []

    def store(name: str, amount: float | None) -> None:
        # Several boxes may change between two redraws, so each starts from what the others have stored.
        now = state.get(f"portfolio.{form}")
        merged = {**(now if isinstance(now, dict) else given), name: amount or 0.0}
        _store(form, {name: merged[name] for name in dict.fromkeys([*assets, *merged]) if name in merged})

    with st.container(horizontal=True, gap="xsmall"):
        for name in listed:
            # A tooltip would come between the boxes, for those who tab through them.
            key = f"portfolio/{form}/{name}"
            controls.amount(key, literal(name), given.get(name), partial(store, name), width=100, scale=scale)
        if form != "weights":
            cash, off = state.get("portfolio.cash") or None, not state.get(f"portfolio.{form}")
            put = partial(state.put, "portfolio.cash")
            controls.amount("portfolio/cash", "Cash", cash, lambda typed: put(typed or 0.0), width=100, disabled=off)


def _total(holdings: Holdings) -> str:
    invested = sum(holdings.weights.values())
    rest = f", and {per_cent(abs(1 - invested))} is {'cash' if invested < 1 else 'borrowed'}"
    worth = "" if holdings.worth is None else f"Of {number(holdings.worth)} in all, "
    held = counted(len(holdings.weights), "holding")
    return f"{worth}{per_cent(invested)} is in {held}{rest * (abs(1 - invested) > 1e-6)}."
