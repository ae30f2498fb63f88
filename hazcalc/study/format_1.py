"""What keeps the numbers of a study that was saved in format 1, although the defaults have changed since."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from hazcalc.errors import InputError
from hazcalc.study.conditions import MOST_CATEGORIES
from hazcalc.study.model import SetAside, Study
from hazcalc.study.preparing import prepare
from hazcalc.study.settings import own_settings
from hazcalc.study.steps import Recode, categories_of
from hazcalc.tables.labels import is_ordered, sorts_by_numbers

# A setting: the target is the first cause, whatever its name, and the table's times need not hold the horizon.
FORMER_DEFAULTS = "defaults of format 1"


def from_format_1(study: Study) -> Study:
    """Its endpoints shared one unit and one set of settings, no rows were merged, and text was alphabetical."""
    settings = {**study.settings, FORMER_DEFAULTS: "1"}
    aside = SetAside(study.unit, own_settings(settings))
    endpoints = (
        replace(one, merge_rows=False, aside=SetAside() if at == study.active else aside)
        for at, one in enumerate(study.endpoints)
    )
    steps = (*study.steps, *_alphabetical_orders(study))
    return replace(study, endpoints=tuple(endpoints), steps=steps, settings=settings)


def _alphabetical_orders(study: Study) -> Iterator[Recode]:
    """The first category is a model's reference."""
    try:
        frame = prepare(study.table, study.steps).frame
    except InputError:  # the page will say why
        return
    for name in frame.columns:
        if _holds_ranges(frame[name]):
            labels = categories_of(frame[name]).items()
            if (ordered := sorted(labels, key=lambda pair: (pair[1].casefold(), pair[1]))) != list(labels):
                yield Recode(name, tuple(ordered))


def _holds_ranges(column: pd.Series) -> bool:
    if column.dtype.kind != "O" or is_ordered(column) or column.head(5000).nunique() > MOST_CATEGORIES:
        return False
    found = column.dropna().unique()
    return len(found) <= MOST_CATEGORIES and sorts_by_numbers(list(found))
