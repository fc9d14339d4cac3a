"""The three public decorators."""

import inspect
import re
from collections.abc import Callable
from typing import Any, TypeVar

from ..core.errors import PluginError
from .plugin import Kind, Plugin
from .registry import add

F = TypeVar("F", bound=Callable[..., Any])

_NAME = re.compile(r"[^\W\d][\w.-]{0,59}")
_MEASURE_KEYS = ("confidence", "hurdle")


def register_optimizer(name: str, *, title: str | None = None) -> Callable[[F], F]:
    """Makes a function an optimizer, which `optimizer.name` and `race.optimizers` then take by `name`.

    The function is called once for each point of a frontier. It gets a `task`, and what it returns is ignored:

    - `task.lower`, `task.upper`: finite bounds for each of the n weights.
    - `task.evaluations`: how many candidates may be scored.
    - `task.rng`: a seeded NumPy Generator. Draw from it alone, and a seed repeats the run.
    - `task.cost(x)`: the number to minimise, for one candidate (a float) or k rows of them (an array). It repairs each
      to meet the constraints and the target return, keeps the best, and raises once the budget is spent.

    Pages show `title`, or else the name, and the docstring is the tooltip. A name registered again is replaced.

    >>> @engine.register_optimizer("scipy_de", title="SciPy's DE")
    ... def search(task):
    ...     scipy.optimize.differential_evolution(task.cost, list(zip(task.lower, task.upper)), rng=task.rng)
    """
    return _decorator("optimizer", name, title)


def register_measure(
    name: str,
    *,
    title: str | None = None,
    convex: bool = False,
    gradient: Callable[..., Any] | None = None,
    scales_with_time: bool = False,
    drawdown: bool = False,
) -> Callable[[F], F]:
    """Makes a function a risk measure, which `risk.measure` then takes by `name`.

    The function gets an array of portfolio returns whose last axis is time, and gives one finite risk for each series;
    lower is better. One that handles a single series only is called once for each, which is slower. A parameter named
    `confidence` or `hurdle` gets that key of the [risk] table. The optimizer "auto" minimises any measure, unproven.

    - `convex`: it is convex in the returns, so a search need not look for other optima.
    - `gradient`: a function of one series and the same parameters, which gives the risk's slope in each return.
    - `scales_with_time`: it is a deviation, and is shown for a year by the square root of time.
    - `drawdown`: it follows the path from a peak, and so needs returns in their order.

    Pages show `title`, or else the name, and the docstring is the tooltip. A name registered again is replaced.

    >>> @engine.register_measure("spread", title="Best less worst")
    ... def spread(returns):
    ...     return returns.max(axis=-1) - returns.min(axis=-1)
    """
    if gradient is not None and not callable(gradient):
        raise PluginError(f'The gradient of the plug-in risk measure "{name}" should be a function of the returns.')
    traits = {"convex": bool(convex), "scales_with_time": bool(scales_with_time), "needs_path": bool(drawdown)}
    return _decorator("risk measure", name, title, gradient, traits | {"gradient": gradient is not None})


def register_strategy(name: str, *, title: str | None = None) -> Callable[[F], F]:
    """Makes a function an allocation rule, which a backtest's strategy then takes as its `method`.

    At each refit the function gets a DataFrame of the lookback's returns, dates by assets, and nothing later. It gives
    weights: a Series or dict by asset, where one left out gets nothing, or an array in the order of the columns.

    Weights whose sum lies within the study's budget are kept, and the rest is cash. Any other sum is scaled to the
    budget, and weights that break a constraint are moved pro rata; the result's warnings tell of both.

    Pages show `title`, or else the name, and the docstring is the tooltip. A name registered again is replaced.

    >>> @engine.register_strategy("momentum", title="Momentum")
    ... def momentum(returns):
    ...     return dict.fromkeys((1 + returns).prod().nlargest(4).index, 0.25)
    """
    return _decorator("strategy", name, title)


def _decorator(
    kind: Kind,
    name: str,
    title: str | None,
    gradient: Callable[..., Any] | None = None,
    traits: dict[str, Any] | None = None,
) -> Callable[[F], F]:
    if callable(name):
        raise PluginError(f'A plug-in {kind} needs a name: call the decorator with one, as in ("mine").')
    if not isinstance(name, str) or not _NAME.fullmatch(name) or name == "none":
        raise PluginError(
            f"{name!r} cannot name a plug-in {kind}. Give up to 60 letters, digits and underscores, from a letter on."
        )
    if title is not None and not (isinstance(title, str) and 0 < len(title.strip()) <= 100):
        raise PluginError(f'The title of the plug-in {kind} "{name}" should be a text of 1 to 100 characters.')

    def register(function: F) -> F:
        if not callable(function):
            raise PluginError(f'The plug-in {kind} "{name}" should be a function, but it is {function!r:.60}.')
        documented = inspect.getdoc(function) if inspect.isroutine(function) else None
        description = " ".join((documented or f"A plug-in {kind}.").split("\n\n")[0].split())
        functions = {"main": function} | ({"gradient": gradient} if gradient else {})
        keys = {"defaults": _measure_keys(function)} if kind == "risk measure" else {}
        add(Plugin(kind, name, (title or name).strip(), description, functions, (traits or {}) | keys))
        return function

    return register


def _measure_keys(function: Callable[..., Any]) -> dict[str, Any]:
    """The keys of the [risk] table that it takes, each with what stands in where the study leaves it unset."""
    try:
        parameters = inspect.signature(function).parameters
    except ValueError:  # Some functions written in C have no signature.
        return {}
    defaults = {key: parameters[key].default for key in _MEASURE_KEYS if key in parameters}
    return {key: 0.0 if default is inspect.Parameter.empty else default for key, default in defaults.items()}
