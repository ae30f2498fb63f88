"""The Data page's report: who was analysed, and their baseline characteristics."""

from dataclasses import dataclass, replace
from functools import partial

from hazcalc.analyses.analysis import Analysis
from hazcalc.analyses.entries.display import CommonFields, read_display
from hazcalc.analyses.entries.fields import Choice, Several
from hazcalc.analyses.entries.form import Form
from hazcalc.analyses.entries.memo import Memo
from hazcalc.analyses.patients.study import prepared_rows, read_cohort, study_in
from hazcalc.report.analyses.baseline import SUMMARIES, Description
from hazcalc.report.formats import Display
from hazcalc.report.model import Report
from hazcalc.stats.baseline import characteristic
from hazcalc.study.preparing import Cohort, units_of
from hazcalc.study.proposing import proposed_characteristics


class Fields(CommonFields):
    characteristics = Several("Characteristics", ())
    coded = Several("Count as categories", (), "Numbers that are codes, such as stage 1, 2, 3.")
    summary = Choice("Numbers as", "median", "How the baseline table describes a number.", SUMMARIES)


@dataclass(frozen=True)
class Settings:
    cohort: Cohort
    columns: tuple[str, ...]
    coded: tuple[str, ...]
    summary: str
    display: Display


def read(form: Form) -> Settings:
    study, summary = study_in(form.entries), form.read(Fields.summary)
    display = read_display(form, Fields, units_of(study)[1] or None)
    prepared = prepared_rows(study, form.memo)
    frame = prepared.frame
    propose = partial(proposed_characteristics, study, frame)
    usual, usually_coded = form.memo.remember("characteristics", (prepared, study), propose)
    columns = form.read(replace(Fields.characteristics, default=usual, options=list(frame.columns)))
    numbers = [name for name in columns if frame[name].dtype.kind in "iuf"]
    coded = form.read(replace(Fields.coded, default=usually_coded, options=numbers))
    return Settings(read_cohort(form), columns, coded, summary, display)


def build(settings: Settings, memo: Memo) -> Report:
    cohort, columns, coded = settings.cohort, settings.columns, settings.coded
    described = memo.remember(
        "baseline",
        (cohort, columns, coded),
        lambda: [characteristic(cohort.subjects, name, name in coded) for name in columns],
    )
    return Description(cohort, described, settings.summary, settings.display).report()


ANALYSIS = Analysis(
    route="data",
    title="Data",
    icon="dataset",
    have="A file of patients",
    get="Load a cohort, say what its outcome is, prepare and describe it, and save it as a study.",
    fields=Fields,
    read=read,
    build=build,
)
