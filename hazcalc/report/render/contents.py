"""What a PDF or a Word file holds, in which order, and what it leaves out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import count
from typing import Literal

from hazcalc.report.chart import Chart
from hazcalc.report.formats import shorten
from hazcalc.report.model import Headline, Omission, Report
from hazcalc.report.references import SOFTWARE, cited
from hazcalc.report.table import Table
from hazcalc.tables.wording import counted, joined
from hazcalc.version import __version__

STUDY_TITLE = "Study report"
SHORT_TABLE = 15  # rows; such a table is never split between pages
MOST_ROWS, MOST_CELLS = 1000, 13_000  # of one table
MOST_CHARTS, MOST_CHART_PARTS = 12, 700  # of one report; the time to draw goes with the lines and numbers in a chart
MOST_NAMED = 6


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 1
    over_prose: bool = False  # so it needs little room beneath it


@dataclass(frozen=True)
class Words:
    text: str
    kind: Literal["title", "subtitle", "body", "lead", "caution", "small"] = "body"


@dataclass(frozen=True)
class Listing:
    items: Sequence[str]
    numbered: bool = False


@dataclass(frozen=True)
class Findings:
    headlines: Sequence[Headline]


@dataclass(frozen=True)
class Inputs:
    pairs: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class NumberedTable:
    """The first `rows` rows of a table's printed form. Its caption says so, if there are more."""

    number: int
    table: Table
    rows: int


@dataclass(frozen=True)
class NumberedFigure:
    number: int
    chart: Chart


Block = Heading | Words | Listing | Findings | Inputs | NumberedTable | NumberedFigure


@dataclass(frozen=True)
class Contents:
    """`closing` is the methods and their references."""

    title: str
    body: Sequence[Block]
    closing: Sequence[Block]

    @property
    def charts(self) -> list[Chart]:
        return [block.chart for block in self.body if isinstance(block, NumberedFigure)]


def title_of(parts: Sequence[Report | Omission]) -> tuple[str, str]:
    """With the study's label."""
    label = next((part.label for part in parts if isinstance(part, Report)), "")
    return parts[0].title if len(parts) == 1 else STUDY_TITLE, shorten(label, 300)


def contents(parts: Sequence[Report | Omission]) -> Contents:
    """Of one report, or of several on one study. What those have in common is said once."""
    (title, label), several = title_of(parts), len(parts) > 1
    body: list[Block] = [Words(title, "title"), *[Words(label, "subtitle")] * bool(label)]
    body.append(Words(f"Made with hazcalc {__version__} on {date.today().isoformat()}", "small"))
    reports = [part for part in parts if isinstance(part, Report)]
    shared = [pair for report in reports[:1] for pair in report.inputs if all(pair in one.inputs for one in reports)]
    writer = _Writer(level=1 + several)
    for part in parts:
        body += [Heading(part.title)] * several
        if isinstance(part, Omission):
            body.append(Words(part.sentence, "caution"))
        else:
            inputs = [pair for pair in part.inputs if part is reports[0] or pair not in shared]
            body += writer.blocks(replace(part, inputs=inputs))
    return Contents(f"{title}: {label}" if label else title, body, list(_methods(reports)) if reports else [])


def _methods(reports: Sequence[Report]) -> Iterator[Block]:
    paragraphs, papers = cited([report.method for report in reports])
    paragraphs = [text.removesuffix(SOFTWARE).strip() for text in paragraphs]
    paragraphs[-1] += f" {SOFTWARE}"
    yield Heading("Methods", over_prose=True)
    yield from map(Words, paragraphs)
    if papers:
        yield from (Heading("References", over_prose=True), Listing(papers, numbered=True))


@dataclass
class _Writer:
    level: int
    tables: Iterator[int] = field(default_factory=lambda: count(1))
    figures: Iterator[int] = field(default_factory=lambda: count(1))
    said: set[str] = field(default_factory=set)

    def blocks(self, report: Report) -> Iterator[Block]:
        if report.caution:
            yield from (Heading("Caution", self.level), Words(report.caution, "caution"))
        if self.level == 1:
            yield Heading("Results")
        yield from (Findings(report.headlines), Words(report.sentence, "lead"))
        yield Words(report.guide.cannot_replace, "small")
        charts, left_out = _charts(report)
        notes = [note for note in (*report.notes, left_out) if note and note not in self.said]
        self.said.update(notes)
        if notes:
            yield from (Heading("Notes", self.level), Listing([shorten(note, 1200) for note in notes]))
        if report.inputs:
            yield Heading("Inputs", self.level)
            yield Inputs([(name, shorten(value, 600)) for name, value in report.inputs])
        tables = [table.printed for table in (*report.input_tables, *report.tables) if len(table)]
        # The tables keep their order, and the figures come before the first that runs over pages.
        first_long = next((at for at, table in enumerate(tables) if len(table) > 2 * SHORT_TABLE), len(tables))
        yield from map(self._table, tables[:first_long])
        yield from (NumberedFigure(next(self.figures), chart) for chart in charts)
        yield from map(self._table, tables[first_long:])

    def _table(self, table: Table) -> NumberedTable:
        rows = min(len(table), MOST_ROWS, max(MOST_CELLS // len(table.shown), 1))
        cut = f" These are the first {rows:,} of {len(table):,} rows; the Excel and CSV files have them all."
        caption = (table.footnote() + cut * (rows < len(table))).strip()
        return NumberedTable(
            next(self.tables), replace(table, remark=caption, missing_means="", in_csv="", advice=""), rows
        )


def _charts(report: Report) -> tuple[list[Chart], str]:
    """Those to print, and a note on the rest."""
    charts = [chart for panel in report.panels if panel.printed for chart in panel.build()]
    kept = parts = 0
    for chart in charts[:MOST_CHARTS]:
        parts += 3 * len(chart.marks) + sum(len(row.values) for row in (chart.counts.rows if chart.counts else ()))
        if kept and parts > MOST_CHART_PARTS:
            break
        kept += 1
    if not (rest := [f"“{shorten(chart.title)}”" for chart in charts[kept:]]):
        return charts, ""
    named = rest if len(rest) <= MOST_NAMED else [*rest[: MOST_NAMED - 1], f"{len(rest) - MOST_NAMED + 1} more"]
    return charts[:kept], (
        f"To keep this file short, it leaves out {counted(len(rest), 'figure')}: {joined(named)}. "
        "Each can be downloaded from its page."
    )
