"""The regression's questions, and its closed sections."""

import streamlit as st

from hazcalc.analyses.entries.fields import Choice
from hazcalc.analyses.patients.covariates import CATEGORICAL, IS_IT_A_CODE, NUMERIC, SCALE
from hazcalc.analyses.patients.further_models import (
    ADJUSTED,
    CLUSTER,
    EVERY_CAUSE,
    STRATA,
    SUBGROUPS,
    SWITCHING,
    TREATMENT,
)
from hazcalc.analyses.patients.regression import Settings
from hazcalc.analyses.patients.shared_fields import PAIR
from hazcalc.ui.controls.sections import closed_section
from hazcalc.ui.frame.page import Page
from hazcalc.ui.markdown import literal
from hazcalc.ui.subjects.controls import draw_group
from hazcalc.ui.subjects.session import Session

COX_ONLY = (
    "Cox only: Fine–Gray keeps subjects at risk after a competing event, when such a covariate has no value. If the "
    "table has a row for each spell, choose its ID and entry on the Data page instead."
)


def draw_questions_on_codes(page: Page[Settings]) -> None:
    workspace = page.workspace
    for key, question in page.form.remarks.items():
        if (name := key.removeprefix(IS_IT_A_CODE)) == key:
            continue
        with st.container(horizontal=True, vertical_alignment="center", border=True):
            st.markdown(literal(str(question)), width="stretch")
            buttons = st.container(horizontal=True, wrap=False, width="content")
            for label, field in (("Categories", CATEGORICAL), ("A number", NUMERIC)):
                answer = {field.key: (*field.entry(workspace.entries), name)}
                buttons.button(label, f"{field.key} answer {name}", on_click=workspace.change, args=(answer,))


def draw_sections(page: Page[Settings], session: Session) -> None:
    if scales := [field for field in page.starting_with(SCALE) if isinstance(field, Choice)]:
        with closed_section("Scales", (one.options[page.value(one)] for one in scales if page.value(one) != "1")):
            page.draw(*scales)
    if not page.asked(STRATA):
        return
    design = [f"strata by {', '.join(page.value(STRATA))}"] if page.value(STRATA) else []
    design += [f"clusters by {page.value(CLUSTER)}"] if page.value(CLUSTER) else []
    with closed_section("Strata and clusters", design):
        page.draw(STRATA, CLUSTER)
    with closed_section("Changes with time", page.value(SWITCHING) or ()):
        page.draw(SWITCHING)
        st.caption(COX_ONLY)
    if page.asked(SUBGROUPS):
        with closed_section("Subgroups", page.value(SUBGROUPS)):
            page.draw(TREATMENT, SUBGROUPS)
    switches = {"every cause": EVERY_CAUSE, "adjusted curves": ADJUSTED}
    with closed_section("More results", (words for words, switch in switches.items() if page.value(switch))):
        page.draw(EVERY_CAUSE, ADJUSTED)
        if page.value(ADJUSTED):
            draw_group(session)
        page.draw(*PAIR)
