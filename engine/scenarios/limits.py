"""A study's constraints, once contracts are among the assets."""

from ..problem import Constraints, Group
from .settings import ScenarioSettings

CAP_NAME = "All options (max_options)"


def with_options(constraints: Constraints, settings: ScenarioSettings) -> Constraints:
    """Contracts are bought only, unless they have bounds of their own, and together stay under their cap."""
    names = tuple(contract.name for contract in settings.contracts)
    bounds = {each.name: (0.0 - each.max_written, constraints.max_weight) for each in settings.contracts}
    capped = names and settings.max_options is not None
    cap = [Group(name=CAP_NAME, assets=names, max=settings.max_options)] if capped else []
    return constraints.changed(bounds=bounds | constraints.bounds, groups=(*constraints.groups, *cap))


def without_options(constraints: Constraints, settings: ScenarioSettings) -> Constraints:
    """The same assets, with every contract held at zero. Limits on contracts alone fall away."""
    names = [contract.name for contract in settings.contracts]
    groups = tuple(group for group in constraints.groups if not set(group.assets) <= set(names))
    return constraints.changed(bounds=constraints.bounds | dict.fromkeys(names, (0.0, 0.0)), groups=groups)
