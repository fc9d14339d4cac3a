"""The body of a Factors tab: one regression, in words, charts and a table."""

from engine.factors import FactorProfile
from engine.factors.profile import usual_window
from engine.plots import factors as plots

from . import show


def draw(profile: FactorProfile, caveat: str) -> None:
    show.sentence(f"{plots.sentence(profile)} {caveat}".strip())
    show.side_by_side(plots.loadings(profile), plots.attribution(profile))
    show.note(plots.basis(profile))
    if usual_window(profile.paired):
        show.part(plots.rolling(profile))
    else:
        show.note("There are too few periods for rolling loadings.")
    show.part(plots.table(profile))
