"""What is open about an endpoint, and what confirming the answers as they stand would give."""

from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from hazcalc.errors import InputError
from hazcalc.report.formats import name_of, plain
from hazcalc.study.preparing import Cohort, cohort_of
from hazcalc.tables.wording import counted
from hazcalc.ui.desk import remember
from hazcalc.ui.frame import report_html
from hazcalc.ui.markdown import literal
from hazcalc.ui.subjects.editor import Editor

MOST_NOTES = 3
SEVERAL_EVENTS = "Remove the events that do not end follow-up. For one event alone, choose “One status column”."
SEVERAL_ENDPOINTS = "Each is an endpoint of its own, in the list beside “The outcome”."


def draw_questions(editor: Editor, above: DeltaGenerator) -> None:
    session, endpoint = editor.session, editor.endpoint
    listed = "".join(f"\n- {literal(question)}" for question in endpoint.questions)
    advice = SEVERAL_EVENTS if len(endpoint.events) > 1 else SEVERAL_ENDPOINTS * (len(session.study.endpoints) > 1)
    above.warning(
        f"**Please check before anything is estimated.** The likeliest answers are filled in. {advice}{listed}"
    )
    trial = session.study.with_endpoint(questions=())
    try:
        cohort = remember("trial", trial, lambda: cohort_of(trial, session.prepared()))
    except InputError as error:
        st.error(literal(str(error)))
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Confirm", on_click=partial(editor.edit, questions=()), type="primary", icon=":material/check:")
        st.markdown(literal(_gives(cohort)), width="stretch")
    if notes := cohort.subjects.notes[:MOST_NOTES]:
        st.html("".join(report_html.paragraph(note, "caption") for note in notes))


def _gives(cohort: Cohort) -> str:
    subjects = cohort.subjects
    censored, *events = subjects.outcome_counts()
    counts = [f"{number:,} “{name_of(cause, 30)}”" for number, cause in zip(events, subjects.causes, strict=True)]
    longest = f"{plain(round(subjects.time[-1], 2))} {cohort.unit}".strip()
    gives = f"This gives {counted(len(subjects), 'subject')}: {', '.join([*counts, f'{censored:,} censored'])}."
    left_out = f" {counted(subjects.n_dropped, 'row')} left out." * bool(subjects.n_dropped)
    return f"{gives} The longest follow-up is {longest}.{left_out}"
