"""One status column: its time, and the name and role of each of its values."""

from dataclasses import replace
from functools import partial

import streamlit as st

from hazcalc.analyses.entries.fields import Choice, Text
from hazcalc.errors import InputError
from hazcalc.reading.subjects.proposals import outcome_counts
from hazcalc.report.formats import name_of
from hazcalc.study import proposing
from hazcalc.study.model import CENSORED, EVENT, LEFT_OUT, Outcome
from hazcalc.tables.dates import looks_like_dates
from hazcalc.tables.wording import counted
from hazcalc.ui.desk import remember
from hazcalc.ui.frame import report_html
from hazcalc.ui.subjects.editor import Editor

ROLES = {EVENT: "Event", CENSORED: "Censored", LEFT_OUT: "Leave out"}


def draw_time_and_status(editor: Editor) -> None:
    hint = "How long each subject was followed, or the date on which follow-up ended."
    editor.draw_column("Time or end date", hint, "time", "time", partial(_set_time, editor), needed=True)
    hint = "How each subject's follow-up ended."
    editor.draw_column("Outcome", hint, "status", "event", partial(_set_status, editor), needed=True)


def draw_outcomes(editor: Editor) -> None:
    status = editor.endpoint.status
    try:
        counts = remember("outcomes", (editor.session.prepared(), status), lambda: outcome_counts(editor.frame, status))
    except InputError:  # reading the cohort will say why
        return
    known = {outcome.value: outcome for outcome in editor.endpoint.outcomes}
    cells = st.grid(3, min_column_width=280)
    for value, rows in counts.items():
        outcome, shown = known.get(str(value), Outcome(str(value), "")), f"“{name_of(value, 36)}”"
        name, role = (partial(_set_outcome, editor, str(value), part) for part in ("name", "role"))
        label, roles = f"Outcome {shown}: {counted(rows, 'row')}", ROLES if outcome.role else {"": "Choose…"} | ROLES
        with cells.container(horizontal=True, wrap=False, vertical_alignment="bottom", gap="xsmall", height="stretch"):
            editor.draw(Text(label, outcome.name, placeholder="Rename (optional)", key=f"name of {value}"), name)
            choice = Choice(f"Role of {shown}", outcome.role, options=roles, key=f"role of {value}")
            editor.draw(choice, role, label_visibility="collapsed", width=122)
    if any(one.value.lower() == "unknown" and one.role == EVENT for one in known.values()):
        hint = "“Unknown” counts as an event of unknown cause. If it means a missing outcome, leave it out."
        st.html(report_html.paragraph(hint, "notes"))


def _set_time(editor: Editor, column: str) -> None:
    dated = column in editor.candidates.get("start", ()) or (column and looks_like_dates(editor.frame[column]))
    editor.edit_times(time=column, start=editor.endpoint.start if dated else "")


def _set_status(editor: Editor, column: str) -> None:
    outcomes = proposing.proposed_outcomes(editor.frame, column) if column else ()
    questions = editor.endpoint.questions or proposing.doubts(editor.frame, column)
    editor.edit(status=column, outcomes=outcomes, questions=questions)


def _set_outcome(editor: Editor, value: str, part: str, entered: str) -> None:
    known = {outcome.value: outcome for outcome in editor.endpoint.outcomes}
    outcome = replace(known.get(value, Outcome(value)), **{part: entered.strip()})
    made_up = ("", "Event", f"Event {value}", proposing.event_name(editor.frame, editor.endpoint.status))
    if part == "role" and outcome.name in made_up:  # for the old role, so it would mislead
        outcome = replace(outcome, name=f"Event {value}" * (entered == EVENT and value.isdecimal()))
    editor.edit(outcomes=tuple((known | {value: outcome}).values()))
