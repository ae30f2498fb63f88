"""Lessons on simulated cohorts whose truth the user sets."""

from dataclasses import dataclass, replace
from typing import Any

from hazcalc.analyses.analysis import Analysis
from hazcalc.analyses.entries.display import (
    CommonFields,
    confidence_level,
    read_display,
)
from hazcalc.analyses.entries.fields import Choice, Field, Number, Switch
from hazcalc.analyses.entries.form import Form
from hazcalc.analyses.entries.memo import Memo
from hazcalc.report.analyses.simulation.findings import Setting
from hazcalc.report.analyses.simulation.report import LESSONS, simulation_report
from hazcalc.report.model import Report
from hazcalc.stats.simulation.trial import SLOPES, Trial

AVERAGE = "Events per person-year in the control arm, on average over the follow-up."


def shape(label: str) -> Choice:
    return Choice(label, "constant", "", {name: name.capitalize() for name in SLOPES}, buttons=True)


def effect(label: str) -> Number:
    return Number(label, "1", "The treated half has this many times the hazard.", (0.1, 3, 0.05), least=0.01, most=4)


class Fields(CommonFields):
    lesson = Choice("Lesson", "1", "", {key: f"{key} · {lesson.button}" for key, lesson in LESSONS.items()})
    hidden = Switch("Hide the answer", "0", "Shows the question alone, until the class has guessed.")
    target = Number("Target hazard", "0.1", AVERAGE, (0.01, 2, 0.01), least=0.001, most=2)
    competing = Number("Competing hazard", "0.15", AVERAGE, (0, 2, 0.01), most=2)
    target_shape, competing_shape = shape("Shape of the target hazard"), shape("Shape of the competing hazard")
    target_effect, competing_effect = effect("Effect on the target ×"), effect("Effect on the competing ×")
    censoring = Number("Censoring rate", "0.05", "Losses to follow-up per person-year.", (0, 1, 0.01), most=2)
    follow_up = Number("Follow-up (years)", "10", "Everyone left is then censored.", (0.5, 20, 0.5), least=0.1, most=20)
    size = Number("Cohort size", "1000", "Half are treated.", (20, 10000, 20), least=10, most=10000, whole=True)
    seed = Number(
        "Seed",
        "1",
        "Another seed is another study of the same truth.",
        (1, 100, 1),
        most=1e9,
        whole=True,
        is_assumption=False,
    )
    studies = Number(
        "Studies",
        "100",
        "Each has a cohort of its own.",
        (10, 500, 10),
        least=10,
        most=500,
        whole=True,
        is_assumption=False,
    )
    width = Number("Interval width (years)", "2", "Of the life table's rows.", (0.1, 10, 0.1), least=0.05, most=20)
    confidence = confidence_level()


TRUTH = (Fields.target, Fields.target_shape, Fields.competing, Fields.competing_shape)
TREATMENT = (Fields.target_effect, Fields.competing_effect)
STUDY = (Fields.size, Fields.follow_up, Fields.censoring, Fields.seed)
OF_THE_TRIAL: tuple[Field[Any], ...] = (*TRUTH, *TREATMENT, *STUDY)
SET_BY_A_LESSON = (*OF_THE_TRIAL, Fields.studies, Fields.width)


@dataclass(frozen=True)
class Settings:
    lesson: str
    setting: Setting


def read(form: Form) -> Settings:
    number = form.read(Fields.lesson)
    dragged = LESSONS[number].slider
    entered = {field.key: form.read(field) for field in OF_THE_TRIAL}
    studies = form.read(Fields.studies) if dragged == "confidence" else 0
    width = form.read(Fields.width) if dragged == "width" else 0
    display = read_display(form, Fields)
    slider = form.asked[dragged]
    assert isinstance(slider, Number)
    form.asked[dragged] = replace(slider, main=True, slider=slider.slider or (50, 99, 1))
    form.stop_at_faults()
    entered |= {name: int(entered[name]) for name in ("size", "seed")}
    return Settings(number, Setting(Trial(**entered), int(studies), width, display))


def build(settings: Settings, memo: Memo) -> Report:
    lesson = LESSONS[settings.lesson]
    return memo.remember("lesson", settings, lambda: simulation_report(lesson, settings.setting), "Simulating…")


ANALYSIS = Analysis(
    route="simulation",
    title="Simulation",
    icon="school",
    have="A class to teach",
    get="Five lessons on competing risks, on simulated cohorts whose truth you set.",
    fields=Fields,
    read=read,
    build=build,
)
