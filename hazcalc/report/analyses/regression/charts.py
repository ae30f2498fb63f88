"""The regression report's charts."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from hazcalc.report.analyses.regression.curves import CIF, Adjusted, Prediction, curve_model
from hazcalc.report.analyses.regression.rows import Row, ratio_of
from hazcalc.report.analyses.regression.tables import MODEL_IDS, SubgroupRow
from hazcalc.report.chart import Axis, Chart, Line, Mark, Points, Rule, TextColumn, headroom, percent_axis, time_axis
from hazcalc.report.common_charts import MOST_BANDS, ForestSeries, curve_captions, final_values, forest_chart, risk_line
from hazcalc.report.formats import Display, name_of, p_phrase, p_value, plain, shorten
from hazcalc.report.palette import COX, FINE_GRAY, NEUTRAL, Style, group_style
from hazcalc.stats.regression.cox import CoxFit
from hazcalc.stats.regression.fit import Regression
from hazcalc.stats.regression.proportional_hazards import ProportionalHazards
from hazcalc.stats.regression.subdistribution.adjusted import OWN
from hazcalc.stats.result import Estimate

MOST_RESIDUALS, MOST_CHECK_CHARTS = 500, 12
SERIES = {
    "Cox": ("Cox (cause-specific)", COX, "square"),
    "Fine–Gray": ("Fine–Gray (subdistribution)", FINE_GRAY, "diamond"),
}
READING_SUBGROUPS = (
    "Compare each subgroup with the ratio for all subjects, and not with 1: a small subgroup has a wide interval "
    "whatever the effect. Only a small interaction p-value suggests that the ratio differs, and among many variables "
    "one will be small by chance."
)


def _forest(
    id: str,
    subject: str,
    title: str,
    names: Sequence[str],
    by_model: Mapping[str, Sequence[Estimate]],
    display: Display,
    caption: str,
) -> Chart:
    """Every forest plot of this report."""
    series = [
        ForestSeries(SERIES[model][0], [None if math.isnan(one.value) else one for one in ratios], *SERIES[model][1:])
        for model, ratios in by_model.items()
    ]
    return replace(forest_chart(id, title, "Hazard ratio", names, series, display, caption), subject=subject)


def _row_name(row: Row) -> str:
    """A long name loses its reference first, since the level is what tells rows apart."""
    if row.scale or len(row.name) <= 44:
        return row.name
    return f"{shorten(row.title, 20)}: {name_of(row.level, 44)}"


def ratios_chart(cause: str, fits: Mapping[str, Regression], rows: Sequence[Row], display: Display) -> Chart:
    ratios = {model: [ratio_of(fit, row, display.confidence) for row in rows] for model, fit in fits.items()}
    names = [_row_name(row) for row in rows]
    caption = "" if names == [row.name for row in rows] else "The table names each category's reference."
    names = [f"{name} ({one.word})" if one.word else name for name, one in zip(names, ratios["Cox"], strict=True)]
    estimates = {model: [one.estimate for one in own] for model, own in ratios.items()}
    return _forest("ratios", cause, f"Hazard ratios: {cause}", names, estimates, display, caption)


def subgroups_chart(model: str, name: str, rows: Sequence[SubgroupRow], display: Display) -> Chart:
    """A variable's interaction p-value stands in its first row."""
    names = [
        f"{shorten(row.variable, 20)}: {shorten(row.level, 24)}" if at else row.variable for at, row in enumerate(rows)
    ]
    caption = f"Ratios are unadjusted. {READING_SUBGROUPS}"
    title, estimates = f"{name}, by subgroup ({model})", {model: [row.estimate for row in rows]}
    chart = _forest(f"{MODEL_IDS[model]}_subgroups", name, title, names, estimates, display, caption)
    tests = {
        at: "no test" if math.isnan(row.interaction_p) else p_value(row.interaction_p)
        for at, row in enumerate(rows)
        if at and row.first
    }
    counts = TextColumn(
        "Events /\nsubjects", range(len(rows)), [f"{plain(row.events)} / {plain(row.n)}" for row in rows]
    )
    return replace(
        chart, columns=[counts, *chart.columns, TextColumn("Interaction\np-value", list(tests), list(tests.values()))]
    )


def prediction_chart(prediction: Prediction, horizon: float, display: Display) -> Chart:
    curve, banded = prediction.curve, prediction.limits is not None
    lines = [
        risk_line("Typical subject", curve["time"].to_numpy(), prediction.typical, NEUTRAL.dotted(), step=True),
        _curve("Your profile", curve, FINE_GRAY, banded),
    ]
    model = curve_model(prediction.fit)
    caption = f"From the {model} model. The typical subject has each number's median and each commonest category."
    if prediction.fit.strata:
        caption += " Both are in the profile's stratum. A stratified model's prediction has no limits here."
    cause, about = name_of(prediction.fit.cause), f"Cumulative incidence predicted by the {model} model."
    return _incidence("prediction", cause, f"Predicted incidence: {cause}", about, lines, horizon, display, caption)


