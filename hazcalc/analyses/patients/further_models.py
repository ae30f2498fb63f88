"""A regression's further options: its design, covariates that switch on, subgroups and more results."""

from dataclasses import replace

from hazcalc.analyses.entries.fields import Choice, Several, Switch
from hazcalc.analyses.entries.form import Form
from hazcalc.analyses.patients.covariates import usable_columns
from hazcalc.analyses.patients.shared_fields import read_pair
from hazcalc.analyses.patients.study import study_in
from hazcalc.errors import InputError
from hazcalc.report.analyses.regression.curves import groups_of
from hazcalc.report.analyses.regression.moments import Clock
from hazcalc.report.analyses.regression.options import RegressionOptions
from hazcalc.report.formats import shorten
from hazcalc.tables.limits import MAX_GROUPS
from hazcalc.tables.subjects import Subjects

STRATA = Several(
    "Strata",
    (),
    "Each stratum has its own baseline hazard, and gets no ratio. For a centre, or a covariate whose ratio changes "
    "with time. A covariate is not offered.",
    key="model strata",
)
CLUSTER = Choice(
    "Clusters",
    "",
    "Subjects who are alike, as in one centre or family. The limits allow for that; the ratios stay as they are.",
    key="cluster",
)
SWITCHING = Several(
    "When something happened",
    (),
    "Columns with the time or date of, say, a transplant, blank if there was none. A time is counted from the start, "
    "in the unit that the column states or else that of the file's follow-up. Each becomes a covariate that counts "
    "only from then on.",
    key="switching",
)
EVERY_CAUSE = Switch("Every cause side by side", "0", "Fits the same models for each other cause.", key="every cause")
SUBGROUPS = Several(
    "Subgroups by", (), "Columns with up to 20 values. The Data page can cut a number.", key="subgroups"
)
TREATMENT = Choice("Ratio to show", "", "A covariate with two categories, or a number.", key="treatment")
ADJUSTED = Switch(
    "Adjusted curves by group", "0", "Each group's incidence, with the covariates evened out.", key="adjusted"
)


def read_further_options(form: Form, subjects: Subjects, options: RegressionOptions) -> RegressionOptions:
    for read in (_read_design, _read_switching, _read_subgroups, _read_further_results):
        options = read(form, subjects, options)
    return options


def _read_design(form: Form, subjects: Subjects, options: RegressionOptions) -> RegressionOptions:
    columns = usable_columns(subjects)
    free = [name for name in columns if name not in options.covariates]
    clusters = {"": "(none)"} | {name: shorten(name, 40) for name in columns}
    return replace(options, strata=form.read(STRATA.among(free)), cluster=form.read(CLUSTER.among(clusters)))


def _read_switching(form: Form, subjects: Subjects, options: RegressionOptions) -> RegressionOptions:
    study = study_in(form.entries)
    endpoint = study.endpoint
    taken = {*options.covariates, *options.strata, options.cluster, endpoint.start, endpoint.entry, endpoint.id}
    free = [name for name in usable_columns(subjects) if name not in taken]
    return replace(options, switching=form.read(SWITCHING.among(free)), clock=Clock.of(study))


def _read_subgroups(form: Form, subjects: Subjects, options: RegressionOptions) -> RegressionOptions:
    if not options.covariates:
        return options
    head = subjects.frame.head(5000)
    few = form.memo.remember(
        "subgroupings",
        subjects,
        lambda: [name for name in usable_columns(subjects) if 1 < head[name].nunique() <= MAX_GROUPS],
    )
    treatment = form.read(TREATMENT.among({name: shorten(name, 40) for name in options.covariates}))
    subgroups = form.read(SUBGROUPS.among([name for name in few if name != treatment]))
    return replace(options, treatment=treatment, subgroups=subgroups)


def _read_further_results(form: Form, subjects: Subjects, options: RegressionOptions) -> RegressionOptions:
    options = replace(options, every_cause=len(subjects.causes) > 1 and form.read(EVERY_CAUSE))
    if not form.read(ADJUSTED):
        return options
    if (column := study_in(form.entries).group) not in subjects.frame:
        form.hint(ADJUSTED.key, "Choose the group whose curves are to be adjusted.")
        return options
    try:
        groups = form.memo.remember("adjusted groups", (subjects, column), lambda: groups_of(subjects, column))
    except InputError as error:
        form.remarks[ADJUSTED.key] = error  # the models stand without these curves
        return options
    return replace(options, adjusted_by=column, compared=read_pair(form, groups))
