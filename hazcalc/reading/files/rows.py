"""A file's rows of cells, before anything is known about their meaning."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from hazcalc.errors import InputError
from hazcalc.tables.limits import MAX_COLUMNS, MAX_LINE_CHARACTERS, MAX_PADDING
from hazcalc.tables.wording import too_many

SPACES, WIDE_SPACES = " ", "  "
_RULE_CHARACTERS = "-=+_:|─━═┼├┤┌┐└┘┬┴│ "
_CODE_FENCE = re.compile(r"```\w*\s*")
_ROOM_FOR_TITLES = 200


@dataclass(frozen=True)
class Rows:
    cells: list[list[str]]  # no row is blank or ends in a blank cell
    numbers: list[int]  # as an editor or a spreadsheet shows them
    separator: str  # empty for a workbook
    notes: tuple[str, ...] = ()
    by_position: bool = False  # the first row is the header, and each cell is known to stand in its column
    indent: int = 0  # blank columns of a sheet before the first cell
    leads_with_headings: bool = False  # the first column is not the file's: it holds the heading over each row
    set_aside: Mapping[int, list[str]] = field(default_factory=dict)  # a printout's other lines, by their numbers


def collect(rows: Iterable[tuple[int, list[str]]], max_rows: int, separator: str, notes: Sequence[str] = ()) -> Rows:
    """Drops blank rows and ruled lines, and stops as soon as a limit is passed."""
    kept: list[list[str]] = []
    numbers: list[int] = []
    written = 0
    for number, row in rows:
        written += len(row)
        while row and not row[-1]:
            row.pop()
        if not row or (not row[-1].strip(_RULE_CHARACTERS) and is_rule("".join(row))):
            continue
        if len(row) > MAX_COLUMNS:
            raise too_many("columns", MAX_COLUMNS)
        if len(kept) > max_rows + _ROOM_FOR_TITLES:
            raise too_many("rows", max_rows)
        kept.append(row)
        numbers.append(number)
    widest = max(map(len, kept), default=0)
    if widest * len(kept) > 2 * written + MAX_PADDING:  # every row will be padded to the widest
        number = next(number for number, row in zip(numbers, kept, strict=True) if len(row) == widest)
        raise InputError(
            f"Row {number} has {widest:,} cells, far more than the other rows. Remove the cells that do not belong."
        )
    return Rows(kept, numbers, separator, tuple(notes))


def is_rule(line: str) -> bool:
    return not line.strip(_RULE_CHARACTERS)


def lines_of(text: str) -> Iterator[str]:
    """Lines with their ends, made one at a time so that an oversized file is refused early."""
    position = 0
    while position < len(text):
        end = text.find("\n", position) + 1 or len(text)
        if end - position > MAX_LINE_CHARACTERS:
            raise InputError(f"A line is longer than {MAX_LINE_CHARACTERS:,} characters. Put each row on its own line.")
        line = text[position:end]
        yield "\n" if _CODE_FENCE.fullmatch(line) else line
        position = end
