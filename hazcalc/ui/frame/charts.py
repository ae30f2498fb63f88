"""A chart on the screen, as edited, with its two buttons."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import streamlit as st

from hazcalc.analyses.entries.figures import Figure
from hazcalc.report.chart import Chart
from hazcalc.report.model import Report
from hazcalc.report.render.plotly_chart import CONFIG, Spec, figure_spec
from hazcalc.ui.drag import Drag
from hazcalc.ui.frame import report_html
from hazcalc.ui.frame.downloads import draw_chart_files
from hazcalc.ui.frame.figure_editor import draw_edit_button
from hazcalc.ui.markdown import literal
from hazcalc.ui.overrides import unchecked_figure

SHORT_NAME = 14  # characters
PRESENTATION_SCALE, STAGE_HEIGHT = 1.5, 380


@dataclass(frozen=True)
class ScreenChart:
    figure: Figure
    chart: Chart
    problem: str
    place: int
    presenting: bool

    @property
    def is_wide(self) -> bool:
        return bool(self.chart.panels) or len(self.chart.columns) > 1

    def texts(self) -> dict[str, str]:
        """Its title, those of its panels and its caption, as HTML."""
        parts = {"title": report_html.title(self.chart.title)}
        parts |= {str(number): report_html.title(panel.title) for number, panel in enumerate(self.chart.panels)}
        parts |= {"caption": report_html.paragraph(self.chart.caption, "caption")}
        return {f"{self.place}.{part}": html for part, html in parts.items() if html}

    def specs(self) -> list[Spec]:
        scale, charts = PRESENTATION_SCALE if self.presenting else 1, self.chart.panels or [self.chart]
        if self.presenting and not self.place:
            return [figure_spec(replace(chart, counts=None), scale, height=STAGE_HEIGHT) for chart in charts]
        return [figure_spec(chart, scale) for chart in charts]

    def draw(self, report: Report) -> None:
        chart, texts, specs = self.chart, self.texts(), self.specs()

        def draw_text(part: object) -> None:
            if (key := f"{self.place}.{part}") in texts:
                st.html(report_html.live(key, texts[key]))

        draw_text("title")
        if chart.panels:
            grid = st.grid(2, min_column_width=400, gap="medium")
            for number, panel in enumerate(chart.panels):
                with grid.container(gap="xxsmall"):
                    draw_text(number)
                    _plot(panel, specs[number], f"{self.place}.{number}")
        else:
            _plot(chart, specs[0], str(self.place))
        if self.problem:
            st.warning(literal(f"This figure is shown without its edits. {self.problem}"))
        draw_text("caption")
        with st.container(horizontal=True, key=f"save-chart-{self.place}"):
            draw_edit_button(self.figure, self.place)
            draw_chart_files(report, chart, self.place)


def on_screen(figures: Sequence[Figure], presenting: bool, drag: Drag) -> list[ScreenChart]:
    shown = [figure.shown() for figure in figures]
    charts = drag.shown([chart for chart, _ in shown])
    return [ScreenChart(one, charts[place], shown[place][1], place, presenting) for place, one in enumerate(figures)]


def _plot(chart: Chart, spec: Spec, key: str) -> None:
    """On a phone, a chart with columns of numbers scrolls sideways, unless all its words are short."""
    scrolls = len(chart.columns) > 1 or (bool(chart.columns) and max(map(len, chart.y.names), default=0) > SHORT_NAME)
    key = f"chart{f'-columns-{min(len(chart.columns), 2)}' * scrolls}.{key}"
    st.plotly_chart(unchecked_figure(spec), config=CONFIG, key=key, alt=f"{chart.title}. {chart.description}")
