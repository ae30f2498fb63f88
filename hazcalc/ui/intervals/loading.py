"""A pasted table or a file on its way into the grid, and the user's say in how it is read."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from hazcalc.analyses.interval_grid import READING, Reading
from hazcalc.errors import InputError
from hazcalc.reading.files.sources import Source, sheet_names
from hazcalc.reading.intervals.checks import checked
from hazcalc.reading.intervals.drafts import kept
from hazcalc.reading.intervals.reader import draft_intervals, draft_to_grid
from hazcalc.reading.intervals.roles import Role
from hazcalc.report.formats import shorten
from hazcalc.tables.intervals import Kind
from hazcalc.ui.controls.loaders import draw_sheet_choice
from hazcalc.ui.markdown import literal
from hazcalc.ui.workspace import Workspace

# What programs call their column of events would read badly in a sentence.
PLAIN_NAMES = dict.fromkeys(("n.event", "nevent", "observed", "Fail", "Number Failed", "failures", "d"), "Events")
PLAIN_NAMES |= dict.fromkeys(("dx", "d(x)", "ndx"), "Deaths")
NO_UNIT = "The table does not name its unit of time. Check “Time unit” in the sidebar."


def loaded_table(
    grid: pd.DataFrame, notes: Sequence[str] = (), kind: Kind = Kind.COUNTS, **settings: str
) -> dict[str, Any]:
    """The entries that put a new table on the life-table page."""
    method = {} if kind is Kind.COUNTS else {"method": "actuarial"}
    fresh = dict.fromkeys((READING, "cause", "view", "censored_at"))
    return {"table": grid, "table notes": tuple(notes), "kind": kind.value, **fresh, **method, **settings}


def load_intervals(
    workspace: Workspace, source: Source, roles: Sequence[Role] = (), keep: Mapping[str, list[str]] | None = None
) -> None:
    reading = Reading(source, sheet_names(source), keep=keep or {})
    try:
        draft = draft_intervals(source)
        reading = replace(reading, draft=draft, roles=roles or [column.role for column in draft.columns])
        grid, numbers = draft_to_grid(kept(draft, keep), reading.roles)
    except InputError as error:
        if reading.draft is None and len(reading.sheets) < 2:
            raise
        workspace.amend({READING: replace(reading, problem=error.in_app)})
        return
    if len(numbers.causes) == 1:
        grid = grid.rename(columns=PLAIN_NAMES)
    verdict = None
    with suppress(InputError):  # the grid will name the fault
        verdict = checked(numbers)[1]
    settings = {"unit": numbers.unit, "method": verdict.method or "" if verdict and numbers.kind is Kind.COUNTS else ""}
    settings["censored_at"] = numbers.censored_at.value
    notes = numbers.notes if numbers.unit else (NO_UNIT, *numbers.notes)
    values = loaded_table(grid, notes, numbers.kind, **{name: value for name, value in settings.items() if value})
    workspace.change(values | {READING: replace(reading, grid=grid, verdict=verdict)})


def draw_reading(workspace: Workspace, reading: Reading) -> None:
    columns = reading.draft.columns if reading.draft else ()
    if reading.problem:
        st.error(literal(f"Your table is not loaded yet; the grid still holds the earlier one. {reading.problem}"))
    stem = f"reading.{id(reading)}"

    def read_again() -> None:
        roles = [Role(st.session_state[f"{stem}.{at}"]) for at in range(len(columns))]
        groups = (column.name for column, role in zip(columns, roles, strict=True) if role is Role.GROUP)
        keep = {name: values for name in groups if (values := st.session_state.get(f"{stem}.keep.{name}"))}
        load_intervals(workspace, reading.source, roles, keep)

    used = [(column, role) for column, role in zip(columns, reading.roles, strict=True) if role is not Role.IGNORE]
    read_as = "; ".join(f"{shorten(column.name, 20)}: {role.lower()}" for column, role in used)
    title = "How the columns were read" + (f" ({read_as})" if read_as and len(read_as) < 130 else "")
    with st.expander(literal(title), expanded=bool(reading.problem or reading.keep)):
        if len(reading.sheets) > 1:
            draw_sheet_choice(f"{stem}.sheet", reading.source, reading.sheets, partial(load_intervals, workspace))
        for at, (column, role) in enumerate(zip(columns, reading.roles, strict=True)):
            assert reading.draft
            if role is Role.GROUP and len(values := dict.fromkeys(filter(None, reading.draft.table.columns[at]))) > 1:
                st.multiselect(
                    literal(f"{shorten(column.name, 30)} to keep"),
                    list(values),
                    reading.keep.get(column.name),
                    key=f"{stem}.keep.{column.name}",
                    on_change=read_again,
                    placeholder=f"All {len(values):,}",
                )
        grid = st.grid(min_column_width=150)
        for at, (column, role) in enumerate(zip(columns, reading.roles, strict=True)):
            with grid.container(gap="xxsmall"):
                choices, label = [choice.value for choice in Role], literal(shorten(column.name, 30))
                st.selectbox(label, choices, choices.index(role), key=f"{stem}.{at}", on_change=read_again)
                reason = column.reason if role is column.role else "Your choice."
                st.caption(literal(f"{shorten(column.sample, 30)} · {reason}"))
        st.caption("A change here loads the table again. Undo brings back what was in the grid.")
