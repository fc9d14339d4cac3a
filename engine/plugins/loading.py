"""Loads plug-ins: from files named on the command line, and from installed packages. Nothing else ever does."""

import hashlib
import sys
from importlib import import_module
from pathlib import Path
from types import ModuleType

from ..core.errors import PluginError
from .aliases import answer_to_both_names
from .plugin import FAULTS, told

GROUP = "frontier_lab.plugins"


def load_file(name: str | Path) -> None:
    """Runs a Python file. As a script can, it may import the files beside it."""
    file = Path(name).resolve()
    try:
        source = file.read_bytes()
    except OSError as error:
        raise PluginError(f"{name}: this plug-in file cannot be read ({error.strerror}).") from error
    answer_to_both_names()
    if str(file.parent) not in sys.path:
        sys.path.append(str(file.parent))
    # Under its own name, a file such as random.py would replace a library.
    module = ModuleType(f"frontier_lab_plugin_{hashlib.sha256(source).hexdigest()[:12]}")
    module.__file__ = str(file)
    sys.modules[module.__name__] = module
    try:
        exec(compile(source, file, "exec"), vars(module))
    except FAULTS as error:
        raise PluginError(f"{name}: this plug-in file failed to load, with {told(error)}") from error


def load_entry_points() -> list[str]:
    """Imports the module of each entry point, and gives a sentence on each that failed."""
    from importlib.metadata import entry_points

    failures = []
    for point in entry_points(group=GROUP):
        answer_to_both_names()
        try:
            import_module(point.module)
        except FAULTS as error:
            failures.append(f'The installed plug-in "{point.name}" failed to load, with {told(error)}')
    return failures
