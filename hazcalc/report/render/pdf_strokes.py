"""A matplotlib figure as the drawing operators of a PDF page, with its text outlined.

fpdf2 can place an SVG instead, but reading one takes it longer than all the rest of a report.
"""

from dataclasses import dataclass
from typing import Any

from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_pdf import PdfFile
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.transforms import Transform

CAPS, JOINS = ("butt", "round", "projecting"), ("miter", "round", "bevel")  # in the order of PDF's numbers for them


@dataclass(frozen=True)
class Stroke:
    """Opacity stands apart, since a PDF keeps it among the page's resources."""

    operators: str
    fill_opacity: float
    line_opacity: float


@dataclass(frozen=True)
class Drawing:
    """In points, from the lower left corner."""

    strokes: list[Stroke]
    width: float
    height: float


def drawing_of(figure: Figure) -> Drawing:
    figure.set_dpi(72)
    recorder = _Recorder(*figure.bbox.size)
    figure.draw(recorder)
    return recorder.drawing


class _Recorder(RendererBase):
    """matplotlib turns text, markers and collections into paths for a renderer that draws only those."""

    def __init__(self, width: float, height: float) -> None:
        super().__init__()
        self.drawing = Drawing([], float(width), float(height))

    def flipy(self) -> bool:
        return False

    def get_canvas_width_height(self) -> tuple[float, float]:
        return self.drawing.width, self.drawing.height

    def draw_path(self, gc: Any, path: Path, transform: Transform, rgbFace: Any = None) -> None:
        line = gc.get_rgb()
        line_opacity = line[3] if gc.get_linewidth() > 0 else 0
        fill_opacity = 0 if rgbFace is None else gc.get_alpha() if gc.get_forced_alpha() else (*rgbFace, 1)[3]
        # A line is cut near the edges, since a viewer cannot dash one that runs far beyond them.
        edges = None if fill_opacity else (0, 0, self.drawing.width, self.drawing.height)
        outline = PdfFile.pathOperations(path, transform, edges, bool(edges) and path.should_simplify)  # type: ignore[no-untyped-call]
        shape = outline[0].pdfRepr().decode().strip()
        if not shape or not (fill_opacity or line_opacity):
            return
        settings = []
        if (box := gc.get_clip_rectangle()) is not None:
            settings.append(f"{_numbers(*box.bounds)} re W n")
        if fill_opacity:
            settings.append(f"{_numbers(*rgbFace[:3])} rg")
        if line_opacity:
            offset, dashes = gc.get_dashes()
            settings.append(f"{_numbers(*line[:3])} RG {_numbers(gc.get_linewidth())} w")
            settings.append(f"{CAPS.index(gc.get_capstyle())} J {JOINS.index(gc.get_joinstyle())} j")
            settings.append(f"[{_numbers(*(() if dashes is None else dashes))}] {_numbers(offset or 0)} d")
        paint = "B" if fill_opacity and line_opacity else "f" if fill_opacity else "S"
        operators = f"q {' '.join(settings)} {shape} {paint} Q"
        self.drawing.strokes.append(Stroke(operators, float(fill_opacity or 1), float(line_opacity or 1)))


def _numbers(*values: float) -> str:
    return " ".join(f"{value:.3f}" for value in values)
