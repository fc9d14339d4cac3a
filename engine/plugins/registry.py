"""The names that a study may give for an optimizer, a risk measure or a strategy: built in, and plugged in."""

import threading
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextvars import ContextVar
from functools import lru_cache
from typing import Any, TypeVar

from pydantic import BeforeValidator

from ..core.errors import PluginError
from ..core.phrases import suggestion
from .code import digest
from .loading import load_entry_points
from .plugin import Kind, Plugin

T = TypeVar("T")
Plugins = Mapping[tuple[Kind, str], Plugin]

_built_in: dict[Kind, tuple[str, ...]] = {}
_plugins: dict[tuple[Kind, str], Plugin] = {}
_lent: ContextVar[Plugins | None] = ContextVar("lent", default=None)
"""In a worker, the plug-ins of the job's sender. A Dask worker's threads may serve different senders at once."""


class _Installed:
    """Entry points load when a name is first missed or a menu is listed, so a study of built-ins never waits."""

    def __init__(self) -> None:
        self.due = False
        self.failures: list[str] = []
        self._lock = threading.RLock()

    def load(self) -> None:
        with self._lock:
            if self.due:
                self.due = False
                self.failures = load_entry_points()
                for failure in self.failures:
                    warnings.warn(failure, stacklevel=2)


_installed = _Installed()


def admit_entry_points() -> None:
    """For the end of the engine's own import, since a plug-in imports the engine in turn."""
    _installed.due = True


def plugins() -> Plugins:
    if (lent := _lent.get()) is not None:
        return lent
    _installed.load()
    return dict(_plugins)


def add(plugin: Plugin) -> None:
    """It replaces any plug-in of the same kind and name."""
    if plugin.name in _built_in[plugin.kind]:
        raise PluginError(f'"{plugin.name}" is the name of a built-in {plugin.kind}. Give the plug-in another.')
    _installed.load()  # First, or an installed plug-in would later replace this one.
    _plugins[plugin.kind, plugin.name] = plugin


def with_plugins(lent: Plugins, work: Callable[..., T], *arguments: Any, **keywords: Any) -> T:
    """Does the work as if these were all the plug-ins. This is how a job runs in another process."""
    token = _lent.set(lent)
    try:
        return work(*arguments, **keywords)
    finally:
        _lent.reset(token)


def fingerprint(study_json: str) -> str:
    """For a cache key: a digest of the code of each plug-in that the study names."""
    named = study_json.split('"')
    return "".join(digest(_identity(plugin)) for (_, name), plugin in sorted(plugins().items()) if name in named)


def _identity(plugin: Plugin) -> list[object]:
    return [plugin.kind, plugin.name, plugin.title, plugin.traits, plugin.code]


class Registry(Mapping[str, T]):
    """The built-in methods of a kind, and then its plug-ins, each of which `adapt` turns into one more method."""

    def __init__(self, kind: Kind, built_in: Mapping[str, T], adapt: Callable[[Plugin], T]) -> None:
        self.kind, self.built_in, self.adapt = kind, built_in, lru_cache(64)(adapt)

    @property
    def plugged_in(self) -> list[str]:
        return [name for kind, name in plugins() if kind == self.kind]

    def distinct_title(self, name: str) -> str:
        """For a list that goes by titles. Where a plug-in's is already taken, its name follows it."""
        titles = {each: str(getattr(method, "title")) for each, method in self.items()}  # noqa: B009 - T is unbound
        first = next(each for each in titles if titles[each] == titles[name])
        return titles[name] if name == first else f"{titles[name]} ({name})"

    def __getitem__(self, name: str) -> T:
        return self.built_in[name] if name in self.built_in else self.adapt(plugins()[self.kind, name])

    def __contains__(self, name: object) -> bool:
        return name in self.built_in or (name not in _built_in[self.kind] and name in self.plugged_in)

    def __iter__(self) -> Iterator[str]:
        return iter([*self.built_in, *self.plugged_in])

    def __len__(self) -> int:
        return len(self.built_in) + len(self.plugged_in)


def reserve(kind: Kind, names: Iterable[str]) -> None:
    """Declares the built-in names, so that a table of settings need not import the methods that take it."""
    _built_in[kind] = tuple(names)


def _name_of(kind: Kind, function: object) -> str:
    for (its_kind, name), plugin in plugins().items():
        if its_kind == kind and plugin.functions["main"] is function:
            return name
    decorator = f"engine.register_{kind.split()[-1]}"
    raise ValueError(f'this function is no registered {kind}. Call {decorator}("mine")(function), and give "mine".')


def registered(kind: Kind) -> BeforeValidator:
    """Validates that a text names a method of this kind. A registered function stands for its name."""

    def known(name: object) -> object:
        if callable(name):
            return _name_of(kind, name)
        if not isinstance(name, str) or name in _built_in[kind] or (kind, name) in plugins():
            return name
        choices = [*(name for its_kind, name in plugins() if its_kind == kind), *_built_in[kind]]
        remedy = "If it is a plug-in, load it first: give --plugin FILE, install it, or register it in Python."
        raise ValueError(" ".join([f'"{name}" is not known.', suggestion(name, choices), remedy, *_installed.failures]))

    return BeforeValidator(known)
