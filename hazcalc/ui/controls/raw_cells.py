"""A file's raw cells under their row and column numbers, with those in use tinted."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from html import escape

import pandas as pd
import streamlit as st

from hazcalc.report.formats import shorten
from hazcalc.ui.assets import asset

MOST_ROWS, MOST_COLUMNS = 150, 60
NUMBERS_WIDTH = 48  # px, of the column of row numbers
_FIRST_ROWS, _LAST_ROWS, _AROUND_AN_EDGE = 50, 20, 4
_SHADES = 4


@dataclass(frozen=True)
class Tint:
    """Rows and columns count from 1. Without `columns`, the whole rows are tinted."""

    rows: tuple[int, int]  # the first and the last
    columns: Collection[int] | None = None
    shade: int = 0  # 0 is blue; then come orange, green and purple

    def covers(self, row: int, column: int) -> bool:
        return self.rows[0] <= row <= self.rows[1] and (self.columns is None or column in self.columns)


def draw_raw_cells(
    cells: pd.DataFrame, tints: Sequence[Tint] = (), *, height: int | None = 280, column_width: int | None = None
) -> None:
    """`cells` are those of `read_cells`. Of tints that overlap, the first shows.

    They scroll within `height` px; with None, the container around them does. A long file shows its start, its end,
    and the rows around the edges of each tint. `column_width` lets controls stand in line above the columns.
    """
    columns = list(cells.columns[:MOST_COLUMNS])
    lines, previous = [], 0
    for row in _rows_in_view(len(cells), tints):
        if row > previous + 1:
            lines.append(f'<tr><th>⋮</th><td colspan="{len(columns)}">Rows {previous + 1:,} to {row - 1:,}</td></tr>')
        texts = cells.iloc[row - 1, : len(columns)].tolist()
        lines.append(f'<tr><th scope="row">{row}</th>{_row_html(row, texts, tints)}</tr>')
        previous = row
    head = "".join(f'<th scope="col">{column}</th>' for column in columns)
    size = f"table-layout: fixed; width: {NUMBERS_WIDTH + column_width * len(columns)}px" if column_width else ""
    table = (
        f'<table class="hz-cells" style="{size}" aria-label="The cells of the file">'
        f'<thead><tr><td style="width: {NUMBERS_WIDTH}px"></td>{head}</tr></thead>'
        f"<tbody>{''.join(lines)}</tbody></table>"
    )
    if height:
        table = f'<div class="hz-cells-scroll" style="max-height: {height}px" tabindex="0">{table}</div>'
    if len(cells.columns) > len(columns):
        table += f'<p class="hz-caption">These are the first {len(columns)} of {len(cells.columns):,} columns.</p>'
    st.html(f"<style>{asset('raw_cells.css')}</style>")
    st.html(table)


def _rows_in_view(count: int, tints: Sequence[Tint]) -> list[int]:
    if count <= MOST_ROWS:
        return list(range(1, count + 1))
    rows = {*range(1, _FIRST_ROWS + 1), *range(count - _LAST_ROWS + 1, count + 1)}
    for edge in (edge for tint in tints for edge in tint.rows):
        rows.update(range(max(edge - _AROUND_AN_EDGE, 1), min(edge + _AROUND_AN_EDGE, count) + 1))
    return sorted(rows)


def _row_html(row: int, texts: list[str], tints: Sequence[Tint]) -> str:
    is_title = len(texts) > 1 and len(texts[0]) > 20 and not any(texts[1:])
    parts = []
    for column, text in enumerate(texts[:1] if is_title else texts, 1):
        tint = next((tint for tint in tints if tint.covers(row, column)), None)
        marks = f' class="hz-shade-{tint.shade % _SHADES}"' if tint else ""
        if is_title:
            marks += f' colspan="{len(texts)}"'
        if len(text) > 12:
            marks += f' title="{escape(shorten(text, 400))}"'
        parts.append(f"<td{marks}>{escape(shorten(text, 160))}</td>")
    return "".join(parts)
