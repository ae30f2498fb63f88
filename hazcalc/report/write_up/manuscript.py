"""A study's report, as its files take it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from hazcalc.report.chart import Chart
from hazcalc.report.model import Manuscript
from hazcalc.report.table import Table
from hazcalc.report.write_up.exhibits import LEFT_OUT, MAIN, SUPPLEMENT, Exhibit
from hazcalc.report.write_up.methods import Shown, methods, shown_in
from hazcalc.report.write_up.results import DATA, REGRESSION, STATES, EndpointResults
from hazcalc.tables.notes import is_caution


@dataclass(frozen=True, eq=False)
class WriteUp:
    """`exhibits` are in the author's order, each with its place."""

    label: str
    endpoints: Sequence[EndpointResults]
    exhibits: Sequence[Exhibit]

    @property
    def chosen(self) -> list[Exhibit]:
        return [one for one in self.exhibits if one.place != LEFT_OUT]

    @property
    def shown(self) -> list[Shown]:
        return shown_in(self.endpoints, self.chosen)

    def manuscript(self) -> Manuscript:
        sections = methods(self.endpoints, self.chosen)
        return Manuscript(self.label, self._at(MAIN), self._at(SUPPLEMENT), sections, list(self.omissions()))

    def _at(self, place: str) -> list[Table | Chart]:
        return [content for one in self.exhibits if one.place == place for content in one.build()]

    def omissions(self) -> Iterator[str]:
        """What a paper would have, and could not be made. The report says so, so that nothing is silently missing."""
        if fault := self.endpoints[0].faults.get(DATA):
            yield f"There is no Table 1. {fault}"
        for one in self.endpoints:
            if not one.curves and STATES in one.reports:
                yield f"“{one.name}” has only its states in this report. {one.faults[one.lead]}"
            elif not one.curves:
                yield f"“{one.name}” is not in this report. {one.faults[one.lead]}"
            elif fault := one.faults.get(REGRESSION):
                yield f"“{one.name}” has no model in this report. {fault}"

    def cautions(self) -> Iterator[str]:
        """For the author, of the analyses that are in the report."""
        for one in self.shown:
            reports = [
                report for route, report in one.endpoint.reports.items() if one.ids(route) or one.has_curves(route)
            ]
            notes = [note for report in reports for note in (report.caution, *filter(is_caution, report.notes)) if note]
            yield from (
                f"{one.endpoint.name}: {note}" if one.endpoint.is_named else note for note in dict.fromkeys(notes)
            )
