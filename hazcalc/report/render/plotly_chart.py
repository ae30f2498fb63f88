"""A chart as a plotly figure. Plain dictionaries, because plotly's classes take longer than the statistics."""

import math
import textwrap
from dataclasses import dataclass, replace
from html import escape
from typing import Any

import numpy as np

from hazcalc.arrays import Floats
from hazcalc.report.chart import NAME_WIDTH, PLOT_HEIGHT, Area, Axis, Chart, Counts, Line, Motion, Points, Region, Rule
from hazcalc.report.formats import plain, shorten
from hazcalc.report.look import CORNERS, ON_THE_CURVES
from hazcalc.report.palette import NEUTRAL, Style
from hazcalc.report.render.placing import bar_heights, curve_labels, free_corner
from hazcalc.report.render.plotly_diagram import diagram_spec

Spec = dict[str, Any]
CONFIG = {"displaylogo": False, "showSendToCloud": False, "modeBarButtons": [["zoom2d", "pan2d", "resetScale2d"]]}
GRID = "rgba(133,144,156,0.22)"
FONT, AXIS_ROOM, COUNT_ROW, LEGEND_ROW, SLIDER_ROOM = 13, 52, 19, 22, 84
LEGEND_GAP = 9  # pixels that plotly would otherwise take from a small plot
STEADY_LABEL = 7  # characters, as in 100.00%, so that the margin holds still during a drag


@dataclass(frozen=True)
class Room:
    plot_height: int = PLOT_HEIGHT  # in pixels at ordinary size; named rows get more if they need it
    legend_width: int = 70  # in characters


USUAL_ROOM = Room()


def figure_spec(
    chart: Chart, scale: float = 1.0, ink: str | None = None, motion: Motion | None = None, room: Room = USUAL_ROOM
) -> Spec:
    """`scale` enlarges type and lines. `ink` is the colour of text; without it the page's theme decides."""
    pen = _Pen(chart, scale, {"size": FONT * scale} | ({"color": ink} if ink else {}), motion, room)
    if chart.diagram:
        return diagram_spec(chart.diagram, pen.font, room.plot_height * scale, _text)
    traces: list[Spec] = []
    for mark in chart.marks:
        if isinstance(mark, Line):
            traces += pen.band(mark) + pen.censoring(mark)
    stacked: Floats | float = 0.0
    # Kept scenarios lie beneath the lines, but over areas: plotly fills an area down to the trace before it.
    for mark in sorted(
        chart.marks, key=lambda one: (not isinstance(one, Area), not (isinstance(one, Line) and one.kept))
    ):
        if isinstance(mark, Line):
            traces.append(pen.line(mark))
        elif isinstance(mark, Points):
            traces.append(pen.bars(mark) if mark.marker == "bar" else pen.points(mark))
        elif isinstance(mark, Area):
            traces.append(pen.area(mark, stacked))
            stacked = stacked + mark.y
    layout = pen.layout(traces)
    if motion:
        layout["sliders"] = [pen.slider(motion, range(len(traces) - len(motion.frames[0]), len(traces)))]
    if chart.counts:
        traces += pen.count_rows(chart.counts)
    return {"data": traces or [{"type": "scatter", "x": [], "y": []}], "layout": layout}


def chart_html(chart: Chart, label: str = "", settings: str = "") -> bytes:
    """A page that needs no network: plotly's script is inside it."""
    import plotly.io

    spec = figure_spec(chart, scale=1.3, ink="#1F2933", motion=chart.motion() if chart.motion else None)
    spec["layout"] |= {"paper_bgcolor": "white", "plot_bgcolor": "white"}
    body = plotly.io.to_html(spec, config=CONFIG | {"responsive": True}, full_html=False, validate=False)
    title, moves = escape(chart.title), " The slider changes its own setting." * bool(chart.motion)
    return (
        f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{title}</title>'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        "<body "
        'style="font-family:system-ui,sans-serif;color:#1F2933;background:#fff;max-width:1100px;margin:24px auto">'
        f"<h2>{title}</h2><p>{escape(shorten(label, 200))}</p>"
        f'<div role="figure" aria-label="{escape(chart.description)}">{body}</div>'
        f"<p>{escape(chart.caption)}</p><p><small>{escape(settings)}{moves}</small></p></body></html>"
    ).encode()


