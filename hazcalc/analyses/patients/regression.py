"""Cox and Fine–Gray models side by side."""

from dataclasses import dataclass, replace

from hazcalc.analyses.analysis import Analysis
from hazcalc.analyses.entries.display import StudyFields, confidence_level, read_display
from hazcalc.analyses.entries.fields import Choice, Switch
from hazcalc.analyses.entries.form import Form, Waiting
from hazcalc.analyses.entries.memo import Memo
from hazcalc.analyses.patients.covariates import PROFILE, read_profile, read_terms
from hazcalc.analyses.patients.further_models import ask_about_follow_up, read_further_options
from hazcalc.analyses.patients.shared_fields import read_cause, read_horizon
from hazcalc.analyses.patients.study import read_cohort
from hazcalc.report.analyses.regression.curves import profile_covariates
from hazcalc.report.analyses.regression.fitting import fit_models
from hazcalc.report.analyses.regression.options import RegressionOptions
from hazcalc.report.analyses.regression.report import RegressionAnalysis, regression_analysis
from hazcalc.report.formats import Display
from hazcalc.report.model import Report
from hazcalc.stats.regression.both_models import COX, FINE_GRAY
from hazcalc.study.preparing import Cohort


class Fields(StudyFields):
    confidence = confidence_level()
    models = Choice(
        "Show",
        "",
        "Cox gives hazard ratios (HR), and Fine–Gray subdistribution hazard ratios (sHR).",
        {"": "Both", COX: COX, FINE_GRAY: FINE_GRAY},
        buttons=True,
        key="models shown",
    )
    predicts = Switch("Predict for a profile", "0", "One subject's cumulative incidence, from the covariates.")


@dataclass(frozen=True)
class Settings:
    cohort: Cohort
    options: RegressionOptions
    display: Display


def read(form: Form) -> Settings:
    display, cohort = read_display(form, Fields, unit=None), read_cohort(form, grouped=False)
    options = read_terms(form, cohort.subjects, read_cause(form, cohort.subjects))
    options = read_further_options(form, cohort.subjects, options)
    if not options.columns:
        raise Waiting("Choose one or more covariates in the sidebar.")
    # The fit says which covariates a profile has, and how far a prediction reaches.
    models = fit_models(cohort, options, form.memo.remember).models
    if len(models.fits) > 1:
        options = replace(options, only=form.read(Fields.models))
    if fine_gray := models.fine_gray:
        if options.only != COX:
            ask_about_follow_up(form, fine_gray)
        has_profile = any(key.startswith(PROFILE) for key in form.entries)  # as in a study from before the switch
        if form.read(replace(Fields.predicts, default=str(int(has_profile)))):
            profile = {} if fine_gray.small_strata else read_profile(form, profile_covariates(fine_gray, options))
            options = replace(options, predicts=True, profile=profile)
        if options.adjusted_by or options.profile:
            hint = "The time for the predicted and the adjusted incidence. It does not cut the models' follow-up."
            options = replace(options, horizon=read_horizon(form, fine_gray.last_time, hint))
    return Settings(cohort, options, replace(display, time_unit=cohort.unit or None))


def analysed(settings: Settings, memo: Memo) -> RegressionAnalysis:
    return regression_analysis(settings.cohort, settings.options, settings.display, memo.remember)


def build(settings: Settings, memo: Memo) -> Report:
    return memo.remember("regression report", settings, analysed(settings, memo).report)


ANALYSIS = Analysis(
    route="regression",
    title="Regression",
    icon="tune",
    question="Which factors go with the event?",
    get="Cause-specific Cox and Fine–Gray models side by side, with subgroups and predicted curves.",
    fields=Fields,
    read=read,
    build=build,
)
