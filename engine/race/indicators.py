"""Hypervolume and inverted generational distance (IGD): how good a whole frontier is, each in one number."""

from collections.abc import Sequence

import numpy as np

from ..core.arrays import Floats
from ..problem import Portfolio
from .instance import Instance

CORNER = 1.1
"""The hypervolume's reference point in both objectives. Beyond 1, the two ends of a frontier count too."""


def hypervolume(points: Floats) -> float:
    """The area that rows of two objectives, both minimised, dominate up to the corner."""
    first, second = np.minimum(points[np.argsort(points[:, 0])], CORNER).T
    return float(np.diff(first, append=CORNER) @ (CORNER - np.minimum.accumulate(second)))


def igd(points: Floats, reference: Floats) -> float:
    """The average, over the reference's rows, of the Euclidean distance to the nearest of `points`."""
    from scipy.spatial import KDTree  # slow to import

    return float(np.mean(KDTree(points).query(reference)[0]))


def indicators(instance: Instance, points: Sequence[Portfolio]) -> tuple[float, float] | tuple[None, None]:
    """The hypervolume as a share of the reference's, and the IGD. A reference of one portfolio gives them no scale.

    Risk and minus the mean are each scaled so that the reference runs from 0, its best, to 1.
    """
    ours, reference = (
        np.array([(point.risk, -point.counted_mean) for point in each]) for each in (points, instance.reference)
    )
    ideal, span = reference.min(axis=0), np.ptp(reference, axis=0)
    if (span <= 1e-6 * np.array([instance.problem.risk_scale, instance.problem.mean_scale])).any():
        return None, None
    ours, reference = (ours - ideal) / span, (reference - ideal) / span
    return hypervolume(ours) / hypervolume(reference), igd(ours, reference)
