"""Puts each label of a scatter chart on the side of its dot where it covers nothing."""

from collections.abc import Sequence

import numpy as np

from ..core.arrays import Floats
from .style import Trace

_PLOT = np.array([490.0, 300.0])
"""Pixels, on a small laptop. On a narrower screen the browser hides what then overlaps: see client.js."""
# Each side's direction from the dot, the preferred first.
_SIDES = {
    "middle right": (1, 0),
    "top left": (-1, 1),
    "middle left": (-1, 0),
    "top center": (0, 1),
    "bottom center": (0, -1),
    "bottom right": (1, -1),
    "top right": (1, 1),
    "bottom left": (-1, -1),
}
_WAYS = np.array(list(_SIDES.values()), dtype=float)


def placed(traces: Sequence[Trace], x: Sequence[float], y: Sequence[float]) -> list[Trace]:
    """The traces, with sides for the labels that have none. Later traces choose first; one in a crowd is left out."""
    wanting = [
        trace for trace in reversed(traces) if trace.get("mode") == "markers+text" and "textposition" not in trace
    ]
    if not wanting:
        return list(traces)

    def pixels(trace: Trace) -> Floats:
        at = np.column_stack([trace["x"], trace["y"]]).astype(float)
        return np.asarray((at - [x[0], y[0]]) / [x[1] - x[0], y[1] - y[0]] * _PLOT)

    dots = np.concatenate([pixels(trace) for trace in wanting])
    lines = np.concatenate(
        [np.zeros((0, 2)), *(_along(pixels(one)) for one in traces if "lines" in one.get("mode", ""))]
    )
    taken, sides = np.zeros((0, 4)), {}
    for trace in wanting:
        size, texts, chosen = trace["textfont"]["size"], list(trace["text"]), []
        for number, (centre, text) in enumerate(zip(pixels(trace), trace["text"], strict=True)):
            half = np.array([0.28 * size * len(text) + 2, 0.6 * size])
            centres = centre + _WAYS * (half + trace["marker"]["size"] / 2 + 1)
            covered = (np.abs(centres[:, None] - taken[:, :2]) < half + taken[:, 2:]).all(axis=2).any(axis=1)
            cost = (
                100.0 * covered
                + 8 * _within(centres, half + 3, dots)
                + 1.5 * np.minimum(_within(centres, half, lines), 4)
            )
            cost += 30 * ((centres - half < -4) | (centres + half > _PLOT + 14)).any(axis=1) + 0.1 * np.arange(
                len(_WAYS)
            )
            best = int(cost.argmin())
            chosen.append(list(_SIDES)[best])
            if covered[best]:
                texts[number] = ""
            elif text:
                taken = np.vstack([taken, [*centres[best], *half]])
        sides[id(trace)] = {"text": texts, "textposition": chosen}
    return [trace | sides.get(id(trace), {}) for trace in traces]


def _within(centres: Floats, half: Floats, points: Floats) -> Floats:
    return np.asarray((np.abs(centres[:, None] - points) < half).all(axis=2).sum(axis=1), dtype=float)


def _along(corners: Floats) -> Floats:
    """About eighty points of a line."""
    steps, known = np.linspace(0, len(corners) - 1, 80), np.arange(len(corners))
    return np.column_stack([np.interp(steps, known, corners[:, side]) for side in (0, 1)])
