"""Every analysis of a study, each as it is set on its own page."""

from typing import Any

from hazcalc.analyses.analysis import Analysis
from hazcalc.analyses.entries.fields import Entries
from hazcalc.analyses.entries.figures import with_looks
from hazcalc.analyses.entries.memo import Memo
from hazcalc.analyses.patients import description, incidence, regression, survival
from hazcalc.analyses.patients.multi_state import analysis as multi_state
from hazcalc.analyses.patients.multi_state.sources import uses_states
from hazcalc.errors import InputError
from hazcalc.report.model import Omission, Report

STUDY_ANALYSES: tuple[Analysis[Any], ...] = (
    description.ANALYSIS,
    incidence.ANALYSIS,
    survival.ANALYSIS,
    regression.ANALYSIS,
)


def study_reports(entries: Entries, memo: Memo) -> list[Report | Omission]:
    analyses = (*STUDY_ANALYSES, multi_state.ANALYSIS) if uses_states(entries) else STUDY_ANALYSES
    return [_report_or_omission(analysis, entries, memo) for analysis in analyses]


def _report_or_omission(analysis: Analysis[Any], entries: Entries, memo: Memo) -> Report | Omission:
    try:
        return with_looks(analysis.report(entries, memo), entries)
    except InputError as error:
        return Omission(analysis.title, f"The {analysis.title} page says: {error}")
