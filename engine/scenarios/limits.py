"""A study's constraints, once contracts are among the assets."""

from ..core.phrases import listing, percent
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


def overruled(constraints: Constraints, settings: ScenarioSettings) -> list[str]:
    """Warns of contracts whose own bounds promise more than the cap on them all allows."""
    names, cap = {contract.name for contract in settings.contracts}, settings.max_options
    wider = [name for name, (_, most) in constraints.bounds.items() if name in names and (most or 0) > (cap or 0)]
    if cap is None or not wider:
        return []
    return [
        f"The bounds of {listing(wider)} reach past the max weight of {percent(cap)} in all the contracts together, "
        "which still holds. To lift it, raise scenarios.max_options."
    ]


def without_options(constraints: Constraints, settings: ScenarioSettings) -> Constraints:
    """The same assets, with every contract held at zero. Limits on contracts alone fall away."""
    names = [contract.name for contract in settings.contracts]
    groups = tuple(group for group in constraints.groups if not set(group.assets) <= set(names))
    return constraints.changed(bounds=constraints.bounds | dict.fromkeys(names, (0.0, 0.0)), groups=groups)
