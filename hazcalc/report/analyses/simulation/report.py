"""The simulation's report: one lesson, on one simulated trial."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

from hazcalc.report.analyses.simulation import coarse_intervals, coverage, naive_curve, rate_or_risk, two_ratios
from hazcalc.report.analyses.simulation.findings import Findings, Setting
from hazcalc.report.formats import plain
from hazcalc.report.guides import guide
from hazcalc.report.model import ExtraFile, Panel, Report
from hazcalc.report.render.csv_files import table_csv
from hazcalc.report.table import Columns, Table
from hazcalc.stats.simulation.trial import ARM, OUTCOME, TIME, Trial
from hazcalc.tables.notes import background


@dataclass(frozen=True)
class Lesson:
    """`settings` are the controls' values that the lesson opens on, where they differ from the page's defaults."""

    button: str
    title: str
    question: str
    settings: Mapping[str, str]
    slider: str  # the control to drag
    findings: Callable[[Setting], Findings]


LESSONS = {
    "1": Lesson(
        "The naive curve",
        "One minus Kaplan–Meier overstates risk",
        "If we count competing events as censored, will our estimate of the risk be too high, too low, or right?",
        {},
        "competing",
        naive_curve.findings,
    ),
    "2": Lesson(
        "Two hazard ratios",
        "No effect on a hazard is not no effect on its incidence",
        "A treatment prevents competing events and does nothing else. "
        "Will as many treated people have the target event?",
        {"competing": "0.25", "competing_effect": "0.3", "follow_up": "5", "size": "5000"},
        "competing_effect",
        two_ratios.findings,
    ),
    "3": Lesson(
        "Rate or probability",
        "A hazard is a rate, not a probability",
        "Can a hazard be above 1 a year? If it is, does everyone have the event within the year?",
        {"target": "1.5", "competing": "0.1", "follow_up": "1"},
        "target",
        rate_or_risk.findings,
    ),
    "4": Lesson(
        "What 95% means",
        "A confidence level describes many studies",
        "Many teams run the same study, and each reports its interval. How many will miss the truth, "
        "and can they tell?",
        {"size": "200", "follow_up": "5"},
        "confidence",
        coverage.findings,
    ),
    "5": Lesson(
        "Coarse intervals",
        "Wide intervals cost accuracy",
        "A paper gives counts in wide intervals, not exact times. How wrong can a life table be, "
        "and which method suffers less?",
        {"target": "0.5", "competing": "0.3", "follow_up": "4", "size": "5000"},
        "width",
        coarse_intervals.findings,
    ),
}


def simulated_note(trial: Trial) -> str:
    return f"Data: simulated (seed {trial.seed}); they describe no real disease or treatment."


def simulation_report(lesson: Lesson, setting: Setting) -> Report:
    trial, display, found = setting.trial, setting.display, lesson.findings(setting)
    per = f"per person-{display.unit}"
    return Report(
        title="Simulation",
        label=display.label,
        inputs=[
            (background("Lesson"), lesson.title),
            (background("Question"), lesson.question),
            ("Target hazard", f"{plain(trial.target)} {per} on average, {trial.target_shape}"),
            ("Competing hazard", f"{plain(trial.competing)} {per} on average, {trial.competing_shape}"),
            (
                "Treatment's effects",
                f"target ×{plain(trial.target_effect)}, competing ×{plain(trial.competing_effect)}",
            ),
            ("Censoring", f"{plain(trial.censoring)} {per}, and at {display.time(trial.follow_up)}"),
            ("Cohort", f"{plain(trial.size)} simulated subjects, half of them treated; seed {trial.seed}"),
            *found.inputs,
            ("Confidence level", display.level),
        ],
        headlines=found.headlines,
        sentence=found.takeaway,
        panels=[Panel("lesson", lesson.title, lambda: found.charts)],
        tables=[found.table],
        notes=found.notes,
        method=(
            "A cohort was simulated from piecewise-constant cause-specific hazards, with independent censoring. The "
            f"truth was computed exactly from the same hazards. {found.method}"
        ),
        leading=found.leading,
        guide=guide("simulation"),
        working=lambda _: found.working,
        files=[ExtraFile("Simulated cohort (CSV)", "cohort", partial(_cohort_csv, setting))],
    )


def _cohort_csv(setting: Setting) -> bytes:
    frame, make = setting.trial.frame(), Columns(setting.display)
    columns = [make.count(TIME, frame[TIME]), make.text(OUTCOME, frame[OUTCOME]), make.text(ARM, frame[ARM])]
    return table_csv(Table("cohort", "Simulated cohort", columns))
