"""The racers' portfolios, scored in a measure that they did not minimise."""

import streamlit as st

from engine.plots.race import other_measure
from engine.plots.race.charts import gap_text
from engine.study.kinds.optimizers import RaceResult

from ..sidebar import risk
from ..widgets import controls, show


def draw(result: RaceResult) -> None:
    if result.race.instance.problem.estimates.scenarios is None:
        show.sentence("Other measures of risk need a history of prices, and assumptions have none.")
        return
    titles = {name: each.title for name, each in risk.menu().items() if name != result.study.risk.measure}
    edit = controls.viewed("other measure", other_measure.usual_measure(result), titles)
    about = "The same portfolios, measured another way. Nothing is optimised again."
    measure = st.selectbox("Score in", list(titles), format_func=titles.__getitem__, help=about, width=300, **edit)
    show.part(other_measure.frontiers(result, measure=measure))
    table = other_measure.gaps(result, measure=measure)
    title, _, gap = min(table.frame.itertuples(index=False), key=lambda row: row[2])
    show.sentence(
        f"In this measure {title}'s portfolios do best, typically {gap_text(abs(gap))} "
        f"{'less risky' if gap < 0 else 'riskier'} than the reference's, which do not minimise it either."
    )
    show.part(table)
