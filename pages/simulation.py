from dataclasses import replace
from typing import Any

from hazcalc.report.analyses.simulation.findings import Setting
from hazcalc.report.analyses.simulation.report import LESSONS, simulated_note, simulation_report
from hazcalc.report.model import Report
from hazcalc.stats.simulation.experiments import breaks_of, grouped
from hazcalc.stats.simulation.trial import ARM, CENSORED, OUTCOME, OUTCOMES, SLOPES, TARGET, TIME, Trial
from hazcalc.study import model
from hazcalc.ui.controls.display import Common, confidence_level, draw_display
from hazcalc.ui.controls.fields import Choice, Number, Switch
from hazcalc.ui.controls.lesson_buttons import draw_lesson_buttons
from hazcalc.ui.frame.catalogue import BY_ROUTE
from hazcalc.ui.frame.shell import open_page
from hazcalc.ui.handing_over import open_life_table, open_subjects
from hazcalc.ui.scenario import remember
from hazcalc.ui.screen import st

AVERAGE = "Events per person-year in the control arm, on average over the follow-up."


def shape(label: str) -> Choice:
    return Choice(label, "constant", "", {name: name.capitalize() for name in SLOPES}, buttons=True)


def effect(label: str) -> Number:
    return Number(label, "1", "The treated half has this many times the hazard.", (0.1, 3, 0.05), least=0.01, most=4)


class Controls(Common):
    lesson = Choice("Lesson", "1", "", {key: f"{key} · {lesson.button}" for key, lesson in LESSONS.items()})
    hidden = Switch("Hide the answer", "0", "Shows the question alone, until the class has guessed.")
    target = Number("Target hazard", "0.1", AVERAGE, (0.01, 2, 0.01), least=0.001, most=2)
    competing = Number("Competing hazard", "0.15", AVERAGE, (0, 2, 0.01), most=2)
    target_shape, competing_shape = shape("Shape of the target hazard"), shape("Shape of the competing hazard")
    target_effect, competing_effect = effect("Effect on the target ×"), effect("Effect on the competing ×")
    censoring = Number("Censoring rate", "0.05", "Losses to follow-up per person-year.", (0, 1, 0.01), most=2)
    follow_up = Number("Follow-up (years)", "10", "Everyone left is then censored.", (0.5, 20, 0.5), least=0.1, most=20)
    size = Number("Cohort size", "1000", "Half are treated.", (20, 10000, 20), least=10, most=10000, whole=True)
    seed = Number("Seed", "1", "Another seed is another study of the same truth.", (1, 100, 1), most=1e9, whole=True)
    studies = Number("Studies", "100", "Each has a cohort of its own.", (10, 500, 10), least=10, most=500, whole=True)
    width = Number("Interval width (years)", "2", "Of the life table's rows.", (0.1, 10, 0.1), least=0.05, most=20)
    confidence = confidence_level()


TRUTH = ("target", "target_shape", "competing", "competing_shape")
TREATMENT, STUDY = ("target_effect", "competing_effect"), ("size", "follow_up", "censoring", "seed")

page = open_page("simulation", Controls)
scenario = page.scenario
number = draw_lesson_buttons(scenario, Controls.lesson, (*TRUTH, *TREATMENT, *STUDY, "studies", "width"), page.stage)

with st.sidebar:
    answer_hidden = Controls.hidden.draw(scenario)
    dragged = LESSONS[number].slider
    field = replace(getattr(Controls, dragged), main=True)
    if not page.stage:
        st.subheader("Drag this", anchor=False)
    entered: dict[str, Any] = {dragged: (replace(field, slider=(50, 99, 1)) if number == "4" else field).draw(scenario)}
    studies = Controls.studies.draw(scenario) if number == "4" else 0
    width, confidence = entered.pop("width", 0), entered.pop("confidence", None)
    for heading, names in (("The truth", TRUTH), ("The treatment", TREATMENT), ("The study", STUDY)):
        st.subheader(heading, anchor=False)
        entered |= {name: getattr(Controls, name).draw(scenario) for name in names if name != dragged}
    display = draw_display(scenario, Controls, confidence=confidence)


def trial() -> Trial:
    settings: dict[str, Any] = entered | {name: int(entered[name]) for name in ("size", "seed")}
    return Trial(**settings)


def report() -> Report:
    lesson, setting = LESSONS[number], Setting(trial(), int(studies), width, display)
    return remember("lesson", (number, setting), lambda: simulation_report(lesson, setting), "Simulating…")


def open_cohort(route: str, trial: Trial) -> None:
    if route == "life_table":
        intervals = grouped(trial.cohort(by_arm=True), breaks_of(trial.follow_up, width or trial.follow_up / 10))
        open_life_table(intervals, "years", TARGET, simulated_note(trial))
    outcomes = tuple(model.Outcome(name, model.CENSORED if name == CENSORED else model.EVENT) for name in OUTCOMES)
    endpoint = model.Endpoint(time=TIME, status=OUTCOME, outcomes=outcomes, unit="years")
    open_subjects(
        route,
        model.Study(model.SourceTable("Simulated cohort", trial.frame(), simulated_note(trial)), (endpoint,), group=ARM),
    )


if answer_hidden:
    st.button("Show the answer", on_click=scenario.values.pop, args=(Controls.hidden.key, None), type="primary")
    page.write_link()
    st.stop()
top = st.container()
with st.container(horizontal=True, vertical_alignment="center"):
    st.markdown("Open this simulated cohort in", width="content")
    for route in ("life_table", "cumulative_incidence", "regression"):
        icon = f":material/{BY_ROUTE[route].icon}:"
        if st.button(BY_ROUTE[route].title, f"open.{route}", icon=icon, disabled=bool(scenario.problems)):
            open_cohort(route, trial())
page.show(report, top=top)
