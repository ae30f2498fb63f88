"""The hazard between two points of a cumulative incidence curve."""

import math
from contextlib import suppress
from typing import Any

import pandas as pd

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
from hazcalc.analyses.entries.scenarios import MOST_LINKED, Scenario, packed
from hazcalc.errors import InputError
from hazcalc.report.analyses.subdistribution import TwoPoints, subdistribution_report
from hazcalc.report.model import Report

CIF = "The cumulative incidence as 0.25 or as 25%."
# Released links have their scenarios in a grid. These are its columns after the first, and the fields that they set.
COLUMN_KEYS = {
    "CIF at start": "cif_start",
    "CIF at end": "cif_end",
    "Start time": "time_start",
    "End time": "time_end",
    "β": "beta",
    "Covariate": "covariate",
    "Reference": "reference",
    "Events": "events",
    "Risk set": "risk_set",
    "SE of β": "beta_se",
}
SCENARIO_COLUMNS = ("Scenario", *COLUMN_KEYS)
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
    scenarios = Grid(  # only for released links
        "Scenarios to compare",
        SCENARIOS,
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


def read(form: Form) -> TwoPoints:
    cif_start, cif_end, time_start, time_end = (form.read(field) for field in POINTS)
    form.keep_in_order(Fields.cif_start, Fields.cif_end)
    form.keep_in_order(Fields.time_start, Fields.time_end)
    return TwoPoints(
        *(cif_start, cif_end, time_start, time_end),
        beta=form.read_optional(Fields.beta),
        covariate=form.read_optional(Fields.covariate),
        reference=form.read_optional(Fields.reference),
        events=form.read_optional(Fields.events),
        risk_set=form.read_optional(Fields.risk_set),
        beta_se=form.read_optional(Fields.beta_se),
        display=read_display(form, Fields),
    )


def build(settings: TwoPoints, memo: Memo) -> Report:
    return subdistribution_report(settings)


def scenarios_in(grid: pd.DataFrame) -> list[Scenario]:
    """The cells of a faulty grid stay as they were typed, and each scenario then says what is wrong with it."""
    if len(grid) > MOST_LINKED:
        raise InputError(f"It has {len(grid):,} scenarios, and at most {MOST_LINKED} can be compared.")
    rows = [row for row in grid.to_numpy().tolist() if any(map(str.strip, row))]
    with suppress(InputError):
        numbers = Fields.scenarios.rows({Fields.scenarios.key: grid}).frame.to_numpy().tolist()
        rows = [[name, *("" if math.isnan(one) else f"{one:.15g}" for one in rest)] for name, *rest in numbers]
    return [
        Scenario(name or f"Row {place + 1}", place, dict(zip(COLUMN_KEYS.values(), texts, strict=True)))
        for place, (name, *texts) in enumerate(rows)
    ]


def from_released_link(entries: dict[str, Any]) -> dict[str, Any]:
    grid = entries.pop(Fields.scenarios.key, None)
    return entries if grid is None else entries | {ANALYSIS.kept.key: packed(scenarios_in(grid))}


ANALYSIS: Analysis[TwoPoints] = Analysis(
    route="subdistribution",
    title="Subdistribution hazard",
    icon="trending_up",
    question="What does a Fine–Gray ratio do to a risk?",
    get="The hazard between two cumulative incidences, and what a Fine–Gray coefficient does to it.",
    fields=Fields,
    read=read,
    build=build,
    example_scenarios=scenarios_in(SCENARIOS),
    from_released_link=from_released_link,
)
