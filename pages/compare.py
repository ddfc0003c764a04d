"""The current recording under other methods, and the paper's experiments."""

import streamlit as st

from fusion_ui import shell
from fusion_ui.compare_page import STYLE
from fusion_ui.compare_page.comparison import compared_setting, comparison
from fusion_ui.compare_page.experiment import experiment
from fusion_ui.parts.messages import Waiting
from fusion_ui.parts.sound_picker import sound_picker
from fusion_ui.sidebar.controls import sidebar
from fusion_ui.state.visitor import Visitor


def main(visitor: Visitor, waiting: Waiting) -> None:
    st.html(STYLE)
    recording_tab, paper_tab = st.tabs(
        ["This recording", "The paper's experiments"], on_change="rerun"
    )
    if paper_tab.open:
        with paper_tab:
            experiment(visitor, waiting)
    else:
        sidebar(visitor, without=compared_setting(visitor))
        with recording_tab:
            sound_picker(visitor, with_hint=False)
            comparison(visitor, waiting)


shell.page(main)
