"""How an endpoint's times are measured: their unit or start date, and when each row enters."""

import streamlit as st

from hazcalc.analyses.entries.fields import Choice
from hazcalc.reading.subjects.time_units import LENGTHS
from hazcalc.report.formats import shorten
from hazcalc.study.preparing import fixed_unit
from hazcalc.tables.dates import looks_like_dates
from hazcalc.ui.desk import remember
from hazcalc.ui.markdown import literal
from hazcalc.ui.subjects.editor import Editor

DATE_ORDERS = {"": "Not stated", "day": "Day first", "month": "Month first"}
FURTHER = {
    "entry": ("Delayed entry", "When each row's follow-up began, if not at time 0. With an ID, the rows are spells."),
    "id": ("Subject's ID", "If a subject has several rows: spells with an entry, and otherwise visits."),
    "count": ("Count", "If each row stands for several people."),
}


def draw_clock(editor: Editor) -> None:
    endpoint = editor.endpoint
    if not _is_dated(editor):
        key = (editor.session.prepared(), endpoint.times)
        fixed = remember("fixed unit", key, lambda: fixed_unit(endpoint, editor.frame))
        hint = "The file says so." if fixed else "Once the unit is known, the sidebar can convert the times."
        units = {"": "Not stated"} | {unit: unit for unit in LENGTHS}
        choice = Choice("The file's times are in", fixed or endpoint.unit, hint, units, key="endpoint unit")
        editor.draw(choice, lambda unit: editor.edit(unit=unit), disabled=bool(fixed))
        return
    editor.draw_column("Start date", "When follow-up began.", "start", "start", needed=True)
    order = {None: "", True: "day", False: "month"}[endpoint.day_first]
    hint = "Needed when dates such as 03/04/2020 can be read either way."
    choice = Choice("Day and month", order, hint, DATE_ORDERS, key="endpoint order")
    editor.draw(choice, lambda chosen: editor.edit(day_first=chosen == "day" if chosen else None))


def draw_further(editor: Editor) -> None:
    """Open while a question may be about it."""
    endpoint = editor.endpoint
    used = [
        f"{label}: {shorten(name, 20)}" for role, (label, _) in FURTHER.items() if (name := getattr(endpoint, role))
    ]
    title = "Delayed entry, several rows for a subject, counts" + f" ({'; '.join(used)})" * bool(used)
    asked = endpoint.questions and (used or any(map(editor.candidates.get, FURTHER)))
    with st.expander(literal(title), bool(asked), type="compact").container(horizontal=True, key="choices-further"):
        for role, (label, hint) in FURTHER.items():
            editor.draw_column(label, hint, role, role)
        if not _is_dated(editor):
            editor.draw_column("Start date", "If the times are dates, such as Excel's day numbers.", "start", "start")


def _is_dated(editor: Editor) -> bool:
    endpoint, frame = editor.endpoint, editor.frame
    return bool(endpoint.start) or any(looks_like_dates(frame[name]) for name in endpoint.times if name in frame)
