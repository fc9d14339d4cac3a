"""Finds an experiment by its name, checks the values of its controls, and runs it."""

import pkgutil
from collections.abc import Mapping
from importlib import import_module
from types import ModuleType

from ..core.errors import StudyError
from ..core.phrases import listing, suggestion
from . import experiments
from .assets import Assets
from .controls import Control, Value
from .finding import Finding

EXPERIMENTS = tuple(module.name for module in pkgutil.iter_modules(experiments.__path__))


def _module(experiment: str) -> ModuleType:
    return import_module(f"{experiments.__name__}.{experiment}")


def takes_assets(experiment: str) -> bool:
    return hasattr(_module(experiment), "controls_for")


def controls_of(experiment: str, assets: Assets | None = None) -> Mapping[str, Control]:
    """`assets` are a lesson's own, which the controls' titles and ranges follow."""
    if assets is not None and not takes_assets(experiment):
        raise StudyError(
            f'The experiment "{experiment}" has data of its own, and cannot use the lesson\'s. Those that can are '
            f"{listing(list(filter(takes_assets, EXPERIMENTS)), most=25)}. To give data to some parts only, write "
            "[parts.data] under each."
        )
    module = _module(experiment)
    controls: Mapping[str, Control] = module.CONTROLS if assets is None else module.controls_for(assets)
    return controls


def checked(experiment: str, given: Mapping[str, Value], assets: Assets | None = None) -> dict[str, Value]:
    """These values of an experiment's controls, or a StudyError that names the first at fault."""
    controls, values = controls_of(experiment, assets), {}
    for name, value in given.items():
        if name not in controls:
            raise StudyError(f'There is no control "{name[:40]}". {suggestion(name[:40], controls)}')
        try:
            values[name] = controls[name].read(value)
        except StudyError as error:
            raise StudyError(f'The control {name} cannot be "{str(value)[:40]}": {error}') from error
    return values


def conduct(experiment: str, assets: Assets | None = None, /, **given: Value) -> Finding:
    """Runs an experiment. A control that is not given has its first value."""
    firsts = {name: control.first for name, control in controls_of(experiment, assets).items()}
    values = firsts | checked(experiment, given, assets)
    finding: Finding = _module(experiment).run(**values, **({} if assets is None else {"assets": assets}))
    return finding
