"""The analysis with each slider in turn at a low and at a high value."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from hazcalc.analyses.analysis import Analysis
from hazcalc.analyses.entries.fields import Choice, Number, Text
from hazcalc.analyses.entries.form import Form
from hazcalc.analyses.entries.memo import Same
from hazcalc.analyses.entries.ranges import FIGURE, HIGH, LOW
from hazcalc.analyses.exploring.inputs import data_of, sliders_of
from hazcalc.errors import InputError
from hazcalc.report.chart import checksum
from hazcalc.report.exploring.tornado import End, Swing, Tornado
from hazcalc.report.model import Headline, Report

USUAL_SHARE = 0.2  # of its value, by which an input goes down and up until the user says otherwise


@dataclass(frozen=True)
class Range:
    """A blank box stands for its placeholder."""

    slider: Number
    value: float
    low: Text
    high: Text


@dataclass(frozen=True)
class Sensitivity:
    ranges: list[Range]
    choice: Choice
    tornado: Tornado


def sensitivity(analysis: Analysis[Any], form: Form, report: Report) -> Sensitivity | None:
    """None if there is no figure to follow."""
    figures = {_option(one): one for one in report.headlines if math.isfinite(one.estimate.value)}
    if not figures:
        return None
    ranges, own = list(_ranges(form)), analysis.own_fields(form.entries)
    ends = [(one, [end.read(form.entries) or end.placeholder for end in (one.low, one.high)]) for one in ranges]
    given = [
        (key, entry if isinstance(entry, str) else Same(entry)) for key, entry in form.entries.items() if key in own
    ]

    def swings() -> list[Swing]:
        return [
            Swing(one.slider.brief or one.slider.label, one.value, *(_end(analysis, form, one, text) for text in texts))
            for one, texts in ends
        ]

    tried = (analysis.route, given, data_of(analysis, form.entries), [texts for _, texts in ends])
    found = form.memo.remember("swings", tried, swings, "Trying…")
    leading = [one for one in report.leading_figures if _option(one) in figures] or list(figures.values())
    # A life table's first figure is the observed one, which its main sliders leave alone.
    main = [swing for one, swing in zip(ranges, found, strict=True) if one.slider.main]
    usual = next((figure for figure in leading if Tornado(figure, main).bars), leading[0])
    choice = replace(FIGURE, default=_option(usual)).among({key: one.full_label for key, one in figures.items()})
    return Sensitivity(ranges, choice, Tornado(figures[choice.read(form.entries)], found))


def _option(figure: Headline) -> str:
    return f"{figure.id}-{checksum(figure.group + figure.subject)}" if figure.group or figure.subject else figure.id


def _ranges(form: Form) -> Iterator[Range]:
    for slider in sliders_of(form):
        if slider.is_assumption and math.isfinite(value := slider.read(form.entries)):
            name = slider.name or slider.label
            low, high = (
                replace(end.member(slider.key, f"{name}, {end.label.lower()}"), placeholder=_usual(slider, value, way))
                for end, way in ((LOW, -1), (HIGH, 1))
            )
            yield Range(slider, value, low, high)


def _usual(slider: Number, value: float, direction: int) -> str:
    """Within the slider's reach, unless the value is beyond it. From 0 it goes a tenth of the slider's length."""
    assert slider.slider
    first, last, step = slider.slider
    moved = float(f"{value + direction * (USUAL_SHARE * abs(value) or (last - first) / 10):.3g}")
    if slider.whole or (step % 1 == 0 and value % 1 == 0 and round(moved) != value):
        moved = round(moved)
    least = max(first if value >= first else slider.least, slider.stops[0])
    most = min(last if value <= last else slider.most, slider.stops[1])
    return f"{min(max(moved, least), most):.12g}"


def _end(analysis: Analysis[Any], form: Form, one: Range, text: str) -> End:
    entries = {**form.entries, **one.slider.entering(text, form.entries)}
    try:
        return End(one.slider.read(entries), analysis.report(entries, form.memo.copy()).headlines)
    except InputError as error:
        return End(math.nan, (), str(error))
