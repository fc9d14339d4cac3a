"""What the frame and the sidebar need to know of a page."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Page:
    script: str
    kind: str
    question: str
    """The heading. Empty for a page that draws its own."""
    has_study: bool = True
    """False for a page with controls of its own in place of the sidebar's."""
    sidebar: str = ""
    """What the button that opens the sidebar says, in place of "Settings"."""
    traces_frontier: bool = False
    """Whether it traces a frontier on the sidebar's estimates."""
    all_stocks: bool = False
    """Whether it does without the ten household stocks that the others open with."""
    needs_century: bool = False
    """Whether it opens on the century of asset classes, until the visitor chooses data."""
    follows_data: tuple[str, ...] = ()
    """Settings of its own that open as suits the data. A study that arrives keeps its values, even the defaults."""
    study_views: tuple[str, ...] = ()
    """Its views that belong to one study, and go when another is opened on any page."""
