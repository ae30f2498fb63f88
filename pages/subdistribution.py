from hazcalc.report.analyses.subdistribution import SCENARIO_COLUMNS, TwoPoints, read_scenarios, subdistribution_report
from hazcalc.report.model import Report
from hazcalc.ui.controls.display import Common, confidence_level, decimal_places, draw_display, rates_per, time_unit
from hazcalc.ui.controls.fields import LARGEST, Number
from hazcalc.ui.controls.grid import Grid, text_frame
from hazcalc.ui.frame.shell import open_page
from hazcalc.ui.screen import st

CIF = "The cumulative incidence as 0.25 or as 25%."
SCENARIOS = text_frame(
    SCENARIO_COLUMNS,
    "Study arm A,0.12,0.25,6,12,0.35,2,1,18,160,",
    "Study arm B,0.08,0.19,3,9,-0.22,1,0,14,175,",
    "Registry sample,0.20,0.31,12,18,0.10,3,1,25,210,",
)


class Controls(Common):
    cif_start = Number("CIF at the start", "0.12", CIF, (0, 0.98, 0.01), share=True)
    cif_end = Number("CIF at the end", "0.25", CIF, (0.01, 0.99, 0.01), share=True, main=True)
    time_start = Number("Start time", "6", "When the first CIF holds.", (0, 59, 1))
    time_end = Number("End time", "12", "When the second CIF holds.", (1, 60, 1))
    beta = Number(
        "β",
        "0.35",
        "A Fine–Gray coefficient: the log of the ratio for one unit. Blank for none.",
        (-2, 2, 0.05),
        main=True,
        least=-LARGEST,
    )
    covariate = Number("Covariate", "2", "The value to adjust to.", (-5, 10, 0.5), least=-LARGEST)
    reference = Number("Reference", "1", "The value that the two CIFs belong to. Blank means 0.", least=-LARGEST)
    beta_se = Number("SE of β", "0.1", "Its standard error, which gives the intervals.")
    events = Number("Events", "18", "Target events between the two times.")
    risk_set = Number("Risk set", "160", "How many were at risk at the start time.", strict=True)
    scenarios = Grid(
        "Scenarios to compare",
        SCENARIOS,
        "Each row is worked like the sidebar's entries; see the Scenarios tab and the table. "
        "The opening rows are illustrative.",
        text=SCENARIO_COLUMNS[:1],
        optional=SCENARIO_COLUMNS[5:],
        shares=SCENARIO_COLUMNS[1:3],
    )
    unit = time_unit("months")
    per = rates_per("100")
    decimals = decimal_places("3")
    confidence = confidence_level()


page = open_page("subdistribution", Controls)
scenario = page.scenario

with st.sidebar:
    st.subheader("Two points of the curve", anchor=False)
    cifs = Controls.cif_start.draw(scenario), Controls.cif_end.draw(scenario)
    times = Controls.time_start.draw(scenario), Controls.time_end.draw(scenario)
    st.subheader("Adjust for a covariate", anchor=False)
    beta, covariate = Controls.beta.draw_optional(scenario), Controls.covariate.draw_optional(scenario)
    left, right = st.columns(2)
    with left:
        reference, events = Controls.reference.draw_optional(scenario), Controls.events.draw_optional(scenario)
    with right:
        beta_se, risk_set = Controls.beta_se.draw_optional(scenario), Controls.risk_set.draw_optional(scenario)
    display = draw_display(scenario, Controls)

top = st.container()
Controls.scenarios.draw_with_tools(scenario)
with Controls.scenarios.checking(scenario):
    rows = Controls.scenarios.rows(scenario)
    others = read_scenarios(rows, display)


def report() -> Report:
    main = TwoPoints("Sidebar", *cifs, *times, beta, covariate, reference, events, risk_set, beta_se, display)
    return subdistribution_report(main, others, rows.notes)


page.show(report, top=None if scenario.problems else top)
