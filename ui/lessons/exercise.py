"""Predict, then reveal."""

from collections.abc import Callable, Mapping

import streamlit as st

from engine.core.errors import StudyError
from engine.core.phrases import suggestion
from engine.lessons.blanks import filled
from engine.lessons.controls import Value
from engine.lessons.lesson import Exercise

from ..frame import state
from ..widgets import show
from ..widgets.markdown import literal
from ..widgets.report import Sentence
from .trial import Trial
from .wording import in_words


def draw(exercise: Exercise, now: Trial, move: Callable[[Mapping[str, Value]], None]) -> None:
    """The answer is for the controls as they stand, so it hides again when one moves."""
    if exercise.answer not in now.finding.facts:
        known = suggestion(exercise.answer, now.finding.facts)
        raise StudyError(f'The lesson\'s file has the answer "{exercise.answer}", which is no fact. {known}')
    unit = "%" * now.finding.facts[exercise.answer].percent
    guesses: dict[object, float | None] = state.kept("predictions", {})
    key, box = (exercise.ask, now.key), f"prediction/{hash((exercise.ask, now.key))}"

    def reveal() -> None:
        # The guess counts only if it was made before the answer was seen.
        guesses.setdefault(key, st.session_state[box])

    st.subheader("Predict, then reveal", anchor=False)
    show.sentence(filled(exercise.ask, now.words))
    if key not in guesses:
        with st.form("exercise", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
            st.number_input(f"Your prediction{' (%)' * bool(unit)}", value=None, format="%g", step=0.1, key=box)
            st.form_submit_button("Reveal", type="primary", on_click=reveal)
        return
    then = now.changed(exercise.change)
    guess = "" if guesses[key] is None else f" You predicted {guesses[key]:,.12g}{unit}.".replace("-", "−")
    verdict = f"The answer is {in_words(then.finding.facts[exercise.answer])}.{guess}"
    show.report().parts.append(Sentence(verdict))
    st.markdown(f"**{literal(verdict)}**")
    show.sentence(filled(exercise.explain, now.words | {f"then.{name}": word for name, word in then.words.items()}))
    if then.key != now.key:
        changes = {name: then.values[name] for name in exercise.change}
        st.button("Show it on the chart", icon=":material/arrow_upward:", on_click=move, args=[changes])
