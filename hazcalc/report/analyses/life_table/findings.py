"""The life table's headline figures and its sentence, as observed and under the what-if sliders."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np
import pandas as pd

from hazcalc.report.analyses.life_table.what_if import WhatIf
from hazcalc.report.formats import Display, name_of, plain
from hazcalc.report.model import Headline, Headlines
from hazcalc.stats.intervals.life_expectancy import expectancies, restricted_mean, restricted_to
from hazcalc.stats.intervals.life_table import LifeTable
from hazcalc.stats.intervals.what_if import changed_curves
from hazcalc.stats.result import Estimate
from hazcalc.tables.intervals import Kind
from hazcalc.tables.wording import joined

GROUPS_IN_A_SENTENCE = 4


def is_lifelong(result: LifeTable) -> bool:
    """Whether every group's curves cover whole lives. A follow-up whose last few all had events does not."""
    published = result.intervals.kind is Kind.PUBLISHED
    ends = [restricted_to(one, WhatIf().change(result)) if published else one.end[-1] for one in result.curves.values()]
    return bool(ends) and bool(np.isinf(ends).all())


def has_steps(result: LifeTable) -> bool:
    """Whether events fall at their interval's end, as in a listing of event times."""
    rows = result.intervals
    whole = np.isclose(rows.person_time, rows.at_risk * np.where(np.isinf(rows.end), np.nan, rows.end - rows.start))
    return rows.kind is Kind.LISTING and result.method == "actuarial" and bool(whole.mean() >= 0.5)


def common_time(result: LifeTable, asked: float = math.inf) -> float:
    """The time asked for, or the last that every group reaches. The actuarial method is defined at the rows' ends."""
    last = float(result.summary["end"].min())
    shared = reduce(np.intersect1d, [curves.end for curves in result.curves.values()] or [np.empty(0)])
    shared = shared[shared <= last]
    if result.method == "actuarial" and result.intervals.kind is not Kind.LISTING and len(shared):
        return float(shared[max(int(np.searchsorted(shared, asked, "right")) - 1, 0)])
    return asked if asked < last else last


@dataclass(frozen=True, eq=False)
class Outlook:
    """One group's risk and expectancy: over a lifetime if the table has one, and otherwise up to `time`."""

    result: LifeTable
    group: int
    scenario: WhatIf
    time: float

    @cached_property
    def summary(self) -> pd.Series:
        """With its cumulative figures at `time`."""
        row = self.result.summary.iloc[self.group].copy()
        if row["end"] > self.time:
            curves, target = self.result.curves[self.group], self.result.intervals.causes.index(self.result.cause)
            cif, _, lower, upper = (
                float(part[0]) for part in curves.band([self._read_at], target, self.result.confidence)
            )
            limits = (math.nan, math.nan) if math.isnan(row["cif_lower"]) else (lower, upper)
            row[["end", "cif", "cif_lower", "cif_upper"]] = self.time, cif, *limits
            row["survival"] = curves.model.survival([self._read_at])[0]
            row["cumulative_hazard"] = curves.cumulative_hazard([self._read_at], target)[0]
        return row

    @cached_property
    def _read_at(self) -> float:
        """A listing's curve holds its value from one row's time to the next."""
        ends = self.result.curves[self.group].end
        return (
            float(np.append(0, ends)[np.searchsorted(ends, self.time, "right")])
            if has_steps(self.result)
            else self.time
        )

    @property
    def name(self) -> str:
        return name_of(self.summary["group"]) if len(self.result.summary) > 1 else ""

    @property
    def where(self) -> str:
        return f" in {self.name}" if self.name else ""

    @cached_property
    def lifelong(self) -> bool:
        return is_lifelong(self.result) and self.group in self.result.curves

    @cached_property
    def risk(self) -> Estimate:
        own = self.result.table[self.result.intervals.group == self.group]
        row = own.dropna(subset="cif").iloc[-1] if self.lifelong else self.summary
        return _risk(row)

    @cached_property
    def changed(self) -> tuple[Estimate, Estimate]:
        """The risk under the what-if, and its difference from the observed one."""
        curves = changed_curves(self.result, self.group, self.scenario.change(self.result))
        bands = curves.bands([np.inf if self.lifelong else self._read_at], self.result.confidence)
        risk, difference = (_estimate(band.value[0], band.lower[0], band.upper[0]) for band in bands)
        return risk, difference

    def expectancy(self, changed: bool = False) -> float:
        curves = self.result.curves[self.group]
        change = (self.scenario if changed else WhatIf()).change(self.result)
        if self.span[1] == curves.end[-1]:
            return float(expectancies(curves, change)[0])
        return restricted_mean(curves, change, self.time, has_steps(self.result))

    @property
    def span(self) -> tuple[float, float]:
        curves = self.result.curves[self.group]
        return float(curves.start[0]), float(curves.end[-1]) if self.lifelong or math.isnan(self.time) else self.time


def _risk(row: pd.Series) -> Estimate:
    return _estimate(row["cif"], row["cif_lower"], row["cif_upper"])


