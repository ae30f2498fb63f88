from dataclasses import replace

from hazcalc.report.analyses.hazard_ratio.report import METHODS, TwoGroups
from hazcalc.report.analyses.hazard_ratio.strata import COLUMNS, StratifiedRates
from hazcalc.report.model import Report
from hazcalc.ui.controls.display import Common, confidence_level, decimal_places, draw_display, rates_per, time_unit
from hazcalc.ui.controls.fields import Choice, Number, Switch
from hazcalc.ui.controls.grid import Grid, text_frame
from hazcalc.ui.frame.shell import open_page
from hazcalc.ui.screen import st

EVENTS, TIME = "How many had the event.", "The follow-up of everyone in the group, added up."
BRITISH_DOCTORS = text_frame(
    COLUMNS,
    "Age 35–44,32,52407,2,18790",
    "Age 45–54,104,43248,12,10673",
    "Age 55–64,206,28612,28,5710",
    "Age 65–74,186,12663,28,2585",
    "Age 75–84,102,5317,31,1462",
)
CREDIT = "Example: coronary deaths among British doctors (Doll and Hill). Smokers stand as the treatment group."


class Controls(Common):
    events_treatment = Number("Treatment events", "28", EVENTS, (0, 200, 1), main=True)
    time_treatment = Number("Treatment person-time", "520", TIME, (10, 2000, 5), strict=True)
    events_control = Number("Control events", "41", EVENTS, (0, 200, 1), main=True)
    time_control = Number("Control person-time", "505", TIME, (10, 2000, 5), strict=True)
    method = Choice(
        "Method", "wald", "Wald is usual; exact and mid-P are safer with few events.", METHODS, buttons=True
    )
    correction = Switch(
        "Continuity correction", "0", "Adds 0.5 to both counts when one is 0. Only Wald's method needs it."
    )
    horizon = Number(
        "Horizon",
        "5",
        "The time for the risk ratio, odds ratio and number needed to treat.",
        (0.5, 50, 0.5),
        strict=True,
    )
    stratified = Switch("Enter them by stratum", "0", "Pool the ratio across age bands, centres or studies.")
    strata = Grid(
        "Strata", BRITISH_DOCTORS, "A row for each stratum. Their totals give the crude figures.", text=COLUMNS[:1]
    )
    unit = time_unit("years")
    per = rates_per("100")
    decimals = decimal_places("3")
    confidence = confidence_level()


page = open_page("hazard_ratio", Controls)
scenario = page.scenario

with st.sidebar:
    st.subheader("The two groups", anchor=False)
    stratified = Controls.stratified.draw(scenario)
    typed = (Controls.events_treatment, Controls.time_treatment, Controls.events_control, Controls.time_control)
    counts = [field.draw(scenario) for field in typed if not stratified]
    st.subheader("Compare", anchor=False)
    horizon, method = Controls.horizon.draw(scenario), Controls.method.draw(scenario)
    correction = Controls.correction.draw(scenario, disabled=method != "wald")
    display = draw_display(scenario, Controls)

is_example = stratified and Controls.strata.is_default(Controls.strata.draw_with_tools(scenario))
if is_example:
    st.caption(CREDIT)
with Controls.strata.checking(scenario):
    strata = StratifiedRates(Controls.strata.rows(scenario), method, correction, display) if stratified else None


def report() -> Report:
    a, time_a, b, time_b = strata.totals if strata else counts
    found = TwoGroups(a, time_a, b, time_b, method, correction, horizon, display, strata).report()
    return replace(found, inputs=[("Source", CREDIT), *found.inputs]) if is_example else found


page.show(report)
