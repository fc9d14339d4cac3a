"""A start for Newton's method among hundreds of positions, where its steps are slow and move few legs at a time.

Quasi-Newton steps cost two matrix products each, and put most legs on the bound where they belong. The rows are met
only roughly, by an augmented Lagrangian, and the cones not at all: Newton's first step mends both.
"""

import numpy as np

from ...core.arrays import Floats
from ...core.progress import Progress
from ...problem.polytope import Polytope
from .newton import Newton

_MANY = 300
_ROUNDS, _STEPS = 5, 60


def rough_start(newton: Newton, polytope: Polytope, legs: Floats, progress: Progress) -> Floats:
    """Legs near the least risk; or these, if most can rest at zero."""
    if np.count_nonzero((legs != 0) | (polytope.lower < 0)) <= _MANY:
        return legs
    from scipy.optimize import Bounds, minimize  # slow to import

    lengths = np.maximum(np.linalg.norm(polytope.rows, axis=1), 1e-12)
    rows, least, most = polytope.rows / lengths[:, None], polytope.row_lower / lengths, polytope.row_upper / lengths
    shift, charge = np.zeros(len(rows)), 100.0

    def missed(trial: Floats) -> Floats:
        levels = rows @ trial + shift
        return np.asarray(levels - levels.clip(least, most))

    def charged(trial: Floats) -> tuple[float, Floats]:
        risk, slopes = newton.risk.tangent(trial @ newton.returns)
        miss = missed(trial)
        slope = newton.returns @ slopes / newton.scale + charge * miss @ rows
        return risk / newton.scale + charge * float(miss @ miss) / 2, slope

    bounds = Bounds(polytope.lower.clip(-newton.reach), polytope.upper.clip(max=newton.reach))
    for done in range(_ROUNDS):
        progress(done / _ROUNDS, "Finding a start")
        legs = minimize(charged, legs, jac=True, method="L-BFGS-B", bounds=bounds, options={"maxiter": _STEPS}).x
        shift = missed(legs)
    return legs
