"""The report that describes a cohort: who was left out, and the others' characteristics by group."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hazcalc.report.chart import Axis, Chart, Points, Rule
from hazcalc.report.formats import MISSING, Display, name_of, plain, shorten, tex
from hazcalc.report.guides import guide
from hazcalc.report.model import Headlines, Panel, Report, Step
from hazcalc.report.palette import COX
from hazcalc.report.references import cite
from hazcalc.report.table import Column, Columns, Table
from hazcalc.stats.baseline import Characteristic
from hazcalc.study.preparing import Cohort
from hazcalc.tables.wording import counted, joined

SUMMARIES = {"median": "Median (quartiles)", "mean": "Mean (SD)"}
NOTABLE, CAUSES_AS_FIGURES, FEWEST_IN_CHART, MOST_IN_CHART = 0.1, 4, 3, 30


@dataclass(frozen=True)
class _Row:
    """`parts` has a list for each group: a count and its per cent, or a centre and its spread."""

    label: str
    cells: list[str]
    parts: list[list[float]]
    difference: float = math.nan


@dataclass(frozen=True, eq=False)
class Description:
    cohort: Cohort
    characteristics: Sequence[Characteristic]
    summary: str
    display: Display

    def report(self) -> Report:
        subjects, make = self.cohort.subjects, Headlines(self.display)
        censored, *events = subjects.outcome_counts()
        named = list(zip(map(name_of, subjects.causes), events, strict=True))
        rows = [row for one in self.characteristics for row in self._rows(one)]
        compared = [row for row in rows if not math.isnan(row.difference)]
        charted = len(compared) >= FEWEST_IN_CHART
        return Report(
            title="Data",
            label=self.display.label,
            inputs=self.cohort.inputs[: -len(self.cohort.flow)],  # the flow has a table here
            headlines=[
                make.count("subjects", "Subjects", len(subjects), remark=self.cohort.origin),
                *(
                    make.about(name).count("events", name, number)
                    for name, number in (named if len(named) <= CAUSES_AS_FIGURES else [("Events", sum(events))])
                ),
                make.count("censored", "Censored", censored),
                make.number("longest_follow_up", "Longest follow-up", float(subjects.time[-1]), self.display.units),
            ],
            sentence=self._sentence(compared),
            panels=[Panel("balance", "Balance", lambda: [self._balance(compared)])] if charted else [],
            tables=[*([self._baseline(rows)] if rows else []), self._flow()],
            notes=subjects.notes,
            method=self._method(),
            guide=guide("data"),
            working=lambda _: list(self._working()),
        )

    @property
    def _groups(self) -> list[str]:
        groups = self.cohort.subjects.groups
        return ["All", *(name_of(group, 30) for group in groups if len(groups) > 1)]

    def _sentence(self, compared: list[_Row]) -> str:
        (_, rows), *_, (_, people) = self.cohort.flow
        left_out = self.cohort.left_out
        lost = joined(f"{number:,} for {why}" for why, number in left_out) if left_out else ""
        sentence = f"The table's {counted(rows, 'row')} give {counted(people, 'subject')}"
        sentence += f", leaving out {lost}." if lost else ", and none is left out."
        if compared:
            most = max(compared, key=lambda row: abs(row.difference))
            size = self.display.number(abs(most.difference))
            sentence += f" The groups differ most in “{most.label}”, by {size} standard deviations."
        return sentence

    def _rows(self, one: Characteristic) -> Iterator[_Row]:
        name = shorten(self.cohort.subjects.titles.of(one.column), 40)
        for level, counts, difference in zip(one.levels, one.counts, one.differences, strict=False):
            shares = 100 * counts / np.where(one.known > 0, one.known, np.nan)
            parts = np.column_stack([counts, shares, shares * np.nan]).tolist()
            cells = [MISSING if math.isnan(share) else f"{plain(count)} ({share:.1f}%)" for count, share, _ in parts]
            yield _Row(f"{name}: {name_of(level, 40)}", cells, parts, difference)
        if len(one.numbers):
            mean, sd, lower, median, upper = one.numbers
            spread = sd[0] if sd[0] > 0 else abs(mean[0]) or 1
            places = 0 if math.isnan(spread) else min(max(2 - math.floor(math.log10(spread)), 0), 8)
            parts = np.column_stack(
                [median, lower, upper] if self.summary == "median" else [mean, sd, sd * np.nan]
            ).tolist()
            places = min(places, 1) if spread >= 1 else places
            if places == 1 and not (np.round(parts, 1) % 1 > 0).any():
                places = 0
            yield _Row(name, [_cell(part, places) for part in parts], parts, one.differences[0])
        if one.missing[0]:
            parts = [[count, math.nan, math.nan] for count in one.missing.tolist()]
            yield _Row(f"{name}: missing", [plain(count) for count in one.missing], parts)

    def _baseline(self, rows: list[_Row]) -> Table:
        make, first = Columns(self.display), self.characteristics[0]
        columns = [make.text("Characteristic", [row.label for row in rows])]
        for at, (group, size) in enumerate(zip(self._groups, first.known + first.missing, strict=True)):
            columns.append(replace(make.text(group, [row.cells[at] for row in rows]), unit=f"n = {plain(size)}"))
        if len(self._groups) > 1:
            title = "Standardised difference" if len(self._groups) == 3 else "Largest standardised difference"
            columns.append(Column(title, np.array([row.difference for row in rows]), _two_places))
        parts = ("median", "lower quartile", "upper quartile") if self.summary == "median" else ("mean", "SD")
        for at, group in enumerate(self._groups):
            for place, (part, counting) in enumerate(zip(parts, ("count or ", "per cent or ", ""), strict=False)):
                columns.append(
                    make.number(f"{group}, {counting}{part}", [row.parts[at][place] for row in rows], csv_only=True)
                )
        sign = f" The difference is {self._groups[2]} less {self._groups[1]}." if len(self._groups) == 3 else ""
        caption = f"{SUMMARIES[self.summary]} for numbers; n (% of those known) for categories.{sign}"
        return Table("baseline", "Baseline characteristics", columns, caption)

    def _flow(self) -> Table:
        make, (what, numbers) = Columns(self.display), zip(*self.cohort.flow, strict=True)
        return Table("flow", "From rows to subjects", [make.text("Stage", what), make.count("Number", numbers)])

    def _balance(self, compared: list[_Row]) -> Chart:
        rows = sorted(compared, key=lambda row: -abs(row.difference))[:MOST_IN_CHART]
        sizes = np.array([abs(row.difference) for row in rows])
        labels = [f"{row.label}: {_two_places(size)}" for row, size in zip(rows, sizes, strict=True)]
        return Chart(
            "balance",
            "How much the groups differ",
            f"Standardised differences. {'; '.join(labels[:12])}.",
            Axis("Standardised difference, without its sign", (0, max(sizes.max(), NOTABLE) * 1.15)),
            Axis(names=[shorten(row.label, 50) for row in rows]),
            [
                Rule("x", NOTABLE),
                Points("Difference", sizes, np.arange(len(rows), dtype=float), COX, labels=labels, legend=False),
            ],
            caption=f"Beyond the line at {NOTABLE}, a difference is commonly thought worth adjusting for."
            + f" The largest {MOST_IN_CHART} are drawn." * (len(compared) > MOST_IN_CHART),
        )

    def _method(self) -> str:
        numbers = "medians and quartiles" if self.summary == "median" else "means and standard deviations"
        compared = f" Groups were compared by standardised differences{cite('standardised_differences')}." * (
            len(self._groups) > 1
        )
        return (
            f"Numbers are described by {numbers}, and categories by counts and per cents of the known values.{compared}"
        )

    def _working(self) -> Iterator[Step]:
        formula = r"\frac{m_1 - m_0}{\sqrt{(v_1 + v_0)/2}}"
        yield Step(
            "A standardised difference compares two groups' means m, given their variances v; a share p has p(1 − p):",
            formula,
        )
        for one in [one for one in self.characteristics if len(one.numbers) and len(self._groups) == 3][:1]:
            (m0, m1), (v0, v1) = map(tex, one.numbers[0, 1:]), map(tex, one.numbers[1, 1:] ** 2)
            yield Step(
                f"For “{shorten(self.cohort.subjects.titles.of(one.column), 40)}”:",
                rf"\frac{{{m1} - {m0}}}{{\sqrt{{({v1} + {v0})/2}}}} = {tex(one.differences[0])}",
            )


def _cell(parts: list[float], places: int) -> str:
    grouping = "," * (abs(parts[0]) >= 10_000)  # a year has no comma
    texts = [f"{part:{grouping}.{places}f}".replace("-", "−") for part in parts if not math.isnan(part)]
    centre, *spread = texts or [MISSING]
    return f"{centre} ({' to '.join(spread)})" if spread else centre


def _two_places(value: float) -> str:
    return MISSING if math.isnan(value) else f"{round(value, 2) + 0.0:.2f}".replace("-", "−")
