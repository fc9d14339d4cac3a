"""Adds, copies, edits and removes strategies."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import streamlit as st

from engine.allocation import RULES
from engine.allocation.settings import CUT_INTO_CLUSTERS, METHOD_KEYS
from engine.backtest.plan import OWN_MEANS
from engine.backtest.settings import MOST_STRATEGIES, TABLES, BacktestSettings, Strategy, free_name
from engine.backtest.titles import own_name
from engine.estimates.covariances import COVARIANCES
from engine.estimates.means import MEANS
from engine.optimizers import OPTIMIZERS
from engine.problem import MEASURES, Constraints
from engine.tracking.settings import MODELS, SEARCHES

from ..frame import state
from ..sidebar import views
from ..sidebar.loaded import load
from ..sidebar.views import Plain
from ..widgets import controls
from ..widgets.markdown import literal
from .strategies import listed, names, save, titles

_WIDTH = 158
_SHARED = "Default"
_NO_LIMITS = {
    key: "none" if value is None else value
    for key, value in Constraints(min_weight=None, max_weight=None).model_dump(mode="json").items()
}
"""For fixed weights. A 60/40 that a max weight had changed would still be called 60/40."""
_LINKAGES = {name: name.capitalize() for name in ("single", "complete", "average", "ward")}


def draw(lookbacks: Mapping[Any, str], refits: Mapping[Any, str], rebalances: Mapping[Any, str]) -> None:
    strategies = listed()
    position = min(state.view("edited strategy", 0), len(strategies) - 1)
    shown = titles()
    _roster(strategies, [shown[name] for name in names()], position)
    edit = _Editor(position, strategies[position])
    rule = RULES[edit.strategy["method"]]
    unread = None if rule.uses_history else "This method learns nothing from the past."
    no_risk = "This method does not optimise the risk measure."
    parity = edit.strategy["method"] == "risk_parity"
    with st.container(horizontal=True, gap="xsmall"):
        named = edit.bound("name", own_name(edit.strategy) or "", lambda text: text.strip() or None)
        st.text_input("Name", placeholder=shown[names()[position]], width=_WIDTH, **named)
        edit.method()
        unset = "Volatility" if parity and not edit.get("budgets") else _SHARED
        edit.choice("risk.measure", "Its risk measure", MEASURES, None if rule.uses_risk or parity else no_risk, unset)
        solves = rule.optimises or edit.strategy["method"] == "track_index"
        edit.choice(
            "optimizer.name",
            "Its optimizer",
            {"auto": "Automatic", **OPTIMIZERS},
            None if solves else "This method is a formula.",
        )
        own_means = "This method has expected returns of its own." if edit.strategy["method"] in OWN_MEANS else None
        edit.choice("estimates.mean", "Its expected returns", MEANS, unread or own_means)
        edit.choice("estimates.covariance", "Its covariance", COVARIANCES, unread)
        edit.choice("lookback", "Its lookback", lookbacks, unread)
        edit.choice("refit", "Its refit", refits)
        edit.choice("rebalance", "Its rebalancing", rebalances)
        edit.number("constraints.min_weight", "Its min weight (%)", 100, 5)
        edit.number("constraints.max_weight", "Its max weight (%)", 100, 5)
        edit.number("constraints.max_gross", "Its max gross (%)", 100, 10)
        edit.count("constraints.max_assets", "Its max holdings")
        edit.number("max_turnover", "Its turnover cap (%)", 100, 5)
        blind = None if rule.counts_costs else "This method has no objective to set costs against."
        edit.choice("cost_aware", "Counts costs", {True: "Yes", False: "No"}, blind)
        edit.count("resamples", "Resamples", "None", unread)
        _own_keys(edit)
    _own_grids(edit)


def _roster(strategies: list[Plain], titles: Sequence[str], position: int) -> None:
    full, copy = len(strategies) >= MOST_STRATEGIES, _as_typed(strategies[position])
    if "name" in copy:
        copy["name"] = free_name(copy["name"], [*names(), *titles])
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.pills(
            "Strategy to edit",
            range(len(titles)),
            format_func=lambda at: literal(titles[at]),
            label_visibility="collapsed",
            required=True,
            **controls.bound("backtest/roster", position, partial(state.set_view, "edited strategy")),
        )
        for label, icon, changed, chosen, off in [
            ("Add", "add", [*strategies, {"method": "inverse_volatility"}], len(strategies), full),
            ("Copy", "content_copy", [*strategies, copy], len(strategies), full),
            ("Remove", "delete", strategies[:position] + strategies[position + 1 :], position, len(strategies) == 1),
        ]:
            st.button(label, on_click=save, args=[changed, chosen], icon=f":material/{icon}:", disabled=off)


def _as_typed(strategy: Plain) -> Plain:
    """Without a preset's name, which would no longer describe it after a change."""
    return {key: value for key, value in strategy.items() if key != "name" or own_name(strategy)}


