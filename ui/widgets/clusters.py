"""The dendrogram above the clustered map of correlations."""

from engine.plots.clusters import MOST_CLUSTERED, Clusters, clustered_map, dendrogram

from . import show


def draw(found: Clusters, assets: int) -> None:
    """`assets` counts those that are not shown too."""
    if assets > MOST_CLUSTERED:
        show.note(f"These charts cluster only the first {MOST_CLUSTERED} of the {assets:,} assets.")
    show.part(dendrogram(found))
    show.note(found.sentence)
    show.part(clustered_map(found))
    show.note("The same order, with each cluster framed. The paler a row, the more that asset diversifies.")
