"""The chance of each cause in a short step, from constant rates."""

from collections.abc import Mapping
from dataclasses import dataclass

from hazcalc.analyses.analysis import Analysis
from hazcalc.analyses.entries.cells import offer_slider
from hazcalc.analyses.entries.display import CommonFields, read_display, time_unit
from hazcalc.analyses.entries.fields import Number
from hazcalc.analyses.entries.form import Form
from hazcalc.analyses.entries.grids import Grid, text_frame
from hazcalc.analyses.entries.memo import Memo
from hazcalc.report.analyses.constant_hazards import constant_hazards_report, named_rates
from hazcalc.report.formats import Display
from hazcalc.report.model import Report
from hazcalc.stats.calculators.short_term_risk import short_term_risk
from hazcalc.tables.limits import MAX_CAUSES

RHYTHMS = text_frame(
    ("Cause", "Rate"), "Pulseless electrical activity,0.05", "Ventricular fibrillation,0.02", "Asystole,0.01"
)
ILLUSTRATIVE = (
    "Illustrative rates, not measured ones: three rhythms to which a resuscitated patient may return, per minute."
)


class Fields(CommonFields):
    causes = Grid(
        "Causes and their rates",
        RHYTHMS,
        "Each rate is in events per one unit of time. The last line adds a cause.",
        text=("Cause",),
    )
    step = Number(
        "Step Δ", "1", "The stretch of time that the probabilities cover.", (0.1, 20, 0.1), strict=True, main=True
    )
    tolerance = Number(
        "Allowed error (%)",
        "5",
        "How far above the exact value rate × step may be, as a share of it.",
        (0.5, 25, 0.5),
        strict=True,
        most=1000,
    )
    unit = time_unit("minutes")


@dataclass(frozen=True)
class Settings:
    rates: Mapping[str, float]
    step: float
    tolerance: float
    notes: tuple[str, ...]
    display: Display


def read(form: Form) -> Settings:
    step, tolerance = form.read(Fields.step), form.read(Fields.tolerance) / 100
    display = read_display(form, Fields)
    with form.checking(Fields.causes):
        rows = form.read_rows(Fields.causes)
        rates = named_rates(rows)
    for row, cause in enumerate(form.read(Fields.causes)["Cause"][:MAX_CAUSES], 1):
        offer_slider(form, Fields.causes, row, "Rate", cause.strip() or f"Cause {row}")
    form.stop_at_faults()
    notes = rows.notes if Fields.causes.is_changed(form.entries) else (ILLUSTRATIVE,)
    return Settings(rates, step, tolerance, notes, display)


def build(settings: Settings, memo: Memo) -> Report:
    risks = short_term_risk(settings.rates, settings.step)
    return constant_hazards_report(risks, settings.tolerance, settings.display, settings.notes)


ANALYSIS = Analysis(
    route="constant_hazards",
    title="Constant hazards",
    icon="timer",
    question="When is rate × time close enough?",
    get="The probability of each cause in a short step, and when rate × time is close enough.",
    fields=Fields,
    read=read,
    build=build,
)