def adjusted_chart(adjusted: Adjusted, has_covariates: bool, horizon: float, display: Display) -> Chart:
    groups: Sequence[Hashable] = adjusted.model.groups
    curves = adjusted.curves
    lines = [
        _curve(name_of(group), curves[curves["group"] == group], group_style(at), True)
        for at, group in enumerate(groups)
    ]
    caption = (
        "Each curve is the mean prediction for all subjects, as if all were in that group. It evens out the covariates "
        "in the model and no others."
        if has_covariates
        else "The model has no covariate but the group, so nothing is adjusted for."
    )
    if adjusted.model.baselines == OWN:
        caption += " Each group has its own baseline, and its curve ends with its follow-up."
    else:
        caption += " The groups share one baseline, which keeps the curves from crossing."
    cause, about = name_of(adjusted.model.cause), "Adjusted cumulative incidence by group."
    return _incidence("adjusted", cause, f"Adjusted incidence: {cause}", about, lines, horizon, display, caption)


def _curve(name: str, curve: pd.DataFrame, style: Style, banded: bool) -> Line:
    cif, *limits = (curve[part].to_numpy() for part in CIF)
    return risk_line(name, curve["time"].to_numpy(), cif, style, limits if banded else (), step=True)


def _incidence(
    id: str, subject: str, title: str, about: str, lines: Sequence[Line], horizon: float, display: Display, caption: str
) -> Chart:
    top, end = (
        headroom(*(line.y if line.upper is None else np.fmax(line.y, line.upper) for line in lines)),
        max(line.x[-1] for line in lines),
    )
    return Chart(
        id,
        title,
        f"{about} {final_values(lines, display)}",
        time_axis(display.units, 0, end),
        percent_axis("Cumulative incidence", min(top * 1.05, 108)),
        [*lines, *([Rule("x", horizon, "Horizon")] if horizon <= end else [])],
        caption=caption,
        subject=subject,
        bands=len(lines) <= MOST_BANDS,
        part_captions=curve_captions(display),
    )


def schoenfeld_charts(
    cox: CoxFit, check: ProportionalHazards, rows: Sequence[Row], display: Display
) -> Sequence[Chart]:
    """In a large model, of the terms that fare worst."""
    place_of = {covariate.column: place for place, covariate in enumerate(cox.covariates)}
    row_of = {(row.column, row.level): row for row in rows}
    p_values = check.table["p_value"].to_numpy()[[place_of[term.column] for term in cox.terms]]
    estimated = np.flatnonzero(cox.table["coef"].notna())
    shown = np.sort(estimated[np.argsort(p_values[estimated], kind="stable")[:MOST_CHECK_CHARTS]]).tolist()
    return [
        _schoenfeld_chart(cox, check, at, row_of[cox.terms[at].column, cox.terms[at].level], p_values[at], display)
        for at in shown
    ]


def _schoenfeld_chart(
    cox: CoxFit, check: ProportionalHazards, index: int, row: Row, p: float, display: Display
) -> Chart:
    smooth, fitted = check.smooth(index, display.confidence), float(cox.table["coef"].iloc[index]) * row.step
    time = smooth["time"].to_numpy()
    value, lower, upper = (smooth[name].to_numpy() * row.step for name in ("value", "lower", "upper"))
    stride = -(-len(check.time) // MOST_RESIDUALS)
    marks: list[Mark] = [
        Points("Residuals", check.time[::stride], check.residuals[::stride, index] * row.step, NEUTRAL, size=5),
        Line("Fitted constant", time[[0, -1]], np.full(2, fitted), NEUTRAL.dotted()),
        Line("Smooth", time, value, COX, lower, upper),
    ]
    remarks = ["A level curve supports a constant ratio."]
    if not np.isnan(p):
        remarks.append(f"The covariate's test gives {p_phrase(p)}.")
    if stride > 1:
        remarks.append(f"One residual in {stride:,} is drawn.")
    if len(cox.terms) > MOST_CHECK_CHARTS:
        remarks.append(f"Only the {MOST_CHECK_CHARTS} terms with the smallest p-values are plotted.")
    return Chart(
        "schoenfeld",
        f"Scaled Schoenfeld residuals: {row.name}",
        f"The log hazard ratio runs from {display.number(value[0])} to {display.number(value[-1])} over time, "
        f"around a fitted {display.number(fitted)}.",
        time_axis(display.units, 0, time[-1] * 1.02),
        Axis("Log hazard ratio"),
        marks,
        caption=" ".join(remarks),
        part_captions=curve_captions(display),
        subject=row.name,
    )
