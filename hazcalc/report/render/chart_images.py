"""A chart as a PNG, TIFF, SVG or PDF file, drawn by matplotlib so that the server needs no browser."""

import io
import threading
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import matplotlib
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image, PngImagePlugin

from hazcalc.report.chart import Chart, Region, Rule
from hazcalc.report.render.drawing.pen import Pen
from hazcalc.report.render.drawing.sheet import POINTS_IN_A_MM, Sheet
from hazcalc.report.render.fonts import coverage

SMALLEST_TYPE, MOST_PIXELS = 4, 60_000_000
SETTINGS: dict[str, Any] = {
    "text.parse_math": False,
    "text.hinting": "no_hinting",  # so that text is as wide at every resolution
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "pdf.fonttype": 42,  # journals refuse Type 3
}
# matplotlib's settings are global, and every user's files are built on a thread of their own.
_drawing = threading.Lock()


@dataclass(frozen=True)
class ChartFile:
    data: bytes
    height: float  # millimetres
    points: float  # less than was asked for, if that would not fit
    dpi: int  # the same, for a very tall figure


def chart_image(chart: Chart, kind: str, titled: bool = True, settings: str = "") -> bytes:
    """A report sets title and caption itself, and takes the figure without `titled`."""
    return chart_file(chart, kind, titled, settings).data


def chart_file(chart: Chart, kind: str, titled: bool = True, settings: str = "") -> ChartFile:
    """`kind` is "png", "tiff", "svg" or "pdf". The file's properties name the settings even where its foot does not."""
    look, fonts = chart.look, coverage("".join([*chart_texts(chart), settings]))
    families = ["DejaVu Sans", *(face.family for face in fonts.fallbacks), "sans-serif"]
    title = chart.title if titled and look.titled else ""
    foot = f"{settings * look.with_settings} {fonts.warning}".strip() if titled else ""
    # The report's PDF has no font for an SVG's text, so there it is outlined.
    common = SETTINGS | {"font.family": families, "svg.fonttype": "none" if titled else "path"}
    with _drawing, matplotlib.rc_context(common):  # type: ignore[arg-type]
        sheet = Sheet(chart, Pen(look.type_size, fonts.printable, look.greyscale), title, foot)
        while not sheet.fits and sheet.pen.size > SMALLEST_TYPE:
            sheet = replace(sheet, pen=replace(sheet.pen, size=sheet.pen.size - (0.5 if sheet.pen.size <= 10 else 1)))
        dpi = min(look.dpi, int(72 * (MOST_PIXELS / (sheet.width * sheet.height)) ** 0.5))
        with matplotlib.rc_context(sheet.pen.settings):  # type: ignore[arg-type]
            figure = sheet.draw()
            if kind in ("png", "tiff"):
                data = _pixels(figure, kind, dpi, look.greyscale, settings)
            else:
                data = _vectors(figure, kind, settings)
    return ChartFile(data, round(sheet.height / POINTS_IN_A_MM, 6), sheet.pen.size, dpi)


def chart_texts(chart: Chart) -> Iterator[str]:
    yield from (chart.title, chart.caption, chart.x.title, chart.y.title, *chart.y.names, *chart.inset)
    for mark in chart.marks:
        yield mark.label if isinstance(mark, Rule | Region) else mark.name
    if chart.diagram:
        yield from chart.diagram.texts()
    if chart.counts:
        yield from (row.label for row in chart.counts.rows)
    yield from (text for column in chart.columns for text in column.cells)
    yield from (text for panel in chart.panels for text in chart_texts(panel))


def _pixels(figure: Figure, kind: str, dpi: int, greyscale: bool, settings: str) -> bytes:
    """To the nearest pixel, which matplotlib would round down; and without the transparency that journals refuse."""
    figure.set_dpi(dpi)
    figure.set_size_inches(((figure.get_size_inches() * dpi).round() + 0.01) / dpi)
    canvas: Any = FigureCanvasAgg(figure)
    canvas.draw()
    image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("L" if greyscale else "RGB")
    buffer, described = io.BytesIO(), PngImagePlugin.PngInfo()
    described.add_itxt("Description", settings)
    options: dict[str, Any] = {"pnginfo": described}
    if kind == "tiff":
        options = {"compression": "tiff_lzw", "description": settings.encode() or b" "}
    image.save(buffer, kind, dpi=(dpi, dpi), **options)
    return buffer.getvalue()


def _vectors(figure: Figure, kind: str, settings: str) -> bytes:
    blank = ("Creator", "Date", "Format", "Type") if kind == "svg" else ("Creator", "Producer")
    described = {"Description" if kind == "svg" else "Subject": settings} if settings else {}
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, metadata=dict.fromkeys(blank) | described)
    return buffer.getvalue()
