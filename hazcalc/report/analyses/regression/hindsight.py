"""Finding a category that was only known in hindsight: another column has the time at which it came about."""

import re
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hazcalc.arrays import Bools, Floats
from hazcalc.errors import InputError
from hazcalc.report.analyses.regression.moments import Clock, read_moments
from hazcalc.report.formats import name_of, shorten
from hazcalc.tables.dates import looks_like_dates
from hazcalc.tables.labels import read_labels
from hazcalc.tables.subjects import Subjects
from hazcalc.tables.tied_times import TIE_TOLERANCE

_SAMPLE, _FEWEST, _MOST_LEVELS = 5_000, 5, 10
_NEARLY_ALL = 0.85
_TIME_WORDS = re.compile(r"time|date|day|week|month|wait|when", re.IGNORECASE)


@dataclass(frozen=True)
class Hindsight:
    column: str
    level: Hashable
    time_column: str
    is_pair: bool  # the other subjects have a time too, so `column` is its status

    @property
    def words(self) -> str:
        return (
            f"“{shorten(self.time_column, 30)}” seems to say when “{shorten(self.column, 30)}” became "
            f"“{name_of(self.level, 30)}”. If so, those subjects had to stay free of events until then, and that time "
            "is wrongly credited to it (immortal time)."
        )


def find_hindsight(subjects: Subjects, columns: Iterable[str], times: Iterable[str], clock: Clock) -> list[Hindsight]:
    """Each of `columns` that has a level whose subjects, and no others, have one of `times` before their exit."""
    if subjects.spells:  # whose covariates say for themselves when they change
        return []
    every = -(-len(subjects.time) // _SAMPLE)
    frame, exits = subjects.frame.iloc[subjects.rows[::every]], subjects.time[::every]
    moments = list(_moments_in_follow_up(frame, exits, times, clock))
    found = []
    for column in columns if moments else ():
        if not 1 < frame[column].nunique() <= _MOST_LEVELS:
            continue
        labels = read_labels(frame[column], _MOST_LEVELS, "")
        for time_column, during, known in moments:
            code = int(np.bincount(labels.codes[during] + 1).argmax()) - 1
            if code < 0 or (own := labels.codes == code).all():
                continue
            if min(own[during].mean(), during[own].mean(), 1 - during[~own].mean()) >= _NEARLY_ALL:
                found.append(Hindsight(column, labels.values[code], time_column, bool(known[~own].mean() > 0.5)))
                break
    return found


def _moments_in_follow_up(
    frame: pd.DataFrame, exits: Floats, names: Iterable[str], clock: Clock
) -> Iterator[tuple[str, Bools, Bools]]:
    """The columns that may be times, with who has one before their exit, and who has one at all."""
    for name in names:
        try:
            moments, _ = read_moments(frame, name, clock)
        except InputError:
            continue
        during = (moments >= 0) & (moments < exits * (1 - TIE_TOLERANCE))
        if during.all() or len(np.unique(moments[during])) < _FEWEST or np.mean(moments[during] == 0) > 0.5:
            continue
        # A dose that only the treated have is no time. A time is named as one, or keeps below the exits too well.
        later_by_chance = np.searchsorted(exits, moments[during]).sum() / len(exits)
        if later_by_chance >= 3 or _TIME_WORDS.search(name) or looks_like_dates(frame[name]):
            yield name, during, ~np.isnan(moments)
