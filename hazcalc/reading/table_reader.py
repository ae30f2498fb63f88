"""Tables with one row per subject."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from hazcalc.errors import InputError
from hazcalc.reading.cells import MISSING, clean
from hazcalc.reading.column_types import ColumnTyper, date_column, text_column, whole_as_int
from hazcalc.reading.decoding import decode
from hazcalc.reading.file_kinds import Kind
from hazcalc.reading.layout import Table, find_table
from hazcalc.reading.limits import MAX_SUBJECT_ROWS
from hazcalc.reading.package_files import package_frame
from hazcalc.reading.rows import SPACES
from hazcalc.reading.sources import PathOrFile, Source, open_source, source_kind, source_rows
from hazcalc.reading.splitting import split_text
from hazcalc.reading.wording import distinct, joined, quoted, too_many

_SAMPLE_CHARACTERS = 16_384


def read_table(path_or_file: PathOrFile, sheet: str | None = None) -> pd.DataFrame:
    """Reads text, a workbook, or an SPSS, Stata or SAS file. What was assumed is in `frame.attrs["notes"]`."""
    return load_table(open_source(path_or_file, sheet))


def load_table(source: Source) -> pd.DataFrame:
    kind = source_kind(source)
    if kind is Kind.TEXT or isinstance(source.data, str):
        return _from_text(*decode(source.data))
    if kind is Kind.WORKBOOK:
        return _from_table(find_table(source_rows(source, MAX_SUBJECT_ROWS), MAX_SUBJECT_ROWS))
    frame, notes = package_frame(source.data, kind, MAX_SUBJECT_ROWS)
    if frame.empty:
        raise InputError("The file has no rows. Choose a file with one row per subject.")
    for name, column in frame.items():
        if column.dtype == np.float64:
            frame[name] = whole_as_int(column.to_numpy())
        elif pd.api.types.is_string_dtype(column):
            frame[name] = column.map({text: clean(text) or None for text in column.dropna().unique()}).astype("str")
    frame.attrs["notes"] = tuple(notes)
    return frame


def _from_text(text: str, notes: Sequence[str]) -> pd.DataFrame:
    if len(text) > 4 * _SAMPLE_CHARACTERS:
        if len(text) > 2 * MAX_SUBJECT_ROWS and text.count("\n") > 2 * MAX_SUBJECT_ROWS + 1000:
            raise too_many("rows", MAX_SUBJECT_ROWS)
        if (frame := _through_arrow(text, notes)) is not None:
            return frame
    return _from_table(find_table(split_text(text, notes, MAX_SUBJECT_ROWS), MAX_SUBJECT_ROWS))


def _from_table(table: Table) -> pd.DataFrame:
    if table.fault:
        raise InputError(table.fault)
    dates = {
        at: series
        for at, cells in enumerate(table.columns)
        if not table.separator and (series := date_column(cells)) is not None
    }
    return _typed(table, [text_column(cells) for cells in table.columns], dates)


def _through_arrow(text: str, notes: Sequence[str]) -> pd.DataFrame | None:
    """The layout comes from the file's two ends, and Arrow parses the body. None if the body is irregular."""
    head_end = text.find("\n", _SAMPLE_CHARACTERS) + 1
    tail_start = text.rfind("\n", 0, len(text) - _SAMPLE_CHARACTERS // 4) + 1
    if not 0 < head_end < tail_start or text.count('"', 0, head_end) % 2 or text.count('"', tail_start) % 2:
        return None
    ends = text[:head_end] + text[tail_start:]
    rows = split_text(ends, notes, MAX_SUBJECT_ROWS)
    table = find_table(rows, MAX_SUBJECT_ROWS)
    lines = ends.split("\n")
    above, below = lines[: table.rows[0] - 1], lines[table.rows[-1] :]
    first_line = lines[table.rows[0] - 1]
    single_spaces = first_line == " ".join(first_line.split())
    if table.fault or not rows.separator.isascii() or (rows.separator == SPACES and not single_spaces):
        return None
    if table.rows[-1] - table.rows[0] + 1 != len(table.rows) and '"' not in ends and "\n\n" not in ends:
        return None  # totals or repeated headers among the rows
    body = text[sum(map(len, above)) + len(above) : len(text) - sum(map(len, below)) - len(below)]
    try:
        parsed = _parse(body, rows.separator, first_line.count(rows.separator) + 1)
    except (pa.ArrowInvalid, UnicodeEncodeError):
        return None
    columns = [column for at, column in enumerate(parsed.columns) if at in table.places]
    spare = [column for at, column in enumerate(parsed.columns) if at not in table.places]
    if len(columns) != len(table.names) or any(column.null_count < len(column) for column in spare):
        return None
    if parsed.num_rows > MAX_SUBJECT_ROWS:
        raise too_many("rows", MAX_SUBJECT_ROWS)
    if len(set(below) - {""}):  # renumber the rows below the table for the notes
        shift = text.count("\n", head_end, tail_start)
        numbers = [number + shift * (number > table.rows[-1]) for number in rows.numbers]
        table = replace(table, notes=find_table(replace(rows, numbers=numbers), MAX_SUBJECT_ROWS).notes)
    frame = _typed(replace(table, rows=range(table.rows[0], table.rows[0] + parsed.num_rows)), columns, {})
    if all(column.null_count for column in columns):  # rows of bare separators
        frame = frame.dropna(how="all", ignore_index=True)
    return frame


def _parse(body: str, separator: str, most_columns: int) -> pa.Table:
    return pyarrow.csv.read_csv(
        pa.BufferReader(body.encode()),
        pyarrow.csv.ReadOptions(autogenerate_column_names=True),
        pyarrow.csv.ParseOptions(delimiter=separator, newlines_in_values='"' in body),
        pyarrow.csv.ConvertOptions(
            column_types={f"f{at}": pa.string() for at in range(most_columns)},
            null_values=list(MISSING),
            strings_can_be_null=True,
            check_utf8=False,
        ),
    )


def _typed(table: Table, columns: list[pa.Array], dates: dict[int, pd.Series]) -> pd.DataFrame:
    given = [str(name) or f"Column {at + 1}" for at, name in enumerate(table.names)]
    names = distinct(given)
    typer = ColumnTyper(table.separator, table.rows, list(table.notes))
    if not table.has_header:
        typer.notes.append("The table has no header, so its columns are called Column 1, Column 2 and so on.")
    if renamed := [quoted(name) for name, old in zip(names, given, strict=True) if name != old]:
        typer.notes.append(f"Columns with a repeated name were renamed {joined(renamed)}.")
    series = typer.convert(
        {name: column for at, (name, column) in enumerate(zip(names, columns, strict=True)) if at not in dates}
    )
    frame = pd.DataFrame(
        {name: dates[at] if at in dates else series[name] for at, name in enumerate(names)}, copy=False
    )
    frame.attrs["notes"] = tuple(typer.notes)
    return frame
