"""The Homework page: a student's questions where the address names a homework, and otherwise the teacher's tools."""

import streamlit as st

from engine.homework.bank import read_bank
from engine.homework.homework import Homework
from ui.frame import shell
from ui.homework import answering, marking, setting
from ui.widgets import show

with shell.page("Homework"):
    if st.query_params.keys() & Homework.model_fields:
        answering.draw(Homework.from_query(st.query_params.to_dict()), read_bank())
    else:
        st.title("Set homework with one link, and mark the whole class at once", anchor=False)
        answering.offer_way_back()
        # Both are always drawn, since an uploader that is not drawn forgets its files.
        for tab, draw in zip(
            st.tabs(["Set homework", "Mark answer sheets"]), (setting.draw, marking.draw), strict=True
        ):
            with tab, show.errors():
                draw()
