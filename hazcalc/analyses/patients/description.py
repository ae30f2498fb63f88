"""The Data page's report: who was analysed, and their baseline characteristics."""

from dataclasses import dataclass, replace
from functools import partial

import pandas as pd

from hazcalc.analyses.analysis import Analysis
from hazcalc.analyses.entries.display import StudyFields, read_display
from hazcalc.analyses.entries.fields import Choice, Several, Switch
from hazcalc.analyses.entries.form import Form
from hazcalc.analyses.entries.memo import Memo
from hazcalc.analyses.patients.study import prepared_rows, read_cohort, study_in
from hazcalc.reading.subjects.clues import clues_of
from hazcalc.reading.subjects.endpoints import death_columns, find_endpoints
from hazcalc.report.analyses.baseline import Description
from hazcalc.report.analyses.table_one import SUMMARIES, TableOne
from hazcalc.report.formats import Display
from hazcalc.report.model import Report
from hazcalc.stats.baseline import characteristic
from hazcalc.study.computed import Computed
from hazcalc.study.model import Study
from hazcalc.study.preparing import Cohort, units_of
from hazcalc.study.proposing import proposed_characteristics
from hazcalc.study.steps import Cut, columns_used


class Fields(StudyFields):
    characteristics = Several("Characteristics", ())
    coded = Several("Count as categories", (), "Numbers that are codes, such as stage 1, 2, 3.")
    summary = Choice("Numbers as", "median", "How Table 1 describes a number.", SUMMARIES)
    differences = Switch(
        "Standardised differences", "1", "How far apart the groups are, whatever their size.", key="table 1 differences"
    )
    tested = Switch("p-values", "0", "The footnote names each row's test.", key="table 1 tests")
    balance = Switch("Chart of the differences", "0", key="table 1 chart")


@dataclass(frozen=True)
class Settings:
    cohort: Cohort
    columns: tuple[str, ...]
    coded: tuple[str, ...]
    summary: str
    differences: bool
    tested: bool
    balance: bool
    display: Display


def read(form: Form) -> Settings:
    study, summary = study_in(form.entries), form.read(Fields.summary)
    display = read_display(form, Fields, units_of(study)[1] or None)
    prepared = prepared_rows(study, form.memo)
    frame = prepared.frame
    propose = partial(_usual_characteristics, study, frame)
    usual, usually_coded = form.memo.remember("characteristics", (prepared, study), propose)
    columns = form.read(replace(Fields.characteristics, default=usual, options=list(frame.columns)))
    numbers = [name for name in columns if frame[name].dtype.kind in "iuf"]
    coded = form.read(replace(Fields.coded, default=usually_coded, options=numbers))
    differences = tested = balance = False
    if study.group_in(frame):
        differences, tested, balance = map(form.read, (Fields.differences, Fields.tested, Fields.balance))
    return Settings(read_cohort(form), columns, coded, summary, differences, tested, balance, display)


def _usual_characteristics(study: Study, frame: pd.DataFrame) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Without what was only known later: any endpoint's columns, other events' pairs, and what is made from them."""
    events, last_seen = find_endpoints(clues_of(frame))
    clues = [last_seen, *(clue for event in events for clue in event)]
    later = {clue.name for clue in clues if clue} | {name for one in study.endpoints for name in one.columns}
    later |= {*death_columns(frame), *(one.rows.column for one in study.endpoints if one.rows)}
    made_from = {step.name: columns_used(step) for step in study.steps if isinstance(step, Cut | Computed)}
    for name, sources in made_from.items():
        if later.intersection(sources):
            later.add(name)
    return proposed_characteristics(study, frame[[name for name in frame if name not in later]])


def table_one(settings: Settings, memo: Memo) -> TableOne:
    cohort, columns, coded = settings.cohort, settings.columns, settings.coded
    described = memo.remember(
        "baseline",
        (cohort, columns, coded),
        lambda: [characteristic(cohort.subjects, name, name in coded) for name in columns],
    )
    tests = None
    if settings.tested and len(cohort.subjects.groups) > 1:
        key, by_means = (cohort, columns, coded, settings.summary), settings.summary == "mean"
        tests = memo.remember("baseline tests", key, lambda: [one.comparison(by_means) for one in described])
    return TableOne(cohort.subjects, described, settings.summary, settings.differences, tests, settings.display)


def build(settings: Settings, memo: Memo) -> Report:
    return Description(settings.cohort, table_one(settings, memo), settings.balance, settings.display).report()


ANALYSIS = Analysis(
    route="data",
    title="Data",
    icon="dataset",
    question="Who is in my file of patients?",
    get="Load a cohort, say what its outcome is, prepare and describe it, and save it as a study.",
    fields=Fields,
    read=read,
    build=build,
)
