"""Limits so loose that they were probably typed in per cent, where a fraction is meant."""

from collections.abc import Mapping
from typing import Any

from ..core.phrases import percent


def per_cent_slips(asked: Mapping[str, Any]) -> list[str]:
    """`asked` is a [constraints] table. A cap above 100 is no slip: it is how one lifts a limit."""
    floors = [asked["min_weight"], *(least for least, _ in asked["bounds"].values())]
    long_only = all(floor is not None and floor >= 0 for floor in floors)
    unlevered = long_only and asked["budget"][1] is not None and asked["budget"][1] <= 1
    # Each cap, and the most that it could sensibly be. To sell everything and buy anew is a turnover of 2.
    caps = {
        "max_turnover": (asked["max_turnover"], 2 if unlevered else 10),
        "max_annual_tracking_error": (asked["max_annual_tracking_error"], 1),
    }
    if unlevered:
        caps["max_weight"] = (asked["max_weight"], 1)
        caps |= {f'The max of the group "{group.name}"': (group.max, 1) for group in asked["groups"]}
    return [
        f"{name} is {cap:g}, which means {percent(cap)} and is too loose to matter. For {cap:g}%, give {cap / 100:g}."
        for name, (cap, most) in caps.items()
        if cap is not None and most < cap <= 100
    ]
