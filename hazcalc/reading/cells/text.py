"""What a single cell looks like."""

import datetime as dt
import math
import re
import unicodedata
from decimal import Decimal
from numbers import Integral, Real

import pandas as pd

from hazcalc.reading.cells.interval_labels import split_label
from hazcalc.reading.cells.numbers import Exact, is_number
from hazcalc.tables.columns import SPREADSHEET_ERRORS
from hazcalc.tables.wording import quoted

DASHES = frozenset({"-", "–", "—", "−", "‐", "‑", "‒", "―", "－", "--", "---"})
INFINITIES = frozenset({"inf", "+inf", "infinity", "∞", "+∞", "+", "open"})
_INVISIBLE = re.compile(
    r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1b\x7f\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff\ud800-\udfff]"
)
_MISTYPED = re.compile(r"[-+−<>~]?[\dOolI][\d.,]*[^\d\s]{0,2}[\d.,]*(?: ?%| ?\(.*\))?")
_MONTH = r"(?:jan|f[eé][bv]|m[aä]r|mrz|a[pbv]r|ma[yi]|ju[nli]|a[uo][gû]|ago|sep|o[ck]t|nov|d[eéi][cz]|ene)[^\W\d]*\.?"
_DATE = re.compile(
    rf"(?:\d{{1,4}}([-/.])\d\d?\1\d{{1,4}}|\d\d?[-/. ]*{_MONTH}(?:[-/. ]*\d{{2,4}})?|{_MONTH}[-/. ]+\d{{1,4}})"
    r"(?:[ T][\d:.]+)?",
    re.IGNORECASE,
)


class DateCell(str):
    """A cell that was stored as a date, in ISO form."""

    __slots__ = ()


def clean(text: str) -> str:
    """One space between words, none around them, no invisible characters, and composed accents."""
    if text.isascii() and text.isprintable() and "  " not in text:
        return text.strip()
    return unicodedata.normalize("NFC", " ".join(_INVISIBLE.sub("", text).split()))


def cell_of(value: object) -> str:
    """A workbook's or a DataFrame's value as a cell."""
    if isinstance(value, str):
        return clean(value)
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, bool):
        return str(value)
    if isinstance(value, float | Real | Decimal):
        if isinstance(value, Integral):
            return Exact(value)
        return "" if math.isnan(value) else Exact(repr(float(value)).removesuffix(".0"))
    if isinstance(value, dt.date):
        return DateCell(str(value).removesuffix(" 00:00:00"))
    return clean(str(value))


def looks_like_date(cell: str) -> bool:
    return bool(_DATE.fullmatch(cell))


def is_quantity(cell: str) -> bool:
    """A number or an interval label."""
    return is_number(cell) or split_label(cell) is not None


def looks_numeric(cell: str) -> bool:
    """A quantity, a date, or a number with a slip in it such as 15O: anything but a name or a sentence."""
    if cell.isdecimal():
        return True
    if len(cell) > 80 or not any(map(str.isdecimal, cell)):
        return False
    return is_quantity(cell) or bool(_MISTYPED.fullmatch(cell)) or looks_like_date(cell)


def why_unreadable(cell: str) -> str:
    """The end of a sentence that begins with the cell's place."""
    if not cell:
        return "is blank. Enter a number, or 0 for none."
    if cell in SPREADSHEET_ERRORS:
        return f"is {quoted(cell)}, which is a spreadsheet error. Mend the formula in that cell, or enter a number."
    if re.fullmatch(r"[\d.,]+ ?%.*", cell):
        return f"is {quoted(cell)}, which is a percentage. Enter the number of people, and not their share."
    if looks_like_date(cell):
        return (
            f"is {quoted(cell)}, which is a date. Excel turns an interval such as 1-2 into a date: "
            "format the column as text and type it again, or use a start and an end column."
        )
    if re.fullmatch(r"inf|infinity|∞|[\d.,]+e\+?\d{3,}", cell.lower()):
        return f"is {quoted(cell)}, which is too large. Enter a finite number."
    return f"is {quoted(cell)}, which is not a number. Enter a number such as 12 or 0.5."
