"""The regression report's tables."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from hazcalc.report.analyses.regression.curves import CIF, Adjusted
from hazcalc.report.analyses.regression.rows import NO_EVENTS, NOT_FITTED, Ratio, Row, counts_of, ratio_of
from hazcalc.report.formats import Display, name_of, p_value, shorten
from hazcalc.report.table import Column, Columns, Table
from hazcalc.stats.regression.fit import Regression
from hazcalc.stats.regression.proportional_hazards import ProportionalHazards
from hazcalc.stats.regression.subgroups import SubgroupRatios
from hazcalc.stats.result import UNDEFINED, Estimate
from hazcalc.tables.titles import Titles

MODEL_IDS = {"Cox": "cox", "Fine–Gray": "fine_gray"}
KINDS = {"Cox": "Cause-specific hazard ratios (Cox)", "Fine–Gray": "Subdistribution hazard ratios (Fine–Gray)"}
MOST_CAUSES_WITH_P = 2
OVERALL, NOT_ESTIMABLE = "All subjects", "not estimable"


@dataclass(frozen=True)
class SubgroupRow:
    """The first is that of all subjects, and has no level."""

    variable: str
    level: str
    n: float
    events: float
    estimate: Estimate
    interaction_p: float
    first: bool


def ratios_table(
    model: str,
    fit: Regression,
    alone: Mapping[Hashable, Regression] | None,
    rows: Sequence[Row],
    display: Display,
    caption: str,
) -> Table:
    make, counts = Columns(display), np.array([counts_of(fit, row) for row in rows])
    columns = [*_names(rows, make), make.count("Subjects", counts[:, 0]), make.count("Events", counts[:, 1])]
    if alone is not None:
        columns += _results("Univariable", [alone.get(row.column) for row in rows], rows, display)
    columns += _results(model if alone is None else "Multivariable", [fit] * len(rows), rows, display)
    in_csv = "The CSV adds coefficients, standard errors and each level's p-value." if model == "Cox" else ""
    kind = KINDS[model] if fit.n_competing else "Hazard ratios (Cox)"
    return Table(f"{MODEL_IDS[model]}_ratios", f"{kind}: {name_of(fit.cause)}", columns, caption, in_csv=in_csv)


def causes_table(model: str, fits: Mapping[Hashable, Regression], rows: Sequence[Row], display: Display) -> Table:
    make = Columns(display)
    columns = _names(rows, make)
    for cause, fit in fits.items():
        name = f"{name_of(cause, 40)}:"
        columns.append(make.count(f"{name} events", [counts_of(fit, row)[1] for row in rows]))
        columns += _results(name, [fit] * len(rows), rows, display, len(fits) <= MOST_CAUSES_WITH_P)
    caption = "Each cause has its own model, with the same subjects and covariates."
    return Table(
        f"{MODEL_IDS[model]}_every_cause",
        f"{KINDS[model]}: every cause",
        columns,
        caption,
        in_csv="The CSV has every p-value.",
    )


def subgroup_rows(found: SubgroupRatios, step: float) -> list[SubgroupRow]:
    def scaled(*values: float) -> Estimate:
        with np.errstate(over="ignore"):
            return UNDEFINED if math.isnan(values[0]) else Estimate(*np.power(values, step).tolist())

    overall = scaled(found.overall.value, found.overall.lower, found.overall.upper)
    rows, table = [SubgroupRow(OVERALL, "", found.n, found.events, overall, math.nan, True)], found.table
    for one, first in zip(table.to_dict("records"), ~table["variable"].duplicated(), strict=True):
        names = shorten(one["variable"], 40), name_of(one["level"], 40)
        ratio = scaled(one["ratio"], one["lower"], one["upper"])
        rows.append(SubgroupRow(*names, one["n"], one["events"], ratio, one["interaction_p"], first))
    return rows


def subgroups_table(name: str, by_model: Mapping[str, Sequence[SubgroupRow]], display: Display) -> Table:
    make, rows = Columns(display), next(iter(by_model.values()))
    columns = [
        _worded(make.text("Variable", [row.variable for row in rows]), [None if row.first else "" for row in rows]),
        make.text("Subgroup", [row.level for row in rows]),
        make.count("Subjects", [row.n for row in rows]),
        make.count("Events", [row.events for row in rows]),
    ]
    for model, own in by_model.items():
        gaps = [(NOT_ESTIMABLE if row.events else NO_EVENTS) if math.isnan(row.estimate.value) else None for row in own]
        tests = [
            "" if not (at and row.first) else "no test" if math.isnan(row.interaction_p) else None
            for at, row in enumerate(own)
        ]
        columns += [
            _worded(_estimates(f"{model} ratio", [row.estimate for row in own], make), gaps),
            _worded(_p_values(f"{model} interaction p-value", [row.interaction_p for row in own]), tests),
        ]
    caption = (
        "These ratios are not adjusted for the other covariates. A subject who lacks a variable is in none of its rows."
    )
    return Table("subgroups", f"Subgroups for {name}", columns, caption)


def adjusted_table(adjusted: Adjusted, horizon: float, display: Display) -> Table:
    make, at = Columns(display), adjusted.at_horizon
    columns = [
        make.text("Group", map(name_of, at["group"])),
        make.percent("Adjusted incidence", *(at[name] for name in CIF)),
    ]
    unknown = "follow-up that ends sooner" if at["cif"].isna().any() else ""
    return Table("adjusted", f"Adjusted incidence at {display.time(horizon)}", columns, missing_means=unknown)


def curves_table(title: str, curves: pd.DataFrame, display: Display) -> Table:
    make = Columns(display)
    groups = [make.text("Group", map(name_of, curves["group"]))] if "group" in curves else []
    incidence = make.percent(title, *(curves[name] for name in CIF))
    return Table("curves", title, [*groups, make.time("Time", curves["time"]), incidence])


def check_table(check: ProportionalHazards, titles: Titles, display: Display) -> Table:
    make, table = Columns(display), check.table
    untested = ["no test" if math.isnan(p) else None for p in table["p_value"]]
    columns = [
        make.text("Covariate", [*map(titles.of, table.index[:-1]), "All together"]),
        _worded(make.number("χ²", table["statistic"]), [word and "" for word in untested]),
        make.count("Degrees of freedom", table["df"]),
        _worded(_p_values("p-value", table["p_value"].tolist()), untested),
    ]
    caption = "A small p-value suggests that the Cox ratio changes with time."
    return Table("proportional_hazards", "Check of proportional hazards", columns, caption)


def _names(rows: Sequence[Row], make: Columns) -> list[Column]:
    covariates = make.text("Covariate", [row.title for row in rows])
    return [
        _worded(covariates, [None if row.first else "" for row in rows]),
        make.text("Level", [row.label for row in rows]),
    ]


def _results(
    name: str, fits: Sequence[Regression | None], rows: Sequence[Row], display: Display, with_p: bool = True
) -> list[Column]:
    """A covariate's one p-value stands on its first row."""
    make = Columns(display)
    ratios: list[Ratio] = [ratio_of(fit, row, display.confidence) for fit, row in zip(fits, rows, strict=True)]
    tests = [fit.overall_p(row.column) if fit and row.first else math.nan for fit, row in zip(fits, rows, strict=True)]
    words = [one.word if one.word != NOT_FITTED or row.first else "" for one, row in zip(ratios, rows, strict=True)]
    shown = [word if one.word else None for one, word in zip(ratios, words, strict=True)]
    return [
        _worded(_estimates(f"{name} ratio", [one.estimate for one in ratios], make), shown),
        _worded(_p_values(f"{name} p-value", tests, not with_p), ["" if math.isnan(p) else None for p in tests]),
        _p_values(f"{name} p-value of the row", [one.p_value for one in ratios], csv_only=True),
        make.number(f"{name} coefficient", [one.coef for one in ratios], csv_only=True),
        make.number(f"{name} standard error", [one.se for one in ratios], csv_only=True),
        make.text(f"{name} remark", [one.word for one in ratios], csv_only=True),
    ]


def _estimates(title: str, estimates: Sequence[Estimate], make: Columns) -> Column:
    return make.number(title, *np.array([[one.value, one.lower, one.upper] for one in estimates]).T)


def _p_values(title: str, values: Sequence[float], csv_only: bool = False) -> Column:
    return Column(title, np.array(values, dtype=float), p_value, csv_only=csv_only)


def _worded(column: Column, words: Sequence[str | None]) -> Column:
    return replace(column, words=words)
