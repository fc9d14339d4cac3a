"""The one box that takes assets: symbols, names, or a pasted list."""

import re
from collections.abc import Hashable, Sequence
from functools import partial

import streamlit as st

from engine.core.errors import InputError
from engine.core.phrases import counted, listing
from engine.market import yahoo
from engine.market.directory import Security, resolve, securities, suggestions

from ..frame import state
from ..widgets import controls
from ..widgets.markdown import literal
from ..widgets.messages import for_page
from . import origin
from .loaded import Loaded

_MOST_CHIPS, _MOST_SEARCHES, _MOST_MATCHES = 12, 3, 5
_SYMBOL = re.compile(r"\^?[A-Za-z0-9&]{1,10}([-.=][A-Za-z0-9]{1,4}){0,2}")
_ABOUT = (
    "Type a symbol or a name, or paste a list, and press Enter. What the loaded data lack can be fetched from Yahoo "
    "Finance, which also finds ISINs."
)


def _is_symbol(word: str) -> bool:
    """GOLD is tried as a ticker. "gold" is a word in several names, so it is looked up."""
    named = not word.isupper() and any(word.casefold() in one.name.casefold().split() for one in securities().values())
    return bool(_SYMBOL.fullmatch(word)) and not named


def _known(loaded: Loaded) -> dict[str, str]:
    return {name: loaded.long_names.get(name, "") for name in loaded.columns}


def picked(loaded: Loaded) -> list[str]:
    """What the box shows. While it is empty the data stay as they are, and the next pick starts a new list."""
    if st.session_state.get("no assets picked"):
        return []
    usual = state.get("data.tickers") or (loaded.usual_assets if len(loaded.usual_assets) <= _MOST_CHIPS else ())
    return list(state.get("data.assets") or usual)


def draw(loaded: Loaded) -> None:
    chosen = picked(loaded)
    known = _known(loaded)
    others = {one.symbol: one.name for one in securities().values() if one.symbol not in known}
    options = {name: name for name in chosen}
    options |= {
        f"{name} · {long}" if long else name: name for name, long in (known | others).items() if name not in options
    }

    def store(entries: list[str]) -> None:
        symbols, words = list[str](), list[str]()
        for entry in entries:
            found, unknown = ([options[entry]], []) if entry in options else resolve(entry, known)
            symbols, words = symbols + found, words + unknown
        choose(loaded, symbols, words)

    st.multiselect(
        "Assets",
        list(options),
        placeholder="Symbols, names, or a pasted list",
        accept_new_options=True,
        select_all=False,
        help=_ABOUT,
        **controls.bound("data.assets", chosen, store),
    )
    if not chosen and loaded.assets:
        st.caption(f"The page shows {counted(len(loaded.assets), 'asset')} until you pick your own.")


def choose(loaded: Loaded, symbols: Sequence[str], words: Sequence[str] = ()) -> None:
    """Makes these the assets. Whatever cannot be used at once is left for `offer`."""
    symbols, live = list(dict.fromkeys(symbols)), origin.current() == "tickers"
    if live:
        symbols += [word.upper() for word in words if _is_symbol(word)]
        words = [word for word in words if not _is_symbol(word)]
    usable = [name for name in symbols if live or name in loaded.columns]
    st.session_state["unplaced"] = {"symbols": [name for name in symbols if name not in usable], "words": list(words)}
    st.session_state["no assets picked"] = not usable
    if usable and live:
        origin.go_live(usable)
    elif usable:
        state.put("data.assets", usable)


def add(loaded: Loaded, symbols: Sequence[str]) -> None:
    """Adds these to the assets, going over to live prices if the loaded data lack any."""
    st.session_state.pop("unplaced", None)
    if origin.current() != "tickers" and set(symbols) <= set(loaded.columns):
        choose(loaded, [*(picked(loaded) or loaded.assets), *symbols])
    else:
        origin.go_live([*(picked(loaded) if origin.has_real_symbols() else ()), *symbols])


