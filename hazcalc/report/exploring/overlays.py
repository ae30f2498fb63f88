"""One chart over another, on axes that hold both."""

from dataclasses import replace

from hazcalc.report.chart import Axis, Chart, Line, Mark, Points, round_times
from hazcalc.report.editing import to_new_edges

Span = tuple[float, float] | None


def widened(chart: Chart, other: Chart) -> Chart:
    """With room for all that the other shows."""
    x = _holding(chart.x, chart.x_span, other.x, other.x_span)
    y = _holding(chart.y, chart.y_span, other.y, other.y_span)
    counts, panels = chart.counts, chart.panels
    if counts and x.span and x.span != chart.x_span:
        counts = replace(counts, times=round_times(*x.span, step=x.step))
    if len(panels) == len(other.panels):
        panels = [widened(panel, beside) for panel, beside in zip(panels, other.panels, strict=True)]
    return replace(to_new_edges(chart, x), x=x, y=y, counts=counts, panels=panels)


def moved_from(start: Chart, chart: Chart) -> Chart:
    """Over a faint copy of the lines and points that it had at the start."""
    faint: list[Mark] = [
        replace(mark, style=mark.style.faint(), lower=None, upper=None, legend=False, name="")
        for mark in start.marks
        if isinstance(mark, Line | Points) and start.y.names == chart.y.names
    ]
    faint = [replace(mark, end_label="", censored=None) if isinstance(mark, Line) else mark for mark in faint]
    chart = widened(chart, start)
    panels = chart.panels
    if len(panels) == len(start.panels):
        panels = [moved_from(before, panel) for before, panel in zip(start.panels, panels, strict=True)]
    return replace(chart, marks=[*faint, *chart.marks], moving=True, panels=panels)


def _holding(axis: Axis, span: Span, other: Axis, other_span: Span) -> Axis:
    if axis.names or not span or not other_span or axis.log != other.log:
        return axis
    return replace(axis, span=(min(span[0], other_span[0]), max(span[1], other_span[1])))
