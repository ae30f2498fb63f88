"""What a page must know while a slider is in use."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from hazcalc.report.chart import Chart
from hazcalc.ui.previews import Preview

DRAG = "drag"  # in the session
SLOW_SECONDS = 0.3  # of the processor's time, so that a busy server does not count as slow work


@dataclass
class Drag:
    held: bool = False
    position: str = ""  # names the slider's last report
    slow: bool = False
    has_moved: bool = False  # in this run
    at_rest: Sequence[Chart] = field(default_factory=list)
    fields: set[str] = field(default_factory=set)  # the keys of those that have a slider
    preview: Preview | None = None  # of the results on the screen
    lead: DeltaGenerator | None = None  # in a presentation, the top of the sidebar, for the main sliders
    dock: DeltaGenerator | None = None  # on a phone, the foot of the screen, for the same

    def begin_run(self) -> None:
        if self.preview:
            self.preview.withdraw()
        self.preview, self.fields, self.lead, self.dock = None, set(), None, None
        self.held &= self.has_moved  # or the release was lost, or another control was used

    def moved(self, position: str, held: bool) -> None:
        self.position, self.held, self.has_moved = re.sub(r"[^a-z0-9]", "", position)[:20], held, True

    def shown(self, charts: Sequence[Chart]) -> Sequence[Chart]:
        """While a slider is held, on the axes that they had before, over a trace of where they were."""
        if self.held and len(charts) == len(self.at_rest):
            return [chart.moved_from(start) for chart, start in zip(charts, self.at_rest, strict=True)]
        self.at_rest = charts
        return charts

    def mark(self, seconds: float = 0) -> str:
        """Tells the slider that its position is drawn, and whether to wait for the release before the next."""
        self.slow = seconds > SLOW_SECONDS or (self.slow and not self.has_moved)
        self.has_moved = False
        classes = f"hz-drawn hz-run-{self.position}{' hz-slow' * self.slow}"
        return f'<span class="{classes}" data-ticket="{self.preview.ticket if self.preview else ""}" hidden></span>'


def current_drag() -> Drag:
    drag: Drag = st.session_state.setdefault(DRAG, Drag())
    return drag