def _text(text: str) -> str:
    """plotly reads some HTML, `%{…}` in templates, and `$…$` as maths."""
    return escape(text, quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def _wrapped(text: str, width: int) -> str:
    return "<br>".join(_text(line) for line in textwrap.wrap(text, width))


def _values(values: Floats) -> list[float | None]:
    return [float(f"{value:.7g}") if math.isfinite(value) else None for value in np.asarray(values).tolist()]


def _fill(style: Style, opacity: float) -> str:
    red, green, blue = bytes.fromhex(style.colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


@dataclass(frozen=True)
class _Pen:
    chart: Chart
    scale: float
    font: Spec
    motion: Motion | None
    room: Room

    def _stroke(self, style: Style, step: bool) -> Spec:
        width = 2.4 * style.weight * self.scale
        dash = ",".join(f"{length * width:.1f}px" for length in style.dash) or "solid"
        return {"color": style.colour, "width": width, "dash": dash, "shape": "hv" if step else "linear"}

    def _hover(self, name: str, value: str = "y", limits: bool = False) -> str:
        x, y = self.chart.x, self.chart.y
        interval = f" (%{{customdata[0]:.4~r}} to %{{customdata[1]:.4~r}}{y.suffix})" if limits else ""
        return (
            f"<b>{_text(name)}</b><br>%{{{value}:,.4~r}}{y.suffix}{interval} {_text(y.unit)}"
            f"<br>at %{{x:,.4~r}}{x.suffix} {_text(x.unit)}<extra></extra>"
        )

    def _named(self, name: str, legend: bool) -> Spec:
        return {"type": "scatter", "name": _text(shorten(name, 42)), "legendgroup": name, "showlegend": legend}

    def band(self, line: Line) -> list[Spec]:
        if line.lower is None or line.upper is None:
            return []
        x, lower, upper = line.x, line.lower, line.upper
        if line.step:
            x, lower, upper = np.repeat(x, 2)[1:], np.repeat(lower, 2)[:-1], np.repeat(upper, 2)[:-1]
        known = np.flatnonzero(np.isfinite(lower) & np.isfinite(upper))
        runs = np.split(known, np.flatnonzero(np.diff(known) > 1) + 1)
        outline_x = np.concatenate([np.r_[x[run], x[run][::-1], np.nan] for run in runs])
        outline_y = np.concatenate([np.r_[upper[run], lower[run][::-1], np.nan] for run in runs])
        shape = {"x": _values(outline_x), "y": _values(outline_y), "mode": "lines", "line": {"width": 0}}
        fill = {"fill": "toself", "fillcolor": _fill(line.style, 0.16), "hoverinfo": "skip"}
        return [self._named(line.name, False) | shape | fill]

    def censoring(self, line: Line) -> list[Spec]:
        if line.censored is None:
            return []
        stroke = {"color": line.style.colour, "width": 1.2 * self.scale}
        marker = {"symbol": "line-ns", "size": 7 * self.scale, "line": stroke}
        places = {"x": _values(line.censored), "y": _values(line.at_censoring)}
        return [self._named(line.name, False) | places | {"mode": "markers", "marker": marker, "hoverinfo": "skip"}]

    def line(self, line: Line) -> Spec:
        trace = self._named(line.name, line.legend) | {
            "opacity": line.style.opacity,
            "x": _values(line.x),
            "y": _values(line.y),
            "mode": "lines",
            "line": self._stroke(line.style, line.step),
            "hovertemplate": self._hover(line.name, limits=line.lower is not None),
        }
        if line.kept:
            trace["legendrank"] = 2000  # after the others, which have 1000
        if line.lower is not None and line.upper is not None:
            trace["customdata"] = [list(pair) for pair in zip(_values(line.lower), _values(line.upper), strict=True)]
        if self.motion:  # its slider moves traces, and not the words in the margin
            font = self.font | {"color": line.style.colour, "weight": 600}
            trace |= {"mode": "lines+text", "text": _end_text(line), "textposition": "top left", "textfont": font}
        return trace

    def area(self, area: Area, below: Floats | float) -> Spec:
        return self._named(area.name, True) | {
            "x": _values(area.x),
            "y": _values(below + area.y),
            "customdata": _values(area.y),
            "mode": "lines",
            "fill": "tonexty",
            "fillcolor": _fill(area.style, 0.62),
            "line": self._stroke(area.style.thin(), area.step),
            "hovertemplate": self._hover(area.name, "customdata"),
        }

    def bars(self, points: Points) -> Spec:
        assert points.lower is not None and points.upper is not None
        return self._named(points.name, points.legend) | {
            "type": "bar",
            "orientation": "h",
            "opacity": points.style.opacity,
            "base": _values(points.lower),
            "x": _values(points.upper - points.lower),
            "y": _values(points.y),
            "width": _values(bar_heights(points)),
            "offset": _values(-bar_heights(points) / 2),
            "marker": {"color": points.style.colour},
            "hovertext": [_wrapped(label, 50) for label in points.labels],
            "hoverinfo": "text",
        }

    def points(self, points: Points) -> Spec:
        marker = {"color": points.style.colour, "size": points.size * self.scale, "symbol": points.marker}
        trace = self._named(points.name, points.legend) | {
            "opacity": points.style.opacity,
            "x": _values(points.x),
            "y": _values(points.y),
            "mode": "markers",
            "marker": marker | {"line": {"width": 2 if points.marker.endswith("open") else 0}},
            "hovertemplate": "%{text}<extra></extra>" if points.labels else self._hover(points.name),
            "text": [_wrapped(label, 50) for label in points.labels],
        }
        if points.lower is not None and points.upper is not None:
            arms = {"array": _values(points.upper - points.x), "arrayminus": _values(points.x - points.lower)}
            trace["error_x"] = arms | {"color": points.style.colour, "thickness": 2 * self.scale, "width": 0}
        return trace

    def count_rows(self, counts: Counts) -> list[Spec]:
        return [
            {
                "type": "scatter",
                "mode": "text",
                "x": list(counts.times),
                "y": [place] * len(counts.times),
                "text": list(row.values),
                "yaxis": "y2",
                "textfont": self._small() | ({"color": row.style.colour} if row.style else {}),
                "cliponaxis": False,
                "hoverinfo": "skip",
                "showlegend": False,
            }
            for place, row in enumerate(counts.rows)
            if row.values
        ]

    def slider(self, motion: Motion, traces: range) -> Spec:
        steps = []
        pairs = (pair for frame in motion.frames for pair in zip(frame, motion.frames[0], strict=True))
        x_moves = not all(np.array_equal(line.x, first.x) for line, first in pairs)
        for label, lines in zip(motion.steps, motion.frames, strict=True):
            change: Spec = {"y": [_values(line.y) for line in lines], "text": [_end_text(line) for line in lines]}
            if x_moves:
                change["x"] = [_values(line.x) for line in lines]
            steps.append({"label": _text(label), "method": "restyle", "args": [change, list(traces)]})
        return {
            "steps": steps,
            "active": motion.active,
            "currentvalue": {"prefix": f"{_text(motion.label)}: ", "font": self.font | {"weight": 600}},
            "font": self._small(),
            "pad": {"t": AXIS_ROOM * self.scale},
            "bgcolor": NEUTRAL.colour,
            "activebgcolor": NEUTRAL.colour,
            "bordercolor": "white",
            "tickcolor": NEUTRAL.colour,
            "minorticklen": 0,
            "transition": {"duration": 0},
        }

    def _small(self) -> Spec:
        return self.font | {"size": (FONT - 1) * self.scale}

    def _axis(self, axis: Axis, title_width: int) -> Spec:
        spec: Spec = {
            "title": {"text": _wrapped(axis.title, title_width), "font": self.font, "standoff": 12},
            "tickfont": self._small(),
            "gridcolor": GRID,
            "zeroline": False,
            "automargin": not self.chart.moving,
            "visible": not axis.hidden,
            "type": "log" if axis.log else "linear",
            "ticksuffix": axis.suffix,
            "exponentformat": "power",
            "minexponent": 6,
            "separatethousands": True,
        }
        if ticks := axis.ticks():
            spec |= {
                "tickvals": ticks[0],
                "ticktext": [_wrapped(label, NAME_WIDTH) for label in ticks[1]],
                "ticksuffix": "",
            }
        if axis.indented:
            names = zip(spec["ticktext"], axis.indented, strict=True)
            spec["ticktext"] = [name if is_level else f"<b>{name}</b>" for name, is_level in names]
            # plotly would measure an empty label from the page's edge, and make the margin that wide.
            spec["ticktext"] = [
                text if name else "\u00a0" for text, name in zip(spec["ticktext"], axis.names, strict=True)
            ]
        if axis.sides:
            left, right = (_text(shorten(side, 36)) for side in axis.sides)
            title = spec["title"]["text"]
            # A projector has width to spare, and a phone height.
            spec["title"]["text"] = (
                f"← {left} · {title} · {right} →" if self.scale > 1 else f"← {left} · {right} →<br>{title}"
            )
        if limits := axis.limits():
            spec["range"] = [math.log10(limit) for limit in limits] if axis.log else list(limits)
        else:
            spec["rangemode"] = "tozero"
        return spec

    def layout(self, traces: list[Spec]) -> Spec:
        chart, scale = self.chart, self.scale
        entries = [len(trace["name"]) + 9 for trace in traces if trace["showlegend"]]
        width = self.room.legend_width
        legend_rows = min(len(entries), 1)
        if sum(entries) > width:
            legend_rows = math.ceil(len(entries) / max(1, width // max(entries)))
        place = chart.legend_place
        titles = max((column.title.count("\n") + 1 for column in chart.columns), default=0)
        top = (10 + LEGEND_ROW * legend_rows * (place == "above") + COUNT_ROW * titles) * scale
        top += LEGEND_GAP if scale == 1 and not chart.counts else 0
        foot = LEGEND_ROW * legend_rows * scale * (place == "below")
        bottom = ((0 if chart.x.hidden else AXIS_ROOM) + (SLIDER_ROOM if self.motion else 0)) * scale
        bottom += COUNT_ROW if chart.x.sides and scale <= 1 else 0
        words, right = self._words(place)
        plot = max(self.room.plot_height, chart.rows_height) * scale
        layout: Spec = {
            "template": {"layout": {"font": self.font}},
            "font": self.font,
            "xaxis": self._axis(chart.x, 60)
            | {"showgrid": bool(chart.y.names) and chart.look.gridlines, "showline": True, "linecolor": GRID},
            "yaxis": self._axis(replace(chart.y, span=chart.y_span), 38)
            | {"showgrid": not chart.y.names and chart.look.gridlines},
            "showlegend": bool(entries) and place not in ("none", ON_THE_CURVES),
            "legend": {"orientation": "h", "x": 0, "font": self._small(), "traceorder": "normal", "itemwidth": 36}
            | {
                "bgcolor": "rgba(0,0,0,0)",
                "maxheight": 0.6,
                "y": 1 + COUNT_ROW * scale * titles / plot,
                "yanchor": "bottom",
            },
            "annotations": words,
            "hovermode": "closest",
            "hoverdistance": 60,
            "dragmode": False,  # so that a finger on a chart still scrolls the page
            "modebar": {"bgcolor": "rgba(0,0,0,0)", "color": NEUTRAL.colour},
            **self._guides(),
        }
        if chart.counts:
            rows = COUNT_ROW * scale * len(chart.counts.rows)
            beneath, plot, bottom = rows + bottom, plot + rows + bottom, 3
            self._add_count_axis(layout, chart.counts, rows / plot, beneath / plot)
        if place == "below":
            layout["legend"] |= {"y": 0, "yref": "container"}
        elif place in CORNERS:
            layout["legend"] |= _corner(place, layout["yaxis"].get("domain", [0])[0]) | {"orientation": "v"}
            layout["legend"]["title"] = {"text": "<br>".join(map(_text, chart.inset)), "font": self._small()}
        margin = {"t": top, "b": bottom + foot * bool(chart.counts), "l": self._left_margin(), "r": right}
        return layout | {"height": round(top + plot + bottom + foot), "margin": margin}

    def _left_margin(self) -> float:
        """Enough in most cases. plotly widens it if need be, except during a drag, where measuring is too slow."""
        chart = self.chart
        if chart.x.hidden:
            return 8
        if chart.y.names:
            lines = [line for name in chart.y.names for line in textwrap.wrap(name, NAME_WIDTH)]
            return (22 + 6.5 * max(map(len, lines), default=0)) * self.scale
        rows = chart.counts.rows if chart.counts else ()
        names = [
            6 * (min(len(row.label), 16) + 4 * bool(row.style)) + 3.5 * len(row.values[0] if row.values else "")
            for row in rows
        ]
        return (max(68, 42 + max(names, default=0)) + 16 * (len(chart.y.title) > 38)) * self.scale

    def _words(self, legend: str) -> tuple[list[Spec], float]:
        """What is printed inside the plot and to its right, and the margin that the latter needs."""
        chart, letter = self.chart, 6.6 * self.scale
        common: Spec = {"showarrow": False, "font": self._small(), "xref": "x domain", "yref": "y domain", "x": 1}
        words, right = [], 0.0
        if chart.inset and legend not in CORNERS:
            corner = free_corner(chart)
            words.append(
                common | _corner(corner) | {"text": "<br>".join(map(_text, chart.inset)), "align": corner.split()[1]}
            )
        for column in chart.columns:
            right += letter * (2 + 0.86 * max(map(len, [*column.title.split("\n"), *column.cells])))
            ending = common | {"xanchor": "right", "xshift": right, "align": "right"}
            title = _text(column.title).replace("\n", "<br>")
            words.append(ending | {"text": f"<b>{title}</b>", "y": 1, "yanchor": "bottom"})
            words += [
                ending | {"text": _text(cell), "y": place, "yref": "y"}
                for place, cell in zip(column.places, column.cells, strict=True)
                if cell
            ]
        for name, style, share in () if self.motion and legend != ON_THE_CURVES else curve_labels(chart, 0.07):
            font = self._small() | {"color": style.colour, "weight": 600}
            words.append(
                common
                | {"text": _text(name), "y": share, "font": font}
                | {"xanchor": "left", "yanchor": "middle", "xshift": 3}
            )
            right = max(right, letter * (max(len(name), STEADY_LABEL) + 1))
        return words, max(right + 8, 24)

    def _add_count_axis(self, layout: Spec, counts: Counts, rows_share: float, beneath_share: float) -> None:
        layout["yaxis"]["domain"] = [beneath_share, 1]
        layout["xaxis"] |= {"tickvals": list(counts.times), "ticktext": [plain(time) for time in counts.times]}
        labels = [_text(shorten(row.label, 16)) for row in counts.rows]
        layout["yaxis2"] = self._axis(Axis(names=labels), 1) | {
            "ticktext": [
                f'{text} <span style="color:{row.style.colour}">━━</span>' if row.style else f"<b>{text}</b>"
                for text, row in zip(labels, counts.rows, strict=True)
            ],
            "domain": [0, rows_share],
            "anchor": "x",
            "showgrid": False,
            "fixedrange": True,
            "ticklabelstandoff": round(
                (8 + 3.5 * max((len(row.values[0]) for row in counts.rows if row.values), default=0)) * self.scale
            ),
        }
        # A title that plotly places would stand left of the rows' names, far from its axis.
        layout["yaxis"]["title"]["standoff"] = 10

    def _guides(self) -> Spec:
        shapes = []
        for mark in self.chart.marks:
            if not isinstance(mark, Rule | Region):
                continue
            label = {"text": _text(mark.label), "font": self._small(), "textangle": 0, "yanchor": "top"}
            shape: Spec = {"xref": "x", "yref": "y domain", "y0": 0, "y1": 1, "layer": "below"}
            line = {"color": NEUTRAL.colour, "width": 1.2 * self.scale}
            if isinstance(mark, Region):
                shape |= {"type": "rect", "x0": mark.start, "x1": mark.end, "line": {"width": 0}}
                shape |= {"fillcolor": _fill(Style(mark.colour), 0.14), "label": label | {"textposition": "top left"}}
            elif mark.axis == "x":
                shape |= {"type": "line", "x0": mark.value, "x1": mark.value, "line": line}
                shape["label"] = label | {"textposition": "end", "xanchor": "right" if mark.side == "left" else "left"}
            else:
                shape |= {"type": "line", "xref": "x domain", "x0": 0, "x1": 1, "yref": "y", "line": line}
                shape |= {"y0": mark.value, "y1": mark.value}
                shape["label"] = label | {"textposition": "start", "xanchor": "left", "yanchor": "bottom"}
            shapes.append(shape)
        return {"shapes": shapes}


def _corner(corner: str, floor: float = 0) -> Spec:
    level, side = corner.split()
    upright = {"y": 0.99, "yanchor": "top"} if level == "upper" else {"y": floor + 0.01, "yanchor": "bottom"}
    return upright | {"x": 0.01 if side == "left" else 0.99, "xanchor": side}


def _end_text(line: Line) -> list[str]:
    return [""] * (len(line.x) - 1) + [_text(line.end_label)] if line.end_label else []
