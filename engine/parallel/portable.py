"""Runs on a cluster's workers. It travels by value, since the engine may have another name there than here."""

import importlib.util
import io
import pickle
from typing import Any

_NAMES = ("engine", "frontier_lab.engine")


class _Renaming(pickle.Unpickler):
    def __init__(self, content: bytes, own: str) -> None:
        super().__init__(io.BytesIO(content))
        self._own = own

    def find_class(self, module: str, name: str) -> Any:
        for prefix in _NAMES:
            if module.startswith(f"{prefix}."):
                return super().find_class(self._own + module.removeprefix(prefix), name)
        return super().find_class(module, name)


def unpack(content: bytes, engine: str) -> Any:
    """Unpickles, finding the engine's classes in the package named `engine`."""
    return _Renaming(content, engine).load()


def perform(common: bytes, job: bytes) -> bytes:
    """A pickled ("answer", value), ("mistake", an InputError) or ("missing", None)."""
    engine = _NAMES[importlib.util.find_spec("frontier_lab") is not None]
    try:
        mistake = importlib.import_module(f"{engine}.core.errors").InputError
    except ModuleNotFoundError:
        return pickle.dumps(("missing", None))
    work, shared = unpack(common, engine)
    try:
        with importlib.import_module("threadpoolctl").threadpool_limits(1):
            return pickle.dumps(("answer", work(shared, unpack(job, engine))))
    except mistake as error:
        return pickle.dumps(("mistake", error))
