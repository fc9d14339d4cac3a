"""A visitor's uploaded files. They stay in the server's memory, and a cookie finds them again after a reload.

The cookie is a random token that this server has signed. No link holds it, so no link reaches the files.
"""

import hmac
import secrets
import threading
import time
from collections.abc import Iterable
from dataclasses import dataclass, field

import streamlit as st

from engine.core.errors import DataError
from engine.market.files import DataFile

from . import state

_SECRET = secrets.token_bytes(32)
_IDLE_SECONDS = 12 * 3600
_MOST_BYTES = 500_000_000
"""Of all visitors' files that wait for a reload. An open page keeps its own regardless."""


@dataclass
class _Shelf:
    files: dict[str, DataFile] = field(default_factory=dict)
    prices: list[str] = field(default_factory=list)
    seen: float = 0.0


_SHELVES: dict[str, _Shelf] = {}
_LOCK = threading.Lock()


def cookie() -> tuple[str, str]:
    """Its name and value. Servers on one host share their cookies, so the name has the port."""
    name = f"frontier-lab-{st.get_option('server.port')}"
    if "token" not in st.session_state:
        given = str(st.context.cookies.get(name, ""))
        genuine = given.isascii() and hmac.compare_digest(given, _signed(given.partition(".")[0]))
        st.session_state["token"] = given if genuine else _signed(secrets.token_hex(16))
    return name, st.session_state["token"]


def _signed(text: str) -> str:
    return f"{text}.{hmac.new(_SECRET, text.encode(), 'sha256').hexdigest()[:32]}"


def begin() -> None:
    """Finds the visitor's files, and lets go of those that have waited longest."""
    token, now = cookie()[1], time.monotonic()
    with _LOCK:
        shelf = _SHELVES.pop(token, None) or _Shelf()
        shelf.files, shelf.prices = state.kept("uploads", shelf.files), state.kept("price uploads", shelf.prices)
        shelf.seen, _SHELVES[token] = now, shelf
        size = 0
        for other, kept in reversed(list(_SHELVES.items())):
            size += 1000 + sum(len(file.content) for file in list(kept.files.values()))
            if other != token and (size > _MOST_BYTES or now - kept.seen > _IDLE_SECONDS):
                del _SHELVES[other]


def every() -> dict[str, DataFile]:
    return state.kept("uploads", {})


def prices() -> list[str]:
    """The names of the price files that are read together, even while other data are in use."""
    return state.kept("price uploads", [])


def keep(files: Iterable[DataFile]) -> None:
    every().update({file.name: file for file in files})


def remove(name: str) -> None:
    every().pop(name, None)
    prices()[:] = [other for other in prices() if other != name]


def find(name: str) -> DataFile:
    """The only files that a page can reach are the visitor's own uploads, never the server's."""
    if name not in every():
        raise DataError(f'This study needs the file "{name}". Add it under Upload, in the sidebar.')
    return every()[name]
