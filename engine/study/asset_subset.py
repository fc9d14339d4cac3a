"""Fits a study to fewer assets than its settings name."""

from collections.abc import Collection

from ..core.phrases import listing
from ..problem import Constraints
from .study import Study


def on_asset_subset(study: Study, assets: Collection[str], columns: Collection[str]) -> tuple[Study, list[str]]:
    """The study without the bounds, group members, typed means and views of other assets, and what that changes.

    One of the data's `columns` that is left out has a weight of zero, so most limits on it go without a remark.
    """
    contracts = [contract.name for contract in study.scenarios.contracts]
    held = {*assets, *(contracts if study.kind == "options" else ())}
    limits, estimates = study.constraints, study.estimates
    named = [*limits.bounds, *(name for group in limits.groups for name in group.assets), *estimates.annual_means]
    named += [name for view in estimates.views for name in view.names]
    if not (absent := [name for name in dict.fromkeys(named) if name not in held]):
        return study, []
    remarks, known = [], {*columns, *contracts}
    if unknown := [name for name in absent if name not in known]:
        remarks.append(
            f"These data have no {listing(unknown)}, so those limits, expected returns or views are set aside."
        )
    told = set(unknown)
    if unmet := [name for name in _required(limits, held) if name not in told]:
        remarks.append(f"The limits on {listing(unmet)} cannot be met by the assets chosen, so they are set aside.")
    views = [view for view in estimates.views if held.issuperset(view.names)]
    in_views = {name for view in estimates.views for name in view.names}
    if viewed := [name for name in absent if name in known and name in in_views]:
        remarks.append(f"The views on {listing(viewed)} are set aside, since they are not among the assets chosen.")
    groups = [(group, [name for name in group.assets if name in held]) for group in limits.groups]
    limits = limits.changed(
        bounds={name: span for name, span in limits.bounds.items() if name in held},
        groups=[group.changed(assets=members) for group, members in groups if members],
    )
    means = {name: mean for name, mean in estimates.annual_means.items() if name in held}
    return study.changed(constraints=limits, estimates=estimates.changed(annual_means=means, views=views)), remarks


def _required(limits: Constraints, held: set[str]) -> list[str]:
    """The assets and groups that can have no weight, though their limits rule out zero."""
    spans = {name: span for name, span in limits.bounds.items() if name not in held}
    spans |= {group.name: (group.min, group.max) for group in limits.groups if held.isdisjoint(group.assets)}
    return [name for name, (least, most) in spans.items() if (least or 0) > 0 or (most or 0) < 0]
