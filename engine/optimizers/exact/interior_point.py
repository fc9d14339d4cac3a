"""Mehrotra's interior-point method, which brings the simplex method near the optimum of a large program.

Its dozen steps are matrix products, where the simplex method would take several steps for each variable.
"""

import numpy as np
from scipy.linalg.lapack import dpotrf, dpotrs

from ...core.arrays import Floats
from .simplex import HingeProgram

_MOST_STEPS = 40
_TO_THE_EDGE = 0.995
_HARD = 1e6
"""The cap that stands for a constraint."""


def near_optimum(program: HingeProgram, start: Floats) -> Floats | None:
    """A point close to the optimum, if the method converges. It proves nothing.

    A row's excess is above − below, and its cap is share + spare. At the optimum above × spare = below × share = 0.
    """
    cost, rows, limits, caps = program
    caps, point = caps.clip(1e-9, _HARD), start.copy()
    excess = rows @ point - limits
    # The first rows are the losses. Limits and bounds have greater caps, and start nearer to where they are.
    margin = 0.2 * float(np.abs(excess[caps == caps[0]]).mean()) + 1e-3
    product = margin * float(caps[0]) / 2
    below = np.maximum(-excess, 0) + np.where(caps > caps[0], 0.01, margin)
    share = np.minimum(caps / 2, product / below)
    above = np.where(caps > caps[0], 0, np.maximum(excess, 0)) + product / (caps - share)
    # Each primal variable lies over the dual one that it is paired with.
    primal, dual = np.array([above, below]), np.array([caps - share, share])
    signs = np.array([[-1.0], [1.0]])
    # A bound on one variable adds only to the diagonal of the Hessian.
    dense = 1 + int((np.count_nonzero(rows, axis=1) > 1).nonzero()[0].max(initial=0))
    bounded = np.abs(rows[dense:]).argmax(axis=1)
    squares = np.square(rows[dense:]).sum(axis=1)
    # The losses' part of it may be rough, and single precision halves the work.
    losses = min(int(np.append(caps != caps[0], True).argmax()), dense)
    single, scaled = rows[:losses].astype(np.float32), np.empty((losses, len(point)), dtype=np.float32)
    for _ in range(_MOST_STEPS):
        gap, unbalanced = float(np.vdot(primal, dual)), cost + dual[1] @ rows
        missed = rows @ point - limits - primal[0] + primal[1]
        if gap < 3e-5 * margin and np.abs(missed).max() < 1e-7:
            return point
        ratios = primal / dual
        weights = 1 / (ratios[0] + ratios[1])
        np.multiply(single, np.sqrt(weights[:losses, None], dtype=np.float32), out=scaled)
        rough = scaled.T @ scaled
        hessian = (rows[losses:dense].T * weights[losses:dense]) @ rows[losses:dense]
        hessian += rough
        diagonal = hessian.reshape(-1)[:: len(point) + 1]
        diagonal += 1e-7 * rough.diagonal() + 1e-14 * diagonal
        diagonal += np.bincount(bounded, squares * weights[dense:], len(point))
        factor, failed = dpotrf(hessian.T, lower=True, overwrite_a=True, clean=False)
        if failed or not gap < 1e12:
            return point if gap < 1e-2 * margin else None
        wanted = -primal
        for correcting in (False, True):
            pull = missed - wanted[0] + wanted[1]
            move = dpotrs(factor, -unbalanced - (weights * pull) @ rows, lower=True)[0]
            dual_move = signs * (weights * (rows @ move + pull))
            primal_move = wanted - ratios * dual_move
            primal_step, dual_step = _longest(primal, primal_move), _longest(dual, dual_move)
            if not correcting:
                left = float(np.vdot(primal + primal_step * primal_move, dual + dual_step * dual_move))
                wanted = ((left / gap) ** 3 * gap / primal.size - primal_move * dual_move) / dual - primal
        point += primal_step * move
        primal += primal_step * primal_move
        dual += dual_step * dual_move
    return None


def _longest(values: Floats, moves: Floats) -> float:
    """The step, up to a whole one, that leaves all the values positive."""
    return _TO_THE_EDGE / max(-float((moves / values).min()), _TO_THE_EDGE)
