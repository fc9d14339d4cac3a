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
    labels = [(len(text), one["textfont"]["size"], one["marker"]["size"]) for one in wanting for text in one["text"]]
    letters, font, marker = np.array(labels, dtype=float).reshape(-1, 3).T
    # By label, side and axis.
    halves = np.column_stack([0.28 * font * letters + 2, 0.6 * font])[:, None]
    centres = dots[:, None] + _WAYS * (halves + marker[:, None, None] / 2 + 1)
    crowding = 8 * _within(centres, halves + 3, dots) + 1.5 * np.minimum(_within(centres, halves, lines), 4)
    outside = ((centres - halves < -4) | (centres + halves > _PLOT + 14)).any(axis=2)
    dislike = 30 * outside + 0.1 * np.arange(len(_WAYS))
    covered, at, sides = np.zeros(outside.shape, dtype=bool), 0, {}
    for trace in wanting:
        texts, chosen = [], []
        for text in trace["text"]:
            best = int((100.0 * covered[at] + crowding[at] + dislike[at]).argmin())
            chosen.append(list(_SIDES)[best])
            texts.append("" if covered[at, best] else text)
            if texts[-1]:
                covered |= (np.abs(centres - centres[at, best]) < halves + halves[at]).all(axis=2)
            at += 1
        sides[id(trace)] = {"text": texts, "textposition": chosen}
    return [trace | sides.get(id(trace), {}) for trace in traces]


def _within(centres: Floats, halves: Floats, points: Floats) -> Floats:
    """How many of the points each box holds."""
    across, up = (np.abs(centres[..., axis, None] - points[:, axis]) < halves[..., axis, None] for axis in (0, 1))
    return np.asarray((across & up).sum(axis=-1), dtype=float)


def _along(corners: Floats) -> Floats:
    """About eighty points of a line."""
    steps, known = np.linspace(0, len(corners) - 1, 80), np.arange(len(corners))
    return np.column_stack([np.interp(steps, known, corners[:, side]) for side in (0, 1)])
