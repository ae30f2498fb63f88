"""The Hazards tab of the cumulative incidence page."""

from collections.abc import Hashable
from dataclasses import replace
from functools import partial

from hazcalc.analyses.entries.memo import Memo
from hazcalc.report.analyses.curve_options import CurveOptions
from hazcalc.report.analyses.projection.hazards import hazards_panel, smooth_hazards
from hazcalc.report.formats import Display
from hazcalc.report.model import Report
from hazcalc.tables.subjects import Subjects

SLOW_SUBJECTS = 200_000


def with_hazards(
    report: Report, subjects: Subjects, cause: Hashable, options: CurveOptions, display: Display, memo: Memo
) -> Report:
    """The splines are fitted when the tab is first built, and then remembered."""
    if not subjects.causes:
        return report
    progress = "Fitting the hazards…" if len(subjects.time) > SLOW_SUBJECTS else ""
    fitted = partial(memo.remember, "smooth hazards", subjects, partial(smooth_hazards, subjects), progress)
    panel = hazards_panel(subjects, fitted, subjects.causes.index(cause), display)
    return replace(report, panels=[*report.panels, options.with_time_axis(panel, display)])
