"""Makes `engine` and `frontier_lab.engine` one package, so that there is one registry whichever a plug-in imports."""

import sys
from collections.abc import Sequence
from functools import cache
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec, module_from_spec
from types import ModuleType

_OWN = __name__.removesuffix(".plugins.aliases")
_OTHER = "frontier_lab.engine" if _OWN == "engine" else "engine"


class _Alias(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if not f"{name}.".startswith(f"{_OTHER}.") or find_spec(_OWN + name.removeprefix(_OTHER)) is None:
            return None
        return ModuleSpec(name, self)

    def exec_module(self, module: ModuleType) -> None:
        # An import gives whatever stands in `sys.modules` at its end.
        sys.modules[module.__name__] = import_module(_OWN + module.__name__.removeprefix(_OTHER))


@cache
def answer_to_both_names() -> None:
    """Not done on import, since a program may have a module of its own called `engine`. If so, that stays."""
    if _OTHER in sys.modules:
        return
    if _OWN == "engine" and "frontier_lab" not in sys.modules and find_spec("frontier_lab") is None:
        sys.modules["frontier_lab"] = module_from_spec(ModuleSpec("frontier_lab", None, is_package=True))
    sys.meta_path.insert(0, _Alias())