def _estimate(value: float, lower: float, upper: float) -> Estimate:
    """Where everyone had the event the delta method sees no spread, which is no certainty."""
    return (
        Estimate(value, lower, upper)
        if upper - lower > 1e-7 * abs(value) + 1e-15
        else Estimate(value, math.nan, math.nan)
    )


def _age(start: float, result: LifeTable, display: Display) -> str:
    return "at birth" if start == 0 and result.intervals.kind is Kind.PUBLISHED else f"at {display.time(start)}"


def headlines(outlook: Outlook, display: Display) -> Iterator[Headline]:
    row, make = outlook.summary, Headlines(display, outlook.name)
    sampled = outlook.result.intervals.kind is not Kind.PUBLISHED
    at_end = "" if math.isnan(row["end"]) else f"at {display.time(row['end'])}"
    if sampled:
        yield make.count(
            "target_events", "Target events", row["events"], remark=f"and {plain(row['competing'])} competing"
        )
        yield make.count("person_time", "Person-time", row["person_time"], f"person-{display.units}")
        yield make.rate("hazard", "Overall hazard", Estimate(row["hazard"], row["hazard_lower"], row["hazard_upper"]))
        yield make.number("cumulative_hazard", "Cumulative hazard", row["cumulative_hazard"], remark=at_end)
    yield make.percent("incidence", "Cumulative incidence", _risk(row), at_end)
    yield make.percent("survival", "Event-free survival", row["survival"], at_end)
    competing = len(outlook.result.intervals.causes) > 1
    if competing and outlook.lifelong:
        yield make.percent("lifetime_risk", "Lifetime risk", outlook.risk, "of the target cause")
    if competing and (sampled or not outlook.lifelong):
        yield make.percent("cause_fraction", "Cause fraction", row["cause_fraction"], "of all events")
    if outlook.group not in outlook.result.curves:
        return
    first, last = outlook.span
    unbounded = outlook.lifelong or math.isinf(last)
    when = _age(first, outlook.result, display) if unbounded else f"event-free, of {plain(last - first)}"
    yield make.number(
        "expectancy" if unbounded else "restricted_mean",
        "Life expectancy" if unbounded else "Restricted mean",
        outlook.expectancy(),
        display.units,
        when,
    )
    if math.isnan(outlook.risk.value):
        return
    # Also while nothing is changed, so that no figure appears under a held slider.
    risk, difference = outlook.changed
    when = "over a lifetime" if outlook.lifelong else at_end
    yield make.percent("what_if_incidence", "What-if incidence", risk, when if outlook.scenario else "as observed")
    yield make.points("what_if_difference", "What-if difference", difference if outlook.scenario else 0, when)
    changed = outlook.expectancy(changed=True)
    id, label = ("what_if_expectancy", "What-if expectancy") if unbounded else ("what_if_mean", "What-if mean")
    yield make.number(id, label, changed, display.units, _gain(changed - outlook.expectancy(), display))


def _gain(time: float, display: Display) -> str:
    if math.isinf(time):
        return "no cause is left"
    return f"{display.number(abs(time))} {'gained' if time > 0 else 'lost'}" if abs(time) > 1e-12 else "no change"


def sentence(outlooks: Sequence[Outlook], display: Display) -> str:
    result, scenario = outlooks[0].result, outlooks[0].scenario
    known = [outlook for outlook in outlooks if not math.isnan(outlook.risk.value)]
    if not known:
        return "No closed interval has any person-time, so there is no cumulative incidence over time to estimate."
    shown, lifelong = known[:GROUPS_IN_A_SENTENCE], known[0].lifelong
    competes = any(outlook.summary["competing"] for outlook in known)

    def years(one: Outlook, changed: bool) -> str:
        gain = f" ({_gain(one.expectancy(True) - one.expectancy(), display)})" if changed else ""
        return f"{display.number(one.expectancy(changed))} {display.units}{one.where}{gain}"

    def risk(one: Outlook) -> str:
        by = "" if lifelong else f" by {display.time(one.summary['end'])}"
        return f"{display.estimate(one.risk, display.percent)}{by}{one.where}"

    parts = []
    if lifelong:
        age = _age(shown[0].span[0], result, display)
        parts.append(f"Life expectancy {age} is {joined(years(one, False) for one in shown)}.")
    if competes or not lifelong:
        allowing = ", allowing for competing events," if competes else ""
        subject = f"The {'lifetime' if lifelong else 'estimated'} risk of “{name_of(result.cause)}”"
        parts.append(f"{subject}{allowing} is {joined(map(risk, shown))}.")
    if scenario and lifelong:
        changed = joined(years(one, True) for one in shown)
        parts.append(
            f"With {scenario.words(display)}, life expectancy would be {changed}, if the causes act independently."
        )
    elif scenario:
        changed = joined(
            f"{display.percent(one.changed[0].value)}{one.where} ({_shift(one, display)})" for one in shown
        )
        parts.append(f"With {scenario.words(display)}, it would be {changed}.")
    if len(known) > len(shown):
        parts.append(f"The figures cover all {len(known)} groups.")
    return " ".join(parts)


def _shift(outlook: Outlook, display: Display) -> str:
    change = outlook.changed[1].value
    return f"{'up' if change > 0 else 'down'} {display.points(abs(change))}" if abs(change) > 1e-14 else "no change"
