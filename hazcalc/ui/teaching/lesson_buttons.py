"""The row of lessons, and the chosen one's question."""

from typing import Literal

import streamlit as st

from hazcalc.analyses.simulation import SET_BY_A_LESSON, Fields, Settings
from hazcalc.report.analyses.simulation.report import LESSONS
from hazcalc.ui.frame import report_html
from hazcalc.ui.frame.page import Page


def draw_lesson_buttons(page: Page[Settings]) -> None:
    def start(number: str) -> None:
        defaults = dict.fromkeys(field.key for field in SET_BY_A_LESSON)
        page.workspace.change({**defaults, **LESSONS[number].settings, Fields.lesson.key: number})

    chosen = page.value(Fields.lesson)
    with st.container(horizontal=True, gap="xsmall", key="lessons"):
        for number, label in Fields.lesson.options.items():
            kind: Literal["primary", "secondary"] = "primary" if number == chosen else "secondary"
            st.button(label, f"lesson.{number}", None, start, (number,), type=kind, width="stretch")
    (page.stage or st).html(report_html.paragraph(f"Ask the class: {LESSONS[chosen].question}", "question"))
    page.finish(Fields.lesson)