def offer(loaded: Loaded, refused: Sequence[str], complaint: str | None) -> None:
    """Says what became of entries that gave no asset, and offers the next step."""
    unplaced = state.kept("unplaced", {"symbols": list[str](), "words": list[str]()})
    live = origin.current() == "tickers"
    if complaint:
        kept = "\nThe data loaded before are still in use." * bool(refused or not live)
        st.error(for_page(complaint + kept), icon=":material/cloud_off:")
        st.toast(for_page(complaint), icon=":material/cloud_off:")
    if live or not complaint:
        unplaced["words"] += refused
    symbols, words = unplaced["symbols"], unplaced["words"]
    if not symbols and not words:
        return
    with st.container(border=True, key="unplaced-offer"):
        if live and (priceless := [word for word in words if _is_symbol(word)]):
            st.caption(literal(f"Yahoo has no prices for {listing(priceless)} on these dates."))
        if not live:
            data = "the example data" if origin.has_real_symbols() else "these data"
            verb = "is" if len(symbols + words) == 1 else "are"
            st.caption(literal(f"{listing([*symbols, *words])} {verb} not in {data}."))
        if not live and (wanted := [*symbols, *(word.upper() for word in words if _is_symbol(word))]):
            fetch = partial(_fetch, loaded, wanted, [word for word in words if not _is_symbol(word)])
            controls.button("Fetch live prices", fetch, type="primary", icon=":material/cloud_download:")
        for word in words[:_MOST_SEARCHES]:
            _matches(loaded, word, search=live or "search" in unplaced)
        if len(words) > _MOST_SEARCHES:
            st.caption(literal(f"Not added either: {listing(words[_MOST_SEARCHES:])}."))
        with st.container(horizontal=True, gap="small"):
            if words and not live and "search" not in unplaced:
                controls.button("Search Yahoo", lambda: unplaced.update(search=[]), icon=":material/search:")
            controls.button("Dismiss", lambda: unplaced.update(symbols=[], words=[]), icon=":material/close:")


def _fetch(loaded: Loaded, symbols: Sequence[str], words: Sequence[str]) -> None:
    """`words` are still to be looked up."""
    add(loaded, symbols)
    st.session_state["unplaced"] = {"symbols": [], "words": list(words)}


def _matches(loaded: Loaded, word: str, search: bool) -> None:
    def take(match: Security) -> None:
        unplaced = st.session_state["unplaced"]
        rest = [other for other in unplaced["words"] if other != word]
        _fetch(loaded, [*unplaced["symbols"], match.symbol], rest)

    # Likeness to every known name takes longer than the rest of a redraw.
    alike: dict[Hashable, list[Security]] = st.session_state["unplaced"].setdefault("alike", {})
    known = _known(loaded)
    if (asked := (word, search, *known.items())) not in alike:
        alike[asked] = suggestions(word, known, 2 if search else 4)
    found = alike[asked]
    if search:
        # A failure is kept too, or every redraw would wait for it again.
        answers: dict[str, list[Security] | InputError] = st.session_state["unplaced"].setdefault("answers", {})
        try:
            answers[word] = answers[word] if word in answers else yahoo.search(word)
        except InputError as error:
            answers[word] = error
        if isinstance(answer := answers[word], InputError):
            st.error(for_page(answer))
        else:
            found = [*answer, *found]
    matches = list({one.symbol: one for one in found if one.symbol != word}.values())[:_MOST_MATCHES]
    if matches or (search and isinstance(answer, list)):
        st.caption(literal(f"For “{word}”, did you mean:" if matches else f"Nothing matches “{word}”."))
    for match in matches:
        label = " · ".join(filter(None, [match.symbol, match.name, match.exchange]))
        controls.button(literal(label), partial(take, match), icon=":material/add:", key=f"match/{word}/{match.symbol}")
