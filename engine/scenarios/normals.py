"""Independent standard normals for every step of every scenario, a block of scenarios at a time."""

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtri
from scipy.stats import qmc

from ..core.arrays import Floats

_BLOCK = 2**17
"""About how many numbers a block holds: few enough to stay in the processor's cache."""
_BITS = 30
_MOST_SOBOL = 4096
"""Coordinates past this many are pseudo-random: they shape only the way to the horizon, and are slow to scramble."""


def normal_blocks(count: int, steps: int, width: int, sobol: bool, seed: np.random.SeedSequence) -> Iterator[Floats]:
    """Arrays of scenarios by steps by width, which hold `count` scenarios in all."""
    # A generator's spawn counter is shared with its seed, and scipy spawns: a copy keeps the seed reusable.
    rng = np.random.default_rng(seed.generate_state(4))
    size = steps * width
    rows = 1 << max(min(_BLOCK // size, count).bit_length() - 1, 0)
    points = qmc.Sobol(min(size, _MOST_SOBOL), bits=_BITS, rng=rng) if sobol else None
    for done in range(0, count, rows):
        taken = min(rows, count - done)
        if points is None:
            yield rng.standard_normal((taken, steps, width))
            continue
        normals = ndtri(points.random(taken) + 0.5**_BITS / 2)  # The middle of a cell, as 0 has no normal.
        if size > _MOST_SOBOL:
            normals = np.hstack([normals, rng.standard_normal((taken, size - _MOST_SOBOL))])
        yield _sum_first(normals.reshape(taken, steps, width))


def _sum_first(normals: Floats) -> Floats:
    """Reflects the steps, in place, so that the first coordinates alone decide their sum.

    Sobol points are evenest in their first coordinates, and the sum is what matters most. Householder's reflection
    takes (1, 0, …, 0) to (1, …, 1)/√n, and leaves independent standard normals independent and standard.
    """
    steps = normals.shape[1]
    if steps > 1:
        mirror = np.full(steps, -(steps**-0.5))
        mirror[0] += 1
        along = (mirror @ normals) * (2 / (mirror @ mirror))
        normals -= mirror[1] * along[:, None]
        normals[:, 0] -= along
    return normals
