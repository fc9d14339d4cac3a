"""Lays out the sets that the growing searches kept, so that their paths can be drawn."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..core.arrays import Floats
from ..core.progress import Progress, portion, silent
from .beam_search import Node
from .settings import GROWING
from .window import Plan


@dataclass(frozen=True)
class Stop:
    """A kept set."""

    step: int
    offset: float
    """Two sets of one step lie about as far apart as the count of stocks that one holds and the other does not."""
    stocks: tuple[str, ...]
    parent: int | None
    """The position of the set that it grew from."""


@dataclass(frozen=True)
class Path:
    stops: tuple[Stop, ...]
    """In the order of their steps."""
    winner: int
    apart: float
    """The mean count of stocks that one set holds and another of the same step does not."""


def validated(plan: Plan) -> Plan:
    """The plan with a validation part: its own, or 12% of the training part. Without one, widening is near a beam."""
    return plan.changed(validation=plan.settings.validation or int(0.12 * plan.settings.train))


def search_paths(plan: Plan, first: int, progress: Progress = silent) -> dict[str, Path]:
    """What each growing search does in the window whose training part begins at `first`."""
    paths = {}
    for done, search in enumerate(GROWING):
        watch = portion(progress, done / len(GROWING), (done + 1) / len(GROWING))
        window = plan.changed(search=search).window(first, progress=watch)
        paths[search] = lay_out(window.tracker.trail, [plan.panel.assets[i] for i in window.usable])
    return paths


def lay_out(trail: Sequence[Node], names: Sequence[str]) -> Path:
    """`trail` has the winner first."""
    nodes = sorted(trail, key=lambda node: node.step)
    offsets: dict[Node, float] = {}
    apart = []
    for step in range(1, nodes[-1].step + 1):
        peers = [node for node in nodes if node.step == step]
        distances = np.array([[len(one.fit.key ^ other.fit.key) / 2 for other in peers] for one in peers])
        line = _on_a_line(distances)
        before = np.array([offsets[node.parent] if node.parent else 0.0 for node in peers])
        line = before.mean() + (line if line @ before >= 0 else -line)
        offsets |= dict(zip(peers, line.tolist(), strict=True))
        apart += distances[np.triu_indices(len(peers), 1)].tolist()
    position: dict[Node | None, int] = {node: i for i, node in enumerate(nodes)}
    stops = tuple(
        Stop(node.step, offsets[node], tuple(names[i] for i in node.fit.members), position.get(node.parent))
        for node in nodes
    )
    return Path(stops, position[trail[0]], float(np.mean(apart)) if apart else 0.0)


def _on_a_line(distances: Floats) -> Floats:
    """Orders the points by their first principal coordinate, and gives each the mean of its signed distances."""
    centring = np.eye(len(distances)) - 1 / len(distances)
    rank = np.linalg.eigh(-centring @ distances**2 @ centring)[1][:, -1].argsort().argsort()
    return np.asarray((np.sign(rank[:, None] - rank) * distances).mean(axis=1))
