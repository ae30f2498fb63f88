"""Whether an answer is right, and if not, which slip it may be."""

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from hazcalc.analyses.entries.exercise import Exercise
from hazcalc.analyses.exercises.slips import Slip, slips_of
from hazcalc.errors import InputError
from hazcalc.reading.cells.typed import parse_number
from hazcalc.report.chart import round_step
from hazcalc.report.formats import plain
from hazcalc.report.model import Headline, Report
from hazcalc.tables.notes import NoteKind, kind_of

FOR_PRACTICE = "This is for practice: the answer can be had from the link. No answer is stored or sent to the teacher."


@dataclass(frozen=True)
class Verdict:
    is_right: bool
    words: str


def answerable(report: Report) -> list[Headline]:
    return [figure for figure in report.headlines if math.isfinite(figure.estimate.value)]


def usual_tolerance(figure: Headline) -> float:
    """A round number of about a hundredth of the answer."""
    return round_step(abs(figure.estimate.value) / 200 or 0.01, 1)


@dataclass(frozen=True, eq=False)
class Task:
    """An exercise on one reading of a page's entries."""

    exercise: Exercise
    report: Report
    settings: object

    @cached_property
    def figure(self) -> Headline:
        """Raises InputError if the report has no such figure."""
        for figure in answerable(self.report):
            if figure.key == self.exercise.figure:
                return figure
        raise InputError("These numbers do not give the figure that the question asks for.")

    @property
    def given(self) -> list[tuple[str, str]]:
        return [(name, value) for name, value in self.report.inputs if kind_of(name) is not NoteKind.BACKGROUND]

    @property
    def asked_for(self) -> str:
        unit = self.figure.unit
        in_unit = "" if not unit else f", {unit}" if unit.startswith("per ") else f", in {unit}"
        margin = f", to within {plain(self.exercise.tolerance)}" if self.exercise.tolerance else ""
        return f"Your answer{in_unit}{margin}"

    @property
    def solution(self) -> str:
        figure = self.figure
        return f"{figure.full_label}: {figure.text}{'' if figure.unit == '%' else f' {figure.unit}'.rstrip()}."

    @cached_property
    def slips(self) -> list[tuple[Slip, float]]:
        """Those that differ from the answer, as the naive risk does only if something competes."""
        found = slips_of(self.figure, self.report, self.settings)
        right = self.figure.estimate.value
        return [(slip, value) for slip, value in found if math.isfinite(value) and not math.isclose(value, right)]

    def is_near(self, answer: float, value: float) -> bool:
        return abs(answer - value) <= self.exercise.tolerance + 1e-9 * abs(value)

    def mark(self, typed: str) -> Verdict:
        """Raises InputError for what is not a number."""
        figure, text = self.figure, typed.strip()
        is_percent, right = figure.unit in ("%", "percentage points"), figure.estimate.value
        answer = parse_number(text.removesuffix("%"), "Your answer")
        if text.endswith("%") and not is_percent:
            answer /= 100
        if self.is_near(answer, right) or answer == self._as_printed():
            return Verdict(True, f"Right. {self.solution}")
        known = [(abs(answer - value), slip.value) for slip, value in self.slips if self.is_near(answer, value)]
        hints = [min(known)[1]] if known else []
        if is_percent and self.is_near(answer * 100, right):
            hints.append(Slip.PROPORTION.value)
        elif not figure.unit and 0 < right <= 1 < answer and self.is_near(answer / 100, right):
            hints.append(Slip.PERCENTAGE.value)
        elif is_percent and 0 < answer < 1:
            hints += [slip.value for slip, value in self.slips if self.is_near(answer * 100, value)]
        hints.append(f"It is too {'high' if answer > right else 'low'}.")
        return Verdict(False, f"Not yet. {hints[0]}")

    def _as_printed(self) -> float | None:
        """What the page prints is right at any tolerance."""
        with suppress(InputError):
            return parse_number(self.figure.text.removesuffix("%").replace(",", ""), "The figure")
        return None
