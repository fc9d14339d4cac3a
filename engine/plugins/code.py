"""A plug-in's code as data: a digest for cache keys, and bytes for other processes."""

import hashlib
import sys
import sysconfig
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

_PLAIN = (type(None), bool, int, float, complex, str, bytes)
_WRAPPERS = ("__wrapped__", "__func__", "fget", "func")
"""Where caches, static methods and properties keep their function."""
_PACKING = threading.Lock()


@dataclass(frozen=True)
class _Source:
    """Its text counts and its name does not, since a notebook's cells are named anew in each session."""

    file: str


def digest(root: object) -> str:
    """Changes with the code, its source files, and the values that it closes over or reads from its module."""
    total = hashlib.sha256()
    for item in _reachable(root):
        if isinstance(item, _Source):
            total.update(Path(item.file).read_bytes() if Path(item.file).is_file() else b"")
        else:
            text = repr(item) if type(item) in _PLAIN else type(item).__name__
            total.update(item if type(item) is bytes else f"{text},".encode())
    return total.hexdigest()


def pack(root: object) -> bytes:
    """A pickle that holds the user's own code by value, since no other process may be able to import it."""
    import cloudpickle

    names = {
        item.__name__ if isinstance(item, ModuleType) else item.__module__
        for item in _reachable(root)
        if isinstance(item, ModuleType | FunctionType | type)
    }
    with _PACKING:
        names -= cloudpickle.list_registry_pickle_by_value()
        own = {sys.modules[name] for name in names if name in sys.modules and _is_own(sys.modules[name])}
        try:
            for module in own:
                cloudpickle.register_pickle_by_value(module)
            return bytes(cloudpickle.dumps(root))
        finally:
            for module in own:
                cloudpickle.unregister_pickle_by_value(module)


def is_library(file: str) -> bool:
    """Whether a source file is Python's, an installed package's or the engine's."""
    return file.startswith((*_library_folders(), "<frozen")) or "site-packages" in file


@cache
def _library_folders() -> tuple[str, ...]:
    return (sysconfig.get_path("stdlib"), str(Path(__file__).parents[1] / "_")[:-1])


def _is_own(module: ModuleType | None) -> bool:
    file = getattr(module, "__file__", None)
    return not is_library(file) if file else module is None or module.__name__ == "__main__"


def _reachable(root: object) -> Iterator[Any]:
    """All that the object is made of, in an order that is the same in every process."""
    seen: dict[int, object] = {}  # It holds each object, so that no id is used twice.
    pending = [root]
    while pending:
        yield (item := pending.pop())
        if type(item) not in _PLAIN and id(item) not in seen:
            seen[id(item)] = item
            pending += _parts(item)


def _parts(item: Any) -> list[Any]:
    if isinstance(item, _Source):
        return []
    if isinstance(item, FunctionType):
        return _function_parts(item)
    if isinstance(item, CodeType):
        return [item.co_code, item.co_consts, item.co_names]
    if isinstance(item, ModuleType | type):
        own = _is_own(item if isinstance(item, ModuleType) else sys.modules.get(item.__module__))
        members = {name: value for name, value in vars(item).items() if callable(value) or not name.startswith("__")}
        return [item.__name__, *([members, getattr(item, "__bases__", ())] if own else [])]
    if type(item) is dict:
        return [len(item), *item.keys(), *item.values()]
    if type(item) in (list, tuple):
        return [len(item), *item]
    if isinstance(item, set | frozenset):
        return sorted(item, key=repr)
    try:
        state = item.__reduce_ex__(4)
    except Exception:  # noqa: BLE001 - such as a lock or an open file, which has no value to tell it by
        state = ""
    if isinstance(state, str):
        return [state, *(getattr(item, name, None) for name in _WRAPPERS)]
    return [list(part) if isinstance(part, Iterator) else part for part in state]


def _function_parts(function: FunctionType) -> list[Any]:
    code, module = function.__code__, function.__globals__
    parts = [code, _Source(code.co_filename), function.__defaults__, function.__kwdefaults__, vars(function)]
    for cell in function.__closure__ or ():
        try:
            parts.append(cell.cell_contents)
        except ValueError:  # The variable is not yet assigned.
            parts.append(None)
    if not is_library(code.co_filename):
        parts += [module[name] for name in _names(code) if name in module]
    return parts


def _names(code: CodeType) -> list[str]:
    inner = (name for constant in code.co_consts if isinstance(constant, CodeType) for name in _names(constant))
    return [*code.co_names, *inner]