@dataclass(frozen=True)
class _Editor:
    """Widgets for one strategy's keys. "table.key" is an override; an empty box leaves the setting as it is for all."""

    position: int
    strategy: Plain

    def get(self, path: str) -> Any:
        table, _, key = path.rpartition(".")
        return (self.strategy.get(table, {}) if table else self.strategy).get(key)

    def put(self, path: str, value: Any) -> None:
        (table, _, key), strategy = path.rpartition("."), _as_typed(listed()[self.position])
        inner = {name: kept for name, kept in (strategy.get(table, {}) if table else strategy).items() if name != key}
        inner |= {} if value is None else {key: value}
        if path == "risk.measure" and value and strategy["method"] == "risk_parity":
            strategy = {"budgets": "equal"} | strategy  # Without budgets it would share out the volatility.
        self._replace(strategy | {table: inner} if table else inner)

    def _replace(self, strategy: Plain) -> None:
        save([strategy if at == self.position else old for at, old in enumerate(listed())], self.position, edited=True)

    def bound(self, path: str, shown: Any, read: Any = lambda value: value) -> dict[str, Any]:
        return controls.bound(f"strategy/{path}", shown, lambda value: self.put(path, read(value)))

    def _about(self, path: str, off: str | None) -> dict[str, Any]:
        table, _, key = path.rpartition(".")
        owner = TABLES[table] if table else BacktestSettings if key in BacktestSettings.model_fields else Strategy
        text = (Strategy if key == "risk_aversion" else owner).model_fields[key].description
        disabled = off is not None and self.get(path) is None
        return {"help": literal(" ".join(filter(None, [text, off]))), "disabled": disabled, "width": _WIDTH}

    def method(self) -> None:
        def store(method: str) -> None:
            dropped = METHOD_KEYS.get(self.strategy["method"], ())
            needed: dict[str, Plain] = {
                "fixed": {"weights": dict.fromkeys(load().assets[:2], 0.5), "constraints": _NO_LIMITS},
                "target_return": {"annual_target": 0.1},
            }
            kept = {key: value for key, value in _as_typed(self.strategy).items() if key not in dropped}
            if self.strategy["method"] == "fixed":
                limits = kept.get("constraints", {}).items()
                kept["constraints"] = {key: value for key, value in limits if value != _NO_LIMITS[key]}
            self._replace(kept | {"method": method} | needed.get(method, {}))

        current = self.strategy["method"]
        edit = controls.bound("strategy/method", current, store)
        titles = {name: rule.title for name, rule in RULES.items()} | {"risk_parity": "Risk parity or budgets"}
        about = RULES[current].description
        st.selectbox("Weights by", RULES, format_func=titles.__getitem__, help=about, width=_WIDTH * 3 // 2, **edit)

    def budgets(self) -> None:
        def read(kind: str | None) -> Any:
            assets = load().assets
            return dict.fromkeys(assets, round(1 / len(assets), 6)) if kind == "typed" else kind

        given, titles = self.get("budgets"), {"equal": "Equal", "typed": "By asset"}
        more = self.bound("budgets", "typed" if isinstance(given, dict) else given, read) | self._about("budgets", None)
        st.selectbox("Risk budgets", list(titles), None, titles.__getitem__, placeholder="None", **more)

    def choice(
        self, path: str, label: str, options: Mapping[Any, Any], off: str | None = None, empty: str = _SHARED
    ) -> None:
        titles, current = controls.titles_of(options), self.get(path)
        titles |= {} if current is None or current in titles else {current: str(current)}
        more = self.bound(path, current) | self._about(path, off)
        st.selectbox(label, list(titles), None, titles.__getitem__, placeholder=empty, **more)

    def number(self, path: str, label: str, scale: float, step: float, empty: str = _SHARED) -> None:
        store, empty = partial(self.put, path), "No limit" if self.get(path) == "none" else empty
        more = self._about(path, None)
        controls.amount(f"strategy/{path}", label, self.get(path), store, step=step, scale=scale, empty=empty, **more)

    def count(self, path: str, label: str, empty: str = _SHARED, off: str | None = None) -> None:
        shown = self.get(path) if isinstance(self.get(path), int) else None
        st.number_input(
            label, value=None, step=1, placeholder=empty, **self.bound(path, shown), **self._about(path, off)
        )


def _own_keys(edit: _Editor) -> None:
    """Those that count only with some other setting."""
    method = edit.strategy["method"]
    if method == "max_utility":
        edit.number("risk_aversion", "Its risk aversion", 1, 1, "1")
    if method == "target_return" and edit.get("target") is not None:
        edit.number("target", "Target (% a period)", 100, 0.01, "Required")
    elif method == "target_return":
        edit.number("annual_target", "Target (% a year)", 100, 1, "Required")
    if method == "hrp":
        edit.choice("linkage", "Linkage", _LINKAGES, empty="Single")
    if method in CUT_INTO_CLUSTERS:
        edit.choice("linkage", "Linkage", _LINKAGES, empty="Ward")
        edit.count("clusters", "Clusters", "Automatic")
    if method == "risk_parity":
        edit.budgets()
    if method == "track_index":
        edit.choice("tracking.search", "Its search", SEARCHES)
        edit.choice("tracking.model", "Its weight model", MODELS)
    if edit.get("rebalance") == "band" or edit.get("band"):
        edit.number("band", "Its band (%)", 100, 1)
        edit.number("tracking_limit", "Its tracking limit (%)", 100, 1)
    if edit.get("risk.measure") not in (None, "volatility"):
        edit.number("risk.confidence", "Its confidence (%)", 100, 1)
    if edit.get("optimizer.name") not in (None, "auto", "exact"):
        edit.count("optimizer.evaluations", "Its evaluations")


def _own_grids(edit: _Editor) -> None:
    loaded, method, mean = load(), edit.strategy["method"], edit.get("estimates.mean")
    assets = loaded.assets
    if method == "fixed":
        _amounts(edit, "weights", "Weight (%)", [*assets, *filter(None, [loaded.benchmark])])
    elif isinstance(edit.get("budgets"), dict):
        st.caption("The shares are scaled to add up to 100%. An asset left empty is not held.")
        _amounts(edit, "budgets", "Share of risk (%)", assets)
    elif method == "treynor_black":
        st.caption("Leave the grid empty to use past alphas. Once you type one, an asset left empty has none.")
        _amounts(edit, "annual_alphas", "Alpha (% a year)", assets)
    elif mean == "typed" and method != "black_litterman":
        _amounts(edit, "estimates.annual_means", "Expected return (% a year)", assets)
    elif "black_litterman" in (method, mean):
        own = edit.get("estimates.views")
        given = state.get("estimates.views") if own is None else own
        views.editor(f"strategy/{edit.position}/views", assets, given, partial(edit.put, "estimates.views"))
        if state.get("estimates.mean") == "black_litterman":
            st.caption("The capitalisations are in the sidebar, under Estimates.")
        else:
            views.capitalisations(assets)


def _amounts(edit: _Editor, path: str, title: str, assets: Sequence[str]) -> None:
    key = f"strategy/{edit.position}/{path}"
    controls.amounts(key, title, assets, edit.get(path) or {}, lambda typed: edit.put(path, typed or None))
