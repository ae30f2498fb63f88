"""The chance of dying of one cause over many years."""

from dataclasses import dataclass, replace

from hazcalc.analyses.analysis import Analysis
from hazcalc.analyses.entries.display import (
    CommonFields,
    read_display,
)
from hazcalc.analyses.entries.fields import Choice, Number, Switch, Text
from hazcalc.analyses.entries.form import Form
from hazcalc.analyses.entries.grids import Grid, text_frame
from hazcalc.analyses.entries.memo import Memo
from hazcalc.reading.small_tables import read_age_bands
from hazcalc.report.analyses.death_probability.entries import AgeTable, DeathEntries
from hazcalc.report.formats import Display
from hazcalc.report.model import Report

CAUSES = {"heart": "Heart disease", "cancer": "Cancer", "accidents": "Accidents", "own": "Your own"}
AGES = {"none": "Constant", "growth": "Growth", "table": "Table"}
BANDS = text_frame(
    ("Age band", "This cause", "Other causes"), "50-59,200,500", "60-69,500,1200", "70-79,1400,3000", "80+,4500,9000"
)


def per_cent(label: str, default: str, hint: str, top: float = 20) -> Number:
    return Number(f"{label} (%)", default, hint, (0, top, 0.1), most=100)


def yearly_growth(label: str) -> Number:
    return Number(
        f"{label} (%)", "5", "Each year's risk is this much above the last.", (-10, 20, 0.5), least=-99, most=100
    )


def cause_factor(default: str) -> Number:
    hint = "Multiplies the annual risk. Each cause keeps its own. 1.5 is an example, and no medical finding."
    return Number("Factor for this cause", default, hint, (0, 5, 0.05))


class Fields(CommonFields):
    cause = Choice("Cause", "heart", "A name for the results. It brings no risk figures with it.", CAUSES)
    own_cause = Text("Name of the cause", "My cause")
    annual_risk = replace(
        per_cent("Annual risk", "2", "The chance of dying of this cause in one year, if no other cause acted."),
        main=True,
    )
    factor_heart, factor_cancer = cause_factor("1.5"), cause_factor("1")
    factor_accidents, factor_own = cause_factor("1"), cause_factor("1")
    factor_table = Number("Factor for this cause", "1", "1 uses the table's rates as they are.", (0, 5, 0.05))
    years = Number("Years", "10", "How far ahead to look.", (1, 60, 1), strict=True, most=150, main=True)
    ageing = Choice(
        "Risk with age",
        "none",
        "The same every year, growing by a share each year, or from age bands.",
        AGES,
        buttons=True,
    )
    growth, competing_growth = yearly_growth("Yearly growth"), yearly_growth("Their yearly growth")
    bands = Grid(
        "Death rates by age",
        BANDS,
        "Bands such as 50-59 or 80+. The opening rates are illustrative.",
        text=("Age band",),
    )
    start_age = Number("Starting age", "60", "It must lie in one of the bands.", (0, 100, 1), most=150)
    bands_per = Choice(
        "The table's rates are per",
        "100000",
        "Person-years.",
        {str(n): f"{n:,}" for n in (1, 100, 1000, 10000, 100000)},
    )
    competing = Switch("Other causes of death", "0", "Those who die of something else first cannot die of this cause.")
    competing_risk = per_cent("Their annual risk", "4", "The chance of dying of any other cause in one year.")
    intervention = Switch("An intervention", "0", "Scales this cause's annual risk from a given year on.")
    scale = Number("Risk multiplied by", "0.7", "0.7 lowers the annual risk by 30%.", (0, 1, 0.05), most=1)
    from_year = Number("Starting after (years)", "2", "0 means at once.", (0, 59, 1), most=150)
    band = Switch("A low and a high annual risk", "0", "Shows how much the answer depends on the annual risk.")
    low_risk = per_cent("Low annual risk", "1.5", "At or below the annual risk.")
    high_risk = per_cent("High annual risk", "2.5", "At or above the annual risk.")
    population = Number("Population", "", "The size of a group, for its expected deaths.", strict=True, whole=True)


FACTORS = {
    "heart": Fields.factor_heart,
    "cancer": Fields.factor_cancer,
    "accidents": Fields.factor_accidents,
    "own": Fields.factor_own,
}


@dataclass(frozen=True)
class Settings:
    risks: DeathEntries
    display: Display


def read(form: Form) -> Settings:
    cause, ageing = form.read(Fields.cause), form.read(Fields.ageing)
    by_table, grows = ageing == "table", ageing == "growth"
    competes = not by_table and form.read(Fields.competing)
    intervenes = form.read(Fields.intervention)
    banded = not by_table and form.read(Fields.band)
    risks = DeathEntries(
        cause=form.read(Fields.own_cause) if cause == "own" else CAUSES[cause],
        annual_risk=0 if by_table else form.read(Fields.annual_risk),
        factor=form.read(Fields.factor_table if by_table else FACTORS[cause]),
        years=form.read(Fields.years),
        growth=form.read(Fields.growth) if grows else 0,
        competing_risk=form.read(Fields.competing_risk) if competes else 0,
        competing_growth=form.read(Fields.competing_growth) if competes and grows else 0,
        intervention=(form.read(Fields.scale), form.read(Fields.from_year)) if intervenes else None,
        low_and_high=(form.read(Fields.low_risk), form.read(Fields.high_risk)) if banded else None,
        population=form.read_optional(Fields.population),
        table=_read_table(form) if by_table else None,
    )
    form.keep_in_order(Fields.low_risk, Fields.annual_risk, may_meet=True)
    form.keep_in_order(Fields.annual_risk, Fields.high_risk, may_meet=True)
    return Settings(risks, read_display(form, Fields))


def _read_table(form: Form) -> AgeTable | None:
    start_age, per = form.read(Fields.start_age), float(form.read(Fields.bands_per))
    with form.checking(Fields.bands):
        bands = read_age_bands(form.read(Fields.bands))
        form.hint(Fields.bands.key, bands.hint)
        if Fields.bands.is_changed(form.entries):
            return AgeTable(bands, start_age, per, Fields.bands.loading_notes(form.entries))
        return AgeTable(bands, start_age, per, ("The rates by age are illustrative.",))
    return None


def build(settings: Settings, memo: Memo) -> Report:
    return settings.risks.report(settings.display)


ANALYSIS = Analysis(
    route="death_probability",
    title="Probability of death",
    icon="groups",
    question="What does an annual risk add up to?",
    get="The chance of dying of one cause over many years, alone or beside other causes.",
    fields=Fields,
    read=read,
    build=build,
)
