"""Turns a subject table's columns of text into numbers, in Arrow where they are plain."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hazcalc.arrays import Floats
from hazcalc.reading.cells import DASHES, MISSING, DateCell, clean
from hazcalc.reading.decimal_marks import place
from hazcalc.reading.numbers import COMMA, MARK_NAMES, POINT, Exact, Readings, is_number, plain
from hazcalc.reading.wording import figure, folded, quoted

_SAMPLE = 300
_MISSING = pa.array(sorted(MISSING))


def text_column(cells: Sequence[str]) -> pa.Array:
    texts = [plain(float(cell)) if type(cell) is Exact and POINT in cell else cell for cell in cells]
    return _without_missing(pa.array(texts, pa.string()))


def date_column(cells: Sequence[str]) -> pd.Series | None:
    """A workbook's column of dates, if that is all it holds."""
    if any(type(cell) is DateCell for cell in cells) and all(type(c) is DateCell or c in MISSING for c in cells):
        return pd.Series(
            pd.to_datetime([c if c not in MISSING else None for c in cells], format="ISO8601", errors="coerce")
        )
    return None


def whole_as_int(values: Floats) -> pd.Series:
    whole = len(values) and np.abs(values[:_SAMPLE]).max() < 2**53 and not (values[:_SAMPLE] % 1).any()
    if whole and np.abs(values).max() < 2**53 and (values == np.rint(values)).all():
        return pd.Series(values.astype(np.int64))
    return pd.Series(values)


def _sample(name: str, column: pa.Array) -> Readings:
    spread = np.linspace(0, len(column) - 1, min(len(column), _SAMPLE)).astype(int)
    cells = [clean(cell or "") for cell in column.take(spread).to_pylist()]
    return Readings.of(name, [cell for cell in cells if cell not in MISSING])


@dataclass
class ColumnTyper:
    separator: str
    rows: Sequence[int]
    notes: list[str] = field(default_factory=list)
    proven: set[str] = field(default_factory=set)

    def convert(self, columns: dict[str, pa.Array]) -> dict[str, pd.Series]:
        samples = {name: _sample(name, column) for name, column in columns.items()}
        numeric = {
            name for name, sample in samples.items() if 2 * np.isnan(sample.under(POINT)).sum() <= len(sample.cells)
        }
        self.proven = {mark for name in numeric for mark in samples[name].witnesses}
        converted = {}
        for name, column in columns.items():
            series = _plain_numbers(column, samples[name]) if name in numeric else None
            converted[name] = self._by_distinct_cells(name, column, name in numeric) if series is None else series
        return converted

    def _by_distinct_cells(self, name: str, column: pa.Array, numeric: bool) -> pd.Series:
        encoded = pc.dictionary_encode(pc.fill_null(column, ""))
        encoded = encoded.combine_chunks() if isinstance(encoded, pa.ChunkedArray) else encoded
        cells, codes = _cleaned(encoded.dictionary), encoded.indices.to_numpy()
        if numeric and (values := self._numbers(name, cells.to_pylist(), codes)) is not None:
            return whole_as_int(values[codes])
        return pd.Series(pd.array(_without_missing(cells).take(encoded.indices), dtype="str"))

    def _numbers(self, name: str, cells: list[str], codes: np.ndarray) -> Floats | None:
        """None, with a note, if the column has to stay text."""
        readings = Readings.of(name, cells)

        def where(code: int) -> str:
            return place(self.rows[int((codes == code).argmax())], name)

        unread = [code for code in np.flatnonzero(np.isnan(readings.under(POINT))) if cells[code] not in MISSING]
        if typos := [code for code in unread if cells[code] not in DASHES]:
            places = np.flatnonzero(np.isin(codes, typos)).tolist()
            listed = folded(places, lambda at: f"row {self.rows[at]} ({quoted(cells[codes[at]])})")
            self.notes.append(f"Column {quoted(name)} was kept as text, because it has no number in {listed}.")
            return None
        if len(readings.witnesses) > 1:
            first, second = sorted(readings.witnesses.values())
            self.notes.append(
                f"{where(second)} is {quoted(cells[second])}, but the column also has {quoted(cells[first])}. "
                "It was kept as text: use one decimal mark throughout."
            )
            return None
        if unread:
            self.notes.append(f"A dash in column {quoted(name)} was read as missing.")
        if readings.witnesses or not readings.ambiguous.any():
            return readings.under(next(iter(readings.witnesses), POINT))
        code = int(readings.ambiguous.argmax())
        written = POINT if POINT in cells[code] else COMMA
        mark = self._mark(readings, written)
        if mark is None:
            self.notes.append(
                f"{where(code)} is {quoted(cells[code])}, whose {MARK_NAMES[written]} may separate thousands or "
                "decimals. The column was kept as text: save it without thousands separators, or with a fourth decimal."
            )
            return None
        if not (mark == written == POINT and (self.separator == COMMA or self.proven == {POINT})):
            read = figure(readings.under(mark)[code])
            self.notes.append(f"{where(code)}: {quoted(cells[code])} was read as {read}, and the others likewise.")
        return readings.under(mark)

    def _mark(self, readings: Readings, written: str) -> str | None:
        """For a column in which every number with a mark has three digits after it."""
        if len(self.proven) == 1:
            return next(iter(self.proven))
        if self.separator == COMMA:
            return POINT
        unmarked = np.abs(np.nan_to_num(readings.point[~readings.ambiguous])).max(initial=0)
        if unmarked >= 1000:
            return written
        if unmarked >= 100 or (unmarked > 0 and (written == POINT) == (self.separator == ";")):
            return COMMA if written == POINT else POINT
        return written if (written == COMMA) == (self.separator == ";") else None


def _without_missing(column: pa.Array) -> pa.Array:
    return pc.if_else(pc.is_in(column, _MISSING), None, column)


def _cleaned(cells: pa.Array) -> pa.Array:
    if not pc.any(pc.match_substring_regex(cells, r"[^ -~]|^ | $|  ")).as_py():
        return cells
    return pa.array([clean(cell) for cell in cells.to_pylist()], pa.string())


def _plain_numbers(column: pa.Array, sample: Readings) -> pd.Series | None:
    """Arrow's own parser, if the sample leaves no doubt about the mark and every cell agrees."""
    marks = set(sample.witnesses)
    if len(marks) > 1 or (not marks and sample.ambiguous.any()) or not all(map(is_number, sample.cells)):
        return None
    if any(" " in cell for cell in column[:_SAMPLE].drop_null().to_pylist()):
        column = _without_missing(pc.utf8_trim_whitespace(column))
    try:
        if marks == {COMMA}:
            if _contains(column, b"."):
                return None
            column = pc.replace_substring(column, COMMA, POINT)
        elif not marks:
            if _contains(column, b"x") or _contains(column, b"X"):  # Arrow reads 0x10 as sixteen
                return None
            return pd.Series(pc.cast(column, pa.int64()).to_numpy(zero_copy_only=False))
        numbers = pc.cast(column, pa.float64())
    except pa.ArrowInvalid:
        return None
    return whole_as_int(numbers.to_numpy(zero_copy_only=False)) if pc.all(pc.is_finite(numbers)).as_py() else None


def _contains(column: pa.Array, byte: bytes) -> bool:
    """Searches the raw buffers, which is many times quicker than looking cell by cell."""
    chunks = column.chunks if isinstance(column, pa.ChunkedArray) else [column]
    return any(byte in data.to_pybytes() for chunk in chunks if (data := chunk.buffers()[2]) is not None)
