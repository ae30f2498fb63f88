"""The hazard between two points of a cumulative incidence curve."""

from dataclasses import dataclass

from hazcalc.analyses.analysis import Analysis
from hazcalc.analyses.entries.display import (
    CommonFields,
    confidence_level,
    decimal_places,
    rates_per,
    read_display,
    time_unit,
)
from hazcalc.analyses.entries.fields import LARGEST, Number
from hazcalc.analyses.entries.form import Form
from hazcalc.analyses.entries.grids import Grid, text_frame
from hazcalc.analyses.entries.memo import Memo
from hazcalc.report.analyses.subdistribution import SCENARIO_COLUMNS, TwoPoints, read_scenarios, subdistribution_report
from hazcalc.report.model import Report

CIF = "The cumulative incidence as 0.25 or as 25%."
SCENARIOS = text_frame(
    SCENARIO_COLUMNS,
    "Study arm A,0.12,0.25,6,12,0.35,2,1,18,160,",
    "Study arm B,0.08,0.19,3,9,-0.22,1,0,14,175,",
    "Registry sample,0.20,0.31,12,18,0.10,3,1,25,210,",
)


class Fields(CommonFields):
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
    percent_decimals = 2
    decimals = decimal_places("3", percent_decimals)
    confidence = confidence_level()


POINTS = (Fields.cif_start, Fields.cif_end, Fields.time_start, Fields.time_end)


@dataclass(frozen=True)
class Settings:
    main: TwoPoints
    others: tuple[TwoPoints, ...]
    notes: tuple[str, ...]


def read(form: Form) -> Settings:
    cif_start, cif_end, time_start, time_end = (form.read(field) for field in POINTS)
    form.keep_in_order(Fields.cif_start, Fields.cif_end)
    form.keep_in_order(Fields.time_start, Fields.time_end)
    main = TwoPoints(
        *("Sidebar", cif_start, cif_end, time_start, time_end),
        beta=form.read_optional(Fields.beta),
        covariate=form.read_optional(Fields.covariate),
        reference=form.read_optional(Fields.reference),
        events=form.read_optional(Fields.events),
        risk_set=form.read_optional(Fields.risk_set),
        beta_se=form.read_optional(Fields.beta_se),
        display=read_display(form, Fields),
    )
    with form.checking(Fields.scenarios):
        rows = form.read_rows(Fields.scenarios)
        others = read_scenarios(rows, main.display)
    form.stop_at_faults()
    return Settings(main, tuple(others), rows.notes)


def build(settings: Settings, memo: Memo) -> Report:
    return subdistribution_report(settings.main, list(settings.others), settings.notes)


ANALYSIS = Analysis(
    route="subdistribution",
    title="Subdistribution hazard",
    icon="trending_up",
    have="Two points of a curve",
    get="The hazard between two cumulative incidences, and what a Fine–Gray coefficient does to it.",
    fields=Fields,
    read=read,
    build=build,
)
